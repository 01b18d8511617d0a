//! A scope for values that are not futures.

use super::binding::Binding;
use crate::bridge::Locals;
use crate::host::context;
use std::task::Poll;
use tokio::runtime::Handle;

/// A value that is used and dropped in a scope. Inside a scope, as on every
/// connection of `serve`, that costs one look at a thread-local.
pub(crate) struct Scoped<T> {
    value: Option<T>,
    binding: Binding,
}

impl<T> Scoped<T> {
    pub(crate) fn new(value: T) -> Self {
        Self { value: Some(value), binding: Binding::default() }
    }

    pub(crate) fn get(&self) -> &T {
        self.value.as_ref().expect("present until the drop")
    }

    pub(crate) fn into_inner(mut self) -> T {
        self.value.take().expect("present until the drop")
    }

    #[inline]
    pub(crate) fn with<R>(&mut self, f: impl FnOnce(&mut T) -> R) -> R {
        self.with_slot(|slot| f(slot.as_mut().expect("present until the drop")))
    }

    /// Polls the value and, if it is ready, drops it in the same scope.
    #[inline]
    pub(crate) fn poll<R>(&mut self, poll: impl FnOnce(&mut T) -> Poll<R>) -> Poll<R> {
        self.with_slot(|slot| {
            let poll = poll(slot.as_mut().expect("polled after completion"));
            if poll.is_ready() {
                *slot = None;
            }
            poll
        })
    }

    #[inline]
    fn with_slot<R>(&mut self, f: impl FnOnce(&mut Option<T>) -> R) -> R {
        if context::is_installed() {
            #[cfg(feature = "tokio02")]
            return crate::tokio02::within(|| f(&mut self.value));
            #[cfg(not(feature = "tokio02"))]
            f(&mut self.value)
        } else {
            self.binding.within(|| f(&mut self.value))
        }
    }
}

impl<T> Drop for Scoped<T> {
    fn drop(&mut self) {
        if self.value.is_none() {
            return;
        }
        let mut drop = || Locals::default().enter_to_drop(|| self.value = None);
        // With no runtime in sight, starting one just for a destructor would leave threads behind.
        if !context::is_installed() && (self.binding.is_bound() || Handle::try_current().is_ok()) {
            self.binding.drop_within(drop);
        } else {
            drop();
        }
    }
}
