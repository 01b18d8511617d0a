//! Waiting for several futures at once.

use futures01::{Future, future};

/// Both items, or the first error at once.
pub fn both<A: Future, B: Future<Error = A::Error>>(
    a: A,
    b: B,
) -> impl Future<Item = (A::Item, B::Item), Error = A::Error> {
    a.join(b)
}

/// All items in order, or the first error at once.
pub fn all<F: Future>(
    futures: Vec<F>,
) -> impl Future<Item = Vec<F::Item>, Error = F::Error> {
    future::join_all(futures)
}
