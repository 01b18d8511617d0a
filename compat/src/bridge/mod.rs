//! Carries wake-ups between the two task systems. Every adapter polls through here.

mod legacy;
mod locals;
mod modern;

pub(crate) use legacy::ToLegacy;
pub(crate) use locals::{After, Loan, Locals, apart_from_task};
#[cfg(any(feature = "hyper011", feature = "hyper012"))]
pub(crate) use modern::ToModern;
#[cfg(any(feature = "tokio01", feature = "tokio02"))]
pub(crate) use modern::WakerNotifier;
pub(crate) use modern::{Half, Old};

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

/// Accessors for an adapter that holds an old value in `inner: Old<_>`.
macro_rules! modern_accessors {
    ($inner:ty) => {
        /// Borrows the wrapped value.
        pub fn get_ref(&self) -> &$inner {
            self.inner.get_ref()
        }

        /// Borrows the wrapped value mutably.
        pub fn get_mut(&mut self) -> &mut $inner {
            self.inner.get_mut()
        }

        /// Returns the wrapped value. The adapter holds no data of its own.
        pub fn into_inner(self) -> $inner {
            self.inner.into_inner()
        }
    };
}

/// Accessors for an adapter that holds a new value in `inner: Pin<Box<_>>`.
/// `$on_change` names a method to call whenever the value is lent out mutably.
macro_rules! legacy_accessors {
    ($inner:ty $(, $on_change:ident)?) => {
        /// Borrows the wrapped value.
        pub fn get_ref(&self) -> &$inner {
            &self.inner
        }

        /// Borrows the wrapped value mutably.
        pub fn get_mut(&mut self) -> &mut $inner
        where
            $inner: Unpin,
        {
            $(self.$on_change();)?
            &mut self.inner
        }

        /// Borrows the wrapped value mutably, whether it is `Unpin` or not.
        pub fn get_pin_mut(&mut self) -> std::pin::Pin<&mut $inner> {
            $(self.$on_change();)?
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
