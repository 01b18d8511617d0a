//! Sends one request.
//!
//! The exchange is polled by its caller, but always inside the fallback runtime. So its socket,
//! the tasks of its connection and the one that feeds its body all belong to a runtime that is
//! driven and does not end. On the caller's own, a pooled connection could look ready and never run.

use super::failure::{self, BodyFailure};
use super::{RequestBody, old_errors};
use crate::blocking::fallback::fallback;
use crate::http::Trailers;
use crate::http::inbound::Inbound;
use crate::hyper012::body::legacy_body;
use crate::hyper012::{request_into_modern, response_into_legacy};
use crate::prelude::IntoLegacyFuture;
use bytes::Bytes;
use futures01::future;
use http_body_util::{BodyExt, Empty};
use hyper::body::Incoming;
use hyper_util::client::legacy::{self, connect::Connect};
use hyper012::body::Payload;
use hyper012::{Body, Error, Method, Request, Response, Version};
use std::fmt;

/// A drop-in for hyper 0.12's `ResponseFuture`. Dropping it cancels the request.
#[must_use = "futures do nothing unless polled"]
pub struct ResponseFuture(Box<dyn futures01::Future<Item = Response<Body>, Error = Error> + Send>);

impl fmt::Debug for ResponseFuture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ResponseFuture").finish_non_exhaustive()
    }
}

impl futures01::Future for ResponseFuture {
    type Item = Response<Body>;
    type Error = Error;

    fn poll(&mut self) -> futures01::Poll<Response<Body>, Error> {
        self.0.poll()
    }
}

pub(super) fn send<C: Connect + Clone + Send + Sync + 'static, B: Payload>(
    client: &legacy::Client<C, RequestBody>,
    request: Request<B>,
) -> ResponseFuture {
    let converted = check(&request)
        .and_then(|()| request_into_modern(request).map_err(|why| old_errors::user(why.into())));
    let request = match converted {
        Ok(request) => request,
        Err(error) => return ResponseFuture(Box::new(future::err(error))),
    };
    let body_failure = BodyFailure::default();
    let keep = body_failure.clone();
    let sent = client
        .request(request.map(|body| body.map_err(move |error| keep.keep(error)).boxed_unsync()));
    let exchange = async move {
        receive(sent.await.map_err(|error| failure::into_legacy(error, &body_failure))?)
    };
    ResponseFuture(Box::new(crate::scope_on(fallback(), exchange).into_legacy()))
}

/// hyper-util refuses the same, with errors that cannot be told apart.
fn check<B>(request: &Request<B>) -> Result<(), Error> {
    let (uri, is_connect) = (request.uri(), request.method() == Method::CONNECT);
    if request.version() == Version::HTTP_09 {
        Err(old_errors::unsupported_version())
    } else if request.version() == Version::HTTP_10 && is_connect {
        Err(old_errors::unsupported_method())
    } else if uri.authority_part().is_none() || (uri.scheme_part().is_none() && !is_connect) {
        Err(old_errors::absolute_uri_required())
    } else {
        Ok(())
    }
}

fn receive(response: http::Response<Incoming>) -> Result<Response<Body>, Error> {
    let (mut head, body) = response.into_parts();
    let (upgrade, is_http2) = (head.extensions.remove(), head.version == http::Version::HTTP_2);
    let mut old = response_into_legacy(http::Response::from_parts(head, Empty::<Bytes>::new()))
        .map_err(|why| failure::unconvertible(&why))?;
    let mut body = Inbound::new(body);
    if let Some(body) = body.as_mut().filter(|body| is_http2 || body.length.is_none()) {
        old.extensions_mut().insert(body.trailers.insert(Trailers::default()).clone());
    }
    Ok(old.map(|_| legacy_body(body, upgrade)))
}
