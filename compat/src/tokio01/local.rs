//! `!Send` old code, on tokio 0.1's own single-threaded executor inside a tokio 1 task.

use crate::Runtime;
use crate::prelude::IntoModernFuture;
use atomic_waker::AtomicWaker;
use std::convert::Infallible;
use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;
use tokio::runtime::Builder;
use tokio::task::LocalSet;
use tokio_current_thread::CurrentThread;
use tokio_executor::park::{Park, Unpark};

/// `current_thread::block_on_all` on tokio 1: runs `future` on this thread,
/// then the old-style tasks until none is left.
///
/// ```
/// use futures01::future;
/// use std::{cell::Cell, rc::Rc};
///
/// let count = Rc::new(Cell::new(0));
/// let shared = Rc::clone(&count);
/// let result: Result<_, ()> = futures_migrate_compat::run_local(future::lazy(|| {
///     tokio01::runtime::current_thread::spawn(future::lazy(move || Ok(shared.set(1))));
///     Ok("done")
/// }));
/// assert_eq!((result, count.get()), (Ok("done"), 1));
/// ```
///
/// tokio 1's `spawn` and `spawn_local` work inside, and are not waited for.
/// Old code that calls `current_thread::spawn` must run in `future` or in a
/// task that old code spawned.
///
/// # Errors
///
/// The error of `future`, at once and without waiting for tasks, as before.
///
/// # Panics
///
/// As before: if an old task panics, inside another runtime, or if the OS refuses a new one.
pub fn run_local<F: futures01::Future>(future: F) -> Result<F::Item, F::Error> {
    let runtime = Runtime::from_builder(Builder::new_current_thread().enable_all())
        .expect("the OS refused the resources for a tokio 1 runtime");
    runtime.block_on(LocalSet::new().run_until(async {
        let mut executor = Executor(CurrentThread::new_with_park(Wakeup::default()));
        let mut future = future.into_modern();
        let item =
            poll_fn(|cx| executor.poll_with(cx, |cx| Pin::new(&mut future).poll(cx))).await?;
        drop(future);
        // Tasks on the tokio 1 side cannot spawn local ones, so this order misses none.
        poll_fn(|cx| executor.poll_idle(cx)).await;
        crate::idle().await;
        Ok(item)
    }))
}

struct Executor(CurrentThread<Wakeup>);

impl Executor {
    /// Polls `root` where it can spawn local tasks, then gives those a turn.
    fn poll_with<T>(
        &mut self,
        cx: &mut Context<'_>,
        root: impl FnOnce(&mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        let once = futures01::future::lazy(|| Ok::<_, Infallible>(root(cx)));
        let poll = self.0.block_on(once).unwrap_or(Poll::Pending);
        if poll.is_pending() {
            self.turn(cx);
        }
        poll
    }

    fn poll_idle(&mut self, cx: &Context<'_>) -> Poll<()> {
        self.turn(cx);
        if self.0.is_idle() { Poll::Ready(()) } else { Poll::Pending }
    }

    fn turn(&mut self, cx: &Context<'_>) {
        self.0.get_park().0.register(cx.waker());
        // A task spawned during a turn waits for the next one, and unparks nobody.
        if self.0.turn(Some(Duration::ZERO)).is_ok_and(|turn| turn.has_polled()) {
            cx.waker().wake_by_ref();
        }
    }
}

/// A `Park` that never sleeps, and is unparked by waking the tokio 1 task.
#[derive(Clone, Default)]
struct Wakeup(Arc<AtomicWaker>);

impl Park for Wakeup {
    type Unpark = Self;
    type Error = Infallible;

    fn unpark(&self) -> Self {
        self.clone()
    }

    fn park(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn park_timeout(&mut self, _: Duration) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Unpark for Wakeup {
    fn unpark(&self) {
        self.0.wake();
    }
}
