//! The pauses of inputs. Only the harness ends one, so it chooses their order, and knows
//! what the subject is waiting for.

use crate::lock::lock;
use crate::signal::Signal;
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

/// When a gate opens. The order is that in which gates that are due take their turns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Opens {
    /// After this poll of the subject, however often it is asked, so that the number of polls
    /// decides nothing.
    NextRound,
    /// At this time since the start of the run, after a delay of this length.
    At { time: Duration, input: usize, length: Duration },
    /// It still keeps the waker, as a peer that never answers would.
    Never,
}

pub(crate) struct Gate {
    opens: Opens,
    state: Mutex<State>,
}

enum State {
    Shut(Option<Waker>),
    Open,
}

impl Gate {
    pub(crate) fn poll_open(&self, cx: &Context<'_>) -> Poll<()> {
        let State::Shut(waker) = &mut *lock(&self.state) else { return Poll::Ready(()) };
        *waker = Some(cx.waker().clone());
        Poll::Pending
    }

    pub(crate) fn open(&self) {
        let before = std::mem::replace(&mut *lock(&self.state), State::Open);
        if let State::Shut(Some(waker)) = before {
            waker.wake();
        }
    }
}

/// The gates of one run that are shut. That of a dropped input does not count.
#[derive(Default)]
pub(crate) struct Gates {
    shut: Vec<Weak<Gate>>,
    /// Woken by the next gate, which a spawned task or a thread may come to.
    pub(crate) harness: Option<Waker>,
}

impl Gates {
    pub(crate) fn add(&mut self, opens: Opens) -> Arc<Gate> {
        let gate = Arc::new(Gate { opens, state: Mutex::new(State::Shut(None)) });
        self.shut.push(Arc::downgrade(&gate));
        self.harness.take().into_iter().for_each(Waker::wake);
        gate
    }

    /// What the first gate waits for.
    pub(crate) fn first(&self) -> Option<Opens> {
        self.shut.iter().filter_map(Weak::upgrade).map(|gate| gate.opens).min()
    }

    /// Takes the gates that wait for this. The caller opens them once it holds no lock.
    pub(crate) fn take(&mut self, opens: Opens) -> Vec<Arc<Gate>> {
        let mut taken = Vec::new();
        self.shut.retain(|gate| match gate.upgrade() {
            Some(gate) if gate.opens == opens => {
                taken.push(gate);
                false
            }
            other => other.is_some(),
        });
        taken
    }

    /// How many of them hold the subject's own waker.
    pub(crate) fn holding(&self, signal: &Arc<Signal>) -> usize {
        let holds = |gate: &Arc<Gate>| matches!(&*lock(&gate.state), State::Shut(Some(waker)) if signal.is_behind(waker));
        self.shut.iter().filter_map(Weak::upgrade).filter(holds).count()
    }
}
