//! A service that the subject calls.

mod played;

pub use played::{LegacyAnswer, LegacyDependency, ModernAnswer, ModernDependency};

use super::script::pause;
use super::{Input, Name, Promise, Step};
use crate::generate::{list, values};
use crate::{Observable, Probe};
use proptest::prelude::*;
use std::fmt::{self, Debug};
use std::marker::PhantomData;

/// A service that takes requests of type `Q`, and answers with a `T` or an `E` from a script.
///
/// It records each call, a call that did not wait for `poll_ready`, and an answer that is dropped
/// unfinished. Its clones share the script. For old code that has no `poll_ready`, as with
/// tokio-service, use [`ReadyDependency`].
///
/// ```
/// use futures_migrate_parity::input::{Dependency, Promise, Requests};
/// use futures_migrate_parity::{Check, Step::*, service};
///
/// // It is ready only after a pause, and then answers 7.
/// let backend = Dependency::<u8, u8, ()>::new(
///     [Promise::from([Pend, Item(())])],
///     [Promise::from([Item(7)])],
/// );
/// let result = Check::on([(Requests::from([Item(1)]), backend)]).services(
///     |backend| service::map(backend, |n: u8| n * 2, drop),
///     |backend| service::map(backend, |n: u8| n + n, drop),
/// );
/// assert!(result.is_ok());
/// ```
pub struct Dependency<Q, T, E> {
    name: Name,
    readiness: Vec<Promise<(), E>>,
    answers: Vec<Promise<T, E>>,
    request: PhantomData<fn(Q)>,
}

impl<Q, T, E> Dependency<Q, T, E> {
    /// `readiness` has what `poll_ready` gives before each call, and past its end the service is
    /// ready at once. `answers` has one for each call, and then begins again.
    pub fn new(
        readiness: impl Into<Vec<Promise<(), E>>>,
        answers: impl Into<Vec<Promise<T, E>>>,
    ) -> Self {
        let (readiness, answers) = (readiness.into(), answers.into());
        Self { name: Name::default(), readiness, answers, request: PhantomData }
    }

    /// Gives it a name for reports, in place of its number.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Name::new(name), ..self }
    }

    /// The same answers from a service that is always ready.
    pub fn always_ready(self) -> ReadyDependency<Q, T, E> {
        ReadyDependency(Self { readiness: Vec::new(), ..self })
    }
}

impl<Q: 'static, T: Clone + Debug + 'static, E: Clone + Debug + 'static> Dependency<Q, T, E> {
    /// Generates up to eight answers from your items and errors, and waits for readiness.
    pub fn strategy(
        items: impl Strategy<Value = T> + 'static,
        errors: impl Strategy<Value = E> + 'static,
    ) -> BoxedStrategy<Self> {
        let errors = errors.boxed();
        let ready = prop_oneof![
            6 => Just(Promise::from([Step::Item(())])),
            5 => pause().prop_map(|pause| Promise::from([pause, Step::Item(())])),
            1 => errors.clone().prop_map(|error| Promise::from([Step::Error(error)])),
        ];
        // A first answer of its own keeps the list from shrinking to none.
        let answer = Promise::strategy(items, errors);
        (list(ready.boxed(), 0..=4), answer.clone(), list(answer, 0..=7))
            .prop_map(|(readiness, first, rest)| Self::new(readiness, [vec![first], rest].concat()))
            .boxed()
    }
}

impl<Q, T: Clone, E: Clone> Clone for Dependency<Q, T, E> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), ..Self::new(&*self.readiness, &*self.answers) }
    }
}

impl<Q, T: Debug, E: Debug> Debug for Dependency<Q, T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dependency::new({:?}, {:?}){}", self.readiness, self.answers, self.name)
    }
}

impl<Q: 'static, T, E> Arbitrary for Dependency<Q, T, E>
where
    T: Arbitrary + Clone + 'static,
    E: Arbitrary + Clone + 'static,
{
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        Self::strategy(values(), values())
    }
}

impl<Q: Observable, T: Clone + Debug + 'static, E: Clone + Debug + 'static> Input
    for Dependency<Q, T, E>
{
    type Legacy = LegacyDependency<Q, T, E>;
    type Modern = ModernDependency<Q, T, E>;

    fn legacy(&self, probe: &Probe) -> Self::Legacy {
        LegacyDependency(self.modern(probe))
    }

    fn modern(&self, probe: &Probe) -> Self::Modern {
        ModernDependency::new(self.clone(), probe)
    }
}

/// A [`Dependency`] that is always ready, from [`Dependency::always_ready`].
///
/// The old function made its call at once, and an `async` block waits for the first poll:
///
/// ```
/// use futures_migrate_parity::{Check, Event, Probe, input::ReadyDependency};
///
/// let result = Check::<(ReadyDependency<u8, u8, u8>, Probe)>::new().futures(
///     |(store, _)| store.call(1),
///     |(store, _)| async move { store.call(1).await },
/// );
/// assert!(matches!(result.unwrap_err().difference().unwrap().old, Some(Event::Called(_))));
/// ```
pub struct ReadyDependency<Q, T, E>(Dependency<Q, T, E>);

impl<Q, T: Clone, E: Clone> Clone for ReadyDependency<Q, T, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<Q, T: Debug, E: Debug> Debug for ReadyDependency<Q, T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}.always_ready()", self.0)
    }
}

impl<Q: 'static, T, E> Arbitrary for ReadyDependency<Q, T, E>
where
    T: Arbitrary + Clone + 'static,
    E: Arbitrary + Clone + 'static,
{
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        any::<Dependency<Q, T, E>>().prop_map(Dependency::always_ready).boxed()
    }
}

impl<Q: Observable, T: Clone + Debug + 'static, E: Clone + Debug + 'static> Input
    for ReadyDependency<Q, T, E>
{
    type Legacy = LegacyDependency<Q, T, E>;
    type Modern = ModernDependency<Q, T, E>;

    fn legacy(&self, probe: &Probe) -> Self::Legacy {
        self.0.legacy(probe)
    }

    fn modern(&self, probe: &Probe) -> Self::Modern {
        self.0.modern(probe)
    }
}
