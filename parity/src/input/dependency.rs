//! A service that the subject calls.

use super::player::{Player, poll_legacy};
use super::script::pause;
use super::{Input, Name, Promise, Step};
use crate::generate::{list, values};
use crate::lock::lock;
use crate::{Event, Observable, Probe, Value};
use proptest::prelude::*;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};

/// A service that takes requests of type `Q`, and answers with a `T` or an `E` from a script.
///
/// It records each call, a call that did not wait for `poll_ready`, and an answer that is dropped
/// unfinished. Its clones share the script. For old code that has no `poll_ready`, as with
/// tokio-service, use [`ReadyDependency`].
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
        let place = probe.add_place(self.name.0.clone());
        let state = State { script: self.clone(), calls: 0, is_ready: false };
        ModernDependency {
            state: Arc::new(Mutex::new(state)),
            wait: None,
            place,
            probe: probe.clone(),
        }
    }
}

/// A [`Dependency`] that is always ready, from [`Dependency::always_ready`].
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

struct State<Q, T, E> {
    script: Dependency<Q, T, E>,
    calls: usize,
    /// Some clone has seen it ready for the next call.
    is_ready: bool,
}

/// A [`Dependency`] as a `Service` of tower-service 0.3.
pub struct ModernDependency<Q, T, E> {
    state: Arc<Mutex<State<Q, T, E>>>,
    wait: Option<Readiness<E>>,
    place: usize,
    probe: Probe,
}

/// How far one clone has come with `poll_ready`.
enum Readiness<E> {
    Waiting(Player<(), E>),
    /// Until its next call, whatever other clones do.
    Ready,
}

impl<Q: Observable, T: Clone + Debug + 'static, E: Clone + Debug + 'static>
    ModernDependency<Q, T, E>
{
    /// Calls it without asking whether it is ready, and with no trait in scope.
    pub fn call(&self, request: Q) -> ModernAnswer<T, E> {
        let mut state = lock(&self.state);
        let may_call = state.is_ready || matches!(self.wait, Some(Readiness::Ready));
        if !may_call && state.calls < state.script.readiness.len() {
            self.probe.record_at(self.place, Event::Effect("not asked if ready".into()));
        }
        self.probe.record_at(self.place, Event::Called(Value::new(request)));
        let answer = state.script.answers.iter().cycle().nth(state.calls).cloned();
        let player = answer.unwrap_or_else(|| Promise::from([])).player(&self.probe);
        (state.calls, state.is_ready) = (state.calls + 1, false);
        ModernAnswer { player, unfinished: Some((self.place, state.calls)) }
    }
}

impl<Q: Observable, T: Clone + Debug + 'static, E: Clone + Debug + 'static>
    tower_service::Service<Q> for ModernDependency<Q, T, E>
{
    type Response = T;
    type Error = E;
    type Future = ModernAnswer<T, E>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), E>> {
        let wait = self.wait.get_or_insert_with(|| {
            let state = lock(&self.state);
            let script = state.script.readiness.get(state.calls).filter(|_| !state.is_ready);
            script.map_or(Readiness::Ready, |script| Readiness::Waiting(script.player(&self.probe)))
        });
        if let Readiness::Waiting(player) = wait {
            let result = ready!(player.poll_next(cx)).transpose();
            self.wait = result.is_ok().then_some(Readiness::Ready);
            result?;
        }
        lock(&self.state).is_ready = true;
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Q) -> Self::Future {
        let answer = ModernDependency::call(self, request);
        self.wait = None;
        answer
    }
}

impl<Q, T, E> Clone for ModernDependency<Q, T, E> {
    fn clone(&self) -> Self {
        let (state, probe) = (Arc::clone(&self.state), self.probe.clone());
        Self { state, wait: None, place: self.place, probe }
    }
}

impl<Q, T, E> Debug for ModernDependency<Q, T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dependency").field("calls", &lock(&self.state).calls).finish()
    }
}

/// The answer of a [`ModernDependency`]. Always `Unpin`.
#[derive(Debug)]
pub struct ModernAnswer<T, E> {
    player: Player<T, E>,
    /// The dependency's place and the number of the call, until the answer has been given.
    unfinished: Option<(usize, usize)>,
}

impl<T, E> Future for ModernAnswer<T, E> {
    type Output = Result<T, E>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<T, E>> {
        let Some(result) = ready!(self.player.poll_next(cx)) else { return Poll::Pending };
        self.unfinished = None;
        Poll::Ready(result)
    }
}

impl<T, E> Drop for ModernAnswer<T, E> {
    fn drop(&mut self) {
        if let Some((place, call)) = self.unfinished {
            let event = Event::Dropped(format!("the answer to call {call}, unfinished"));
            self.player.probe.record_at(place, event);
        }
    }
}

/// A [`Dependency`] as a `Service` of tower-service 0.2, and of tokio-service.
#[derive(Debug)]
pub struct LegacyDependency<Q, T, E>(ModernDependency<Q, T, E>);

impl<Q: Observable, T: Clone + Debug + 'static, E: Clone + Debug + 'static>
    LegacyDependency<Q, T, E>
{
    /// Calls it without asking whether it is ready, and with no trait in scope.
    pub fn call(&self, request: Q) -> LegacyAnswer<T, E> {
        LegacyAnswer(self.0.call(request))
    }
}

impl<Q, T, E> Clone for LegacyDependency<Q, T, E> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<Q: Observable, T: Clone + Debug + 'static, E: Clone + Debug + 'static>
    tower_service02::Service<Q> for LegacyDependency<Q, T, E>
{
    type Response = T;
    type Error = E;
    type Future = LegacyAnswer<T, E>;

    fn poll_ready(&mut self) -> futures01::Poll<(), E> {
        poll_legacy(|cx| tower_service::Service::poll_ready(&mut self.0, cx))
    }

    fn call(&mut self, request: Q) -> Self::Future {
        LegacyAnswer(tower_service::Service::call(&mut self.0, request))
    }
}

impl<Q: Observable, T: Clone + Debug + 'static, E: Clone + Debug + 'static> tokio_service::Service
    for LegacyDependency<Q, T, E>
{
    type Request = Q;
    type Response = T;
    type Error = E;
    type Future = LegacyAnswer<T, E>;

    fn call(&self, request: Q) -> Self::Future {
        LegacyDependency::call(self, request)
    }
}

/// The answer of a [`LegacyDependency`].
#[derive(Debug)]
pub struct LegacyAnswer<T, E>(ModernAnswer<T, E>);

impl<T, E> futures01::Future for LegacyAnswer<T, E> {
    type Item = T;
    type Error = E;

    fn poll(&mut self) -> futures01::Poll<T, E> {
        poll_legacy(|cx| Pin::new(&mut self.0).poll(cx))
    }
}
