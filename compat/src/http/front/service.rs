//! The hyper 1 service of a front.

use super::body::{FrontBody, Upload};
use super::incoming::Backlog;
use super::link::{Failure, Links};
use super::{head, tunnel};
use crate::blocking::fallback::current_or_fallback;
use crate::http::ServiceError;
use bytes::Bytes;
use http::{Request, Response, StatusCode};
use http_body::Body;
use hyper::upgrade::OnUpgrade;
use std::fmt;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

type Answer = Result<Response<FrontBody>, ServiceError>;

/// The service of [`Front::connect`](super::Front::connect), for one network connection.
///
/// HTTP/1 requests take turns on one connection to the old server, for as long as that keeps it
/// open. HTTP/2 streams that overlap get one each. Clones share these connections.
///
/// It answers 502 if the old server has stopped. It fails if the old server closes the connection
/// without an answer, as after a handler's panic, so that hyper 1 does the same.
#[derive(Clone, Debug)]
pub struct FrontService {
    links: Arc<Links>,
}

impl FrontService {
    pub(super) fn new(backlog: Backlog, peer: SocketAddr) -> Self {
        Self { links: Arc::new(Links::new(backlog, peer)) }
    }
}

impl<B: Body<Data = Bytes> + Send + 'static> hyper::service::Service<Request<B>> for FrontService {
    type Response = Response<FrontBody>;
    type Error = ServiceError;
    type Future = FrontResponse;

    fn call(&self, request: Request<B>) -> FrontResponse {
        let (mut head, body) = request.into_parts();
        let is_http1 = head::is_http1(head.version);
        FrontResponse(match head::prepare(&mut head, &body, self.links.peer) {
            Ok(length) => {
                let request = Request::from_parts(head, Upload::new(body, length));
                Box::pin(forward(Arc::clone(&self.links), request, is_http1))
            }
            Err(status) => Box::pin(std::future::ready(Ok(refusal(status)))),
        })
    }
}

async fn forward(links: Arc<Links>, mut request: Request<Upload>, is_http1: bool) -> Answer {
    let client_upgrade = request.extensions_mut().remove::<OnUpgrade>();
    let (mut response, lease) = match links.send(request, is_http1).await {
        Ok(answered) => answered,
        Err(Failure::NoAnswer(error)) => return Err(ServiceError::Service(error.into())),
        Err(Failure::NoServer) => {
            log::error!("answering 502: the old server has stopped, or was never started");
            return Ok(refusal(StatusCode::BAD_GATEWAY));
        }
    };
    let Some(old_upgrade) = response.extensions_mut().remove::<OnUpgrade>() else {
        return Ok(response.map(|body| FrontBody::new(body, lease)));
    };
    if !is_http1 && response.status() == StatusCode::SWITCHING_PROTOCOLS {
        return Err(ServiceError::Service("HTTP/2 cannot switch protocols".into()));
    }
    if let (Some(client_upgrade), Some(pipe)) = (client_upgrade, lease.into_pipe()) {
        current_or_fallback().spawn(tunnel::run(client_upgrade, old_upgrade, pipe));
    }
    Ok(response.map(|_| FrontBody::empty()))
}

fn refusal(status: StatusCode) -> Response<FrontBody> {
    let mut response = Response::new(FrontBody::empty());
    *response.status_mut() = status;
    response
}

/// The future of [`FrontService`].
#[must_use = "futures do nothing unless polled"]
pub struct FrontResponse(Pin<Box<dyn Future<Output = Answer> + Send>>);

impl fmt::Debug for FrontResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FrontResponse").finish_non_exhaustive()
    }
}

impl Future for FrontResponse {
    type Output = Result<Response<FrontBody>, ServiceError>;

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        self.0.as_mut().poll(cx)
    }
}
