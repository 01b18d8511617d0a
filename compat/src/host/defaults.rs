//! Sets the five thread-locals in which old code looks for its runtime, where they are free.
//!
//! The old setters panic on a default that is set already. The timer and the executor can be
//! asked first, at a price, so a thread asks once for each new host and then trusts the answer.
//! The reactor and the clock cannot be asked: a thread tries, and remembers a refusal.

use super::drivers::Drivers;
use super::permits::run_blocking;
use super::tasks::HostExecutor;
use crate::support::Silent;
use crate::support::attempt::{CAN_CATCH, attempt_again, wrap_hook};
use futures01::{Future, executor, future};
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::LazyLock;
use std::thread::LocalKey;
use std::time::Instant;
use tokio_executor::{DefaultExecutor, DefaultGuard, Executor};
use tokio_threadpool::blocking;
use tokio_timer::{Delay, clock, timer};

thread_local! {
    /// The serial number of the newest host for which the executor was found free.
    static EXECUTOR_FREE_FOR: Cell<u64> = const { Cell::new(0) };
    static HAD_OWN_TIMER: Cell<bool> = const { Cell::new(false) };
    static TIMER_REFUSED: Cell<bool> = const { Cell::new(false) };
    static CLOCK_REFUSED: Cell<bool> = const { Cell::new(false) };
    static REACTOR_REFUSED: Cell<bool> = const { Cell::new(false) };
    static GUARD_IN_PASSING: Cell<Option<ManuallyDrop<DefaultGuard>>> = const { Cell::new(None) };
}

/// What was on the thread before any host.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    in_old_executor: bool,
    executor_is_free: bool,
}

impl Found {
    /// A thread that has only just started.
    pub(super) const NOTHING: Self = Self { in_old_executor: false, executor_is_free: true };

    /// Looks at this thread. A real old runtime needs nothing from us, and gives `None`.
    pub(super) fn here(host_serial: u64) -> Option<Self> {
        let in_old_executor = tokio_executor::enter().is_err();
        if in_old_executor && has_timer() {
            return None;
        }
        // An old executor often brings a default of its own, and asking that one is cheap.
        let may_trust = CAN_CATCH || !in_old_executor;
        let executor_is_free = may_trust && EXECUTOR_FREE_FOR.get() >= host_serial;
        Some(Self { in_old_executor, executor_is_free })
    }

    /// The same thread after code that may have left anything behind.
    pub(super) fn after_foreign_code(self) -> Self {
        Self { executor_is_free: false, ..self }
    }
}

/// Clears what it has set when it is dropped.
pub(super) struct Defaults {
    _reactor: Option<tokio_reactor::DefaultGuard>,
    _timer: Option<timer::DefaultGuard>,
    _clock: Option<clock::DefaultGuard>,
    _executor: Option<DefaultGuard>,
    _blocking: Option<blocking::DefaultGuard<'static>>,
    pub(super) found: Found,
}

impl Defaults {
    pub(super) fn set(host_serial: u64, drivers: Option<&Drivers>, found: Found) -> Self {
        if !found.executor_is_free {
            wrap_hook();
        }
        let is_trusted = found.executor_is_free && CAN_CATCH && !HAD_OWN_TIMER.get();
        let own_timer = !is_trusted && has_timer();
        let executor = found.executor_is_free.then(|| attempt_again(set_executor));
        let executor = executor.flatten().or_else(claim_executor);
        EXECUTOR_FREE_FOR.set(if executor.is_some() {
            host_serial.max(EXECUTOR_FREE_FOR.get())
        } else {
            0
        });

        let wheel = drivers.and_then(|drivers| drivers.timer.as_ref()).filter(|_| !own_timer);
        let timer =
            wheel.and_then(|it| set_once(&TIMER_REFUSED, || timer::set_default(&it.handle)));
        if own_timer || (wheel.is_some() && timer.is_none()) {
            // A timer of the program's own comes and goes, so ask each time from now on.
            TIMER_REFUSED.set(HAD_OWN_TIMER.replace(true) && TIMER_REFUSED.get());
        }
        let clock = wheel.filter(|_| timer.is_some()).and_then(|wheel| wheel.clock.as_ref());
        // Whoever has a timer or an executor here may well have a reactor, and else there is a fallback.
        let has_own_loop = own_timer || found.in_old_executor;
        let reactor =
            drivers.and_then(|drivers| drivers.reactor.as_ref()).filter(|_| !has_own_loop);
        let on_old_pool = has_own_loop && executor.is_none();
        Self {
            _reactor: reactor.and_then(|it| {
                set_once(&REACTOR_REFUSED, || tokio_reactor::set_default(&it.handle))
            }),
            _timer: timer,
            _clock: clock.and_then(|it| set_once(&CLOCK_REFUSED, || clock::set_default(it))),
            _blocking: (!on_old_pool).then(|| blocking::set_default(run_blocking)),
            found: Found { executor_is_free: executor.is_some(), ..found },
            _executor: executor,
        }
    }
}

/// Calls a setter, unless it has panicked on this thread before.
fn set_once<G>(refused: &'static LocalKey<Cell<bool>>, set: impl FnOnce() -> G) -> Option<G> {
    let guard = if refused.get() { None } else { attempt_again(set) };
    refused.set(guard.is_none());
    guard
}

/// A deadline that has passed fails with no timer, and does not disturb one that is there.
fn has_timer() -> bool {
    static PAST: LazyLock<Instant> = LazyLock::new(Instant::now);
    executor::spawn(Delay::new(*PAST)).poll_future_notify(&&Silent, 0).is_ok()
}

fn set_executor() -> DefaultGuard {
    tokio_executor::set_default(HostExecutor)
}

/// Sets our executor unless the program has one, and never panics.
///
/// Any call of `DefaultExecutor` with none set, ours included, leaves the thread-local marked
/// as in use for good. Only dropping a guard clears it, and only a clean thread can make one.
/// The guard is dropped in the middle of a refused spawn. If the refusal came from an executor
/// that has shut down, tokio-executor puts that one back afterwards, unharmed.
#[cold]
fn claim_executor() -> Option<DefaultGuard> {
    struct SwapsGuard;

    impl Drop for SwapsGuard {
        fn drop(&mut self) {
            if let Some(spare) = GUARD_IN_PASSING.take() {
                drop(ManuallyDrop::into_inner(spare));
                GUARD_IN_PASSING.set(Some(ManuallyDrop::new(set_executor())));
            }
        }
    }

    if !DefaultExecutor::current().status().is_err_and(|error| error.is_shutdown()) {
        return None;
    }
    let spare = std::thread::Builder::new().spawn(set_executor).ok()?.join().ok()?;
    GUARD_IN_PASSING.set(Some(ManuallyDrop::new(spare)));
    let swap = SwapsGuard;
    let _ = DefaultExecutor::current().spawn(Box::new(future::empty().map(move |()| drop(swap))));
    let guard = GUARD_IN_PASSING.take()?;
    HostExecutor::is_the_default().then(|| ManuallyDrop::into_inner(guard))
}
