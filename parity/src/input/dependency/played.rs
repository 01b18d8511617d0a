//! A dependency as each generation calls it.

use super::Dependency;
use crate::input::Promise;
use crate::input::player::{Player, poll_legacy};
use crate::lock::lock;
use crate::{Event, Observable, Probe, Value};
use std::fmt::{self, Debug};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};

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
    pub(super) fn new(script: Dependency<Q, T, E>, probe: &Probe) -> Self {
        let place = probe.add_place(script.name.0.clone());
        let state = Arc::new(Mutex::new(State { script, calls: 0, is_ready: false }));
        Self { state, wait: None, place, probe: probe.clone() }
    }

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
pub struct LegacyDependency<Q, T, E>(pub(super) ModernDependency<Q, T, E>);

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
