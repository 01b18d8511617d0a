//! One request and its response, between hyper 1 and an old service.

use super::body::{ModernBody, legacy_body, legacy_body_without_feeder, take_or_convert};
use super::convert::{legacy_head, modern_response};
use super::feeder::Feeder;
use crate::bridge::modern_poll;
use crate::http::inbound::Inbound;
use crate::http::outbound::{Outbound, bad_request};
use crate::http::{BoxError, ConvertError, ServiceError};
use bytes::Bytes;
use http::header::CONTENT_LENGTH;
use http::{HeaderMap, Method, Request, Response, StatusCode, Version};
use http_body::Body;
use hyper012::body::Payload;
use std::any::TypeId;
use std::task::{Poll, Waker, ready};

pub(super) type OldRequest = http01::Request<hyper012::Body>;

/// A request as hyper 1 gave it.
pub(super) struct Arrived {
    pub(super) head: http::request::Parts,
    pub(super) body: Option<Box<Inbound>>,
    /// On HTTP/1 nothing arrives while the handler's future is stuck, so that future can feed the
    /// body too, which saves a task. Elsewhere the handler may block until the body has come.
    shares_task_with_network: bool,
}

impl Arrived {
    #[inline]
    pub(super) fn new<B>(request: Request<B>) -> Self
    where
        B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let (head, body) = request.into_parts();
        let is_from_network = TypeId::of::<B>() == TypeId::of::<hyper::body::Incoming>();
        #[cfg(feature = "axum08")]
        let is_from_network =
            is_from_network || TypeId::of::<B>() == TypeId::of::<axum::body::Body>();
        let is_http2 = head.version == Version::HTTP_2;
        let body = Inbound::of_request(&head, body);
        Self { head, body, shares_task_with_network: is_from_network && !is_http2 }
    }

    /// Call it in a 0.1 task that wakes `waker`.
    #[inline]
    pub(super) fn convert(
        &mut self,
        waker: &Waker,
    ) -> Result<(OldRequest, Exchange), ConvertError> {
        let Self { head, body, shares_task_with_network } = self;
        let upgrade = if head.extensions.is_empty() { None } else { head.extensions.remove() };
        let mut request = legacy_head(head, body.as_deref_mut())?;
        let mut feeder = None;
        *request.body_mut() = match (body.take(), upgrade) {
            (None, None) => hyper012::Body::empty(),
            (body, upgrade) if !*shares_task_with_network => legacy_body(body, upgrade),
            (body, upgrade) => {
                legacy_body_without_feeder(body, upgrade.is_some()).unwrap_or_else(|body| {
                    let (body, started) = Feeder::start(body, upgrade, waker);
                    feeder = Some(started);
                    body
                })
            }
        };
        let exchange = Exchange {
            feeder,
            is_fed: true,
            is_head: head.method == Method::HEAD,
            is_connect: head.method == Method::CONNECT,
            is_http2: head.version == Version::HTTP_2,
            headers: std::mem::take(&mut head.headers),
        };
        Ok((request, exchange))
    }
}

/// The answer to a request that `http` 0.1 cannot hold.
pub(super) fn refusal<B>(why: &ConvertError) -> Response<ModernBody<B>> {
    bad_request(ModernBody::from_outbound(Outbound::empty()), why)
}

/// What is kept of a request while its handler runs.
pub(super) struct Exchange {
    feeder: Option<Feeder>,
    /// Whether the feeder has been polled in this poll of the exchange.
    is_fed: bool,
    is_head: bool,
    is_connect: bool,
    is_http2: bool,
    /// The request's map, whose memory the response uses again.
    headers: HeaderMap,
}

impl Exchange {
    /// The next poll is another than the one that converted the request.
    pub(super) fn pause(&mut self) {
        self.is_fed = false;
    }

    /// Polls the handler. Call it in a 0.1 task that wakes `waker`.
    #[inline]
    pub(super) fn poll<F, B>(
        &mut self,
        handler: &mut F,
        waker: &Waker,
    ) -> Poll<Result<Response<ModernBody<B>>, ServiceError>>
    where
        F: futures01::Future<Item = http01::Response<B>, Error: Into<BoxError>>,
        B: Payload,
    {
        if !std::mem::take(&mut self.is_fed) {
            self.feeder.take_if(|feeder| feeder.poll(waker).is_ready());
        }
        let response = ready!(modern_poll(handler.poll())).map_err(ServiceError::service)?;
        let status = response.status();
        let is_tunnel = self.is_connect && status.is_success();
        if let Some(mut feeder) = self.feeder.take()
            && !(is_tunnel || status == http01::StatusCode::SWITCHING_PROTOCOLS)
        {
            feeder.refuse_upgrade();
            let _finished_or_left_to_a_task = feeder.poll(waker);
        }
        let response = response.map(|body| take_or_convert(body, self.is_http2));
        let mut response = modern_response(response, std::mem::take(&mut self.headers))
            .map_err(ServiceError::unsendable)?;
        if self.is_head || (self.is_http2 && !is_tunnel) {
            state_empty_length(&mut response);
        }
        Poll::Ready(Ok(response))
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        if let Some(feeder) = &mut self.feeder {
            feeder.refuse_upgrade();
        }
    }
}

/// hyper 0.12 gave every empty answer a length of 0. hyper 1 gives none to a HEAD, or on HTTP/2.
fn state_empty_length(response: &mut Response<impl Body>) {
    let forbids_it = matches!(response.status(), StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED);
    if response.body().is_end_stream() && !forbids_it {
        response.headers_mut().entry(CONTENT_LENGTH).or_insert(0.into());
    }
}
