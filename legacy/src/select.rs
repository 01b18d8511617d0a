//! Racing futures.

use futures01::Future;

/// The first result. In a tie `a` wins.
pub fn first<A: Future>(
    a: A,
    b: impl Future<Item = A::Item, Error = A::Error>,
) -> impl Future<Item = A::Item, Error = A::Error> {
    // The loser comes back with the result.
    a.select(b).map(|(item, _loser)| item).map_err(|(error, _loser)| error)
}

/// Both items, in the order in which they came.
pub fn in_order_of_arrival<A: Future>(
    a: A,
    b: impl Future<Item = A::Item, Error = A::Error>,
) -> impl Future<Item = [A::Item; 2], Error = A::Error> {
    a.select(b)
        .map_err(|(error, _loser)| error)
        .and_then(|(first, loser)| loser.map(|second| [first, second]))
}
