//! An HTTP server from a closure.

use futures01::Future;
use hyper011::header::{ContentLength, ContentType};
use hyper011::server::{
    Request, Response, Service, const_service, service_fn,
};
use std::io;
use std::net::TcpListener;

/// The default answer.
pub const TEXT: &str = "Hello World!";

/// Answers every request with `text`.
pub fn service(
    text: &'static str,
) -> impl Service<Request = Request, Response = Response, Error = hyper011::Error>
{
    service_fn(move |_: Request| {
        // Without the length the body would be chunked.
        Ok(Response::new()
            .with_header(ContentLength(text.len() as u64))
            .with_header(ContentType::plaintext())
            .with_body(text))
    })
}

/// Serves `text` until `shutdown`.
///
/// # Errors
///
/// If the listener fails.
pub fn serve(
    listener: TcpListener,
    text: &'static str,
    shutdown: impl Future,
) -> io::Result<()> {
    crate::server::serve011(listener, const_service(service(text)), shutdown)
}

/// The same on hyper 0.12.
pub mod v012 {
    use super::{Future, TcpListener, io};
    use hyper012::header::CONTENT_TYPE;
    use hyper012::service::{Service, service_fn};
    use hyper012::{Body, Response};

    /// Answers every request with `text`.
    pub fn service(
        text: &'static str,
    ) -> impl Service<
        ReqBody = Body,
        ResBody = Body,
        Error = http01::Error,
        Future: Send,
    > {
        // Headers are untyped, and the body knows its length.
        service_fn(move |_| {
            Response::builder()
                .header(CONTENT_TYPE, "text/plain; charset=utf-8")
                .body(text.into())
        })
    }

    /// Serves `text` until `shutdown`.
    ///
    /// # Errors
    ///
    /// If the listener fails.
    pub fn serve(
        listener: TcpListener,
        text: &'static str,
        shutdown: impl Future + Send + 'static,
    ) -> io::Result<()> {
        crate::server::serve012(listener, move || service(text), shutdown)
    }
}
