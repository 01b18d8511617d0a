//! The runtime on which a side runs, and what it tells the harness between its turns.

use crate::lock::lock;
use futures::task::AtomicWaker;
use futures_migrate_compat as compat;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::runtime::{Builder, Handle};
use tokio::time::Instant;

const DAY: Duration = Duration::from_secs(24 * 3600);
/// How far the virtual clock starts ahead of the real one. A timer that mixes the two then fires
/// at once on any machine, and is easy to tell.
const LEAD: Duration = DAY.saturating_mul(64);
/// An old timer fails two years after its wheel's start, so a runtime is replaced well before.
const LIFE: Duration = DAY.saturating_mul(100);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Clock {
    /// Virtual, and weeks ahead of the real one.
    Ahead,
    /// Virtual, and starting level with the real one.
    Level,
    Real,
}

pub(super) struct Runtime {
    pub(super) inner: compat::Runtime,
    pub(super) clock: Clock,
    /// Its clock's reading when that was level with the real one.
    pub(super) origin: Instant,
    pub(super) turns: Arc<Turns>,
    own_tasks: usize,
}

impl Runtime {
    pub(super) fn start(clock: Clock) -> io::Result<Self> {
        let turns = Arc::new(Turns::default());
        let (before, after) = (Arc::clone(&turns), Arc::clone(&turns));
        let mut builder = Builder::new_current_thread();
        builder
            .enable_all()
            .start_paused(clock != Clock::Real)
            .thread_name(super::suspects::BLOCKING)
            .on_thread_park(move || before.note_idle())
            .on_thread_unpark(move || after.note_end_of_rest());
        let inner = compat::Runtime::from_builder(&mut builder)?;
        let origin = inner.block_on(async { Instant::now() });
        let own_tasks = inner.handle().metrics().num_alive_tasks();
        let runtime = Self { inner, clock, origin, turns, own_tasks };
        if clock == Clock::Ahead {
            runtime.inner.block_on(tokio::time::advance(LEAD));
        }
        Ok(runtime)
    }

    pub(super) fn lead(&self) -> Duration {
        if self.clock == Clock::Ahead { LEAD } else { Duration::ZERO }
    }

    /// Whether the subject has any.
    pub(super) fn has_tasks(&self) -> bool {
        self.inner.handle().metrics().num_alive_tasks() > self.own_tasks
    }

    /// Call it inside the runtime.
    pub(super) fn is_fit_for_another_run(&self) -> bool {
        self.clock != Clock::Level && !self.has_tasks() && self.origin.elapsed() < LEAD + LIFE
    }
}

/// Whether another thread has woken a task of the current runtime that has not run yet.
pub(super) fn has_task_woken_from_outside() -> bool {
    Handle::current().metrics().global_queue_depth() > 0
}

/// Wakes the harness at the turn of the runtime that it has asked for.
#[derive(Default)]
pub(super) struct Turns {
    awaited: Mutex<Option<Turn>>,
    pub(super) harness: AtomicWaker,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Turn {
    /// No task can run. The wake-up keeps a paused clock from moving.
    Idle,
    /// The clock has moved on from this instant, or another thread has woken a task.
    /// The runtime polls the harness before any task.
    EndOfRest(Instant),
}

impl Turns {
    pub(super) fn wait_for(&self, turn: Option<Turn>) {
        *lock(&self.awaited) = turn;
    }

    pub(super) fn has_come(&self) -> bool {
        lock(&self.awaited).is_none()
    }

    fn note_idle(&self) {
        self.note(|turn| *turn == Turn::Idle);
    }

    fn note_end_of_rest(&self) {
        self.note(|turn| match turn {
            Turn::EndOfRest(began) => Instant::now() != *began || has_task_woken_from_outside(),
            Turn::Idle => false,
        });
    }

    fn note(&self, is_it: impl FnOnce(&mut Turn) -> bool) {
        if lock(&self.awaited).take_if(is_it).is_some() {
            self.harness.wake();
        }
    }
}
