//! A wrapper around any future.

use pin_project_lite::pin_project;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, ready};

pin_project! {
    /// Pairs a future's item with a tag.
    #[derive(Debug)]
    pub struct Tagged<F, T> {
        // An async block may point into itself, so it must
        // not move once polled. `Tagged` is `Unpin` if `F` is.
        #[pin]
        future: F,
        tag: T,
    }
}

impl<F, T> Tagged<F, T> {
    /// Wraps `future`.
    pub fn new(future: F, tag: T) -> Self {
        Self { future, tag }
    }
}

impl<U, E, F: Future<Output = Result<U, E>>, T: Clone> Future
    for Tagged<F, T>
{
    type Output = Result<(T, U), E>;

    fn poll(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Self::Output> {
        let this = self.project();
        let item = ready!(this.future.poll(cx))?;
        Poll::Ready(Ok((this.tag.clone(), item)))
    }
}

/// Also says whether the future had to wait.
pub async fn had_to_wait<T, E>(
    inner: impl Future<Output = Result<T, E>>,
) -> Result<(bool, T), E> {
    // `pin!` pins in place, and allocates nothing.
    let (mut inner, mut waited) = (pin!(inner), false);
    let watched = std::future::poll_fn(|cx| {
        let poll = inner.as_mut().poll(cx);
        waited |= poll.is_pending();
        poll.map_ok(|item| (waited, item))
    });
    watched.await
}

/// Erases the type. The box is `Unpin`, and may move.
pub fn boxed<'a, F: Future + Send + 'a>(
    future: F,
) -> Pin<Box<dyn Future<Output = F::Output> + Send + 'a>> {
    Box::pin(future)
}
