//! An axum router in front of the service that it is to replace.

use super::respond::opaque_debug;
use super::{BoxError, Connection};
use crate::support::lock;
use axum::Router;
use axum::body::Body;
use bytes::Bytes;
use http::{Request, Response};
use hyper::service::Service;
use std::pin::Pin;
use std::sync::{Arc, Mutex};

/// Serves what has been ported from `router`, and everything else from the old service. The
/// result is the `make_service` of [`serve`](super::serve).
///
/// ```
/// # async fn get(address: std::net::SocketAddr, path: &str) -> String {
/// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
/// #     let mut socket = tokio::net::TcpStream::connect(address).await.unwrap();
/// #     socket.write_all(format!("GET {path} HTTP/1.0\r\n\r\n").as_bytes()).await.unwrap();
/// #     let mut response = String::new();
/// #     socket.read_to_string(&mut response).await.unwrap();
/// #     response
/// # }
/// # #[cfg(feature = "hyper012")]
/// # tokio::runtime::Runtime::new().unwrap().block_on(async {
/// use axum::{Router, routing};
/// use futures_migrate_compat::http::{Options, serve, with_fallback};
/// use futures_migrate_compat::hyper012::into_modern;
/// use hyper012::{Body, Response, service::service_fn_ok};
///
/// let ported = Router::new().route("/a", routing::get("new")).route("/b", routing::post("new"));
/// let old = || service_fn_ok(|_request| Response::new(Body::from("old")));
/// let service = with_fallback(ported, move |_connection| into_modern(old()));
///
/// let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
/// let address = listener.local_addr().unwrap();
/// // A real service waits for a signal here. This one stops after three clients.
/// let shutdown = async {
///     assert!(get(address, "/a").await.ends_with("new"));
///     assert!(get(address, "/b").await.ends_with("old")); // only its POST is ported
///     assert!(get(address, "/c").await.ends_with("old"));
/// };
/// serve(listener, service, shutdown, Options::default()).await;
/// # });
/// ```
///
/// This avoids the traps of the router's own `fallback_service`:
///
/// - A method that a ported path has no handler for goes to the old service, and gets no 405.
/// - `make_old` is called for each connection, as the old factory was. So handlers do not wait
///   for those of other connections, and a service that closes ends only its own.
/// - The old service's response or error reaches hyper untouched by the router.
///
/// It replaces the router's fallback. A nested router or a route with a fallback of its own
/// keeps it, and `route_service` and `nest_service` take every method of their paths. The router's layers see no request
/// that goes to the old service. axum's `get` also takes `HEAD`.
pub fn with_fallback<S>(
    router: Router,
    mut make_old: impl FnMut(&Connection) -> S,
) -> impl FnMut(&Connection) -> WithFallback<S> {
    let router = router.fallback(give_back).method_not_allowed_fallback(give_back).with_state(());
    move |connection| WithFallback { router: router.clone(), old: make_old(connection) }
}

/// The service of [`with_fallback`], for one connection.
#[derive(Clone)]
pub struct WithFallback<S> {
    router: Router,
    old: S,
}

opaque_debug!(WithFallback<S>);

/// A request that the router has no handler for, on its way back out in a response.
#[derive(Clone)]
struct Unrouted(Arc<Mutex<Option<Request<Body>>>>);

async fn give_back(request: Request<Body>) -> Response<Body> {
    let mut response = Response::default();
    response.extensions_mut().insert(Unrouted(Arc::new(Mutex::new(Some(request)))));
    response
}

impl<S, In, Out> Service<Request<In>> for WithFallback<S>
where
    S: Service<Request<Body>, Response = Response<Out>, Error: Into<BoxError>, Future: Send>,
    S: Clone + Send + 'static,
    In: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    Out: http_body::Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response<Body>;
    type Error = BoxError;
    type Future = Pin<Box<dyn Future<Output = Result<Response<Body>, BoxError>> + Send>>;

    fn call(&self, request: Request<In>) -> Self::Future {
        // A router is always ready.
        let routed = tower_service::Service::call(&mut self.router.clone(), request);
        let old = self.old.clone();
        Box::pin(async move {
            let mut response = routed.await?;
            let unrouted = response.extensions_mut().remove::<Unrouted>();
            let Some(request) = unrouted.and_then(|Unrouted(request)| lock(&request).take()) else {
                return Ok(response);
            };
            let called = old.call(request);
            Ok(called.await.map_err(Into::into)?.map(Body::new))
        })
    }
}
