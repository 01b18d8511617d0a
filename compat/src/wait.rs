//! Blocking on a future from anywhere.

use crate::bridge::budget;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

/// Blocks until `future` is done, as 0.1's `.wait()` did: outside any runtime,
/// inside a task, or inside another `wait`. The future may borrow.
///
/// ```
/// use futures_migrate_compat::wait;
///
/// let word = String::from("nested");
/// assert_eq!(wait(async { wait(async { word.len() }) }), 6);
/// ```
///
/// With the `tokio01` or `tokio02` feature the future runs in a `scope`, and a
/// worker of a multi-thread runtime first hands its other tasks to another
/// thread. With neither those nor `io`, this crate cannot see tokio's budget,
/// and a tokio task that waits on tokio's channels hangs at the 128th item.
///
/// # On a single-threaded runtime
///
/// The runtime stands still meanwhile. Timers, sockets and tasks that the
/// future creates *while it is polled* go to a background runtime and work, in
/// real time. **Waiting for the blocked runtime never ends**: for one of its
/// other tasks, or for a timer or tokio 1 socket made before the call. So write
/// `wait(async { sleep(d).await })`, not `wait(sleep(d))`.
pub fn wait<F: IntoFuture>(future: F) -> F::Output {
    #[cfg(any(feature = "tokio01", feature = "tokio02"))]
    {
        use crate::runtime::{Seat, fallback::background};
        match Seat::current() {
            Seat::Outside => park_on(crate::scope(future), None),
            Seat::Worker => tokio::task::block_in_place(|| park_on(crate::scope(future), None)),
            // `yield_now` leaves its wake-up with the blocked scheduler, so poll regardless.
            Seat::OnlyThread => {
                park_on(crate::scope_on(background(), future), Some(Duration::from_millis(1)))
            }
        }
    }
    #[cfg(not(any(feature = "tokio01", feature = "tokio02")))]
    park_on(future.into_future(), None)
}

pub(crate) fn park_on<F: Future>(future: F, poll_every: Option<Duration>) -> F::Output {
    let mut future = pin!(future);
    let signal = Signal::new();
    let waker = Waker::from(Arc::clone(&signal));
    let mut cx = Context::from_waker(&waker);
    loop {
        if let Poll::Ready(output) = budget::unconstrained(&mut cx, |cx| future.as_mut().poll(cx)) {
            return output;
        }
        signal.wait(poll_every);
    }
}

/// Wakes a thread. The flag survives a nested wait that takes the thread's token.
#[derive(Debug)]
pub(crate) struct Signal {
    thread: Thread,
    raised: AtomicBool,
}

impl Signal {
    pub(crate) fn new() -> Arc<Self> {
        Arc::new(Self { thread: thread::current(), raised: AtomicBool::new(false) })
    }

    pub(crate) fn take(&self) -> bool {
        self.raised.swap(false, Ordering::SeqCst)
    }

    fn wait(&self, limit: Option<Duration>) {
        while !self.take() {
            match limit {
                Some(limit) => return thread::park_timeout(limit),
                None => thread::park(),
            }
        }
    }
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        if !self.raised.swap(true, Ordering::SeqCst) {
            self.thread.unpark();
        }
    }
}
