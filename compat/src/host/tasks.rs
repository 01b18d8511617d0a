//! Old-style tasks: spawning them, and polling them.

use super::{Count, Host, context};
use crate::blocking;
use crate::bridge::{Half, Old, modern_poll};
use crate::support::lock;
use futures01::Future as _;
use std::cell::{Cell, RefCell};
use std::panic::AssertUnwindSafe;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use tokio::runtime::Handle;
use tokio::task::JoinHandle;
use tokio_executor::{DefaultExecutor, Executor, SpawnError};

pub(crate) type BoxedTask = Box<dyn futures01::Future<Item = (), Error = ()> + Send>;

thread_local! {
    /// Tasks that a destructor spawned too late. Theirs may spawn too, and
    /// tokio-executor refuses a spawn within a spawn, so they are dropped afterwards.
    static REFUSED: RefCell<Vec<BoxedTask>> = const { RefCell::new(Vec::new()) };
    /// The host that counts the [`Guest`] that is being polled.
    static GUEST_OF: RefCell<Option<Arc<Host>>> = const { RefCell::new(None) };
    static WAS_ASKED: Cell<bool> = const { Cell::new(false) };
}

impl Host {
    /// Spawns `future`. If the host takes no more tasks, it is cancelled without a poll.
    pub(crate) fn spawn<F>(self: &Arc<Self>, future: F) -> JoinHandle<Result<F::Item, F::Error>>
    where
        F: futures01::Future<Item: Send, Error: Send> + Send + 'static,
    {
        self.start(Guest::new(future, self), self.tasks.add())
    }

    /// Spawns `future` as an old executor would.
    pub(crate) fn execute<F>(self: &Arc<Self>, future: F) -> Result<(), F>
    where
        F: futures01::Future<Item = (), Error = ()> + Send + 'static,
    {
        if !self.tasks.add() {
            // The old `spawn` unwraps, and a shutdown should not make destructors panic.
            if !blocking::is_dropping() {
                return Err(future);
            }
            let _ = REFUSED.try_with(|refused| refused.borrow_mut().push(Box::new(future)));
        } else if let Some(local) = self.local_executor.get() {
            // There the task can spawn `!Send` tasks in turn. The executor counts it from here.
            let local = lock(local).clone();
            let _ = local.spawn(LocalTask(future));
            self.tasks.remove();
        } else if let Some(handler) = self.settings.panic_handler.clone() {
            let caught = AssertUnwindSafe(future).catch_unwind();
            self.start(caught.map_err(move |panic| handler(panic)), true);
        } else {
            self.start(future, true);
        }
        Ok(())
    }

    pub(crate) fn status(&self) -> Result<(), SpawnError> {
        if self.tasks.is_closed() { Err(SpawnError::shutdown()) } else { Ok(()) }
    }

    fn start<F>(self: &Arc<Self>, future: F, counted: bool) -> JoinHandle<Result<F::Item, F::Error>>
    where
        F: futures01::Future<Item: Send, Error: Send> + Send + 'static,
    {
        let task = Task { future: Some(Old::new(future)), host: Arc::clone(self), counted };
        let handle = self.handle.spawn(task);
        blocking::share_scheduled();
        handle
    }
}

/// Calls `f`, and then drops the tasks that destructors in it spawned too late.
pub(super) fn dropping_refused_after(f: impl FnOnce()) {
    f();
    while let Ok(Some(task)) = REFUSED.try_with(|refused| refused.borrow_mut().pop()) {
        drop(Old::new(task));
    }
}

struct Task<F> {
    future: Option<Old<F>>,
    host: Arc<Host>,
    counted: bool,
}

impl<F> Unpin for Task<F> {}

impl<F: futures01::Future> Future for Task<F> {
    type Output = Result<F::Item, F::Error>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { future: slot, host, .. } = self.get_mut();
        blocking::task_poll_begins();
        host.within(false, || {
            // Once closed, the runtime is about to cancel the task, which should see none of that.
            let (Some(future), Some(_polling)) = (slot.as_mut(), host.tasks.begin_poll()) else {
                return Poll::Pending;
            };
            let waker = cx.waker();
            let poll = blocking::polling(waker, || future.enter(Half::Reading, waker, F::poll));
            let poll = modern_poll(poll);
            if poll.is_ready() {
                dropping_refused_after(|| *slot = None);
            }
            poll
        })
    }
}

impl<F> Drop for Task<F> {
    fn drop(&mut self) {
        struct Uncount<'a>(&'a Count);

        impl Drop for Uncount<'_> {
            fn drop(&mut self) {
                self.0.remove();
            }
        }

        // The future goes first, so a task that its destructor spawns is counted in time.
        let _even_after_a_panic = self.counted.then(|| Uncount(&self.host.tasks));
        if self.future.is_some() {
            let is_current = Handle::try_current().is_ok_and(|it| self.host.is_on(&it));
            self.host.drop_within(!is_current, || self.future = None);
        }
    }
}

/// A task that may have gone to a spare runtime because its own stood still. Its own, which is
/// then its home, still waits for it and for the tasks that it spawns.
struct Guest<F> {
    // The future is dropped first, so a task that its destructor spawns is counted in time.
    future: F,
    home: Option<Home>,
}

struct Home(Arc<Host>);

impl Drop for Home {
    fn drop(&mut self) {
        self.0.tasks.remove();
    }
}

impl<F> Guest<F> {
    fn new(future: F, runs_on: &Arc<Host>) -> Self {
        let of_parent = GUEST_OF.try_with(|home| home.borrow().clone()).ok().flatten();
        let home = of_parent.or_else(|| context::host_behind(runs_on));
        let home = home.filter(|home| !Arc::ptr_eq(home, runs_on) && home.tasks.add());
        Self { future, home: home.map(Home) }
    }
}

impl<F: futures01::Future> futures01::Future for Guest<F> {
    type Item = F::Item;
    type Error = F::Error;

    fn poll(&mut self) -> futures01::Poll<F::Item, F::Error> {
        struct Leave(Option<Arc<Host>>);

        impl Drop for Leave {
            fn drop(&mut self) {
                GUEST_OF.set(self.0.take());
            }
        }

        let enter = |Home(home): &Home| Leave(GUEST_OF.replace(Some(Arc::clone(home))));
        let _leave = self.home.as_ref().map(enter);
        self.future.poll()
    }
}

/// A task of our single-threaded old executor, which never blocks on a `NotReady`.
pub(crate) struct LocalTask<F>(pub(crate) F);

impl<F: futures01::Future> futures01::Future for LocalTask<F> {
    type Item = F::Item;
    type Error = F::Error;

    fn poll(&mut self) -> futures01::Poll<F::Item, F::Error> {
        let mut claim = blocking::Claim::default();
        claim.make();
        self.0.poll()
    }
}

/// Has no fields, so that tokio-executor's box of it costs no allocation at each poll.
pub(super) struct HostExecutor;

impl HostExecutor {
    /// Whether this is the thread's default executor. There must be one.
    pub(super) fn is_the_default() -> bool {
        WAS_ASKED.set(false);
        let _ = DefaultExecutor::current().status();
        WAS_ASKED.get()
    }
}

impl Executor for HostExecutor {
    fn spawn(&mut self, future: BoxedTask) -> Result<(), SpawnError> {
        let host = context::installed_host().ok_or_else(SpawnError::shutdown)?;
        host.execute(Guest::new(future, &host)).map_err(|_| SpawnError::shutdown())
    }

    fn status(&self) -> Result<(), SpawnError> {
        WAS_ASKED.set(true);
        context::installed_host().ok_or_else(SpawnError::shutdown)?.status()
    }
}
