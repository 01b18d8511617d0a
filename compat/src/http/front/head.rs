//! Makes the head of any request one that an old HTTP/1 server reads in the same way.
//!
//! An HTTP/1 head stays as the client sent it, hop-by-hop headers included, since the old server
//! stands for the other end of that hop. Only its framing is never taken on trust.

use super::Front;
use http::header::{CONTENT_LENGTH, COOKIE, EXPECT, HOST, TRANSFER_ENCODING};
use http::request::Parts;
use http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, Uri, Version};
use http_body::Body;
use std::net::SocketAddr;

const REMOTE_ADDR: HeaderName = HeaderName::from_static(Front::REMOTE_ADDR_HEADER);

pub(super) fn is_http1(version: Version) -> bool {
    version <= Version::HTTP_11
}

/// Returns the length of the body as the head now states it, or the status that refuses the request.
pub(super) fn prepare(
    head: &mut Parts,
    body: &impl Body,
    peer: SocketAddr,
) -> Result<Option<u64>, StatusCode> {
    if !is_http1(head.version) {
        from_http2(head)?;
    }
    let length = state_framing(&mut head.headers, body)?;
    // HTTP/1.0 has no chunks.
    if head.version != Version::HTTP_10 || length.is_none() {
        head.version = Version::HTTP_11;
    }
    set(&mut head.headers, REMOTE_ADDR, peer.to_string().as_bytes())?;
    Ok(length)
}

/// Follows RFC 9113, sections 8.2.3 and 8.3.1.
fn from_http2(head: &mut Parts) -> Result<(), StatusCode> {
    // Without its `:protocol`, an extended CONNECT would ask for a tunnel to the host.
    if head.extensions.get::<hyper::ext::Protocol>().is_some() {
        return Err(StatusCode::NOT_IMPLEMENTED);
    }
    if let Some(authority) = head.uri.authority() {
        let without_user = authority.as_str().rsplit('@').next().unwrap_or_default();
        set(&mut head.headers, HOST, without_user.as_bytes())?;
    }
    let cookies = Vec::from_iter(head.headers.get_all(COOKIE).iter().map(HeaderValue::as_bytes));
    if cookies.len() > 1 {
        let joined = cookies.join(&b"; "[..]);
        set(&mut head.headers, COOKIE, &joined)?;
    }
    let target = if head.method == Method::CONNECT {
        head.uri.authority().cloned().map(Uri::from)
    } else {
        // Any other path would be read as a whole URL, and so as another path than the router saw.
        let is_path = head.uri.path().starts_with('/') || head.uri.path() == "*";
        head.uri.path_and_query().filter(|_| is_path).cloned().map(Uri::from)
    };
    head.uri = target.ok_or(StatusCode::BAD_REQUEST)?;
    Ok(())
}

fn state_framing(headers: &mut HeaderMap, body: &impl Body) -> Result<Option<u64>, StatusCode> {
    let length = if body.is_end_stream() {
        Some(0)
    } else {
        // A layer that wraps the body may have lost its size.
        body.size_hint().exact().or_else(|| stated_length(headers))
    };
    match length {
        Some(length) => {
            headers.remove(TRANSFER_ENCODING);
            if length > 0 || headers.contains_key(CONTENT_LENGTH) {
                set(headers, CONTENT_LENGTH, length.to_string().as_bytes())?;
            }
        }
        None => {
            headers.remove(CONTENT_LENGTH);
            // hyper's client would send a GET without its body.
            if !headers.contains_key(TRANSFER_ENCODING) {
                set(headers, TRANSFER_ENCODING, b"chunked")?;
            }
        }
    }
    if length == Some(0) {
        // A debug build of hyper 0.12 panics at this header when there is no body.
        headers.remove(EXPECT);
    }
    Ok(length)
}

fn stated_length(headers: &HeaderMap) -> Option<u64> {
    let stated = headers.get(CONTENT_LENGTH).filter(|_| !headers.contains_key(TRANSFER_ENCODING));
    stated?.to_str().ok()?.parse().ok()
}

/// Replaces every value of `name`.
fn set(headers: &mut HeaderMap, name: HeaderName, value: &[u8]) -> Result<(), StatusCode> {
    let value = HeaderValue::from_bytes(value).map_err(|_| StatusCode::BAD_REQUEST)?;
    let inserted = headers.try_insert(name, value);
    inserted.map(drop).map_err(|_| StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE)
}
