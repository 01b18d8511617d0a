//! hyper 0.12's client, on hyper-util's.
//!
//! | In place of | Use |
//! |---|---|
//! | `hyper::Client` | [`Client`] |
//! | `hyper::client::{Builder, ResponseFuture}` | [`Builder`], [`ResponseFuture`] |
//! | `hyper::client::HttpConnector` | [`HttpConnector`], which is hyper-util's |
//! | a TLS or proxy connector | its version for hyper 1, given to [`Builder::build`] |

mod builder;
mod failure;
mod old_errors;
mod response;

pub use builder::Builder;
#[doc(no_inline)]
pub use hyper_util::client::legacy::connect::HttpConnector;
pub use response::ResponseFuture;

use crate::http::BoxError;
use bytes::Bytes;
use http_body_util::combinators::UnsyncBoxBody;
use hyper_util::client::legacy::{self, connect::Connect};
use hyper012::body::Payload;
use hyper012::{Body, Request, Uri};
use std::fmt;
use std::marker::PhantomData;

/// The request body of the hyper-util client in a [`Client`]. Ported code that shares that
/// client makes one with `BodyExt::boxed_unsync`.
pub type RequestBody = UnsyncBoxBody<Bytes, BoxError>;

/// A drop-in for hyper 0.12's `Client`. Requests, responses and errors are the old types, and
/// hyper 1 is on the network.
///
/// It can be polled anywhere, with or without a runtime. Its connections run on the
/// [fallback runtime](crate::set_fallback_runtime), so that the pool does not depend on a
/// caller's runtime, which may end or stand still.
///
/// ```
/// use futures_migrate_compat::hyper012::Client; // was `hyper::Client`
/// use futures01::{Future, Stream};
///
/// # let hello = || hyper012::service::service_fn_ok(|_| hyper012::Response::new(hyper012::Body::from("hello")));
/// # let server = hyper012::Server::bind(&([127, 0, 0, 1], 0).into()).serve(hello);
/// # let uri = format!("http://{}", server.local_addr()).parse()?;
/// # futures_migrate_compat::spawn(server);
/// let body = Client::new().get(uri).and_then(|response| response.into_body().concat2());
/// assert_eq!(&body.wait()?[..], b"hello");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// For settings that only hyper-util has, build its client and convert that:
///
/// ```
/// use futures_migrate_compat::hyper012::{Client, client::HttpConnector};
/// use hyper_util::{client::legacy, rt::TokioExecutor};
///
/// let new = legacy::Client::builder(TokioExecutor::new()).http1_max_headers(200).build_http();
/// let client: Client<HttpConnector> = new.into();
/// ```
pub struct Client<C, B = Body> {
    inner: legacy::Client<C, RequestBody>,
    body: PhantomData<fn(B)>,
}

impl Client<HttpConnector, Body> {
    /// A client for plain HTTP, with the default settings.
    pub fn new() -> Self {
        Builder::default().build_http()
    }
}

impl Default for Client<HttpConnector, Body> {
    fn default() -> Self {
        Self::new()
    }
}

impl Client<(), Body> {
    /// Starts a client with other settings, or another connector.
    pub fn builder() -> Builder {
        Builder::default()
    }
}

impl<C: Connect + Clone + Send + Sync + 'static, B: Payload> Client<C, B> {
    /// Sends a `GET` with the default body, which should be empty.
    pub fn get(&self, uri: Uri) -> ResponseFuture
    where
        B: Default,
    {
        let mut request = Request::new(B::default());
        *request.uri_mut() = uri;
        self.request(request)
    }

    /// Sends a request, once the future is polled.
    pub fn request(&self, request: Request<B>) -> ResponseFuture {
        response::send(&self.inner, request)
    }
}

impl<C, B> From<legacy::Client<C, RequestBody>> for Client<C, B> {
    fn from(inner: legacy::Client<C, RequestBody>) -> Self {
        Self { inner, body: PhantomData }
    }
}

impl<C: Clone, B> Clone for Client<C, B> {
    fn clone(&self) -> Self {
        self.inner.clone().into()
    }
}

impl<C, B> fmt::Debug for Client<C, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").finish_non_exhaustive()
    }
}
