//! What surrounds a node, which decides what the old stack can run there.

use super::program::Drivers;

#[derive(Clone, Default)]
pub(super) struct Place {
    pub(super) depth: usize,
    /// This thread is inside a wait.
    pub(super) in_wait: bool,
    /// That wait has other futures pending. A nested `.wait()` would swallow their wake-ups,
    /// because all those of a thread share one notifier.
    pub(super) has_rivals: bool,
    /// This thread is inside `blocking`, where the old pool asserts that it is not called again.
    pub(super) in_blocking: bool,
    /// The worker's timer and reactor stand still, because it is inside a wait.
    pub(super) worker_stopped: bool,
    /// A wait that begins later needs this task, and may stop the worker that has its timers.
    pub(super) awaited_later: bool,
    /// The channel of a task that answers requests.
    pub(super) server: Option<usize>,
    /// The marks that have been set by now, in this task or in another.
    pub(super) marks: Vec<u64>,
    /// A `Mark` of the same task is above, so there is a 0.1 task however the rest is ported.
    pub(super) in_old_task: bool,
}

impl Place {
    pub(super) fn drivers(&self) -> Drivers {
        if self.worker_stopped || self.awaited_later { Drivers::Separate } else { Drivers::Default }
    }

    pub(super) fn task(&self) -> Self {
        let Self { depth, awaited_later, server, marks, .. } = self.clone();
        Self { depth, awaited_later, server, marks, ..Self::default() }
    }

    pub(super) fn waited(&self) -> Self {
        let worker_stopped = !self.in_blocking;
        Self { in_wait: true, worker_stopped, in_old_task: false, ..self.clone() }
    }

    pub(super) fn concurrent(&self) -> Self {
        Self { has_rivals: self.in_wait, ..self.clone() }
    }
}
