//! Racing futures.

use futures::future::{self, Either};

/// The first result. In a tie `a` wins.
pub async fn first<T>(
    a: impl Future<Output = T>,
    b: impl Future<Output = T>,
) -> T {
    // The macro drops the loser. Without `biased`
    // it would settle a tie at random.
    tokio::select! {
        biased;
        result = a => result,
        result = b => result,
    }
}

/// Both items, in the order in which they came.
pub async fn in_order_of_arrival<T, E>(
    a: impl Future<Output = Result<T, E>>,
    b: impl Future<Output = Result<T, E>>,
) -> Result<[T; 2], E> {
    // The function hands the loser back, as before.
    // With `pin!`, the winner would live to the end.
    match future::select(Box::pin(a), Box::pin(b)).await {
        Either::Left((first, loser)) => Ok([first?, loser.await?]),
        Either::Right((first, loser)) => Ok([first?, loser.await?]),
    }
}
