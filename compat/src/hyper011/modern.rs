//! A hyper 0.11 service as a hyper 1 service.

use super::ModernBody;
use super::convert::{LineBreaks, legacy_request, modern_response};
use super::peer::with_peer;
use crate::bridge::{Half, ToModern};
use crate::http::inbound::{Inbound, expects_continue};
use crate::http::outbound::{Outbound, bad_request};
use crate::http::respond::opaque_debug;
use crate::http::{BoxError, Connection, ServiceError};
use crate::scope::Scoped;
use bytes::Bytes;
use futures01::{Future as _, Stream};
use http::{Request, Response};
use http_body::Body;
use hyper011::server::Service as OldService;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

/// Turns a hyper 0.11 service into a hyper 1 service, and with the `tower`
/// feature a tower one. It has its own scope. Clones share the one service.
///
/// The result is `Send` and `Sync` if the service is both. hyper 1 serves a
/// `!Send` one from a local task; for axum, see [`on_thread`](super::on_thread).
///
/// ```
/// use futures_migrate_compat::hyper011::into_modern;
/// use http_body_util::BodyExt;
/// use hyper::service::Service;
/// use hyper011::server::{Request, Response, service_fn};
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), futures_migrate_compat::http::BoxError> {
/// let old_echo = service_fn(|request: Request| {
///     Ok::<Response, hyper011::Error>(Response::new().with_body(request.body()))
/// });
/// let response = into_modern(old_echo).call(http::Request::new(String::from("ping"))).await?;
/// assert_eq!(response.into_body().collect().await?.to_bytes(), "ping");
/// # Ok(()) }
/// ```
pub fn into_modern<S: OldService<Request = hyper011::Request>>(service: S) -> ModernService<S> {
    ModernService { service: Arc::new(Scoped::new(service)), peer: None }
}

/// The service of [`into_modern`].
pub struct ModernService<S> {
    service: Arc<Scoped<S>>,
    pub(super) peer: Option<SocketAddr>,
}

opaque_debug!(ModernService<S>);

impl<S> ModernService<S> {
    /// The old service, if no clone and no future is left.
    pub(super) fn into_inner(self) -> Option<S> {
        Arc::into_inner(self.service).map(Scoped::into_inner)
    }
}

impl<S> Clone for ModernService<S> {
    fn clone(&self) -> Self {
        Self { service: Arc::clone(&self.service), peer: self.peer }
    }
}

impl<S, O, B> hyper::service::Service<Request<B>> for ModernService<S>
where
    S: OldService<
            Request = hyper011::Request,
            Response = hyper011::Response<O>,
            Error = hyper011::Error,
        >,
    O: Stream<Item: AsRef<[u8]>, Error = hyper011::Error>,
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response<ModernBody<O>>;
    type Error = ServiceError;
    type Future = ModernResponse<S>;

    fn call(&self, request: Request<B>) -> ModernResponse<S> {
        let (head, body) = request.into_parts();
        let body = Inbound::of_request(&head, body);
        let call = Call { service: self.clone(), head, body, future: None };
        ModernResponse { call: Scoped::new(call), bridge: ToModern::default() }
    }
}

#[cfg(feature = "tower")]
crate::http::respond::impl_tower_service!(impl<S, O> where
    S: OldService<Request = hyper011::Request, Response = hyper011::Response<O>, Error = hyper011::Error>,
    O: Stream<Item: AsRef<[u8]>, Error = hyper011::Error>,
);

/// The future of [`ModernService`].
#[must_use = "futures do nothing unless polled"]
pub struct ModernResponse<S: OldService> {
    call: Scoped<Call<S>>,
    bridge: ToModern,
}

opaque_debug!(ModernResponse<S: OldService>);

impl<S: OldService> Unpin for ModernResponse<S> {}

struct Call<S: OldService> {
    future: Option<S::Future>,
    service: ModernService<S>,
    head: http::request::Parts,
    body: Option<Box<Inbound>>,
}

impl<S, O> Future for ModernResponse<S>
where
    S: OldService<
            Request = hyper011::Request,
            Response = hyper011::Response<O>,
            Error = hyper011::Error,
        >,
{
    type Output = Result<Response<ModernBody<O>>, ServiceError>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { call, bridge } = self.get_mut();
        call.poll(|Call { future, service, head, body }| {
            let future = match future {
                Some(future) => future,
                None => {
                    let must_yield = expects_continue(&head.headers, body.as_deref());
                    let request = match legacy_request(head, body.take()) {
                        Ok(request) => request,
                        Err(why) => {
                            return Poll::Ready(Ok(bad_request(
                                ModernBody::from_outbound(Outbound::empty()),
                                &why,
                            )));
                        }
                    };
                    let peer =
                        service.peer.or_else(|| head.extensions.get().map(Connection::remote_addr));
                    let call = || with_peer(peer, || service.service.get().call(request));
                    let future = future.insert(bridge.enter(Half::Reading, cx.waker(), call));
                    if must_yield {
                        cx.waker().wake_by_ref();
                        return Poll::Pending;
                    }
                    future
                }
            };
            let response =
                ready!(bridge.poll(cx, || future.poll())).map_err(ServiceError::service)?;
            let headers = std::mem::take(&mut head.headers);
            let mut response = modern_response(response, headers, LineBreaks::BecomeSpaces)
                .map_err(ServiceError::unsendable)?;
            // hyper 1 would drop the connection over a tunnel that has a length.
            if head.method == http::Method::CONNECT && response.status().is_success() {
                response.headers_mut().remove(http::header::CONTENT_LENGTH);
            }
            Poll::Ready(Ok(response))
        })
    }
}
