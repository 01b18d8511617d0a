//! Plays the steps of a script, for every kind of input.

use super::Step;
use crate::Probe;
use crate::run::Gate;
use futures_migrate_compat::prelude::*;
use std::collections::VecDeque;
use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::task::{Context, Poll, Waker, ready};
use tokio::time::Sleep;

pub(super) struct Player<T, E> {
    steps: VecDeque<Step<T, E>>,
    wait: Option<Wait>,
    pub(super) probe: Probe,
}

enum Wait {
    Gate(Arc<Gate>),
    Sleep(Pin<Box<Sleep>>),
    /// Keeps the waker, as a peer that never answers would.
    Never(Option<Waker>),
}

impl<T, E> Player<T, E> {
    pub(super) fn new(steps: impl IntoIterator<Item = Step<T, E>>, probe: &Probe) -> Self {
        Self { steps: steps.into_iter().collect(), wait: None, probe: probe.clone() }
    }

    /// Plays the pauses before the next item or error.
    pub(super) fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        loop {
            match &mut self.wait {
                Some(Wait::Gate(gate)) if !gate.open.load(SeqCst) => {
                    gate.waker.register(cx.waker());
                    if !gate.open.load(SeqCst) {
                        return Poll::Pending;
                    }
                }
                Some(Wait::Sleep(sleep)) => ready!(sleep.as_mut().poll(cx)),
                Some(Wait::Never(waker)) => {
                    *waker = Some(cx.waker().clone());
                    return Poll::Pending;
                }
                Some(Wait::Gate(_)) | None => {}
            }
            let mut recording = self.probe.recording();
            recording.progress += usize::from(self.wait.take().is_some());
            self.wait = Some(match self.steps.front() {
                Some(Step::Pend) => {
                    let gate = Arc::<Gate>::default();
                    recording.gates.push(Arc::clone(&gate));
                    recording.harness.take().into_iter().for_each(Waker::wake);
                    Wait::Gate(gate)
                }
                Some(Step::Delay(duration)) => Wait::Sleep(Box::pin(tokio::time::sleep(*duration))),
                Some(Step::Never) => {
                    recording.stalled = true;
                    Wait::Never(None)
                }
                Some(Step::Item(_) | Step::Error(_)) | None => return Poll::Ready(()),
            });
            self.steps.pop_front();
        }
    }

    /// The next item or error, whatever pauses are left before it.
    pub(super) fn take(&mut self) -> Option<Result<T, E>> {
        let result = std::iter::from_fn(|| self.steps.pop_front()).find_map(|step| match step {
            Step::Item(item) => Some(Ok(item)),
            Step::Error(error) => Some(Err(error)),
            Step::Pend | Step::Delay(_) | Step::Never => None,
        });
        self.probe.recording().progress += usize::from(result.is_some());
        result
    }

    pub(super) fn poll_next(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<T, E>>> {
        self.poll_ready(cx).map(|()| self.take())
    }

    pub(super) fn put_back(&mut self, item: T) {
        self.steps.push_front(Step::Item(item));
    }
}

impl<T, E> Unpin for Player<T, E> {}

impl<T, E> fmt::Debug for Player<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} steps left", self.steps.len())
    }
}

/// Polls from old code with an adapter that lives for this call, so that only a real wait keeps the task.
pub(super) fn poll_legacy<T, E>(
    f: impl FnMut(&mut Context<'_>) -> Poll<Result<T, E>>,
) -> futures01::Poll<T, E> {
    futures01::Future::poll(&mut std::future::poll_fn(f).into_legacy())
}

pub(super) fn would_block<T>(poll: futures01::Poll<T, std::io::Error>) -> std::io::Result<T> {
    match poll? {
        futures01::Async::Ready(value) => Ok(value),
        futures01::Async::NotReady => Err(std::io::ErrorKind::WouldBlock.into()),
    }
}
