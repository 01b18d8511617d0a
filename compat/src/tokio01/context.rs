//! The five thread-locals in which old code looks for its runtime.

use super::{Host, lifo, tasks};
use crate::prelude::IntoModernFuture;
use crate::runtime::{Seat, current_host, fallback::fallback};
use futures01::Async;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Instant;
use tokio_executor::{DefaultExecutor, Executor};
use tokio_threadpool::{BlockingError, blocking};

thread_local! {
    static INSTALLED: RefCell<Option<Installed>> = const { RefCell::new(None) };
    static NOT_AN_OLD_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Gives this thread tokio 0.1's context, and tokio 1's, until the guard is
/// dropped. It is for constructors that synchronous code calls:
///
/// ```
/// use futures_migrate_compat as compat;
///
/// let runtime = tokio::runtime::Runtime::new()?;
/// let _tokio1 = runtime.enter();
/// let _tokio01 = compat::enter();
/// tokio01::spawn(futures01::future::ok(()));
/// runtime.block_on(compat::idle());
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// With no tokio 1 runtime current it uses the [fallback](crate::set_fallback_runtime).
/// Drop guards in reverse order, and hold none across an `await`. tokio 0.2 has
/// no such guard: use [`with_scope`](crate::with_scope) if you need that too.
pub fn enter() -> EnterGuard {
    let host = current_host();
    let tokio1 = tokio::runtime::Handle::try_current().is_err().then(|| fallback().enter());
    EnterGuard { _old: install(&host), _tokio1: tokio1 }
}

/// The guard of [`enter`].
#[derive(Debug)]
#[must_use = "the context ends when the guard is dropped"]
pub struct EnterGuard {
    _old: Option<Restore>,
    _tokio1: Option<tokio::runtime::EnterGuard<'static>>,
}

/// Puts back the host that was installed before, if any.
#[derive(Debug)]
pub(crate) struct Restore {
    previous: Option<Arc<Host>>,
    _this_thread: PhantomData<*const ()>,
}

impl Drop for Restore {
    fn drop(&mut self) {
        let _ = INSTALLED.try_with(|slot| {
            drop(slot.take());
            slot.replace(self.previous.take().map(Installed::new));
        });
    }
}

/// Makes `host` the thread's old runtime, unless it is already or a real one runs here.
#[inline]
pub(crate) fn install(host: &Arc<Host>) -> Option<Restore> {
    let install = |slot: &RefCell<Option<Installed>>| {
        match &*slot.borrow() {
            Some(installed) if Arc::ptr_eq(&installed.host, host) => return None,
            None if on_real_old_runtime() => return None,
            _ => {}
        }
        let previous = slot.take().map(|installed| Arc::clone(&installed.host));
        slot.replace(Some(Installed::new(Arc::clone(host))));
        Some(Restore { previous, _this_thread: PhantomData })
    };
    INSTALLED.try_with(install).ok().flatten()
}

#[cfg(any(feature = "hyper011", feature = "hyper012"))]
#[inline]
pub(crate) fn is_installed() -> bool {
    INSTALLED.try_with(|slot| slot.borrow().is_some()).unwrap_or(false)
}

pub(super) fn installed_host() -> Option<Arc<Host>> {
    let host = |slot: &RefCell<Option<Installed>>| Some(Arc::clone(&slot.borrow().as_ref()?.host));
    INSTALLED.try_with(host).ok().flatten()
}

fn on_real_old_runtime() -> bool {
    if tokio_executor::enter().is_err() {
        return true;
    }
    if NOT_AN_OLD_WORKER.get() {
        return false;
    }
    // Inside `blocking` a pool worker has left its executor but kept its thread-locals.
    let mut probe = tokio_timer::Delay::new(Instant::now()).into_modern();
    let no_timer = matches!(
        Pin::new(&mut probe).poll(&mut Context::from_waker(Waker::noop())),
        Poll::Ready(Err(_))
    );
    NOT_AN_OLD_WORKER.set(no_timer);
    !no_timer
}

struct Installed {
    _reactor: Option<tokio_reactor::DefaultGuard>,
    _timer: Option<tokio_timer::timer::DefaultGuard>,
    _clock: Option<tokio_timer::clock::DefaultGuard>,
    _executor: Option<tokio_executor::DefaultGuard>,
    _blocking: blocking::DefaultGuard<'static>,
    _lifo: lifo::Sharing,
    host: Arc<Host>,
}

impl Installed {
    fn new(host: Arc<Host>) -> Self {
        let drivers = host.drivers();
        let (reactor, timer) = (drivers.reactor.as_ref(), drivers.timer.as_ref());
        let clock = timer.and_then(|timer| timer.clock.as_ref());
        Self {
            _reactor: reactor.and_then(|it| unless_set(|| tokio_reactor::set_default(&it.handle))),
            _timer: timer.and_then(|it| unless_set(|| tokio_timer::timer::set_default(&it.handle))),
            _clock: clock.and_then(|it| unless_set(|| tokio_timer::clock::set_default(it))),
            _executor: set_executor().or_else(repair_executor),
            _blocking: blocking::set_default(run_blocking),
            _lifo: lifo::sharing(host.multi_thread),
            host,
        }
    }
}

/// The old setters panic on a default that the program set itself, and cannot be asked first.
fn unless_set<G>(set_default: impl FnOnce() -> G) -> Option<G> {
    catch_unwind(AssertUnwindSafe(set_default)).ok()
}

fn set_executor() -> Option<tokio_executor::DefaultGuard> {
    unless_set(|| tokio_executor::set_default(tasks::HostExecutor))
}

/// An old `spawn` with no executor leaves tokio-executor's thread-local marked
/// as in use for good. Only dropping a guard clears it, so one is fetched from
/// a clean thread.
#[cold]
fn repair_executor() -> Option<tokio_executor::DefaultGuard> {
    if !DefaultExecutor::current().status().is_err_and(|error| error.is_shutdown()) {
        return None;
    }
    let guard = std::thread::Builder::new().spawn(set_executor).ok()?.join().ok()??;
    // Dropped inside a refused spawn, the guard cannot free an executor of the program's own.
    let carrier = futures01::future::lazy(move || {
        std::mem::forget(guard);
        Ok(())
    });
    let _ = DefaultExecutor::current().spawn(Box::new(carrier));
    set_executor()
}

fn run_blocking(f: &mut dyn FnMut()) -> futures01::Poll<(), BlockingError> {
    match Seat::current() {
        Seat::Worker => tokio::task::block_in_place(f),
        Seat::Outside | Seat::OnlyThread => f(),
    }
    Ok(Async::Ready(()))
}
