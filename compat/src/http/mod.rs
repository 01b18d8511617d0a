//! What the `hyper011` and `hyper012` modules share, and a [`serve`] for
//! routers that mix old and new handlers.

mod accept;
mod error;
pub(crate) mod inbound;
mod options;
pub(crate) mod outbound;
pub(crate) mod respond;
pub(crate) mod serve;

pub use accept::Connection;
pub(crate) use accept::{Acceptor, Draining};
pub use error::{BoxError, ConvertError, ServiceError};
pub use inbound::Trailers;
pub use options::Options;
pub use serve::serve;

/// Turns a tower service, such as an axum `Router`, into the hyper 1 service
/// that `serve` and `into_legacy` take. It is cloned and made ready for each request.
#[cfg(feature = "tower")]
pub fn from_tower<S>(service: S) -> hyper_util::service::TowerToHyperService<S> {
    hyper_util::service::TowerToHyperService::new(service)
}
