//! The bodies that pass through the front.

use super::link::Lease;
use super::pipe::{Pipe, Sending};
use crate::http::BoxError;
use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use http_body_util::{BodyExt, combinators::UnsyncBoxBody};
use hyper::body::Incoming;
use std::convert::Infallible;
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::sync::oneshot;

/// A request body on its way to the old server.
///
/// It gives hyper's client no error until the response has been read, since that would lose the
/// old server's answer. When it fails, or breaks its stated length, it stalls and the pipe is
/// half-closed. The old server then finds the body cut short, as it would on a socket.
pub(super) struct Upload {
    /// `None` once there is nothing more to read.
    body: Option<UnsyncBoxBody<Bytes, ()>>,
    remaining: Option<u64>,
    has_failed: bool,
    pipe: Option<Pipe>,
    /// Closed when the response has been read.
    answered: Option<oneshot::Receiver<Infallible>>,
}

impl Upload {
    /// `length` is what the old server is told.
    pub(super) fn new<B>(body: B, length: Option<u64>) -> Self
    where
        B: Body<Data = Bytes> + Send + 'static,
    {
        let body = (length != Some(0)).then(|| body.map_err(drop).boxed_unsync());
        Self { body, remaining: length, has_failed: false, pipe: None, answered: None }
    }

    /// Drop the result when the response has been read.
    pub(super) fn attach(&mut self, pipe: &Pipe) -> oneshot::Sender<Infallible> {
        let (answering, answered) = oneshot::channel();
        (self.pipe, self.answered) = (Some(pipe.clone()), Some(answered));
        self.report();
        answering
    }

    fn stall<T>(&mut self, cx: &mut Context<'_>) -> Poll<Option<Result<T, BoxError>>> {
        if let Some(answered) = &mut self.answered {
            let _ = ready!(Pin::new(answered).poll(cx));
        }
        self.answered = None;
        Poll::Ready(Some(Err("the request body was not sent to its end".into())))
    }

    fn report(&self) {
        let Some(pipe) = &self.pipe else { return };
        pipe.set_sending(match self.body {
            Some(_) => Sending::Body,
            None if self.has_failed => Sending::FailedBody,
            None => Sending::Nothing,
        });
    }

    fn finish(&mut self, has_failed: bool) {
        (self.body, self.has_failed) = (None, has_failed);
        self.report();
    }
}

impl Body for Upload {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let this = &mut *self;
        if !this.is_end_stream() && this.pipe.as_ref().is_some_and(Pipe::is_closed) {
            return this.stall(cx);
        }
        while let Some(body) = &mut this.body {
            match ready!(Pin::new(body).poll_frame(cx)).map(|frame| frame.map(Frame::into_data)) {
                Some(Ok(Ok(data))) => {
                    if let Some(remaining) = this.remaining {
                        let Some(remaining) = remaining.checked_sub(data.len() as u64) else {
                            this.finish(true);
                            break;
                        };
                        this.remaining = Some(remaining);
                        if remaining == 0 {
                            this.finish(false);
                        }
                    }
                    return Poll::Ready(Some(Ok(Frame::data(data))));
                }
                Some(Ok(Err(_))) => log::warn!("dropping trailers, which the old server refuses"),
                Some(Err(())) => this.finish(true),
                None => this.finish(this.remaining.is_some()),
            }
        }
        if this.has_failed { this.stall(cx) } else { Poll::Ready(None) }
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_none() && !self.has_failed
    }
}

/// The body of an old server's response. It fails if the old server does not finish it.
#[derive(Debug)]
pub struct FrontBody {
    /// With the connection that it comes from, which is free for another request after the drop.
    source: Option<(Incoming, Lease)>,
}

impl FrontBody {
    pub(super) fn new(body: Incoming, lease: Lease) -> Self {
        Self { source: Some((body, lease)) }
    }

    pub(super) fn empty() -> Self {
        Self { source: None }
    }
}

impl Body for FrontBody {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        match &mut self.source {
            Some((body, _)) => Pin::new(body).poll_frame(cx).map_err(Into::into),
            None => Poll::Ready(None),
        }
    }

    fn is_end_stream(&self) -> bool {
        self.source.as_ref().is_none_or(|(body, _)| body.is_end_stream())
    }

    fn size_hint(&self) -> SizeHint {
        self.source.as_ref().map_or(SizeHint::with_exact(0), |(body, _)| body.size_hint())
    }
}
