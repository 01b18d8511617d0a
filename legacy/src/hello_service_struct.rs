//! An HTTP server from a hand-written service with state.

use futures01::{Future, future};
use hyper011::header::{ContentLength, ContentType};
use std::io;
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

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

impl hyper011::server::Service for Hello {
    type Request = hyper011::Request;
    type Response = hyper011::Response;
    type Error = hyper011::Error;
    type Future = Box<dyn Future<Item = Self::Response, Error = Self::Error>>;

    fn call(&self, _: Self::Request) -> Self::Future {
        self.requests.fetch_add(1, Ordering::Relaxed);
        let response = hyper011::Response::new()
            .with_header(ContentLength(self.text.len() as u64))
            .with_header(ContentType::plaintext())
            .with_body(self.text);
        Box::new(future::ok(response))
    }
}

/// Serves `hello` until `shutdown`.
///
/// # Errors
///
/// If the listener fails.
pub fn serve(
    listener: TcpListener,
    hello: Hello,
    shutdown: impl Future,
) -> io::Result<()> {
    crate::server::serve011(listener, move || Ok(hello.clone()), shutdown)
}

/// The same on hyper 0.12.
pub mod v012 {
    use super::{Future, Hello, Ordering, TcpListener, future, io};
    use hyper012::{Body, Request, Response, header::CONTENT_TYPE};

    impl hyper012::service::Service for Hello {
        type ReqBody = Body;
        type ResBody = Body;
        type Error = http01::Error;
        type Future = Box<
            dyn Future<Item = Response<Body>, Error = Self::Error> + Send,
        >;

        // `&mut self`, in this version only.
        fn call(&mut self, _: Request<Body>) -> Self::Future {
            self.requests.fetch_add(1, Ordering::Relaxed);
            let response = Response::builder()
                .header(CONTENT_TYPE, "text/plain; charset=utf-8")
                .body(self.text.into());
            Box::new(future::result(response))
        }
    }

    /// Serves `hello` until `shutdown`.
    ///
    /// # Errors
    ///
    /// If the listener fails.
    pub fn serve(
        listener: TcpListener,
        hello: Hello,
        shutdown: impl Future + Send + 'static,
    ) -> io::Result<()> {
        crate::server::serve012(listener, move || hello.clone(), shutdown)
    }
}
