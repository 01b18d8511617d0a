use super::player::{Player, poll_legacy};
use super::script::pause;
use super::{Input, Step};
use crate::Probe;
use crate::generate::{list, values};
use proptest::prelude::*;
use std::fmt::{self, Debug};
use std::pin::Pin;
use std::task::{Context, Poll};

/// A future: some pauses, then the first item or error among its steps. With neither, it never completes.
///
/// ```
/// use futures_migrate_parity::{Check, Step::*, input::Promise};
/// use std::time::Duration;
///
/// let limit = Duration::from_secs(5);
/// let answers = [Promise::<u8, ()>::from([Delay(limit / 2), Item(7)]), Promise::from([Never])];
/// let result = Check::on(answers).compare_times().futures(
///     |answer| futures01::Future::map_err(tokio01::timer::Timeout::new(answer, limit), drop),
///     |answer| async move { tokio::time::timeout(limit, answer).await.map_err(drop)? },
/// );
/// assert!(result.is_ok());
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Promise<T, E>(Vec<Step<T, E>>);

impl<T: Clone + Debug + 'static, E: Clone + Debug + 'static> Promise<T, E> {
    /// Generates up to two pauses, then one of your items or errors.
    pub fn strategy(
        items: impl Strategy<Value = T> + 'static,
        errors: impl Strategy<Value = E> + 'static,
    ) -> BoxedStrategy<Self> {
        let result =
            prop_oneof![3 => items.prop_map(Step::Item), 1 => errors.prop_map(Step::Error)];
        (list(pause(), 0..=2), result)
            .prop_map(|(pauses, result)| pauses.into_iter().chain([result]).into())
            .boxed()
    }

    pub(super) fn player(&self, probe: &Probe) -> Player<T, E> {
        Player::new(self.0.iter().cloned().chain([Step::Never]), probe)
    }
}

impl<T, E, S: IntoIterator<Item = Step<T, E>>> From<S> for Promise<T, E> {
    fn from(steps: S) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl<T: Debug, E: Debug> Debug for Promise<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Promise::from({:?})", self.0)
    }
}

impl<T: Arbitrary + Clone + 'static, E: Arbitrary + Clone + 'static> Arbitrary for Promise<T, E> {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        Self::strategy(values(), values())
    }
}

impl<T: Clone + Debug + 'static, E: Clone + Debug + 'static> Input for Promise<T, E> {
    type Legacy = LegacyPromise<T, E>;
    type Modern = ModernPromise<T, E>;

    fn legacy(&self, probe: &Probe) -> Self::Legacy {
        LegacyPromise(self.modern(probe))
    }

    fn modern(&self, probe: &Probe) -> Self::Modern {
        ModernPromise(self.player(probe))
    }
}

/// A [`Promise`] as a 0.1 future.
#[derive(Debug)]
pub struct LegacyPromise<T, E>(ModernPromise<T, E>);

impl<T, E> futures01::Future for LegacyPromise<T, E> {
    type Item = T;
    type Error = E;

    fn poll(&mut self) -> futures01::Poll<T, E> {
        poll_legacy(|cx| Pin::new(&mut self.0).poll(cx))
    }
}

/// A [`Promise`] as a std future. Always `Unpin`.
#[derive(Debug)]
pub struct ModernPromise<T, E>(Player<T, E>);

impl<T, E> Future for ModernPromise<T, E> {
    type Output = Result<T, E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<T, E>> {
        std::task::ready!(self.0.poll_next(cx)).map_or(Poll::Pending, Poll::Ready)
    }
}
