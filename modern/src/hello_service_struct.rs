//! An HTTP server from a hand-written service with state.

use futures::future::BoxFuture;
use http_body_util::Full;
use hyper::{Request, Response, body::Bytes, header::CONTENT_TYPE};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use tokio::net::TcpListener;

/// Answers every request with its text. Clones share a count.
#[derive(Clone, Debug)]
pub struct Hello {
    text: &'static str,
    requests: Arc<AtomicUsize>,
}

impl Hello {
    /// Answers with `text`.
    pub fn new(text: &'static str) -> Self {
        Self { text, requests: Arc::default() }
    }

    /// How many requests have come.
    pub fn requests(&self) -> usize {
        self.requests.load(Ordering::Relaxed)
    }
}

impl Default for Hello {
    fn default() -> Self {
        Self::new("Hello World!")
    }
}

// The request is a type parameter now.
impl<B> hyper::service::Service<Request<B>> for Hello {
    type Response = Response<Full<Bytes>>;
    type Error = hyper::http::Error;
    type Future = BoxFuture<'static, Result<Self::Response, Self::Error>>;

    fn call(&self, _: Request<B>) -> Self::Future {
        // Outside the block, this still happens at the call.
        self.requests.fetch_add(1, Ordering::Relaxed);
        let text = self.text;
        Box::pin(async move {
            Response::builder()
                .header(CONTENT_TYPE, "text/plain; charset=utf-8")
                .body(text.into())
        })
    }
}

/// Serves `hello` until `shutdown`, as the 0.12 server did.
pub async fn serve(
    listener: TcpListener,
    hello: Hello,
    shutdown: impl Future,
) {
    crate::server::serve(listener, || hello.clone(), shutdown).await;
}
