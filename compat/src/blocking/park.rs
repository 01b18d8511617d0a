//! Sleeps until a future is done.

use super::poll_to_block;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};

/// Polls `future` on this thread until it is done. The caller has made sure that it may block.
pub(crate) fn park_on<F: Future>(future: F) -> F::Output {
    let mut future = pin!(future);
    let signal = Arc::new(Signal { thread: thread::current(), raised: AtomicBool::new(false) });
    let waker = Waker::from(Arc::clone(&signal));
    let mut cx = Context::from_waker(&waker);
    loop {
        if let Poll::Ready(output) = poll_to_block(&mut cx, |cx| future.as_mut().poll(cx)) {
            return output;
        }
        while !signal.raised.swap(false, Ordering::SeqCst) {
            thread::park();
        }
    }
}

/// Wakes a thread. The flag survives a nested wait that takes the thread's token.
struct Signal {
    thread: Thread,
    raised: AtomicBool,
}

impl Wake for Signal {
    fn wake(self: Arc<Self>) {
        if !self.raised.swap(true, Ordering::SeqCst) {
            self.thread.unpark();
        }
    }
}
