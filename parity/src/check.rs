//! The builder.

use crate::run::Settings;
use crate::{Difference, Event};
use proptest::arbitrary::{Arbitrary, any};
use proptest::strategy::{BoxedStrategy, Strategy};
use std::fmt::{self, Debug};
use std::time::Duration;

/// A comparison on inputs of type `I`. Choose the inputs, adjust what is
/// compared, then name the subjects: [`streams`](Self::streams),
/// [`futures`](Self::futures), [`sinks`](Self::sinks), [`readers`](Self::readers),
/// [`writers`](Self::writers), [`codecs`](Self::codecs) or [`servers`](Self::servers).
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
    pub(crate) cases: u32,
    pub(crate) seed: Option<u64>,
    pub(crate) cancel: bool,
    pub(crate) settings: Settings,
    pub(crate) normalizers: Vec<Box<dyn Fn(Event) -> Option<Event>>>,
    pub(crate) known: Vec<Known<I>>,
}

pub(crate) enum Inputs<I> {
    Generated(BoxedStrategy<I>),
    Listed(Vec<I>),
}

type Predicate<I> = Box<dyn Fn(&I, &Difference) -> bool>;

pub(crate) struct Known<I> {
    pub(crate) reason: String,
    pub(crate) matches: Predicate<I>,
}

impl<I: Arbitrary + 'static> Default for Check<I> {
    fn default() -> Self {
        Self::new()
    }
}

impl<I: Debug + 'static> Check<I> {
    /// Checks on arbitrary inputs.
    pub fn new() -> Self
    where
        I: Arbitrary,
    {
        Self::with(any::<I>())
    }

    /// Checks on inputs from your own strategy, such as [`Script::strategy`](crate::Script::strategy).
    pub fn with(strategy: impl Strategy<Value = I> + 'static) -> Self {
        Self::from_inputs(Inputs::Generated(strategy.boxed()))
    }

    /// Checks on exactly these inputs, in order. They are not shrunk.
    pub fn on(inputs: impl IntoIterator<Item = I>) -> Self {
        Self::from_inputs(Inputs::Listed(inputs.into_iter().collect()))
    }

    fn from_inputs(inputs: Inputs<I>) -> Self {
        Self {
            inputs,
            cases: 256,
            seed: None,
            cancel: false,
            settings: Settings::default(),
            normalizers: Vec::new(),
            known: Vec::new(),
        }
    }

    /// How many inputs to generate. The default is 256.
    pub fn cases(mut self, cases: u32) -> Self {
        self.cases = cases;
        self
    }

    /// The seed of the inputs. The default is the environment variable `PARITY_SEED`, or else 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Stops a stream or reader after this many results. The default is 1,000.
    pub fn limit(mut self, results: usize) -> Self {
        self.settings.limit = results;
        self
    }

    /// How long one run may take by the wall clock. The default is 10 seconds.
    ///
    /// It matters only for servers, other threads, and tasks that spin. A subject
    /// that never returns from one poll cannot be stopped: after three times this,
    /// the harness prints its input and exits the process with status 101.
    pub fn patience(mut self, limit: Duration) -> Self {
        self.settings.patience = limit;
        self
    }

    /// Also compares the virtual time of each event.
    pub fn compare_times(mut self) -> Self {
        self.settings.times = true;
        self
    }

    /// Also compares how often each side was polled before each event.
    pub fn compare_polls(mut self) -> Self {
        self.settings.polls = true;
        self
    }

    /// Also runs each input once for each point at which a side waits, up to 32,
    /// and before the first poll, dropping both sides there. What they leave
    /// behind shows in a destination or a [`Probe`](crate::Probe).
    pub fn cancel_at_each_wait(mut self) -> Self {
        self.cancel = true;
        self
    }

    /// Rewrites each event of both sides before they are compared. `None` leaves it out.
    pub fn normalize(mut self, rewrite: impl Fn(Event) -> Option<Event> + 'static) -> Self {
        self.normalizers.push(Box::new(rewrite));
        self
    }

    /// Accepts the inputs whose first difference `matches`, and fails if there
    /// is none, so that the declaration cannot outlive its `reason`. The rest of
    /// such a trace is not compared: to compare it, use [`normalize`](Self::normalize).
    pub fn known(
        mut self,
        reason: impl Into<String>,
        matches: impl Fn(&I, &Difference) -> bool + 'static,
    ) -> Self {
        self.known.push(Known { reason: reason.into(), matches: Box::new(matches) });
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
