//! An HTTP server from a closure.

use http_body_util::Full;
use hyper::body::{Body, Bytes};
use hyper::header::CONTENT_TYPE;
use hyper::service::{Service, service_fn};
use hyper::{Request, Response, http};
use tokio::net::TcpListener;

/// The default answer.
pub const TEXT: &str = "Hello World!";

/// Answers every request with `text`.
pub fn service<B: Body + Send>(
    text: &'static str,
) -> impl Service<
    Request<B>,
    Response = Response<Full<Bytes>>,
    Error = http::Error,
    Future: Send,
> {
    service_fn(move |_| async move {
        // `Body` is a trait now. `Full` knows its length.
        Response::builder()
            .header(CONTENT_TYPE, "text/plain; charset=utf-8")
            .body(Full::from(text))
    })
}

/// Serves `text` until `shutdown`, as the 0.12 server did.
pub async fn serve(
    listener: TcpListener,
    text: &'static str,
    shutdown: impl Future,
) {
    crate::server::serve(listener, || service(text), shutdown).await;
}
