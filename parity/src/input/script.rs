use super::Input;
use super::player::{Player, poll_legacy};
use crate::Probe;
use crate::generate::{Size, delays, draw, script_size, sized_list, values};
use proptest::prelude::*;
use std::fmt::{self, Debug};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

/// One step of a [`Script`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step<T, E> {
    /// Gives an item.
    Item(T),
    /// Gives an error, and goes on.
    Error(E),
    /// Is not ready until the subject has returned from this poll, and then wakes it.
    Pend,
    /// Is not ready for this much virtual time, counted from when it is first asked.
    /// A timer of the subject that is due at the same instant fires first.
    Delay(Duration),
    /// Is never ready. The default strategies leave this out.
    Never,
}

/// A stream, step by step. After its last step it ends, and keeps ending.
///
/// ```
/// use futures_migrate_parity::{Check, Script, Step::*};
/// use std::time::Duration;
///
/// let an_hour = Duration::from_secs(3600); // of virtual time
/// let script = Script::from([Item(1), Pend, Error("lost"), Delay(an_hour), Item(2)]);
/// Check::on([script])
///     .on_pass(move |covered| assert_eq!(covered.longest_run, an_hour))
///     .streams(|old| old, |new| new)?;
/// # Ok::<(), futures_migrate_parity::Divergence>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Script<T, E>(pub(super) Vec<Step<T, E>>);

impl<T, E> Script<T, E> {
    /// The steps.
    pub fn steps(&self) -> &[Step<T, E>] {
        &self.0
    }
}

impl<T: Clone + Debug + 'static, E: Clone + Debug + 'static> Script<T, E> {
    /// Generates scripts from your items and errors, with pends and delays. In a check, most
    /// have up to 12 steps and some have 300 items, and a delay is up to six hours long.
    ///
    /// ```
    /// use futures::TryStreamExt;
    /// use futures_migrate_parity::{Check, Script, proptest::strategy::Just};
    /// use futures01::Stream;
    ///
    /// let statuses = Script::strategy(200..600_u16, Just(std::io::ErrorKind::TimedOut));
    /// let result = Check::with(statuses)
    ///     .streams(|old| old.map(|status| status >= 500), |new| new.map_ok(|status| status / 100 == 5));
    /// assert!(result.is_ok());
    /// ```
    pub fn strategy(
        items: impl Strategy<Value = T> + 'static,
        errors: impl Strategy<Value = E> + 'static,
    ) -> BoxedStrategy<Self> {
        steps(items.boxed(), Some(errors.boxed())).prop_map(Self).boxed()
    }
}

/// The steps of a script of the size that the check has planned.
pub(super) fn steps<T: Clone + Debug + 'static, E: Clone + Debug + 'static>(
    items: BoxedStrategy<T>,
    errors: Option<BoxedStrategy<E>>,
) -> BoxedStrategy<Vec<Step<T, E>>> {
    let item = items.prop_map(Step::Item).boxed();
    let error = errors.map_or_else(pause, |errors| errors.prop_map(Step::Error).boxed());
    let pause = pause();
    let any_step = prop_oneof![6 => item.clone(), 2 => error.clone(), 3 => pause.clone()].boxed();
    sized_list(move |runner| {
        let (count, has_errors) = match script_size() {
            Size::Short => return vec![any_step.clone(); draw(runner, 0..=12)],
            Size::Medium => (draw(runner, 13..=70), draw(runner, 0..=1) == 1),
            Size::Long(count) => (count, true),
            Size::Unbroken(count) => (count, false),
        };
        let mut steps = Vec::new();
        for _ in 0..count {
            match draw(runner, 1..=40) {
                1 if has_errors => steps.push(error.clone()),
                2..=4 => steps.push(pause.clone()),
                _ => {}
            }
            steps.push(item.clone());
        }
        steps
    })
}

pub(super) fn pause<T: Clone + Debug + 'static, E: Clone + Debug + 'static>()
-> BoxedStrategy<Step<T, E>> {
    prop_oneof![Just(Step::Pend), delays().prop_map(Step::Delay)].boxed()
}

impl<T, E, S: IntoIterator<Item = Step<T, E>>> From<S> for Script<T, E> {
    fn from(steps: S) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl<T: Debug, E: Debug> Debug for Script<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Script::from({:?})", self.0)
    }
}

impl<T: Arbitrary + Clone + 'static, E: Arbitrary + Clone + 'static> Arbitrary for Script<T, E> {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        Self::strategy(values(), values())
    }
}

impl<T: Clone + Debug + 'static, E: Clone + Debug + 'static> Input for Script<T, E> {
    type Legacy = LegacyInput<T, E>;
    type Modern = ModernInput<T, E>;

    fn legacy(&self, probe: &Probe) -> Self::Legacy {
        LegacyInput(Player::new(self.0.clone(), probe))
    }

    fn modern(&self, probe: &Probe) -> Self::Modern {
        ModernInput(Player::new(self.0.clone(), probe))
    }
}

/// A [`Script`] as a 0.1 `Stream<Item = T, Error = E>`.
#[derive(Debug)]
pub struct LegacyInput<T, E>(Player<T, E>);

impl<T, E> futures01::Stream for LegacyInput<T, E> {
    type Item = T;
    type Error = E;

    fn poll(&mut self) -> futures01::Poll<Option<T>, E> {
        poll_legacy(|cx| self.0.poll_next(cx).map(Option::transpose))
    }
}

/// A [`Script`] as a `Stream<Item = Result<T, E>>`. Always `Unpin`.
#[derive(Debug)]
pub struct ModernInput<T, E>(pub(super) Player<T, E>);

impl<T, E> futures::Stream for ModernInput<T, E> {
    type Item = Result<T, E>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next(cx)
    }
}
