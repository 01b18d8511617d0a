use super::Input;
use super::player::{Player, poll_legacy};
use crate::Probe;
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
    Delay(Duration),
    /// Is never ready. The default strategies leave this out.
    Never,
}

/// A stream, step by step. After its last step it ends, and keeps ending.
#[derive(Clone, PartialEq, Eq)]
pub struct Script<T, E>(pub(super) Vec<Step<T, E>>);

impl<T, E> Script<T, E> {
    /// The steps.
    pub fn steps(&self) -> &[Step<T, E>] {
        &self.0
    }
}

impl<T: Clone + Debug + 'static, E: Clone + Debug + 'static> Script<T, E> {
    /// Generates up to 12 steps from your items and errors, with pends, and delays of up to a second.
    pub fn strategy(
        items: impl Strategy<Value = T> + 'static,
        errors: impl Strategy<Value = E> + 'static,
    ) -> BoxedStrategy<Self> {
        let step = prop_oneof![6 => items.prop_map(Step::Item), 2 => errors.prop_map(Step::Error), 3 => pause()];
        prop::collection::vec(step, 0..=12).prop_map(Self).boxed()
    }
}

pub(super) fn pause<T: Clone + Debug, E: Clone + Debug>() -> impl Strategy<Value = Step<T, E>> {
    prop_oneof![2 => Just(Step::Pend), 1 => (1..=1000u64).prop_map(|ms| Step::Delay(Duration::from_millis(ms)))]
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
        Self::strategy(any::<T>(), any::<E>())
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
pub struct ModernInput<T, E>(Player<T, E>);

impl<T, E> futures::Stream for ModernInput<T, E> {
    type Item = Result<T, E>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.poll_next(cx)
    }
}
