//! Carries wake-ups between the two task systems. Every adapter polls through here.

pub(crate) mod budget;
mod legacy;
mod modern;

pub(crate) use legacy::ToLegacy;
pub(crate) use modern::ToModern;

use futures01::Async;
use std::task::Poll;

pub(crate) fn modern_poll<T, E>(poll: futures01::Poll<T, E>) -> Poll<Result<T, E>> {
    match poll {
        Ok(Async::Ready(value)) => Poll::Ready(Ok(value)),
        Ok(Async::NotReady) => Poll::Pending,
        Err(error) => Poll::Ready(Err(error)),
    }
}

pub(crate) fn legacy_poll<T, E>(poll: Poll<Result<T, E>>) -> futures01::Poll<T, E> {
    match poll {
        Poll::Ready(result) => result.map(Async::Ready),
        Poll::Pending => Ok(Async::NotReady),
    }
}

/// `get_ref` and `get_mut` for an adapter that holds an old value in `inner`.
macro_rules! modern_accessors {
    ($inner:ty) => {
        /// Borrows the wrapped value.
        pub fn get_ref(&self) -> &$inner {
            &self.inner
        }

        /// Borrows the wrapped value mutably.
        pub fn get_mut(&mut self) -> &mut $inner {
            &mut self.inner
        }
    };
}

/// Accessors for an adapter that holds a new value in `inner: Pin<Box<_>>`.
macro_rules! legacy_accessors {
    ($inner:ty) => {
        /// Borrows the wrapped value.
        pub fn get_ref(&self) -> &$inner {
            &self.inner
        }

        /// Borrows the wrapped value mutably.
        pub fn get_mut(&mut self) -> &mut $inner
        where
            $inner: Unpin,
        {
            &mut self.inner
        }

        /// Borrows the wrapped value mutably, whether it is `Unpin` or not.
        pub fn get_pin_mut(&mut self) -> std::pin::Pin<&mut $inner> {
            self.inner.as_mut()
        }

        /// Returns the wrapped value. The adapter holds no data of its own.
        pub fn into_inner(self) -> $inner
        where
            $inner: Unpin,
        {
            *std::pin::Pin::into_inner(self.inner)
        }
    };
}

pub(crate) use {legacy_accessors, modern_accessors};
