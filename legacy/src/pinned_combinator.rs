//! A wrapper around any future.

use futures01::{Async, Future, Poll, future, try_ready};

/// Pairs a future's item with a tag.
#[derive(Debug)]
pub struct Tagged<F, T> {
    future: F,
    tag: T,
}

impl<F, T> Tagged<F, T> {
    /// Wraps `future`.
    pub fn new(future: F, tag: T) -> Self {
        Self { future, tag }
    }
}

impl<F: Future, T: Clone> Future for Tagged<F, T> {
    type Item = (T, F::Item);
    type Error = F::Error;

    fn poll(&mut self) -> Poll<Self::Item, F::Error> {
        let item = try_ready!(self.future.poll());
        Ok(Async::Ready((self.tag.clone(), item)))
    }
}

/// Also says whether the future had to wait.
pub fn had_to_wait<F: Future>(
    mut inner: F,
) -> impl Future<Item = (bool, F::Item), Error = F::Error> {
    // Any future can be polled, and moved between polls.
    let mut waited = false;
    future::poll_fn(move || {
        let poll = inner.poll()?;
        waited |= poll.is_not_ready();
        Ok(poll.map(|item| (waited, item)))
    })
}

/// Erases the type.
pub fn boxed<'a, F: Future + Send + 'a>(
    future: F,
) -> Box<dyn Future<Item = F::Item, Error = F::Error> + Send + 'a> {
    Box::new(future)
}
