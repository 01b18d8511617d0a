//! An old body on its way to hyper 1.

use super::BoxError;
use crate::bridge::ToModern;
use crate::scope::Scoped;
use bytes::Bytes;
use http::{Response, StatusCode};
use http_body::{Frame, SizeHint};
use std::task::{Context, Poll, ready};

type Next = Option<Result<Frame<Bytes>, BoxError>>;

pub(crate) struct Outbound<B> {
    /// Given out before anything else.
    pub(crate) first: Next,
    rest: Option<Box<(Scoped<B>, ToModern)>>,
    pub(crate) remaining: Option<u64>,
}

impl<B> Outbound<B> {
    pub(crate) fn new(body: B, length: Option<u64>) -> Self {
        Self {
            first: None,
            rest: Some(Box::new((Scoped::new(body), ToModern::default()))),
            remaining: length,
        }
    }

    pub(crate) fn empty() -> Self {
        Self { first: None, rest: None, remaining: Some(0) }
    }

    /// A body of which only `first` is left, so that it needs no scope.
    #[cfg(any(feature = "hyper012", feature = "tower"))]
    pub(crate) fn only(first: Result<Bytes, BoxError>) -> Self {
        let remaining = first.as_ref().ok().map(|data| data.len() as u64);
        Self { first: Some(first.map(Frame::data)), rest: None, remaining }
    }

    pub(crate) fn is_end_stream(&self, old_is_at_end: impl FnOnce(&B) -> bool) -> bool {
        self.first.is_none() && self.rest.as_ref().is_none_or(|rest| old_is_at_end(rest.0.get()))
    }

    pub(crate) fn size_hint(&self) -> SizeHint {
        self.remaining.map_or_else(SizeHint::default, SizeHint::with_exact)
    }

    pub(crate) fn poll_frame(
        &mut self,
        cx: &Context<'_>,
        poll: impl FnOnce(&mut B) -> futures01::Poll<Option<Frame<Bytes>>, BoxError>,
    ) -> Poll<Next> {
        let next = match (self.first.take(), self.rest.as_deref_mut()) {
            (None, Some((body, bridge))) => {
                ready!(body.with(|body| bridge.poll(cx, || poll(body)))).transpose()
            }
            (first, _) => first,
        };
        match next.as_ref().map(|frame| frame.as_ref().map(Frame::data_ref)) {
            Some(Ok(Some(data))) => {
                self.remaining = self.remaining.map(|left| left.saturating_sub(data.len() as u64))
            }
            Some(Err(_)) => {}
            Some(Ok(None)) | None => self.rest = None,
        }
        Poll::Ready(next)
    }
}

/// What an old server answered to a request that it could not parse.
pub(crate) fn bad_request<B>(body: B, why: &super::ConvertError) -> Response<B> {
    log::debug!("answering 400: {why}");
    let mut response = Response::new(body);
    *response.status_mut() = StatusCode::BAD_REQUEST;
    response
        .headers_mut()
        .insert(http::header::CONNECTION, http::HeaderValue::from_static("close"));
    response
}

/// Keeps the old status line where the crates' names for a status differ.
pub(crate) fn keep_reason<B>(response: &mut Response<B>, old: &'static str) {
    if response.status().canonical_reason().unwrap_or("<none>") != old {
        response.extensions_mut().insert(hyper::ext::ReasonPhrase::from_static(old.as_bytes()));
    }
}
