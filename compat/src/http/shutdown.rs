//! Drives a connection, and passes the signal to shut down on to it.

use atomic_waker::AtomicWaker;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

/// A future that completes once, and may then be asked again. A connection is woken for every
/// request, so the future is polled only when the wake-up was its own.
pub(crate) struct Signal<'a, F> {
    future: Option<Pin<&'a mut F>>,
    bell: Arc<Bell>,
    /// The task that the bell was last told to wake.
    task: Waker,
}

struct Bell {
    has_rung: AtomicBool,
    task: AtomicWaker,
}

impl Wake for Bell {
    fn wake(self: Arc<Self>) {
        self.has_rung.store(true, Ordering::Release);
        self.task.wake();
    }
}

impl<'a, F: Future<Output = ()>> Signal<'a, F> {
    pub(crate) fn new(future: Pin<&'a mut F>) -> Self {
        let bell = Arc::new(Bell { has_rung: AtomicBool::new(true), task: AtomicWaker::new() });
        Self { future: Some(future), bell, task: Waker::noop().clone() }
    }

    /// True once: at the first poll that finds the future complete.
    #[inline]
    pub(crate) fn has_just_come(&mut self, cx: &Context<'_>) -> bool {
        if !self.bell.has_rung.load(Ordering::Acquire) && self.task.will_wake(cx.waker()) {
            return false;
        }
        // In this order, a bell that rings from here on leaves its mark and wakes the task.
        self.bell.has_rung.swap(false, Ordering::AcqRel);
        self.task.clone_from(cx.waker());
        self.bell.task.register(cx.waker());
        let bell = Waker::from(Arc::clone(&self.bell));
        let is_complete =
            |it: &mut Pin<&mut F>| it.as_mut().poll(&mut Context::from_waker(&bell)).is_ready();
        self.future.take_if(is_complete).is_some()
    }

    /// Polls `connection` to its end, and calls `shut_down` if the signal comes meanwhile.
    pub(crate) async fn drive<C, T>(
        &mut self,
        connection: &mut C,
        mut poll: impl FnMut(&mut C, &mut Context<'_>) -> Poll<T>,
        shut_down: impl Fn(&mut C),
    ) -> T {
        std::future::poll_fn(|cx| {
            // The connection goes first, so that a request that has arrived is not taken for idleness.
            let polled = poll(connection, cx);
            if polled.is_pending() && self.has_just_come(cx) {
                shut_down(connection);
                return poll(connection, cx);
            }
            polled
        })
        .await
    }
}

/// Nobody waits for the result of a server's connection.
pub(crate) fn log_end<E: std::fmt::Debug>(result: Result<(), E>) {
    if let Err(error) = result {
        log::debug!("a connection ended with an error: {error:?}");
    }
}
