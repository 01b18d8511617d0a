//! Bodies, between hyper 0.11's streams of chunks and `http_body::Body`.

use crate::http::inbound::Inbound;
use crate::http::outbound::Outbound;
use crate::http::{BoxError, cause, respond::opaque_debug};
use crate::io::bytes::share;
use crate::prelude::{IntoLegacyBytes, IntoModernFuture};
use bytes::Bytes;
use futures01::sync::mpsc::Sender;
use futures01::{Async, Sink, Stream, try_ready};
use http_body::{Body, Frame, SizeHint};
use hyper011::Chunk;
use std::any::Any;
use std::pin::Pin;
use std::task::{Context, Poll};

/// Converts a body, keeping its errors. It is polled in a scope. hyper 0.11
/// kept the length in the head, so this alone has none.
///
/// ```
/// use futures_migrate_compat::{hyper011::body_into_modern, wait};
/// use http_body_util::BodyExt;
///
/// let new = body_into_modern(hyper011::Body::from("hello"));
/// assert_eq!(wait(new.collect()).unwrap().to_bytes(), "hello");
/// ```
pub fn body_into_modern<B: Stream<Item: AsRef<[u8]>, Error = hyper011::Error>>(
    body: B,
) -> ModernBody<B> {
    ModernBody::from_outbound(Outbound::new(body, None))
}

/// A hyper 0.11 body as a hyper 1 body. The data of a `Chunk` is shared, and any other is copied.
pub struct ModernBody<B> {
    outbound: Outbound<B>,
}

impl<B> ModernBody<B> {
    pub(super) fn from_outbound(outbound: Outbound<B>) -> Self {
        Self { outbound }
    }
}

opaque_debug!(ModernBody<B>);

impl<B> Unpin for ModernBody<B> {}

impl<B: Stream<Item: AsRef<[u8]> + 'static, Error = hyper011::Error>> Body for ModernBody<B> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        self.get_mut().outbound.poll_frame(cx, |body| {
            Ok(Async::Ready(
                try_ready!(body.poll()).map(|data| Frame::data(share(into_chunk(data)))),
            ))
        })
    }

    fn is_end_stream(&self) -> bool {
        self.outbound.is_end_stream(|_| false)
    }

    fn size_hint(&self) -> SizeHint {
        self.outbound.size_hint()
    }
}

pub(super) fn into_chunk(mut data: impl AsRef<[u8]> + 'static) -> Chunk {
    match (&mut data as &mut dyn Any).downcast_mut::<Chunk>() {
        Some(chunk) => std::mem::take(chunk),
        None => data.as_ref().to_vec().into(),
    }
}

/// Converts to hyper 0.11's `Body`, keeping errors.
///
/// It polls `body` once, and one that is not all there yet is then fed by a
/// tokio 1 task. hyper 0.11 has no trailers: they are dropped with a warning in the log.
///
/// ```
/// use futures_migrate_compat::hyper011::body_into_legacy;
/// use futures01::{Future, Stream};
///
/// let old = body_into_legacy(http_body_util::Full::from("hello"));
/// assert_eq!(&old.concat2().wait()?[..], b"hello");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn body_into_legacy<B>(body: B) -> hyper011::Body
where
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    crate::with_scope(|| Inbound::new(body).map(legacy_body).unwrap_or_default())
}

pub(super) fn legacy_body(mut inbound: Box<Inbound>) -> hyper011::Body {
    inbound.read_ahead();
    if let Some(whole) = inbound.take_whole() {
        return whole.into_legacy().into();
    }
    let mut bridge = crate::bridge::ToLegacy::default();
    let chunks = futures01::stream::poll_fn(move || {
        let poll = bridge
            .poll_read(|cx| inbound.poll_data(cx))
            .map_ok(|data| Chunk::from(data.into_legacy()));
        crate::bridge::legacy_poll(poll.map(Option::transpose))
            .map_err(|error| cause::into_io(error).into())
    });
    let (pump, body) = Pump::new(chunks);
    crate::blocking::fallback::current_or_fallback().spawn(crate::scope(pump.into_modern()));
    body
}

/// Bounds what a dropped [`Pump`] takes from a stream that is always ready.
const MOST_CHUNKS_AT_THE_END: usize = 64;

/// Feeds a stream to an old `Body`, which can only be streamed through a channel.
pub(super) struct Pump<S: Stream<Item = Chunk, Error = hyper011::Error>> {
    chunks: S,
    /// `None` once the end or an error has been passed on.
    sender: Option<Sender<hyper011::Result<Chunk>>>,
}

impl<S: Stream<Item = Chunk, Error = hyper011::Error>> Pump<S> {
    pub(super) fn new(chunks: S) -> (Self, hyper011::Body) {
        let (sender, body) = hyper011::Body::pair();
        (Self { chunks, sender: Some(sender) }, body)
    }
}

impl<S: Stream<Item = Chunk, Error = hyper011::Error>> futures01::Future for Pump<S> {
    type Item = ();
    type Error = ();

    fn poll(&mut self) -> futures01::Poll<(), ()> {
        while let Some(sender) = &mut self.sender {
            try_ready!(sender.poll_ready().map_err(drop));
            let next = match self.chunks.poll() {
                Ok(Async::NotReady) => return Ok(Async::NotReady),
                Ok(Async::Ready(chunk)) => chunk.map(Ok),
                Err(error) => Some(Err(error)),
            };
            let more = matches!(next, Some(Ok(_)));
            if let Some(next) = next {
                sender.start_send(next).map_err(drop)?;
            }
            self.sender.take_if(|_| !more);
        }
        Ok(Async::Ready(()))
    }
}

impl<S: Stream<Item = Chunk, Error = hyper011::Error>> Drop for Pump<S> {
    /// A closed channel reads as a clean end. So a pump that is cut off passes on what has
    /// come already, and an error unless that was all.
    fn drop(&mut self) {
        let Some(sender) = self.sender.take() else { return };
        // A new sender has a free slot of its own.
        let send = |next| drop(sender.clone().try_send(next));
        let may_poll =
            !sender.is_closed() && futures01::task::is_in_task() && !std::thread::panicking();
        for _ in (0..MOST_CHUNKS_AT_THE_END).filter(|_| may_poll) {
            match self.chunks.poll() {
                Ok(Async::Ready(Some(chunk))) => send(Ok(chunk)),
                Ok(Async::Ready(None)) => return,
                Ok(Async::NotReady) => break,
                Err(error) => return send(Err(error)),
            }
        }
        send(Err(hyper011::Error::Incomplete));
    }
}
