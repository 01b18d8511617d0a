//! A hyper 1 service as a hyper 0.11 service.

use super::{ModernBody, request_into_modern, response_into_legacy};
use crate::http::outbound::bad_request;
use crate::http::respond::opaque_debug;
use crate::http::{BoxError, ServiceError};
use crate::prelude::IntoLegacyFuture;
use bytes::Bytes;
use http::{Request, Response};
use http_body::Body;
use hyper::service::Service;
use std::io;

/// Turns a hyper 1 service into one that a hyper 0.11 server takes. It has its own scope.
/// Pass a tower service through `http::from_tower` first.
///
/// The service must take any request body, as axum's `Router` does. A request
/// that `http` 1 cannot hold gets 400. A failure is a `hyper011::Error::Io`
/// around a [`ServiceError`].
///
/// ```
/// use futures_migrate_compat::hyper011::into_legacy;
/// use futures01::{Future, Stream};
/// use hyper::{Response, service::service_fn};
/// use hyper011::{Method, Request, server::Service};
///
/// let ported = service_fn(|_request| async { Response::builder().body(String::from("ported")) });
/// let response = into_legacy(ported).call(Request::new(Method::Get, "/".parse()?)).wait()?;
/// assert_eq!(&response.body().concat2().wait()?[..], b"ported");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn into_legacy<S: Service<Request<ModernBody<hyper011::Body>>>>(
    service: S,
) -> LegacyService<S> {
    LegacyService(service)
}

/// The service of [`into_legacy`].
#[derive(Clone)]
pub struct LegacyService<S>(S);

opaque_debug!(LegacyService<S>);

impl<S, B> hyper011::server::Service for LegacyService<S>
where
    S: Service<
            Request<ModernBody<hyper011::Body>>,
            Response = Response<B>,
            Error: Into<BoxError>,
            Future: 'static,
        >,
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Request = hyper011::Request;
    type Response = hyper011::Response;
    type Error = hyper011::Error;
    type Future = Box<dyn futures01::Future<Item = hyper011::Response, Error = hyper011::Error>>;

    fn call(&self, request: hyper011::Request) -> Self::Future {
        let called =
            request_into_modern(request).map(|request| crate::with_scope(|| self.0.call(request)));
        let respond = async move {
            Ok(match called {
                Ok(future) => response_into_legacy(future.await.map_err(ServiceError::service)?)?,
                Err(why) => response_into_legacy(bad_request(http_body_util::Empty::new(), &why))?,
            })
        };
        let to_old = |error: ServiceError| io::Error::other(error).into();
        Box::new(futures01::Future::map_err(crate::scope(respond).into_legacy(), to_old))
    }
}
