//! Heads, between hyper 0.11's own types and `http` 1.

use super::body::{ModernBody, legacy_body};
use crate::http::inbound::Inbound;
use crate::http::outbound::{Outbound, keep_reason};
use crate::http::{BoxError, ConvertError};
use bytes::Bytes;
use futures01::Stream;
use http::header::{CONTENT_LENGTH, TRANSFER_ENCODING};
use http::{HeaderMap, HeaderName, HeaderValue, Request, Response, StatusCode, Version};
use http_body::Body;
use hyper011::HttpVersion;
use hyper011::header::{ContentLength, Headers, TransferEncoding};
use tokio_proto::streaming::Message;

/// Converts headers, keeping the order of repeated ones and their bytes. Names become lower case.
///
/// ```
/// use futures_migrate_compat::{http::ConvertError, hyper011::headers_into_modern};
/// use hyper011::header::{ContentLength, Headers};
///
/// let mut old = Headers::new();
/// old.set(ContentLength(5));
/// assert_eq!(headers_into_modern(&old)?["content-length"], "5");
///
/// old.set_raw("two words", "refused");
/// assert_eq!(headers_into_modern(&old), Err(ConvertError::HeaderName("two words".into())));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `http` 1 refuses a name or a value. hyper 0.11 took any.
pub fn headers_into_modern(old: &Headers) -> Result<HeaderMap, ConvertError> {
    fill_modern(HeaderMap::new(), old, LineBreaks::AreRefused)
}

/// What becomes of a CR or LF in a header's value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LineBreaks {
    AreRefused,
    /// As on hyper 0.11's wire.
    BecomeSpaces,
}

fn fill_modern(
    mut new: HeaderMap,
    old: &Headers,
    breaks: LineBreaks,
) -> Result<HeaderMap, ConvertError> {
    new.clear();
    for header in old.iter() {
        let name = HeaderName::from_bytes(header.name().as_bytes())
            .map_err(|_| ConvertError::HeaderName(header.name().into()))?;
        for line in header.raw() {
            let value = HeaderValue::from_bytes(line)
                .or_else(|refused| match breaks {
                    LineBreaks::AreRefused => Err(refused),
                    LineBreaks::BecomeSpaces => HeaderValue::from_bytes(&on_one_line(line)),
                })
                .map_err(|_| ConvertError::HeaderValue(header.name().into()))?;
            new.try_append(&name, value).map_err(|_| ConvertError::TooManyHeaders)?;
        }
    }
    Ok(new)
}

fn on_one_line(value: &[u8]) -> Vec<u8> {
    value.iter().map(|&byte| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte }).collect()
}

/// The reverse of [`headers_into_modern`], which cannot fail.
///
/// ```
/// use futures_migrate_compat::hyper011::headers_into_legacy;
/// use hyper011::header::ContentLength;
///
/// let mut new = http::HeaderMap::new();
/// new.insert("content-length", 5.into());
/// assert_eq!(headers_into_legacy(&new).get(), Some(&ContentLength(5)));
/// ```
pub fn headers_into_legacy(new: &HeaderMap) -> Headers {
    let mut old = Headers::with_capacity(new.keys_len());
    old.extend(
        new.iter().map(|(name, value)| (name.as_str(), bytes04::Bytes::from(value.as_bytes()))),
    );
    old
}

/// Converts a request. Its `remote_addr` becomes a [`Connection`](crate::http::Connection) extension.
///
/// ```
/// use futures_migrate_compat::hyper011::request_into_modern;
///
/// let old = hyper011::Request::new(hyper011::Method::Post, "/jobs".parse()?);
/// let new = request_into_modern(old)?;
/// assert_eq!((new.method().as_str(), new.uri().path()), ("POST", "/jobs"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in `http` 1.
pub fn request_into_modern(
    old: hyper011::Request,
) -> Result<Request<ModernBody<hyper011::Body>>, ConvertError> {
    #[expect(deprecated, reason = "it is still set, and there is no other way to the address")]
    let peer = old.remote_addr();
    let has_body = old.body_ref().is_some();
    let (method, target, version, headers, body) = old.deconstruct();
    let length = headers.get::<ContentLength>().filter(|_| !headers.has::<TransferEncoding>());
    let body = if has_body {
        Outbound::new(body, length.map(|length| length.0))
    } else {
        Outbound::empty()
    };
    let mut new = Request::new(ModernBody::from_outbound(body));
    *new.method_mut() =
        method.as_ref().parse().map_err(|_| ConvertError::Method(method.to_string()))?;
    *new.uri_mut() =
        target.as_ref().parse().map_err(|_| ConvertError::Target(target.to_string()))?;
    *new.version_mut() = version_into_modern(version)?;
    *new.headers_mut() = headers_into_modern(&headers)?;
    if let Some(peer) = peer {
        new.extensions_mut().insert(crate::http::Connection::new(peer));
    }
    Ok(new)
}

/// Converts a request, with a body as from [`body_into_legacy`](super::body_into_legacy).
/// hyper 0.11 has no extensions, so take those out first.
///
/// ```
/// use futures_migrate_compat::hyper011::request_into_legacy;
///
/// let old = request_into_legacy(http::Request::post("/jobs").body(String::from("work"))?)?;
/// assert_eq!((old.method(), old.path()), (&hyper011::Method::Post, "/jobs"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in hyper 0.11.
pub fn request_into_legacy<B>(new: Request<B>) -> Result<hyper011::Request, ConvertError>
where
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    let (head, body) = new.into_parts();
    crate::with_scope(|| legacy_request(&head, Inbound::of_request(&head, body)))
}

pub(super) fn legacy_request(
    head: &http::request::Parts,
    body: Option<Box<Inbound>>,
) -> Result<hyper011::Request, ConvertError> {
    let method =
        head.method.as_str().parse().map_err(|_| ConvertError::Method(head.method.to_string()))?;
    let target = match (head.uri.authority(), head.uri.path_and_query()) {
        (None, Some(origin_form)) => origin_form.as_str().parse(),
        _ => head.uri.to_string().parse(),
    };
    let mut old = hyper011::Request::new(
        method,
        target.map_err(|_| ConvertError::Target(head.uri.to_string()))?,
    );
    old.set_version(version_into_legacy(head.version)?);
    *old.headers_mut() = headers_into_legacy(&head.headers);
    if let Some(body) = body {
        state_length(old.headers_mut(), body.length);
        old.set_body(legacy_body(body));
    }
    Ok(old)
}

/// Converts a response. As in hyper 0.11, a body is sized only by a `Content-Length` header.
///
/// ```
/// use futures_migrate_compat::hyper011::response_into_modern;
/// use hyper011::{Response, StatusCode, header::ContentLength};
///
/// let old: Response = Response::new().with_status(StatusCode::NotFound).with_body("gone");
/// let new = response_into_modern(old.with_header(ContentLength(4)))?;
/// assert_eq!(new.status(), 404);
/// assert_eq!(new.headers()["content-length"], "4");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in `http` 1.
pub fn response_into_modern<B>(
    old: hyper011::Response<B>,
) -> Result<Response<ModernBody<B>>, ConvertError>
where
    B: Stream<Item: AsRef<[u8]>, Error = hyper011::Error>,
{
    modern_response(old, HeaderMap::new(), LineBreaks::AreRefused)
}

/// Converts into the map `headers`, whose memory is reused.
pub(super) fn modern_response<B>(
    old: hyper011::Response<B>,
    headers: HeaderMap,
    breaks: LineBreaks,
) -> Result<Response<ModernBody<B>>, ConvertError> {
    let (status, version) = (old.status(), version_into_modern(old.version())?);
    let mut headers = fill_modern(headers, old.headers(), breaks)?;
    let body = take_body(old);
    // hyper 0.11 let a length win, where hyper 1 refuses the pair.
    if body.is_none() || headers.contains_key(CONTENT_LENGTH) {
        headers.remove(TRANSFER_ENCODING);
    }
    let body = body.map_or_else(Outbound::empty, |body| Outbound::new(body, None));
    let mut new = Response::new(ModernBody::from_outbound(body));
    *new.status_mut() =
        StatusCode::from_u16(status.as_u16()).map_err(|_| ConvertError::Status(status.as_u16()))?;
    keep_reason(&mut new, status.canonical_reason().unwrap_or("<unknown status code>"));
    *new.version_mut() = version;
    *new.headers_mut() = headers;
    Ok(new)
}

/// Converts a response, with a body as from [`body_into_legacy`](super::body_into_legacy).
/// A known length becomes a `Content-Length` header. hyper 0.11 has no extensions.
///
/// ```
/// use futures_migrate_compat::hyper011::response_into_legacy;
/// use hyper011::header::ContentLength;
///
/// let old = response_into_legacy(http::Response::new(String::from("hello")))?;
/// assert_eq!(old.headers().get(), Some(&ContentLength(5)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in hyper 0.11, such as a status above 599.
pub fn response_into_legacy<B>(new: Response<B>) -> Result<hyper011::Response, ConvertError>
where
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    let (head, body) = new.into_parts();
    let status = head.status.as_u16();
    let status =
        hyper011::StatusCode::try_from(status).map_err(|_| ConvertError::Status(status))?;
    // An old response cannot be given a version: it follows the request's.
    let mut old = hyper011::Response::new()
        .with_status(status)
        .with_headers(headers_into_legacy(&head.headers));
    if let Some(body) = Inbound::new(body) {
        if !matches!(head.status, StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED) {
            state_length(old.headers_mut(), body.length);
        }
        old.set_body(crate::with_scope(|| legacy_body(body)));
    }
    Ok(old)
}

#[expect(deprecated, reason = "the only public way to move a body of any type out of a response")]
pub(super) fn take_body<B>(response: hyper011::Response<B>) -> Option<B> {
    match Into::<Message<hyper011::server::__ProtoResponse, B>>::into(response) {
        Message::WithBody(_, body) => Some(body),
        Message::WithoutBody(_) => None,
    }
}

fn state_length(headers: &mut Headers, length: Option<u64>) {
    if let Some(length) = length
        && !headers.has::<ContentLength>()
        && !headers.has::<TransferEncoding>()
    {
        headers.set(ContentLength(length));
    }
}

fn version_into_modern(old: HttpVersion) -> Result<Version, ConvertError> {
    match old {
        HttpVersion::Http09 => Ok(Version::HTTP_09),
        HttpVersion::Http10 => Ok(Version::HTTP_10),
        HttpVersion::Http11 => Ok(Version::HTTP_11),
        HttpVersion::H2 | HttpVersion::H2c => Ok(Version::HTTP_2),
        other => Err(ConvertError::Version(format!("{other:?}"))),
    }
}

fn version_into_legacy(new: Version) -> Result<HttpVersion, ConvertError> {
    match new {
        Version::HTTP_09 => Ok(HttpVersion::Http09),
        Version::HTTP_10 => Ok(HttpVersion::Http10),
        Version::HTTP_11 => Ok(HttpVersion::Http11),
        Version::HTTP_2 => Ok(HttpVersion::H2),
        other => Err(ConvertError::Version(format!("{other:?}"))),
    }
}
