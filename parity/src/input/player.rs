//! Plays the steps of a script, for every kind of input.

use super::Step;
use crate::gate::{Gate, Opens};
use crate::probe::Probe;
use crate::signal::Signal;
use futures_migrate_compat::prelude::*;
use futures01::Async;
use std::collections::VecDeque;
use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use tokio::time::Sleep;

pub(super) struct Player<T, E> {
    steps: VecDeque<Step<T, E>>,
    wait: Option<Wait>,
    /// Of two delays that end together, that of the lower number ends first.
    number: usize,
    pub(super) probe: Probe,
}

enum Wait {
    Gate(Arc<Gate>),
    /// Outside a check nobody opens a gate, so a delay is tokio's and a pend wakes itself.
    Sleep(Pin<Box<Sleep>>),
    Yield {
        has_yielded: bool,
    },
}

impl Wait {
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        match self {
            Self::Gate(gate) => gate.poll_open(cx),
            Self::Sleep(sleep) => sleep.as_mut().poll(cx),
            Self::Yield { has_yielded: true } => Poll::Ready(()),
            Self::Yield { has_yielded } => {
                *has_yielded = true;
                cx.waker().wake_by_ref();
                Poll::Pending
            }
        }
    }
}

impl<T, E> Player<T, E> {
    pub(super) fn new(steps: impl IntoIterator<Item = Step<T, E>>, probe: &Probe) -> Self {
        let steps = steps.into_iter().collect();
        let mut recording = probe.recording();
        recording.inputs += 1;
        Self { steps, wait: None, number: recording.inputs, probe: probe.clone() }
    }

    /// Plays the pauses before the next item or error.
    pub(super) fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        loop {
            if let Some(wait) = &mut self.wait {
                ready!(wait.poll(cx));
                self.wait = None;
                self.probe.recording().progress += 1;
            }
            let is_pause = |step: &mut Step<T, E>| !matches!(step, Step::Item(_) | Step::Error(_));
            let Some(pause) = self.steps.pop_front_if(is_pause) else { return Poll::Ready(()) };
            self.wait = self.begin(&pause);
        }
    }

    fn begin(&self, pause: &Step<T, E>) -> Option<Wait> {
        let recording = &mut *self.probe.recording();
        let opens = match (pause, &recording.stopwatch) {
            (Step::Delay(length), _) if length.is_zero() => return None,
            (Step::Delay(length), Some(stopwatch)) => {
                let time = stopwatch.elapsed().saturating_add(recording.nudge.apply(*length));
                Opens::At { time, input: self.number, length: *length }
            }
            (Step::Delay(length), None) => {
                return Some(Wait::Sleep(Box::pin(tokio::time::sleep(*length))));
            }
            (Step::Pend, Some(_)) => Opens::NextRound,
            (Step::Pend, None) => return Some(Wait::Yield { has_yielded: false }),
            _ => Opens::Never,
        };
        Some(Wait::Gate(recording.gates.add(opens)))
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

    pub(super) fn take_if(&mut self, step: &Step<T, E>) -> bool
    where
        Step<T, E>: PartialEq,
    {
        self.steps.front() == Some(step) && self.take().is_some()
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

/// Polls from old code with a waker that lives for this call, so that only a real wait keeps the task.
pub(super) fn poll_legacy<T, E>(
    mut f: impl FnMut(&mut Context<'_>) -> Poll<Result<T, E>>,
) -> futures01::Poll<T, E> {
    let Some(waker) = Signal::of_current_old_task() else {
        return futures01::Future::poll(&mut std::future::poll_fn(f).into_legacy());
    };
    match f(&mut Context::from_waker(&waker)) {
        Poll::Ready(result) => result.map(Async::Ready),
        Poll::Pending => Ok(Async::NotReady),
    }
}

pub(super) fn would_block<T>(poll: futures01::Poll<T, std::io::Error>) -> std::io::Result<T> {
    match poll? {
        Async::Ready(value) => Ok(value),
        Async::NotReady => Err(std::io::ErrorKind::WouldBlock.into()),
    }
}
