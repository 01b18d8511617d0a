//! Calls the service of an HTTP/2 connection as hyper 0.12 did: from the connection's task, in the
//! order of the streams, and only while it is ready. The streams' tasks get its futures and never
//! the service, which so need not be `Send`.

use super::body::ModernBody;
use super::exchange::{Arrived, Exchange, refusal};
use super::reason;
use crate::bridge::{Half, ToModern, modern_poll};
use crate::http::respond::opaque_debug;
use crate::http::{BoxError, ConvertError, ServiceError};
use crate::scope::Scoped;
use http::{Request, Response};
use hyper::body::Incoming;
use hyper012::body::Payload;
use hyper012::service::Service as OldService;
use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::mpsc;
use std::task::{Context, Poll, Waker, ready};
use tokio::sync::oneshot;

type Called<F> = Result<Scoped<(F, Exchange)>, ConvertError>;
type Waiting<F> = (Request<Incoming>, oneshot::Sender<Called<F>>);

/// The hyper 1 service, which only puts requests in line.
pub(super) struct Enqueue<F>(mpsc::Sender<Waiting<F>>);

/// The other end of the line. Poll it after each poll of the connection.
pub(super) struct Dispatcher<S: OldService> {
    service: Scoped<S>,
    bridge: ToModern,
    /// `None` once the service has closed, which refuses every request.
    arrivals: Option<mpsc::Receiver<Waiting<S::Future>>>,
    line: VecDeque<Waiting<S::Future>>,
}

impl<S: OldService<ReqBody = hyper012::Body>> Dispatcher<S> {
    pub(super) fn new(service: S) -> (Enqueue<S::Future>, Self) {
        let (enqueue, arrivals) = mpsc::channel();
        let service = Scoped::new(service);
        (
            Enqueue(enqueue),
            Self {
                service,
                bridge: ToModern::default(),
                arrivals: Some(arrivals),
                line: VecDeque::new(),
            },
        )
    }

    /// Returns the error of `poll_ready`, once.
    pub(super) fn call_waiting(&mut self, waker: &Waker) -> Result<(), BoxError> {
        let Self { arrivals: Some(arrivals), line, .. } = self else { return Ok(()) };
        line.extend(arrivals.try_iter());
        // Cancelled streams do not count against the limit on streams, so they must not pile up.
        line.retain(|(_, reply)| !reply.is_closed());
        let mut call_all = |service: &mut S| {
            while modern_poll(service.poll_ready()).map_err(Into::into)?.is_ready()
                && let Some((request, reply)) = line.pop_front()
            {
                let converted = Arrived::new(request).convert(waker);
                let call = |(request, exchange)| Scoped::new((service.call(request), exchange));
                let _unless_cancelled = reply.send(converted.map(call));
            }
            Ok(())
        };
        let bridge = &mut self.bridge;
        let called = self.service.with(|it| bridge.enter(Half::Reading, waker, || call_all(it)));
        called.inspect_err(|_| (self.arrivals, self.line) = (None, VecDeque::new()))
    }
}

impl<F, B> hyper::service::Service<Request<Incoming>> for Enqueue<F>
where
    F: futures01::Future<Item = http01::Response<B>, Error: Into<BoxError>>,
    B: Payload,
{
    type Response = Response<ModernBody<B>>;
    type Error = BoxError;
    type Future = StreamResponse<F>;

    fn call(&self, request: Request<Incoming>) -> StreamResponse<F> {
        let (reply, called) = oneshot::channel();
        let _unless_closed = self.0.send((request, reply));
        StreamResponse { called, handler: None, bridge: ToModern::default() }
    }
}

/// The response of one HTTP/2 stream.
pub struct StreamResponse<F> {
    called: oneshot::Receiver<Called<F>>,
    handler: Option<Scoped<(F, Exchange)>>,
    bridge: ToModern,
}

opaque_debug!(StreamResponse<F>);

impl<F> Unpin for StreamResponse<F> {}

impl<F, B> Future for StreamResponse<F>
where
    F: futures01::Future<Item = http01::Response<B>, Error: Into<BoxError>>,
    B: Payload,
{
    type Output = Result<Response<ModernBody<B>>, BoxError>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Self::Output> {
        let Self { called, handler, bridge } = self.get_mut();
        let handler = match handler {
            Some(handler) => handler,
            None => match ready!(Pin::new(called).poll(cx)) {
                Ok(Ok(called)) => handler.insert(called),
                Ok(Err(why)) => return Poll::Ready(Ok(refusal(&why))),
                // The service never saw it, so the client may send it again elsewhere.
                Err(_) => {
                    return Poll::Ready(Err(h2::Error::from(h2::Reason::REFUSED_STREAM).into()));
                }
            },
        };
        let waker = cx.waker();
        let polled = handler.poll(|(handler, exchange)| {
            bridge.enter(Half::Reading, waker, || exchange.poll(handler, waker))
        });
        polled.map_err(|error: ServiceError| {
            log::warn!("resetting an HTTP/2 stream: {error}");
            reason::into_modern(error)
        })
    }
}
