//! What the client sends.

use proptest::prelude::*;
use std::fmt;

/// An HTTP/1 request, as the bytes that are sent. Nothing is checked, so it may be malformed.
///
/// ```
/// use futures_migrate_parity::http::Request;
///
/// let request = Request::new("POST", "/jobs").header("accept", "*/*").chunked(["ab", "c"]);
/// let bytes = request.to_bytes();
/// assert!(bytes.starts_with(b"POST /jobs HTTP/1.1\r\n"));
/// assert!(bytes.ends_with(b"\r\n\r\n2\r\nab\r\n1\r\nc\r\n0\r\n\r\n"));
/// ```
#[derive(Clone, PartialEq, Eq)]
#[must_use]
pub struct Request {
    head: Vec<u8>,
    /// The blank line and the body.
    rest: Vec<u8>,
}

impl Request {
    /// An HTTP/1.1 request with a `Host` header and no body.
    pub fn new(method: &str, target: &str) -> Self {
        Self {
            head: format!("{method} {target} HTTP/1.1\r\nHost: parity\r\n").into(),
            rest: b"\r\n".into(),
        }
    }

    /// Exactly these bytes.
    pub fn raw(bytes: impl Into<Vec<u8>>) -> Self {
        Self { head: bytes.into(), rest: Vec::new() }
    }

    /// Adds a header.
    pub fn header(mut self, name: &str, value: impl AsRef<[u8]>) -> Self {
        self.head.extend([name.as_bytes(), b": ", value.as_ref(), b"\r\n"].concat());
        self
    }

    /// Sets a body with a `Content-Length`.
    pub fn body(mut self, body: impl AsRef<[u8]>) -> Self {
        self.rest = [b"\r\n", body.as_ref()].concat();
        self.header("Content-Length", body.as_ref().len().to_string())
    }

    /// Sets a chunked body. Empty chunks are left out.
    pub fn chunked(mut self, chunks: impl IntoIterator<Item: AsRef<[u8]>>) -> Self {
        self.rest = b"\r\n".into();
        for chunk in chunks.into_iter().filter(|chunk| !chunk.as_ref().is_empty()) {
            let chunk = chunk.as_ref();
            self.rest
                .extend([format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
        }
        self.rest.extend(b"0\r\n\r\n");
        self.header("Transfer-Encoding", "chunked")
    }

    /// Generates requests for your targets: the common methods, repeated
    /// headers, values that are not UTF-8, and sized, chunked or no bodies.
    ///
    /// ```
    /// # #[cfg(feature = "hyper012")] {
    /// use futures_migrate_parity::http::{Exchange, Request, Server};
    /// use futures_migrate_parity::{Check, proptest::strategy::Strategy};
    /// use hyper012::{Body, Response, service::service_fn_ok};
    ///
    /// let old = Server::hyper012(|| service_fn_ok(|_| Response::new(Body::from("old"))))?;
    /// let new = Server::hyper012(|| service_fn_ok(|_| Response::new(Body::from("changed"))))?;
    ///
    /// let requests = Request::strategy("/items/[0-9]{1,3}");
    /// let result = Check::with(requests.prop_map(Exchange::from)).servers(old.address(), new.address());
    /// assert!(result.unwrap_err().input().contains("/items/"));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn strategy(targets: impl Strategy<Value = String> + 'static) -> BoxedStrategy<Self> {
        use prop::{collection::vec, sample::select};
        let method = select(&["GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH"][..]);
        let name = select(&["X-Tag", "x-tag", "Accept", "Cookie", "X-Other"][..]);
        let headers =
            vec((name, vec(prop_oneof![4 => b'!'..=b'~', 1 => 0x80..=0xffu8], 0..12)), 0..5);
        let body = prop::option::of((any::<bool>(), vec(vec(any::<u8>(), 0..40), 0..4)));
        (method, targets, headers, body)
            .prop_map(|(method, target, headers, body)| {
                let request = headers
                    .into_iter()
                    .fold(Self::new(method, &target), |request, (name, value)| {
                        request.header(name, value)
                    });
                match body {
                    None => request,
                    Some((false, chunks)) => request.body(chunks.concat()),
                    Some((true, chunks)) => request.chunked(chunks),
                }
            })
            .boxed()
    }

    /// The bytes that are sent.
    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.head[..], &self.rest].concat()
    }
}

impl fmt::Debug for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Request::raw(b\"{}\")", self.to_bytes().escape_ascii())
    }
}

/// The requests of one connection. Each is sent when the last one has been answered.
///
/// Give it to [`Check::servers`](crate::Check::servers), or [`send`](Self::send) it to one server:
///
/// ```
/// # #[cfg(feature = "hyper012")] {
/// use futures_migrate_parity::http::{Exchange, Request, Server};
/// use hyper012::{Body, Response, service::service_fn_ok};
/// use std::time::Duration;
///
/// let server = Server::hyper012(|| service_fn_ok(|_| Response::new(Body::from("hi"))))?;
/// let exchange = Exchange::new([Request::new("GET", "/a"), Request::new("GET", "/b")]).pipelined();
/// let trace = exchange.send(server.address(), Duration::from_secs(60))?;
/// assert_eq!(trace.lines(), ["HTTP/1.1 200 OK", "content-length: 2", r#"read "hi""#].repeat(2));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Exchange {
    pub(super) requests: Vec<Request>,
    pub(super) pipelined: bool,
    pub(super) half_close: bool,
    pub(super) exact_case: bool,
}

impl Exchange {
    /// These requests, on one connection.
    pub fn new(requests: impl IntoIterator<Item = Request>) -> Self {
        Self {
            requests: requests.into_iter().collect(),
            pipelined: false,
            half_close: false,
            exact_case: false,
        }
    }

    /// Sends all requests without waiting for answers.
    pub fn pipelined(mut self) -> Self {
        self.pipelined = true;
        self
    }

    /// Sends all requests, then closes the client's sending half.
    pub fn half_close(mut self) -> Self {
        self.half_close = true;
        self.pipelined()
    }

    /// Keeps the case of header names in the trace.
    pub fn exact_case(mut self) -> Self {
        self.exact_case = true;
        self
    }
}

impl From<Request> for Exchange {
    fn from(request: Request) -> Self {
        Self::new([request])
    }
}

/// One request, for a short path of letters with an optional query.
impl Arbitrary for Exchange {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        Request::strategy("(/[a-z]{0,4}){1,3}(\\?[a-z]=[a-z0-9%]{0,4})?").prop_map_into().boxed()
    }
}
