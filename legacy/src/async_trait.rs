//! A trait with an asynchronous method.

use futures01::{Future, future};
use std::collections::HashMap;

/// A lookup that has ended or will.
pub type Lookup = Box<dyn Future<Item = Option<String>, Error = ()> + Send>;

/// A source of values.
pub trait Store {
    /// The future cannot borrow `self` or `key`.
    fn get(&self, key: &str) -> Lookup;
}

impl Store for HashMap<String, String> {
    fn get(&self, key: &str) -> Lookup {
        Box::new(future::ok(HashMap::get(self, key).cloned()))
    }
}

/// The box makes the trait usable as `dyn` already.
pub use Store as DynStore;

/// The value of the first store that has `key`.
pub fn first_hit(
    stores: Vec<Box<dyn DynStore + Send>>,
    key: &str,
) -> impl Future<Item = Option<String>, Error = ()> + use<> {
    let key = key.to_owned();
    future::loop_fn(stores.into_iter(), move |mut stores| {
        let lookup = stores.next().map(|store| store.get(&key));
        // An `Option` of a future is a future of an `Option`.
        Future::map(lookup, |found| match found {
            Some(None) => future::Loop::Continue(stores),
            found => future::Loop::Break(found.flatten()),
        })
    })
}
