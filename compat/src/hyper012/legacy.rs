//! A hyper 1 service as a hyper 0.12 service.

use super::{LegacyBody, ModernBody, reason, request_into_modern, response_into_legacy};
use crate::http::respond::opaque_debug;
use crate::http::{BoxError, ConvertError, ServiceError};
use crate::prelude::IntoLegacyFuture;
use crate::{LegacyFuture, Scope};
use bytes::Bytes;
use futures01::future::{self, FutureResult};
use futures01::{Async, try_ready};
use http::{Request, Response};
use http_body::Body;
use http_body_util::{Either, Empty};
use hyper::service::Service;

/// Turns a hyper 1 service into one that a hyper 0.12 server takes. It has its own scope.
/// Pass a tower service through `http::from_tower` first.
///
/// The service must take any request body, as axum's `Router` does, since only
/// hyper 1 can make an `Incoming`. For the same reason `hyper::upgrade::on`
/// fails in it. A request that `http` 1 cannot hold gets 400.
///
/// ```
/// use futures_migrate_compat::{self as compat, hyper012::into_legacy};
/// use hyper::{Response, service::service_fn};
///
/// # fn get(address: std::net::SocketAddr) -> String {
/// #     let mut socket = std::net::TcpStream::connect(address).unwrap();
/// #     std::io::Write::write_all(&mut socket, b"GET / HTTP/1.0\r\n\r\n").unwrap();
/// #     std::io::read_to_string(socket).unwrap()
/// # }
/// let ported = || service_fn(|_request| async { Response::builder().body(String::from("ported")) });
/// let old_server = hyper012::Server::bind(&([127, 0, 0, 1], 0).into());
/// let old_server = old_server.serve(move || into_legacy(ported()));
///
/// let address = old_server.local_addr();
/// compat::spawn(old_server);
/// assert!(get(address).ends_with("ported"));
/// ```
pub fn into_legacy<S: Service<Request<ModernBody<hyper012::Body>>>>(
    service: S,
) -> LegacyService<S> {
    LegacyService(service)
}

/// The service of [`into_legacy`].
#[derive(Clone)]
pub struct LegacyService<S>(S);

opaque_debug!(LegacyService<S>);

impl<S, B> hyper012::service::Service for LegacyService<S>
where
    S: Service<Request<ModernBody<hyper012::Body>>, Response = Response<B>, Error: Into<BoxError>>,
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type ReqBody = hyper012::Body;
    type ResBody = LegacyBody<Either<B, Empty<Bytes>>>;
    type Error = ServiceError;
    type Future = LegacyResponse<S::Future>;

    fn call(&mut self, request: http01::Request<hyper012::Body>) -> Self::Future {
        let call = |request| crate::with_scope(|| crate::scope(self.0.call(request)).into_legacy());
        LegacyResponse(request_into_modern(request).map(call))
    }
}

/// Lets a closure that returns the service be a factory, as with `service_fn`.
impl<S> futures01::IntoFuture for LegacyService<S> {
    type Future = FutureResult<Self, Self::Error>;
    type Item = Self;
    type Error = std::convert::Infallible;

    fn into_future(self) -> Self::Future {
        future::ok(self)
    }
}

/// The future of [`LegacyService`].
#[must_use = "futures do nothing unless polled"]
pub struct LegacyResponse<F>(Result<LegacyFuture<Scope<F>>, ConvertError>);

opaque_debug!(LegacyResponse<F>);

impl<F, B, E> futures01::Future for LegacyResponse<F>
where
    F: Future<Output = Result<Response<B>, E>>,
    B: Body<Data = Bytes, Error: Into<BoxError>>,
    E: Into<BoxError>,
{
    type Item = http01::Response<LegacyBody<Either<B, Empty<Bytes>>>>;
    type Error = ServiceError;

    fn poll(&mut self) -> futures01::Poll<Self::Item, ServiceError> {
        let response = match &mut self.0 {
            Ok(future) => try_ready!(
                future.poll().map_err(reason::into_legacy).map_err(ServiceError::Service)
            )
            .map(Either::Left),
            Err(why) => crate::http::outbound::bad_request(Either::Right(Empty::new()), why),
        };
        Ok(Async::Ready(response_into_legacy(response)?))
    }
}
