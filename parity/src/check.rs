//! The builder.

use crate::generate::Constant;
use crate::run::Settings;
use crate::{Coverage, Difference, Event};
use proptest::arbitrary::{Arbitrary, any};
use proptest::strategy::{BoxedStrategy, Strategy};
use std::fmt::{self, Debug};
use std::rc::Rc;
use std::time::Duration;

/// A comparison on inputs of type `I`. Choose the inputs, adjust what is
/// compared, then name the subjects: [`streams`](Self::streams),
/// [`futures`](Self::futures), [`sinks`](Self::sinks), [`readers`](Self::readers),
/// [`writers`](Self::writers), [`codecs`](Self::codecs), [`encoders`](Self::encoders),
/// [`services`](Self::services) or [`servers`](Self::servers).
///
/// ```
/// use futures::{StreamExt, future::try_join};
/// use futures_migrate_parity::{Check, input::Promise};
///
/// Check::<(Promise<u8, u8>, Promise<u8, u8>)>::new()
///     .compare_times()
///     .futures(|(a, b)| futures01::Future::join(a, b), |(a, b)| try_join(a, b))?;
/// # Ok::<(), futures_migrate_parity::Divergence>(())
/// ```
#[must_use = "a check runs when its subjects are named"]
pub struct Check<I> {
    pub(crate) inputs: Inputs<I>,
    pub(crate) cases: Option<u32>,
    pub(crate) constants: Vec<Rc<Constant>>,
    has_own_limit: bool,
    pub(crate) seed: Option<u64>,
    pub(crate) cancel: bool,
    pub(crate) settings: Settings,
    pub(crate) normalizers: Vec<Box<dyn Fn(Event) -> Option<Event>>>,
    pub(crate) known: Vec<Known<I>>,
    pub(crate) on_pass: Vec<Report>,
}

pub(crate) enum Inputs<I> {
    Generated { strategy: BoxedStrategy<I>, is_default: bool },
    Listed(Vec<I>),
}

type Report = Box<dyn Fn(&Coverage)>;
type Predicate<I> = Box<dyn Fn(&I, &Difference) -> bool>;

pub(crate) struct Known<I> {
    pub(crate) reason: String,
    pub(crate) matches: Predicate<I>,
}

/// A type of input that [`Check::new`] can generate: any that is proptest's `Arbitrary`.
#[diagnostic::on_unimplemented(
    message = "the harness cannot generate inputs of type `{Self}`",
    label = "every item and error in it must be `Clone` and proptest's `Arbitrary`",
    note = "for an `io::Error`, generate an `io::ErrorKind` or a `u8`, and map it in both closures",
    note = "for a type of your own, pass a strategy: `Check::with(Script::strategy(items, errors))`",
    note = "a plain value needs `Plain`, as in `Check::<Plain<u8>>::new()`"
)]
pub trait Generated: Arbitrary {}

#[diagnostic::do_not_recommend]
impl<I: Arbitrary> Generated for I {}

impl<I: Arbitrary + 'static> Default for Check<I> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I: Debug + 'static> Check<I> {
    /// Checks on arbitrary inputs. A `Vec` of inputs is mostly short, and now and then has up to 100.
    ///
    /// ```
    /// use futures::TryFutureExt;
    /// use futures_migrate_parity::{Check, input::Promise};
    /// use futures01::Future;
    ///
    /// Check::<Promise<u8, u8>>::new()
    ///     .on_pass(|covered| assert_eq!(covered.inputs, 256))
    ///     .futures(|old| old.map(u32::from), |new| new.map_ok(u32::from))?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    pub fn new() -> Self
    where
        I: Generated,
    {
        Self::from_inputs(Inputs::Generated { strategy: any::<I>().boxed(), is_default: true })
    }

    /// Checks on inputs from your own strategy, such as [`Script::strategy`](crate::Script::strategy).
    ///
    /// ```
    /// use futures::TryStreamExt;
    /// use futures_migrate_parity::{Check, Script, proptest::strategy::Just};
    /// use futures01::Stream;
    ///
    /// // The two agree on ASCII, which is all that this strategy makes.
    /// let words = Script::strategy("[a-z]{1,8}", Just("closed"));
    /// let result = Check::with(words).streams(
    ///     |words| words.map(|word| word.to_uppercase()),
    ///     |words| words.map_ok(|word| word.to_ascii_uppercase()),
    /// );
    /// assert!(result.is_ok());
    /// ```
    pub fn with(strategy: impl Strategy<Value = I> + 'static) -> Self {
        Self::from_inputs(Inputs::Generated { strategy: strategy.boxed(), is_default: false })
    }

    /// Checks on exactly these inputs, in order. They are not shrunk.
    ///
    /// Use it to keep the input of a report as a regression test:
    ///
    /// ```
    /// use futures_migrate_parity::{Check, Script, Step::*};
    ///
    /// let reported = Script::<u8, u8>::from([Error(0)]);
    /// let result = Check::on([reported])
    ///     .streams(|old| futures01::Stream::skip(old, 2), |new| futures::StreamExt::skip(new, 2));
    /// assert!(result.is_err());
    /// ```
    pub fn on(inputs: impl IntoIterator<Item = I>) -> Self {
        Self::from_inputs(Inputs::Listed(inputs.into_iter().collect()))
    }

    fn from_inputs(inputs: Inputs<I>) -> Self {
        Self {
            inputs,
            cases: None,
            constants: Vec::new(),
            has_own_limit: false,
            seed: None,
            cancel: false,
            settings: Settings::default(),
            normalizers: Vec::new(),
            known: Vec::new(),
            on_pass: Vec::new(),
        }
    }

    /// How many inputs to generate. The default is 256, and 32 on the real clock.
    ///
    /// ```
    /// use futures_migrate_parity::{Check, Script};
    ///
    /// Check::<Script<u8, u8>>::new()
    ///     .cases(20)
    ///     .on_pass(|covered| assert_eq!(covered.inputs, 20))
    ///     .streams(|old| old, |new| new)?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    pub fn cases(mut self, cases: u32) -> Self {
        self.cases = Some(cases);
        self
    }

    /// Has the generated inputs probe a constant of your code.
    ///
    /// | The constant | What inputs then have |
    /// |---|---|
    /// | a `Duration` | delays of that length, and a little more and less |
    /// | a whole number | it and its neighbours as numbers and, up to 10,000, as the lengths of scripts, strings, `Vec`s and frames |
    /// | any other value, or a `&str` for a `String` | it, as an item, an error or a `Plain` of its type |
    ///
    /// A check in which no input held a constant in any of these ways does not pass. A constant
    /// does not reach the fields of a tuple or a struct, unless their strategy is built from
    /// [`values`](crate::input::values).
    ///
    /// ```
    /// use futures_migrate_parity::{Check, Script};
    /// use futures01::Stream;
    ///
    /// let forgets_take = |check: Check<Script<(), ()>>| check.streams(|it| it.take(500), |it| it);
    /// assert!(forgets_take(Check::new()).is_ok());
    /// assert!(forgets_take(Check::new().constant(500)).is_err());
    /// ```
    pub fn constant(mut self, value: impl Clone + Debug + 'static) -> Self {
        let constant = Constant::new(value);
        if let Some(length) = constant.length().filter(|_| !self.has_own_limit) {
            self.settings.limit = self.settings.limit.max(3 * length);
        }
        self.constants.push(Rc::new(constant));
        self
    }

    /// The seed of the inputs. The default is the environment variable `PARITY_SEED`, or else 0.
    ///
    /// ```
    /// use futures_migrate_parity::{Check, Script};
    ///
    /// let divergence = Check::<Script<u8, u8>>::new()
    ///     .seed(7)
    ///     .streams(|old| futures01::Stream::take(old, 1), |new| new)
    ///     .unwrap_err();
    /// assert!(divergence.to_string().contains("PARITY_SEED=7"));
    /// ```
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Stops a stream or reader after this many results. The default is 1,000, or three times
    /// a larger [constant](Self::constant).
    ///
    /// ```
    /// use futures::StreamExt;
    /// use futures_migrate_parity::Check;
    ///
    /// let port_ends_at_50 = |check: Check<()>| {
    ///     check.streams(
    ///         |()| futures01::stream::repeat::<u8, ()>(1),
    ///         |()| futures::stream::repeat(Ok(1)).take(50),
    ///     )
    /// };
    /// assert!(port_ends_at_50(Check::on([()]).limit(10)).is_ok());
    /// assert!(port_ends_at_50(Check::on([()]).limit(100)).is_err());
    /// ```
    pub fn limit(mut self, results: usize) -> Self {
        (self.settings.limit, self.has_own_limit) = (results, true);
        self
    }

    /// How long one run may take by the wall clock. The default is 10 seconds.
    ///
    /// It matters only for servers, other threads, the real clock, and tasks that spin. A subject
    /// that never returns from one poll cannot be stopped: after three times this,
    /// the harness prints its input and exits the process with status 101.
    ///
    /// ```
    /// use futures_migrate_parity::Check;
    /// use std::time::Duration;
    ///
    /// let slow_work = || Ok::<u64, ()>((1..=20).product());
    /// let result = Check::on([()]).patience(Duration::from_secs(60)).futures(
    ///     |()| futures01::lazy(slow_work),
    ///     |()| async move { tokio::task::spawn_blocking(slow_work).await.unwrap() },
    /// );
    /// assert!(result.is_ok());
    /// ```
    pub fn patience(mut self, limit: Duration) -> Self {
        self.settings.patience = limit;
        self
    }

    /// Also compares the virtual time of each event.
    ///
    /// ```
    /// use futures::FutureExt;
    /// use futures_migrate_parity::Check;
    /// use futures01::Future;
    /// use std::time::Duration;
    /// use tokio01::{clock, timer::Delay};
    ///
    /// let wrong_unit = |check: Check<()>| {
    ///     check.futures(
    ///         |()| Delay::new(clock::now() + Duration::from_secs(5)).map_err(drop),
    ///         |()| tokio::time::sleep(Duration::from_millis(5)).map(Ok),
    ///     )
    /// };
    /// assert!(wrong_unit(Check::on([()])).is_ok());
    /// assert!(wrong_unit(Check::on([()]).compare_times()).is_err());
    /// ```
    pub fn compare_times(mut self) -> Self {
        self.settings.times = true;
        self
    }

    /// Runs in real time, for code that reads `Instant::now()` and that you cannot change.
    /// The times of events are compared, and may differ by `tolerance`.
    ///
    /// Generated scripts are short, and their delays are at most 250 ms or near a
    /// [constant](Self::constant). A run in which the machine fell behind by half the tolerance
    /// is repeated, and if it always does there is no verdict. Allow 100 ms or more beside other tests.
    ///
    /// ```
    /// use futures::FutureExt;
    /// use futures_migrate_parity::Check;
    /// use futures01::Future;
    /// use std::time::{Duration, Instant};
    ///
    /// let pause = Duration::from_millis(300);
    /// Check::on([()]).real_clock(Duration::from_millis(100)).futures(
    ///     |()| tokio01::timer::Delay::new(Instant::now() + pause).map_err(drop),
    ///     |()| tokio::time::sleep(pause).map(Ok),
    /// )?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    pub fn real_clock(mut self, tolerance: Duration) -> Self {
        self.settings.real_clock = Some(tolerance);
        self
    }

    /// Also compares how often each side was polled before each event.
    ///
    /// ```
    /// use futures_migrate_parity::Check;
    ///
    /// let port_yields = |check: Check<()>| {
    ///     check.futures(
    ///         |()| Ok::<(), ()>(()),
    ///         |()| async { Ok(tokio::task::yield_now().await) },
    ///     )
    /// };
    /// assert!(port_yields(Check::on([()])).is_ok());
    /// assert!(port_yields(Check::on([()]).compare_polls()).is_err());
    /// ```
    pub fn compare_polls(mut self) -> Self {
        self.settings.polls = true;
        self
    }

    /// Also runs each input once for each point at which a side waits, up to 32,
    /// and before the first poll, dropping both sides there. What they leave
    /// behind shows in a destination or a [`Probe`](crate::Probe).
    ///
    /// ```
    /// use futures_migrate_parity::{Check, Probe, input::Promise};
    /// use futures01::Future;
    ///
    /// let skips_cleanup = |check: Check<(Promise<u8, u8>, Probe)>| {
    ///     check.futures(
    ///         |(work, probe)| {
    ///             let lease = probe.guard("lease");
    ///             work.then(move |result| (result, lease).0)
    ///         },
    ///         |(work, probe)| async move {
    ///             let result = work.await;
    ///             drop(probe.guard("lease")); // not reached if the future is dropped first
    ///             result
    ///         },
    ///     )
    /// };
    /// assert!(skips_cleanup(Check::new()).is_ok());
    /// assert!(skips_cleanup(Check::new().cancel_at_each_wait()).is_err());
    /// ```
    pub fn cancel_at_each_wait(mut self) -> Self {
        self.cancel = true;
        self
    }

    /// Rewrites each event of both sides before they are compared. `None` leaves it out.
    ///
    /// ```
    /// use futures::TryFutureExt;
    /// use futures_migrate_parity::{Check, Event, Value, input::Promise};
    /// use futures01::Future;
    ///
    /// let reworded = |check: Check<Promise<u8, u8>>| {
    ///     check.futures(|old| old.map_err(|_| "failed"), |new| new.map_err(|_| "did not work"))
    /// };
    /// assert!(reworded(Check::new()).is_err());
    ///
    /// let any_error = |event| match event {
    ///     Event::Error(_) => Some(Event::Error(Value::new("an error"))),
    ///     other => Some(other),
    /// };
    /// assert!(reworded(Check::new().normalize(any_error)).is_ok());
    /// ```
    pub fn normalize(mut self, rewrite: impl Fn(Event) -> Option<Event> + 'static) -> Self {
        self.normalizers.push(Box::new(rewrite));
        self
    }

    /// Accepts each difference that `matches`, and fails if there is none, so that the
    /// declaration cannot outlive its `reason`.
    ///
    /// The events after it are compared too. An event may stand in the place of another, be
    /// missing or be extra, so `matches` is also asked about each side's event alone, with `None`
    /// for the other. If it accepts a side's last event only together with the other's, that
    /// side is taken to end early, and nothing is left to compare.
    ///
    /// ```
    /// use futures::TryStreamExt;
    /// use futures_migrate_parity::{Check, Event, Script};
    /// use futures01::Stream;
    ///
    /// Check::<Script<u8, u8>>::new()
    ///     .known("errors have new codes", |_input, difference| {
    ///         matches!((&difference.old, &difference.new), (Some(Event::Error(_)), Some(Event::Error(_))))
    ///     })
    ///     .streams(|old| old.map_err(|_| 1), |new| new.map_err(|_| 2))?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    pub fn known(
        mut self,
        reason: impl Into<String>,
        matches: impl Fn(&I, &Difference) -> bool + 'static,
    ) -> Self {
        self.known.push(Known { reason: reason.into(), matches: Box::new(matches) });
        self
    }

    /// Calls `report` with what the check covered, if it passes. To have every check print that,
    /// set the environment variable `PARITY_COVERAGE=1`.
    ///
    /// ```
    /// use futures_migrate_parity::{Check, input::Promise};
    ///
    /// Check::<Promise<u8, u8>>::new()
    ///     .on_pass(|covered| assert!(covered.errors > 0 && covered.panics == 0, "{covered}"))
    ///     .futures(|old| old, |new| new)?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    pub fn on_pass(mut self, report: impl Fn(&Coverage) + 'static) -> Self {
        self.on_pass.push(Box::new(report));
        self
    }
}

impl<I> Debug for Check<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Check")
            .field("cases", &self.cases)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
