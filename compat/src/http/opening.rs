//! A connection from its accept to its first bytes, which say what protocol it speaks.
//!
//! hyper-util's `auto` does this too, but has no limit on a request head, gives no connection
//! back, and at a shutdown closes one whose first request is on its way.

use super::Options;
use super::options::Protocols;
use super::rewound::Rewound;
use hyper::server::conn::{http1, http2};
use hyper_util::rt::TokioIo;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::io::AsyncRead;
use tokio::time::{Sleep, sleep};

const HTTP2_PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

/// What hyper 1 reads from and writes to.
pub(crate) type Opened<T> = TokioIo<Rewound<T>>;

/// It is boxed, so that HTTP/1 connections do not pay for its size.
pub(crate) type Http2Connection<T, S, E> = Pin<Box<http2::Connection<Opened<T>, S, E>>>;

pub(crate) struct Opening<T> {
    io: T,
    read: Vec<u8>,
    /// A failure is left for hyper to meet, so that it is reported as any other.
    error: Option<io::Error>,
    options: Options,
    head_deadline: Option<Pin<Box<Sleep>>>,
    shutdown_deadline: Option<Pin<Box<Sleep>>>,
    is_shutting_down: bool,
    /// Whether the shutdown has stopped waiting for a request.
    has_given_up: bool,
}

impl<T> Opening<T> {
    pub(crate) fn new(io: T, options: Options) -> Self {
        Self {
            io,
            read: Vec::new(),
            error: None,
            options,
            head_deadline: None,
            shutdown_deadline: None,
            is_shutting_down: false,
            has_given_up: false,
        }
    }

    /// One request is still served, as it was by the old servers.
    pub(crate) fn shut_down(&mut self) {
        self.is_shutting_down = true;
    }

    pub(crate) fn is_http2(&self) -> bool {
        match self.options.protocols {
            _ if self.has_given_up => false,
            Protocols::Both => self.read.starts_with(HTTP2_PREFACE),
            only => only == Protocols::Http2,
        }
    }

    pub(crate) fn into_rewound(self) -> Rewound<T> {
        Rewound::new(self.read.into(), self.error, self.io)
    }
}

impl<T: AsyncRead + tokio::io::AsyncWrite + Unpin> Opening<T> {
    /// Ready once the protocol is clear, or there is no use in waiting for more.
    pub(crate) fn poll(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        match self.poll_first_bytes(cx) {
            Poll::Ready(read) => self.error = read.err(),
            Poll::Pending if self.has_had_its_chance(cx) => self.has_given_up = true,
            Poll::Pending => {
                ready!(poll_deadline(
                    &mut self.head_deadline,
                    self.options.header_read_timeout,
                    cx
                ));
                self.error =
                    Some(io::Error::new(io::ErrorKind::TimedOut, "no request came in time"));
            }
        }
        Poll::Ready(())
    }

    fn poll_first_bytes(&mut self, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        while self.read.len() < HTTP2_PREFACE.len() && HTTP2_PREFACE.starts_with(&self.read) {
            self.read.reserve(1024);
            let io = Pin::new(&mut self.io);
            if ready!(tokio_util::io::poll_read_buf(io, cx, &mut self.read))? == 0 {
                break;
            }
        }
        Poll::Ready(Ok(()))
    }

    /// Whether a shutdown has waited long enough for a client that says nothing.
    fn has_had_its_chance(&mut self, cx: &mut Context<'_>) -> bool {
        let limit = match self.options.protocols {
            _ if !self.is_shutting_down => None,
            Protocols::Http2 => return true,
            _ => self.options.silence_at_shutdown,
        };
        poll_deadline(&mut self.shutdown_deadline, limit, cx).is_ready()
    }

    /// Goes on with HTTP/1.
    pub(crate) fn into_http1<S>(mut self, service: S) -> http1::Connection<Opened<T>, S>
    where
        S: hyper::service::HttpService<hyper::body::Incoming, ResBody: 'static>,
        <S::ResBody as http_body::Body>::Error: Into<super::BoxError>,
    {
        // hyper's own shutdown would close a connection from which it has not read yet.
        self.options.keep_alive &= !self.is_shutting_down;
        let (builder, has_given_up) = (self.options.http1(), self.has_given_up);
        let mut connection = builder.serve_connection(TokioIo::new(self.into_rewound()), service);
        if has_given_up {
            Pin::new(&mut connection).graceful_shutdown();
        }
        connection
    }

    /// Goes on with HTTP/2.
    pub(crate) fn into_http2<S, E>(self, service: S, executor: E) -> Http2Connection<T, S, E>
    where
        S: hyper::service::HttpService<hyper::body::Incoming, ResBody: 'static>,
        <S::ResBody as http_body::Body>::Error: Into<super::BoxError>,
        E: hyper::rt::bounds::Http2ServerConnExec<S::Future, S::ResBody>,
    {
        let (builder, is_shutting_down) = (self.options.http2(executor), self.is_shutting_down);
        let mut connection =
            Box::pin(builder.serve_connection(TokioIo::new(self.into_rewound()), service));
        if is_shutting_down {
            connection.as_mut().graceful_shutdown();
        }
        connection
    }
}

/// Starts the timer on first need, so that a connection with no limits needs no runtime.
fn poll_deadline(
    timer: &mut Option<Pin<Box<Sleep>>>,
    limit: Option<Duration>,
    cx: &mut Context<'_>,
) -> Poll<()> {
    match limit {
        Some(limit) => timer.get_or_insert_with(|| Box::pin(sleep(limit))).as_mut().poll(cx),
        None => Poll::Pending,
    }
}
