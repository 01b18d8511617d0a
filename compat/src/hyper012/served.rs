//! An old service on one hyper 1 connection. `serve` and the drop-ins both stand on this.

use super::body::ModernBody;
use super::in_order::{Dispatcher, Enqueue, StreamResponse};
use super::modern::{Failure, ModernService, into_modern};
use super::repoll::Repoll;
use crate::http::opening::{Http2Connection, Opened, Opening};
use crate::http::{BoxError, Options};
use hyper::rt::bounds::Http2ServerConnExec;
use hyper::server::conn::http1;
use hyper012::Body;
use hyper012::service::Service;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::io::{AsyncRead, AsyncWrite};

type Http1<T, S> = http1::Connection<Opened<T>, ModernService<S>>;

/// Why a connection ended badly.
#[derive(Debug)]
pub(super) enum Ended {
    Hyper(hyper::Error),
    Service(BoxError),
}

pub(super) struct Served<T, S: Service<ReqBody = Body>, E> {
    state: State<T, S, E>,
    repoll: Repoll,
}

enum State<T, S: Service<ReqBody = Body>, E> {
    Opening(Opening<T>, ModernService<S>, E),
    /// The second field is the service again, for its error.
    Http1(Http1<T, S>, ModernService<S>),
    /// The same, as hyper has it once upgrades are asked for.
    Upgradeable(http1::UpgradeableConnection<Opened<T>, ModernService<S>>, ModernService<S>),
    Http2(Http2<T, S, E>),
    /// Between two of the others.
    Moved,
}

struct Http2<T, S: Service<ReqBody = Body>, E> {
    connection: Http2Connection<T, Enqueue<S::Future>, E>,
    dispatcher: Dispatcher<S>,
    closed_by: Option<BoxError>,
}

impl<T, S, E> Served<T, S, E>
where
    T: AsyncRead + AsyncWrite + Unpin,
    S: Service<ReqBody = Body>,
    E: Http2ServerConnExec<StreamResponse<S::Future>, ModernBody<S::ResBody>>,
{
    pub(super) fn new(io: T, service: S, options: Options, executor: E) -> Self {
        let service = into_modern(service);
        service.take_failure();
        let state = State::Opening(Opening::new(io, options), service, executor);
        Self { state, repoll: Repoll::default() }
    }

    pub(super) fn shut_down(&mut self) {
        match &mut self.state {
            State::Opening(opening, ..) => opening.shut_down(),
            State::Http1(connection, service) => {
                service.shut_down();
                Pin::new(connection).graceful_shutdown();
            }
            State::Upgradeable(connection, service) => {
                service.shut_down();
                Pin::new(connection).graceful_shutdown();
            }
            State::Http2(http2) => http2.connection.as_mut().graceful_shutdown(),
            State::Moved => {}
        }
    }

    /// Serves to the end. An upgrade fails.
    pub(super) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Ended>> {
        self.poll_with(cx, |connection, cx| Pin::new(connection).poll(cx))
    }

    /// Serves to the end, and leaves the transport open.
    pub(super) fn poll_without_shutdown(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<Result<(), Ended>> {
        self.poll_with(cx, Http1::poll_without_shutdown)
    }

    /// Serves to the end, or to an upgrade. From its first call on, no other kind of poll may follow.
    pub(super) fn poll_with_upgrades(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Ended>>
    where
        T: Send + 'static,
    {
        ready!(self.poll_open(cx));
        if let State::Http1(..) = self.state
            && let State::Http1(connection, service) =
                std::mem::replace(&mut self.state, State::Moved)
        {
            self.state = State::Upgradeable(connection.with_upgrades(), service);
        }
        match &mut self.state {
            State::Upgradeable(connection, service) => {
                let poll = self.repoll.poll(cx, |cx| Pin::new(&mut *connection).poll(cx));
                poll.map(|result| blame(result, service))
            }
            _ => self.poll(cx),
        }
    }

    fn poll_with(
        &mut self,
        cx: &mut Context<'_>,
        poll_http1: fn(&mut Http1<T, S>, &mut Context<'_>) -> Poll<hyper::Result<()>>,
    ) -> Poll<Result<(), Ended>> {
        ready!(self.poll_open(cx));
        match &mut self.state {
            State::Http1(connection, service) => {
                self.repoll.poll(cx, |cx| poll_http1(connection, cx)).map(|it| blame(it, service))
            }
            State::Http2(http2) => http2.poll(cx),
            _ => Poll::Ready(Ok(())),
        }
    }

    #[inline]
    fn poll_open(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        let State::Opening(opening, ..) = &mut self.state else { return Poll::Ready(()) };
        ready!(opening.poll(cx));
        self.open();
        Poll::Ready(())
    }

    fn open(&mut self) {
        let State::Opening(opening, service, executor) =
            std::mem::replace(&mut self.state, State::Moved)
        else {
            return;
        };
        if !opening.is_http2() {
            self.state = State::Http1(opening.into_http1(service.clone()), service);
        } else if let Some(service) = service.into_inner() {
            let (enqueue, dispatcher) = Dispatcher::new(service);
            let connection = opening.into_http2(enqueue, executor);
            self.state = State::Http2(Http2 { connection, dispatcher, closed_by: None });
        }
    }

    /// The transport, what was read from it and not used, and the service. HTTP/2 has none to give.
    pub(super) fn into_parts(self) -> Option<(T, bytes04::Bytes, S)> {
        let ((io, unread), service) = match self.state {
            State::Opening(opening, service, _) if !opening.is_http2() => {
                (opening.into_rewound().into_parts(&[]), service)
            }
            State::Http1(connection, service) => {
                let http1::Parts { io, read_buf, service: clone, .. } = connection.into_parts();
                drop(clone);
                (io.into_inner().into_parts(&read_buf), service)
            }
            _ => return None,
        };
        Some((io, unread, service.into_inner()?))
    }
}

fn blame<S>(result: hyper::Result<()>, service: &ModernService<S>) -> Result<(), Ended> {
    result.or_else(|error| match service.take_failure() {
        // hyper 0.12 took that for the service's wish to close.
        Failure::OfReadiness => Ok(()),
        Failure::OfHandler(error) => Err(Ended::Service(error)),
        Failure::NoneYet | Failure::GoesToHyper => Err(Ended::Hyper(error)),
    })
}

impl<T, S, E> Http2<T, S, E>
where
    T: AsyncRead + AsyncWrite + Unpin,
    S: Service<ReqBody = Body>,
    E: Http2ServerConnExec<StreamResponse<S::Future>, ModernBody<S::ResBody>>,
{
    fn poll(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), Ended>> {
        while self.connection.as_mut().poll(cx).map_err(Ended::Hyper)?.is_pending() {
            let Err(error) = self.dispatcher.call_waiting(cx.waker()) else { return Poll::Pending };
            self.closed_by = Some(error);
            self.connection.as_mut().graceful_shutdown();
        }
        Poll::Ready(self.closed_by.take().map(Ended::Service).map_or(Ok(()), Err))
    }
}
