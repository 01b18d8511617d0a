//! An old body on its way to hyper 1.

use super::BoxError;
use crate::bridge::ToModern;
use crate::runtime::Scoped;
use bytes::Bytes;
use http::{Response, StatusCode};
use http_body::Frame;
use std::task::{Context, Poll};

pub(crate) enum Outbound<B> {
    Old(Scoped<B>, ToModern),
    #[cfg_attr(
        not(feature = "tower"),
        expect(dead_code, reason = "only a tower service fails this way")
    )]
    Failed(BoxError),
    Ended,
}

impl<B> Outbound<B> {
    pub(crate) fn new(body: B) -> Self {
        Self::Old(Scoped::new(body), ToModern::default())
    }

    pub(crate) fn old(&self) -> Option<&B> {
        match self {
            Self::Old(body, _) => Some(body.get()),
            Self::Failed(_) | Self::Ended => None,
        }
    }

    pub(crate) fn is_ended(&self) -> bool {
        matches!(self, Self::Ended)
    }

    pub(crate) fn poll_frame(
        &mut self,
        cx: &Context<'_>,
        poll: impl FnOnce(&mut B) -> futures01::Poll<Option<Frame<Bytes>>, BoxError>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        if let Self::Old(body, bridge) = self {
            let poll = body.with(|body| bridge.poll(cx, || poll(body))).map(Result::transpose);
            if matches!(poll, Poll::Ready(None)) {
                *self = Self::Ended;
            }
            return poll;
        }
        match std::mem::replace(self, Self::Ended) {
            Self::Failed(error) => Poll::Ready(Some(Err(error))),
            _ => Poll::Ready(None),
        }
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
