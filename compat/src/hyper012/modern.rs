//! A hyper 0.12 service as a hyper 1 service.

use super::body::{ModernBody, take_or_convert};
use super::convert::{legacy_request, modern_response};
use crate::bridge::{Half, ToModern};
use crate::http::inbound::{Inbound, expects_continue};
use crate::http::outbound::{Outbound, bad_request};
use crate::http::respond::opaque_debug;
use crate::http::{BoxError, ServiceError};
use crate::scope::Scoped;
use crate::support::lock;
use bytes::Bytes;
use futures01::Future as _;
use http::header::CONTENT_LENGTH;
use http::{Method, Request, Response, StatusCode};
use http_body::Body;
use hyper012::service::Service as OldService;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker, ready};

/// Turns a hyper 0.12 service into a hyper 1 service, and with the `tower`
/// feature a tower one. It has its own scope.
///
/// A request that `http` 0.1 cannot hold gets 400, as it did. Extensions of the
/// old response, which no client ever saw, are not passed on.
///
/// Clones share the one service, and take turns in its `poll_ready` and `call`.
/// For one service a connection, convert one for each, or use [`serve`](super::serve).
pub fn into_modern<S: OldService<ReqBody = hyper012::Body>>(service: S) -> ModernService<S> {
    let waiters = Arc::new(Waiters::default());
    let gate = Gate {
        service: Scoped::new(service),
        bridge: ToModern::default(),
        wake_all: Arc::clone(&waiters).into(),
        waiters,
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

impl<S, B> hyper::service::Service<Request<B>> for ModernService<S>
where
    S: OldService<ReqBody = hyper012::Body>,
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response<ModernBody<S::ResBody>>;
    type Error = ServiceError;
    type Future = ModernResponse<S>;

    fn call(&self, request: Request<B>) -> ModernResponse<S> {
        let (head, body) = request.into_parts();
        let call = Call {
            gate: Arc::clone(&self.gate),
            head,
            body: Inbound::new(body),
            stage: Stage::Arrived,
        };
        ModernResponse { call: Scoped::new(call), bridge: ToModern::default() }
    }
}

#[cfg(feature = "tower")]
crate::http::respond::impl_tower_service!(impl<S> where S: OldService<ReqBody = hyper012::Body>);

struct Gate<S> {
    service: Scoped<S>,
    bridge: ToModern,
    waiters: Arc<Waiters>,
    wake_all: Waker,
}

impl<S: OldService> Gate<S> {
    /// An old service remembers one task, and here several requests may wait for it.
    fn poll_ready(&mut self, cx: &Context<'_>) -> Poll<Result<(), S::Error>> {
        let wake_all = Context::from_waker(&self.wake_all);
        let mut poll =
            || self.service.with(|service| self.bridge.poll(&wake_all, || service.poll_ready()));
        if let Poll::Ready(result) = poll() {
            return Poll::Ready(result);
        }
        self.waiters.add(cx.waker());
        poll()
    }
}

#[derive(Default)]
struct Waiters(Mutex<Vec<Waker>>);

impl Waiters {
    fn add(&self, waker: &Waker) {
        let mut waiters = lock(&self.0);
        if !waiters.iter().any(|known| known.will_wake(waker)) {
            waiters.push(waker.clone());
        }
    }
}

impl Wake for Waiters {
    fn wake(self: Arc<Self>) {
        let waiters = std::mem::take(&mut *lock(&self.0));
        waiters.into_iter().for_each(Waker::wake);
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
    head: http::request::Parts,
    body: Option<Box<Inbound>>,
}

#[expect(clippy::large_enum_variant, reason = "a box would cost every request an allocation")]
enum Stage<F> {
    Arrived,
    Converted(Option<http01::Request<hyper012::Body>>),
    Called(F),
}

impl<S: OldService<ReqBody = hyper012::Body>> Future for ModernResponse<S> {
    type Output = Result<Response<ModernBody<S::ResBody>>, ServiceError>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { call, bridge } = self.get_mut();
        call.poll(|Call { stage, gate, head, body }| {
            loop {
                match stage {
                    Stage::Arrived => {
                        let must_yield = expects_continue(&head.headers, body.as_deref());
                        match legacy_request(head, body.take()) {
                            Ok(request) => *stage = Stage::Converted(Some(request)),
                            Err(why) => {
                                return Poll::Ready(Ok(bad_request(
                                    ModernBody::from_outbound(Outbound::empty()),
                                    &why,
                                )));
                            }
                        }
                        if must_yield {
                            cx.waker().wake_by_ref();
                            return Poll::Pending;
                        }
                    }
                    Stage::Converted(request) => {
                        let mut gate = lock(gate);
                        ready!(gate.poll_ready(cx)).map_err(ServiceError::service)?;
                        let request = request.take().expect("polled after a panic");
                        *stage = Stage::Called(gate.service.with(|service| {
                            bridge.enter(Half::Reading, cx.waker(), || service.call(request))
                        }));
                    }
                    Stage::Called(future) => {
                        let response = ready!(bridge.poll(cx, || future.poll()))
                            .map_err(ServiceError::service)?;
                        let mut response = modern_response(
                            response.map(|body| take_or_convert(body, bridge, cx)),
                            std::mem::take(&mut head.headers),
                        )?;
                        if head.method == Method::HEAD {
                            state_empty_length(&mut response);
                        }
                        return Poll::Ready(Ok(response));
                    }
                }
            }
        })
    }
}

/// hyper 0.12 gave an empty answer to HEAD a length of 0, and hyper 1 gives it none.
fn state_empty_length(response: &mut Response<impl Body>) {
    if response.body().is_end_stream() && response.status() != StatusCode::NOT_MODIFIED {
        response.headers_mut().entry(CONTENT_LENGTH).or_insert(0.into());
    }
}
