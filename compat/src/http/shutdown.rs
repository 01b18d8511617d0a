//! Drives a connection, and passes the signal to shut down on to it.

use std::pin::Pin;
use std::task::{Context, Poll};

/// A future that completes once, and may then be asked again.
pub(crate) struct Signal<'a, F>(Option<Pin<&'a mut F>>);

impl<'a, F: Future<Output = ()>> Signal<'a, F> {
    pub(crate) fn new(future: Pin<&'a mut F>) -> Self {
        Self(Some(future))
    }

    /// True once: at the first poll that finds the future complete.
    pub(crate) fn has_just_come(&mut self, cx: &mut Context<'_>) -> bool {
        self.0.take_if(|future| future.as_mut().poll(cx).is_ready()).is_some()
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
