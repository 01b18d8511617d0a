//! Giving up on a future.

use futures01::Future;
use futures01::future::Either;
use std::time::Duration;
use tokio01::timer::Timeout;

/// The result, or `None` once `limit` has passed since this call.
pub fn with_limit<F: Future>(
    work: F,
    limit: Duration,
) -> impl Future<Item = Option<F::Item>, Error = F::Error> {
    // One error type holds the inner error and the timer's.
    Timeout::new(work, limit).then(|result| match result {
        Ok(item) => Ok(Some(item)),
        Err(error) => error.into_inner().map_or(Ok(None), Err),
    })
}

/// The result, or `None` if `cancel` ends first.
pub fn until<F: Future>(
    work: F,
    cancel: impl Future,
) -> impl Future<Item = Option<F::Item>, Error = F::Error> {
    work.select2(cancel).then(|result| match result {
        Ok(Either::A((item, _))) => Ok(Some(item)),
        Err(Either::A((error, _))) => Err(error),
        Ok(Either::B(_)) | Err(Either::B(_)) => Ok(None),
    })
}
