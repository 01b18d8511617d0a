//! A scope for values that are not futures.

use super::scope::Binding;
use crate::tokio01::{context, tasks::Dropping};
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

    #[inline]
    pub(crate) fn with<R>(&mut self, f: impl FnOnce(&mut T) -> R) -> R {
        let value = self.value.as_mut().expect("present until the drop");
        if context::is_installed() {
            super::with_tokio02(|| f(value))
        } else {
            self.binding.within(|| f(value))
        }
    }
}

impl<T> Drop for Scoped<T> {
    fn drop(&mut self) {
        // With no runtime in sight, starting one just for a destructor would leave threads behind.
        if std::mem::needs_drop::<T>()
            && !context::is_installed()
            && (self.binding.is_bound() || Handle::try_current().is_ok())
        {
            let _dropping = Dropping::begin();
            self.binding.within(|| self.value = None);
        }
    }
}
