//! An old service on one hyper 1 connection. `serve` and the drop-ins both stand on this.

use super::modern::{ModernService, into_modern};
use crate::http::Options;
use crate::http::opening::{Opened, Opening};
use crate::support::lock;
use futures01::Stream;
use hyper::server::conn::http1;
use hyper011::server::Service;
use hyper011::{Error, Request, Response};
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll, ready};
use tokio::io::{AsyncRead, AsyncWrite};

/// Any service that hyper 0.11's server took.
pub trait HyperService:
    Service<Request = Request, Response = Response<Self::Body>, Error = Error>
{
    /// The body of its responses.
    type Body: Stream<Item: AsRef<[u8]> + 'static, Error = Error> + 'static;
}

impl<S, B> HyperService for S
where
    S: Service<Request = Request, Response = Response<B>, Error = Error>,
    B: Stream<Item: AsRef<[u8]> + 'static, Error = Error> + 'static,
{
    type Body = B;
}

/// A service of one connection. The lock lets that be `Send` though the service is not `Sync`.
struct Owned<S>(Mutex<S>);

impl<S: Service> Service for Owned<S> {
    type Request = S::Request;
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn call(&self, request: S::Request) -> S::Future {
        lock(&self.0).call(request)
    }
}

type Http1<T, S> = http1::Connection<Opened<T>, ModernService<Owned<S>>>;

pub(super) struct Served<T, S: HyperService> {
    /// Exactly one of the two is present.
    opening: Option<(Opening<T>, ModernService<Owned<S>>)>,
    http1: Option<Http1<T, S>>,
}

impl<T: AsyncRead + AsyncWrite + Unpin, S: HyperService> Served<T, S> {
    pub(super) fn new(io: T, service: S, options: Options, peer: Option<SocketAddr>) -> Self {
        let mut service = into_modern(Owned(Mutex::new(service)));
        service.peer = peer;
        let options = options.title_case_headers(true).http1_only(true);
        Self { opening: Some((Opening::new(io, options), service)), http1: None }
    }

    pub(super) fn shut_down(&mut self) {
        self.opening.iter_mut().for_each(|(opening, _)| opening.shut_down());
        self.http1.iter_mut().for_each(|connection| Pin::new(connection).graceful_shutdown());
    }

    pub(super) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<hyper::Result<()>> {
        ready!(self.poll_open(cx)).map_or(Poll::Ready(Ok(())), |it| Pin::new(it).poll(cx))
    }

    /// Serves to the end, and leaves the transport open.
    pub(super) fn poll_without_shutdown(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<hyper::Result<()>> {
        ready!(self.poll_open(cx)).map_or(Poll::Ready(Ok(())), |it| it.poll_without_shutdown(cx))
    }

    fn poll_open(&mut self, cx: &mut Context<'_>) -> Poll<Option<&mut Http1<T, S>>> {
        if let Some((opening, _)) = &mut self.opening {
            ready!(opening.poll(cx));
            self.http1 = self.opening.take().map(|(opening, service)| opening.into_http1(service));
        }
        Poll::Ready(self.http1.as_mut())
    }

    /// The transport, what was read from it and not used, and the service.
    pub(super) fn into_parts(self) -> Option<(T, bytes04::Bytes, S)> {
        let ((io, unread), service) = match self.opening {
            Some((opening, service)) => (opening.into_rewound().into_parts(&[]), service),
            None => {
                let parts = self.http1?.into_parts();
                (parts.io.into_inner().into_parts(&parts.read_buf), parts.service)
            }
        };
        let Owned(service) = service.into_inner()?;
        Some((io, unread, service.into_inner().unwrap_or_else(PoisonError::into_inner)))
    }
}
