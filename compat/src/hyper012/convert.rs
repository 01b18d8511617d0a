//! Heads, between `http` 0.1 and `http` 1.

use super::body::{LegacyBody, ModernBody, body_into_modern, legacy_body};
use super::remembered;
use crate::http::inbound::Inbound;
use crate::http::outbound::keep_reason;
use crate::http::{BoxError, ConvertError, Trailers};
use bytes::Bytes;
use http::{HeaderMap, HeaderName, HeaderValue, Request, Response, StatusCode, Version};
use http_body::Body;
use hyper012::body::Payload;
use std::sync::Arc;

/// `http` 0.1 panics on a full map, and can fill up well before its nominal size.
const MOST_LEGACY_NAMES: usize = 8192;

const VERSIONS: [(Version, http01::Version); 4] = [
    (Version::HTTP_11, http01::Version::HTTP_11),
    (Version::HTTP_2, http01::Version::HTTP_2),
    (Version::HTTP_10, http01::Version::HTTP_10),
    (Version::HTTP_09, http01::Version::HTTP_09),
];

/// Converts headers, keeping the order of repeated ones, their bytes and their sensitivity.
///
/// ```
/// use futures_migrate_compat::hyper012::headers_into_modern;
///
/// let mut old = hyper012::HeaderMap::new();
/// old.append("set-cookie", "a=1".parse()?);
/// old.append("set-cookie", "b=2".parse()?);
/// let new = headers_into_modern(&old)?;
/// assert_eq!(Vec::from_iter(new.get_all("set-cookie")), ["a=1", "b=2"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `http` 1 refuses a name or a value.
pub fn headers_into_modern(old: &http01::HeaderMap) -> Result<HeaderMap, ConvertError> {
    let mut new = HeaderMap::new();
    fill_modern(&mut new, old).map(|()| new)
}

fn fill_modern(new: &mut HeaderMap, old: &http01::HeaderMap) -> Result<(), ConvertError> {
    for (old_name, old_value) in old {
        let (name, value) = remembered::header_into_modern(old_name, old_value)?;
        new.try_append(name, value).map_err(|_| ConvertError::TooManyHeaders)?;
    }
    Ok(())
}

pub(super) fn header_into_modern(
    old_name: &http01::header::HeaderName,
    old_value: &http01::HeaderValue,
) -> Result<(HeaderName, HeaderValue), ConvertError> {
    let name = HeaderName::from_bytes(old_name.as_ref())
        .map_err(|_| ConvertError::HeaderName(old_name.to_string()))?;
    let mut value = HeaderValue::from_bytes(old_value.as_bytes())
        .map_err(|_| ConvertError::HeaderValue(old_name.to_string()))?;
    value.set_sensitive(old_value.is_sensitive());
    Ok((name, value))
}

/// The reverse of [`headers_into_modern`].
///
/// ```
/// use futures_migrate_compat::hyper012::headers_into_legacy;
///
/// let mut new = http::HeaderMap::new();
/// new.insert("accept", "text/plain".parse()?);
/// assert_eq!(headers_into_legacy(&new)?["accept"], "text/plain");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `http` 0.1 refuses a name or a value, or there are more than 8,192 names.
pub fn headers_into_legacy(new: &HeaderMap) -> Result<http01::HeaderMap, ConvertError> {
    if new.keys_len() > MOST_LEGACY_NAMES {
        return Err(ConvertError::TooManyHeaders);
    }
    let mut old = http01::HeaderMap::with_capacity(new.keys_len());
    for (new_name, new_value) in new {
        let name = http01::header::HeaderName::from_bytes(new_name.as_ref())
            .map_err(|_| ConvertError::HeaderName(new_name.to_string()))?;
        old.append(name, value_into_legacy(new_name, new_value)?);
    }
    Ok(old)
}

#[inline]
pub(super) fn value_into_legacy(
    name: &HeaderName,
    new: &HeaderValue,
) -> Result<http01::HeaderValue, ConvertError> {
    let mut old = http01::HeaderValue::from_bytes(new.as_bytes())
        .map_err(|_| ConvertError::HeaderValue(name.to_string()))?;
    old.set_sensitive(new.is_sensitive());
    Ok(old)
}

/// Converts a request. Old extensions cannot be listed, so they travel whole,
/// as an `Arc` of `http` 0.1's `Extensions`, and come back on the way back.
///
/// ```
/// use futures_migrate_compat::hyper012::request_into_modern;
/// use std::sync::Arc;
///
/// let old = hyper012::Request::post("/jobs").extension(7_u8).body(hyper012::Body::empty())?;
/// let new = request_into_modern(old)?;
/// assert_eq!((new.method().as_str(), new.uri().path()), ("POST", "/jobs"));
///
/// let old_extensions = new.extensions().get::<Arc<http01::Extensions>>().unwrap();
/// assert_eq!(old_extensions.get(), Some(&7_u8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in `http` 1.
pub fn request_into_modern<B: Payload>(
    old: http01::Request<B>,
) -> Result<Request<ModernBody<B>>, ConvertError> {
    let (head, body) = old.into_parts();
    let mut new = Request::new(body_into_modern(body));
    *new.method_mut() =
        head.method.as_str().parse().map_err(|_| ConvertError::Method(head.method.to_string()))?;
    *new.uri_mut() =
        target_into_modern(&head.uri).ok_or_else(|| ConvertError::Target(head.uri.to_string()))?;
    *new.version_mut() = version_into_modern(head.version)?;
    *new.headers_mut() = headers_into_modern(&head.headers)?;
    *new.extensions_mut() = extensions_into_modern(head.extensions);
    Ok(new)
}

/// Converts a request, with a body as from [`body_into_legacy`](super::body_into_legacy)
/// whose `on_upgrade` works too. The new extensions travel whole, as one old
/// extension of type `http::Extensions`. See also [`Trailers`].
///
/// ```
/// use futures_migrate_compat::hyper012::request_into_legacy;
///
/// let new = http::Request::post("/jobs").extension(7_u8).body(String::from("work"))?;
/// let old = request_into_legacy(new)?;
/// assert_eq!((old.method().as_str(), old.uri().path()), ("POST", "/jobs"));
///
/// let new_extensions = old.extensions().get::<http::Extensions>().unwrap();
/// assert_eq!(new_extensions.get(), Some(&7_u8));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in `http` 0.1.
pub fn request_into_legacy<B>(
    new: Request<B>,
) -> Result<http01::Request<hyper012::Body>, ConvertError>
where
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    let (mut head, body) = new.into_parts();
    let (mut body, upgrade) = (Inbound::of_request(&head, body), head.extensions.remove());
    let mut old = legacy_head(&mut head, body.as_deref_mut())?;
    *old.body_mut() = crate::with_scope(|| legacy_body(body, upgrade));
    Ok(old)
}

/// A request with no body yet. The headers stay in `head`, so that the response can reuse their map.
#[inline]
pub(super) fn legacy_head(
    head: &mut http::request::Parts,
    body: Option<&mut Inbound>,
) -> Result<http01::Request<hyper012::Body>, ConvertError> {
    let mut old = http01::Request::new(hyper012::Body::empty());
    if head.method != http::Method::GET {
        let method = head.method.as_str().parse();
        *old.method_mut() = method.map_err(|_| ConvertError::Method(head.method.to_string()))?;
    }
    *old.uri_mut() =
        target_into_legacy(&head.uri).ok_or_else(|| ConvertError::Target(head.uri.to_string()))?;
    *old.version_mut() = version_into_legacy(head.version)?;
    *old.headers_mut() = remembered::request_headers(&head.headers)?;
    if !head.extensions.is_empty() {
        *old.extensions_mut() = extensions_into_legacy(std::mem::take(&mut head.extensions));
    }
    if let Some(body) =
        body.filter(|body| body.length.is_none() || head.version != Version::HTTP_11)
    {
        old.extensions_mut().insert::<Trailers>(body.trailers.insert(Trailers::default()).clone());
    }
    Ok(old)
}

/// `OPTIONS *` on HTTP/2 has a scheme and a host too, and no text that parses back.
#[inline]
fn target_into_legacy(new: &http::Uri) -> Option<http01::Uri> {
    match (new.scheme_str(), new.authority(), new.path_and_query()) {
        (_, None, Some(origin_form)) => origin_form.as_str().parse().ok(),
        (Some(scheme), Some(host), Some(path)) if path == "*" => {
            let mut old = http01::Uri::builder();
            old.scheme(scheme).authority(host.as_str()).path_and_query("*").build().ok()
        }
        _ => new.to_string().parse().ok(),
    }
}

fn target_into_modern(old: &http01::Uri) -> Option<http::Uri> {
    match (old.scheme_str(), old.authority_part(), old.path_and_query()) {
        (Some(scheme), Some(host), Some(path)) if path == "*" => http::Uri::builder()
            .scheme(scheme)
            .authority(host.as_str())
            .path_and_query("*")
            .build()
            .ok(),
        _ => old.to_string().parse().ok(),
    }
}

/// Converts a response, with its extensions as in [`request_into_modern`].
///
/// ```
/// use futures_migrate_compat::hyper012::response_into_modern;
///
/// let old = hyper012::Response::builder().status(404).body(hyper012::Body::empty())?;
/// assert_eq!(response_into_modern(old)?.status(), http::StatusCode::NOT_FOUND);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in `http` 1.
pub fn response_into_modern<B: Payload>(
    mut old: http01::Response<B>,
) -> Result<Response<ModernBody<B>>, ConvertError> {
    let extensions = extensions_into_modern(std::mem::take(old.extensions_mut()));
    let mut new = modern_response(old.map(body_into_modern), HeaderMap::new())?;
    new.extensions_mut().extend(extensions);
    Ok(new)
}

/// Converts what goes on the wire, into the emptied map `headers`.
pub(super) fn modern_response<B>(
    old: http01::Response<B>,
    mut headers: HeaderMap,
) -> Result<Response<B>, ConvertError> {
    let (head, body) = old.into_parts();
    let mut new = Response::new(body);
    let status = head.status.as_u16();
    *new.status_mut() = StatusCode::from_u16(status).map_err(|_| ConvertError::Status(status))?;
    keep_reason(&mut new, head.status.canonical_reason().unwrap_or("<none>"));
    *new.version_mut() = version_into_modern(head.version)?;
    headers.clear();
    fill_modern(&mut headers, &head.headers)?;
    *new.headers_mut() = headers;
    Ok(new)
}

/// Converts a response, with its extensions as in [`request_into_legacy`].
///
/// ```
/// use futures_migrate_compat::{http::ConvertError, hyper012::response_into_legacy};
///
/// let new = |status: u16| http::Response::builder().status(status).body(String::new());
/// assert_eq!(response_into_legacy(new(404)?)?.status(), hyper012::StatusCode::NOT_FOUND);
/// assert_eq!(response_into_legacy(new(600)?).unwrap_err(), ConvertError::Status(600));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If part of the head has no form in `http` 0.1, such as a status above 599.
pub fn response_into_legacy<B: Body>(
    new: Response<B>,
) -> Result<http01::Response<LegacyBody<B>>, ConvertError> {
    let (head, body) = new.into_parts();
    let mut old = http01::Response::new(LegacyBody::new(body));
    let status = head.status.as_u16();
    *old.status_mut() =
        http01::StatusCode::from_u16(status).map_err(|_| ConvertError::Status(status))?;
    *old.version_mut() = version_into_legacy(head.version)?;
    *old.headers_mut() = headers_into_legacy(&head.headers)?;
    *old.extensions_mut() = extensions_into_legacy(head.extensions);
    Ok(old)
}

fn version_into_modern(old: http01::Version) -> Result<Version, ConvertError> {
    let pair = VERSIONS.iter().find(|pair| pair.1 == old);
    pair.map(|pair| pair.0).ok_or_else(|| ConvertError::Version(format!("{old:?}")))
}

fn version_into_legacy(new: Version) -> Result<http01::Version, ConvertError> {
    let pair = VERSIONS.iter().find(|pair| pair.0 == new);
    pair.map(|pair| pair.1).ok_or_else(|| ConvertError::Version(format!("{new:?}")))
}

fn extensions_into_modern(mut old: http01::Extensions) -> http::Extensions {
    let mut new: http::Extensions = old.remove().unwrap_or_default();
    new.insert(Arc::new(old));
    new
}

fn extensions_into_legacy(mut new: http::Extensions) -> http01::Extensions {
    let mut old = match new.remove::<Arc<http01::Extensions>>().map(Arc::try_unwrap) {
        Some(Ok(old)) => old,
        Some(Err(still_shared)) => {
            new.insert(still_shared);
            http01::Extensions::new()
        }
        None => http01::Extensions::new(),
    };
    if !new.is_empty() {
        old.insert(new);
    }
    old
}
