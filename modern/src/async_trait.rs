//! A trait with an asynchronous method.

use futures::future::BoxFuture;
use std::collections::HashMap;

/// A source of values.
pub trait Store {
    /// Spelt out, so that callers can spawn it.
    /// The future may borrow `self` and `key`.
    fn get(&self, key: &str) -> impl Future<Output = Option<String>> + Send;
}

impl Store for HashMap<String, String> {
    async fn get(&self, key: &str) -> Option<String> {
        HashMap::get(self, key).cloned()
    }
}

/// A trait with `async fn` cannot be `dyn`. This twin can.
pub trait DynStore: Send + Sync {
    /// [`Store::get`], boxed.
    fn get_boxed<'a>(&'a self, key: &'a str)
    -> BoxFuture<'a, Option<String>>;
}

impl<S: Store + Send + Sync> DynStore for S {
    fn get_boxed<'a>(
        &'a self,
        key: &'a str,
    ) -> BoxFuture<'a, Option<String>> {
        Box::pin(self.get(key))
    }
}

/// The value of the first store that has `key`.
pub async fn first_hit(
    stores: Vec<Box<dyn DynStore>>,
    key: &str,
) -> Option<String> {
    // A lookup borrows its store, so the first is now
    // asked at the first poll, not at the call, and each
    // is dropped once it has answered, not once it is asked.
    for store in stores {
        if let Some(value) = store.get_boxed(key).await {
            return Some(value);
        }
    }
    None
}
