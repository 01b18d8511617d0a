//! Old `blocking`, with its limit. Without one a burst takes every thread of the runtime, and
//! leaves none for the task that the others are waiting for.

use super::{Host, context};
use crate::blocking;
use crate::support::{lock, with_value};
use futures01::Async;
use futures01::task::{self, Task};
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use tokio_threadpool::BlockingError;

/// The parts of one 0.1 task that wait for a permit. It is in the queue unless it is empty.
type Place = Arc<Mutex<Vec<Task>>>;

futures01::task_local!(static PLACE: Place = Place::default());

thread_local! {
    static HAS_PERMIT: Cell<bool> = const { Cell::new(false) };
}

pub(super) struct Permits(Mutex<State>);

struct State {
    limit: usize,
    taken: usize,
    queue: VecDeque<Place>,
}

/// What `tokio_threadpool::blocking` calls.
pub(super) fn run_blocking(f: &mut dyn FnMut()) -> futures01::Poll<(), BlockingError> {
    // A nested call shares the permit, as before. Outside a task nobody could be woken.
    let is_limited =
        |host: &Arc<Host>| host.multi_thread && !HAS_PERMIT.get() && task::is_in_task();
    let permit = match context::installed_host().filter(is_limited) {
        Some(host) if !host.permits.take_or_queue() => return Ok(Async::NotReady),
        host => host.map(Permit),
    };
    blocking::leave(|| {
        let _released_before_the_worker_returns = permit;
        with_value(&HAS_PERMIT, true, f);
    });
    Ok(Async::Ready(()))
}

impl Permits {
    pub(super) fn new(limit: usize) -> Self {
        Self(Mutex::new(State { limit, taken: 0, queue: VecDeque::new() }))
    }

    fn take_or_queue(&self) -> bool {
        let mut state = lock(&self.0);
        if state.taken < state.limit {
            state.taken += 1;
            return true;
        }
        PLACE.with(|place| {
            let mut parts = lock(place);
            if parts.is_empty() {
                state.queue.push_back(Arc::clone(place));
            }
            if !parts.iter().any(Task::will_notify_current) {
                parts.push(task::current());
            }
        });
        false
    }

    /// Wakes the next in the queue if a permit is free, and returns whether others are behind it.
    fn wake_next(&self) -> bool {
        let mut state = lock(&self.0);
        let is_free = state.taken < state.limit;
        let Some(place) = state.queue.pop_front_if(|_| is_free) else { return false };
        let (parts, others) = (std::mem::take(&mut *lock(&place)), !state.queue.is_empty());
        drop(state);
        parts.iter().for_each(Task::notify);
        others
    }

    /// Lifts the limit, since a runtime that has ended cannot pass a permit on.
    pub(super) fn open_to_all(&self) {
        lock(&self.0).limit = usize::MAX;
        while self.wake_next() {}
    }
}

struct Permit(Arc<Host>);

impl Drop for Permit {
    fn drop(&mut self) {
        lock(&self.0.permits.0).taken -= 1;
        if self.0.permits.wake_next() {
            // The task that was woken may have given up, so go on until the permit is taken.
            let host = Arc::clone(&self.0);
            self.0.handle.spawn(async move {
                tokio::task::yield_now().await;
                while host.permits.wake_next() {
                    tokio::task::yield_now().await;
                }
            });
        }
    }
}
