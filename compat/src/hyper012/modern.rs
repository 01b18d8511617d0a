//! A hyper 0.12 service as a hyper 1 service.

use super::body::ModernBody;
use super::exchange::{Arrived, Exchange, OldRequest, refusal};
use super::reason;
use super::waiters::Waiters;
use crate::bridge::{Half, ToModern, modern_poll};
use crate::http::inbound::expects_continue;
#[cfg(feature = "tower")]
use crate::http::outbound::Outbound;
use crate::http::respond::opaque_debug;
use crate::http::serve::GoAway;
use crate::http::{BoxError, ConvertError, ServiceError};
use crate::scope::Scoped;
use crate::support::lock;
use bytes::Bytes;
use http::{Request, Response, Version};
use http_body::Body;
use hyper012::service::Service as OldService;
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, Waker};

/// Turns a hyper 0.12 service into a hyper 1 service, and with the `tower`
/// feature a tower one. It has its own scope.
///
/// A request that `http` 0.1 cannot hold gets 400, as it did. Extensions of the
/// old response, which no client ever saw, are not passed on.
///
/// **Clones share the one service**, and take turns in its `poll_ready` and `call`. The old
/// server made one for each connection, and so do [`serve`](super::serve) and `http::with_fallback`.
///
/// ```
/// use futures_migrate_compat::hyper012::into_modern;
/// use http_body_util::BodyExt;
/// use hyper::service::Service;
/// use hyper012::{Body, Request, Response, service::service_fn_ok};
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), futures_migrate_compat::http::BoxError> {
/// let old_echo = service_fn_ok(|request: Request<Body>| Response::new(request.into_body()));
/// let response = into_modern(old_echo).call(http::Request::new(String::from("ping"))).await?;
/// assert_eq!(response.into_body().collect().await?.to_bytes(), "ping");
/// # Ok(()) }
/// ```
pub fn into_modern<S: OldService<ReqBody = hyper012::Body>>(service: S) -> ModernService<S> {
    let gate = Gate {
        service: Scoped::new(service),
        waiting: None,
        failure: Failure::GoesToHyper,
        was_called: false,
        is_shutting_down: false,
    };
    ModernService { gate: Arc::new(Mutex::new(gate)) }
}

/// The service of [`into_modern`].
pub struct ModernService<S> {
    gate: Arc<Mutex<Gate<S>>>,
}

opaque_debug!(ModernService<S>);

impl<S> Clone for ModernService<S> {
    fn clone(&self) -> Self {
        Self { gate: Arc::clone(&self.gate) }
    }
}

/// Where a service's error goes. hyper 1 does not give one back, so a connection of ours keeps it.
pub(super) enum Failure {
    GoesToHyper,
    NoneYet,
    OfReadiness,
    OfHandler(BoxError),
}

impl<S> ModernService<S> {
    /// Keeps the next failure for the caller, and returns the one that was kept.
    pub(super) fn take_failure(&self) -> Failure {
        std::mem::replace(&mut lock(&self.gate).failure, Failure::NoneYet)
    }

    /// From now on, a request that finds the service not ready closes the connection, unless it is
    /// the first. hyper 0.12 had not read such a request, and took the connection for idle.
    pub(super) fn shut_down(&self) {
        lock(&self.gate).is_shutting_down = true;
    }

    /// The old service, if no clone and no future is left.
    pub(super) fn into_inner(self) -> Option<S> {
        let gate = Arc::into_inner(self.gate)?.into_inner().unwrap_or_else(PoisonError::into_inner);
        Some(gate.service.into_inner())
    }
}

impl<S, B> hyper::service::Service<Request<B>> for ModernService<S>
where
    S: OldService<ReqBody = hyper012::Body>,
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response<ModernBody<S::ResBody>>;
    type Error = ServiceError;
    type Future = ModernResponse<S>;

    fn call(&self, request: Request<B>) -> ModernResponse<S> {
        let is_http2 = request.version() == Version::HTTP_2;
        let call =
            Call { stage: Stage::Arrived(Arrived::new(request)), gate: Arc::clone(&self.gate) };
        let mut response = ModernResponse { call: Scoped::new(call), bridge: ToModern::default() };
        // The streams' tasks start in any order. On HTTP/1 the first poll is better, because
        // hyper has by then read a body that came with the head.
        if is_http2 {
            let (ModernResponse { call, bridge }, waker) = (&mut response, Waker::noop());
            call.with(|call| bridge.enter(Half::Reading, waker, || call.advance_to_handler(waker)));
        }
        response
    }
}

#[cfg(feature = "tower")]
crate::http::respond::impl_tower_service!(impl<S> where S: OldService<ReqBody = hyper012::Body>);

struct Gate<S> {
    service: Scoped<S>,
    /// Present while requests wait for the service, which remembers only one task.
    waiting: Option<Box<(Arc<Waiters>, ToModern)>>,
    failure: Failure,
    was_called: bool,
    is_shutting_down: bool,
}

impl<S: OldService> Gate<S> {
    /// Call it in a 0.1 task.
    #[inline]
    fn poll_ready(&mut self, waker: &Waker) -> Poll<Result<(), S::Error>> {
        let Self { service, waiting, .. } = self;
        if waiting.is_none()
            && let ready @ Poll::Ready(_) = modern_poll(service.with(S::poll_ready))
        {
            return ready;
        }
        let (waiters, bridge) = &mut **waiting.get_or_insert_default();
        let wake_all = Waker::from(Arc::clone(waiters));
        let mut poll = || {
            service.with(|service| {
                bridge.poll(&Context::from_waker(&wake_all), || service.poll_ready())
            })
        };
        if let ready @ Poll::Ready(_) = poll() {
            return ready;
        }
        waiters.add(waker);
        poll()
    }
}

/// The future of [`ModernService`].
#[must_use = "futures do nothing unless polled"]
pub struct ModernResponse<S: OldService> {
    call: Scoped<Call<S>>,
    bridge: ToModern,
}

opaque_debug!(ModernResponse<S: OldService>);

impl<S: OldService> Unpin for ModernResponse<S> {}

struct Call<S: OldService> {
    stage: Stage<S::Future>,
    gate: Arc<Mutex<Gate<S>>>,
}

enum Stage<F> {
    Arrived(Arrived),
    /// For the service to be ready, or for hyper to send `100 Continue`.
    Waiting(Box<(OldRequest, Exchange, Option<GoAway>)>),
    Called(F, Exchange),
    Unconvertible(ConvertError),
    Failed(BoxError),
    Done,
}

impl<S: OldService<ReqBody = hyper012::Body>> Call<S> {
    /// Goes as far towards the old `call` as it can now. Call it in a 0.1 task.
    #[inline]
    fn advance_to_handler(&mut self, waker: &Waker) {
        let (must_yield, request, mut exchange, go_away);
        if let Stage::Arrived(arrived) = &mut self.stage {
            let head = &mut arrived.head;
            let is_http2 = head.version == Version::HTTP_2;
            go_away = if is_http2 { head.extensions.remove::<GoAway>() } else { None };
            must_yield = !is_http2 && expects_continue(&head.headers, arrived.body.as_deref());
            (request, exchange) = match arrived.convert(waker) {
                Ok(converted) => converted,
                Err(why) => return self.stage = Stage::Unconvertible(why),
            };
        } else if let Stage::Waiting(_) = self.stage
            && let Stage::Waiting(waiting) = std::mem::replace(&mut self.stage, Stage::Done)
        {
            (must_yield, (request, exchange, go_away)) = (false, *waiting);
        } else {
            return;
        }
        let mut gate = lock(&self.gate);
        let ready = if must_yield {
            waker.wake_by_ref();
            Poll::Pending
        } else {
            match gate.poll_ready(waker) {
                Poll::Pending if gate.is_shutting_down && gate.was_called => {
                    Poll::Ready(Err("the service was not ready at the shutdown".into()))
                }
                ready => ready.map_err(Into::<BoxError>::into),
            }
        };
        self.stage = match ready {
            Poll::Ready(Ok(())) => {
                gate.was_called = true;
                Stage::Called(gate.service.with(|it| it.call(request)), exchange)
            }
            Poll::Ready(Err(error)) => {
                if let Failure::NoneYet = gate.failure {
                    gate.failure = Failure::OfReadiness;
                }
                Stage::Failed(match go_away {
                    Some(go_away) => {
                        go_away.send();
                        reason::with_code(error, h2::Reason::REFUSED_STREAM)
                    }
                    None => reason::into_modern(error),
                })
            }
            Poll::Pending => {
                exchange.pause();
                Stage::Waiting(Box::new((request, exchange, go_away)))
            }
        };
    }

    /// Call it in a 0.1 task that wakes `waker`.
    #[inline]
    fn poll(&mut self, waker: &Waker) -> Poll<<ModernResponse<S> as Future>::Output> {
        self.advance_to_handler(waker);
        match &mut self.stage {
            Stage::Called(handler, exchange) => {
                exchange.poll(handler, waker).map_err(|error| self.keep_or_pass_on(error))
            }
            Stage::Arrived(_) | Stage::Waiting(_) => Poll::Pending,
            Stage::Unconvertible(why) => Poll::Ready(Ok(refusal(why))),
            stage => match std::mem::replace(stage, Stage::Done) {
                Stage::Failed(error) => Poll::Ready(Err(ServiceError::Service(error))),
                _ => panic!("polled after a panic"),
            },
        }
    }

    fn keep_or_pass_on(&self, error: ServiceError) -> ServiceError {
        let ServiceError::Service(error) = error else { return error };
        match &mut lock(&self.gate).failure {
            kept @ Failure::NoneYet => {
                let text = error.to_string();
                *kept = Failure::OfHandler(error);
                ServiceError::service(text)
            }
            _ => ServiceError::Service(reason::into_modern(error)),
        }
    }
}

impl<S: OldService<ReqBody = hyper012::Body>> Future for ModernResponse<S> {
    type Output = Result<Response<ModernBody<S::ResBody>>, ServiceError>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let (Self { call, bridge }, waker) = (self.get_mut(), cx.waker());
        call.poll(|call| bridge.enter(Half::Reading, waker, || call.poll(waker)))
    }
}
