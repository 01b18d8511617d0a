//! Bodies, between hyper 0.12's `Payload` and `http_body::Body`.

use super::feeder::Feeder;
use super::{headers_into_legacy, headers_into_modern, reason};
use crate::bridge::{ToLegacy, legacy_poll, modern_poll};
use crate::http::inbound::Inbound;
use crate::http::outbound::Outbound;
use crate::http::{BoxError, cause, respond::opaque_debug};
use crate::io::bytes::share;
use crate::prelude::{IntoLegacyBytes, IntoLegacyStream};
use crate::scope::Scoped;
use bytes::{Buf as _, Bytes};
use bytes04::Buf;
use futures_core::Stream;
use futures01::{Async, try_ready};
use http_body::{Body, Frame, SizeHint};
use hyper::upgrade::OnUpgrade;
use hyper012::body::Payload;
use std::any::Any;
use std::pin::Pin;
use std::task::{Context, Poll};

/// Converts a body, keeping its length, trailers and errors. Its data is
/// shared, not copied, and it is polled in a scope.
///
/// ```
/// use futures_migrate_compat::{hyper012::body_into_modern, wait};
/// use http_body::Body;
/// use http_body_util::BodyExt;
///
/// let new = body_into_modern(hyper012::Body::from("hello"));
/// assert_eq!(new.size_hint().exact(), Some(5));
/// assert_eq!(wait(new.collect()).unwrap().to_bytes(), "hello");
/// ```
pub fn body_into_modern<B: Payload>(body: B) -> ModernBody<B> {
    let length = body.content_length();
    ModernBody::from_outbound(Outbound::new(body, length))
}

/// Most responses are a `Body` in one piece. Taking that out here, in the handler's scope and
/// 0.1 task, saves entering them again to poll it and to drop it.
#[inline]
pub(super) fn take_or_convert<B: Payload>(mut body: B, has_trailers: bool) -> ModernBody<B> {
    let length = body.content_length();
    let mut first = None;
    if let Some(plain) = (&mut body as &mut dyn Any).downcast_mut::<hyper012::Body>()
        && length.is_some()
    {
        if let Poll::Ready(next) = modern_poll(plain.poll_data()) {
            first = next.transpose().map(|data| data.map(share).map_err(reason::into_modern));
        }
        if plain.is_end_stream() {
            return ModernBody::from_outbound(first.map_or_else(Outbound::empty, Outbound::only));
        }
    }
    let mut outbound = Outbound::new(body, length);
    outbound.first = first.map(|data| data.map(Frame::data));
    ModernBody { outbound, data_ended: false, has_trailers }
}

/// A hyper 0.12 body as a hyper 1 body.
pub struct ModernBody<B> {
    outbound: Outbound<B>,
    data_ended: bool,
    /// hyper 0.12 asked for trailers only on HTTP/2, so elsewhere asking may fail or never end.
    has_trailers: bool,
}

impl<B> ModernBody<B> {
    pub(super) fn from_outbound(outbound: Outbound<B>) -> Self {
        Self { outbound, data_ended: false, has_trailers: true }
    }
}

opaque_debug!(ModernBody<B>);

impl<B> Unpin for ModernBody<B> {}

impl<B: Payload> Body for ModernBody<B> {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, BoxError>>> {
        let Self { outbound, data_ended, has_trailers } = self.get_mut();
        outbound.poll_frame(cx, |body| {
            if !*data_ended
                && let Some(data) = try_ready!(body.poll_data().map_err(reason::into_modern))
            {
                return Ok(Async::Ready(Some(Frame::data(data_into_modern(data)))));
            }
            *data_ended = true;
            if !*has_trailers {
                return Ok(Async::Ready(None));
            }
            let trailers = try_ready!(body.poll_trailers().map_err(reason::into_modern));
            Ok(Async::Ready(
                trailers.as_ref().map(headers_into_modern).transpose()?.map(Frame::trailers),
            ))
        })
    }

    fn is_end_stream(&self) -> bool {
        self.outbound.is_end_stream(B::is_end_stream)
    }

    fn size_hint(&self) -> SizeHint {
        self.outbound.size_hint()
    }
}

fn data_into_modern(data: impl Buf + Send + 'static) -> Bytes {
    struct Contiguous<D>(D);

    impl<D: Buf> AsRef<[u8]> for Contiguous<D> {
        fn as_ref(&self) -> &[u8] {
            self.0.bytes()
        }
    }

    if data.bytes().len() == data.remaining() {
        share(Contiguous(data))
    } else {
        data.collect::<Vec<u8>>().into()
    }
}

/// Converts to hyper 0.12's own `Body`, keeping the length and errors.
///
/// It polls `body` once. A sized body that is not all there yet is then fed by
/// a tokio 1 task. The result ends cleanly only if `body` was whole.
///
/// The old type has no room for trailers, so they are dropped
/// with a warning in the log: [`LegacyBody`] keeps them.
///
/// ```
/// use futures_migrate_compat::hyper012::body_into_legacy;
/// use futures01::{Future, Stream};
/// use hyper012::body::Payload;
///
/// let old = body_into_legacy(http_body_util::Full::from("hello"));
/// assert_eq!(old.content_length(), Some(5));
/// assert_eq!(&old.concat2().wait()?[..], b"hello");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn body_into_legacy<B>(body: B) -> hyper012::Body
where
    B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    crate::with_scope(|| legacy_body(Inbound::new(body), None))
}

pub(super) fn legacy_body(
    body: Option<Box<Inbound>>,
    upgrade: Option<OnUpgrade>,
) -> hyper012::Body {
    legacy_body_without_feeder(body, upgrade.is_some())
        .unwrap_or_else(|body| Feeder::start_task(body, upgrade))
}

/// Makes the kinds of `Body` that have a public constructor, and gives `body` back for the others.
pub(super) fn legacy_body_without_feeder(
    body: Option<Box<Inbound>>,
    may_upgrade: bool,
) -> Result<hyper012::Body, Option<Box<Inbound>>> {
    let Some(mut body) = body else {
        return if may_upgrade { Err(None) } else { Ok(hyper012::Body::empty()) };
    };
    body.read_ahead();
    if may_upgrade {
        Err(Some(body))
    } else if body.is_known_to_be_empty() {
        Ok(hyper012::Body::empty())
    } else if matches!(body.length, None | Some(0)) {
        // A `Body` with the length 0 has ended, where an HTTP/2 stream with it may yet fail.
        Ok(hyper012::Body::wrap_stream(Chunks(Scoped::new(body)).into_legacy()))
    } else {
        body.take_whole().map(|whole| whole.into_legacy().into()).ok_or(Some(body))
    }
}

/// Where the network failed, the cause that hyper 0.12 gave: an `io::Error`, or h2's error.
fn legacy_cause(error: BoxError) -> BoxError {
    let error = reason::into_legacy(error);
    if cause::find::<hyper::Error>(&*error).is_some() {
        cause::into_io(error).into()
    } else {
        error
    }
}

struct Chunks(Scoped<Box<Inbound>>);

impl Stream for Chunks {
    type Item = Result<bytes04::Bytes, BoxError>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.with(|body| body.poll_data(cx)).map_ok(Bytes::into_legacy).map_err(legacy_cause)
    }
}

/// A hyper 1 body as a hyper 0.12 `Payload` and `Stream`, with its length,
/// trailers and errors. It is polled in a scope.
///
/// ```
/// use futures_migrate_compat::hyper012::LegacyBody;
/// use futures01::{Future, Stream, future::poll_fn};
/// use http_body_util::{BodyExt, Full};
/// use hyper012::body::Payload;
///
/// let trailers = http::HeaderMap::from_iter([("grpc-status".parse()?, "0".parse()?)]);
/// let new = Full::<bytes::Bytes>::from("hello").with_trailers(async { Some(Ok(trailers)) });
///
/// let mut old = LegacyBody::new(new);
/// old.by_ref().for_each(|_data| Ok(())).wait().unwrap();
/// let trailers = poll_fn(|| old.poll_trailers()).wait().unwrap();
/// assert_eq!(trailers.unwrap()["grpc-status"], "0");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct LegacyBody<B> {
    body: Scoped<Pin<Box<B>>>,
    bridge: ToLegacy,
    trailers: Option<http01::HeaderMap>,
    data_ended: bool,
}

opaque_debug!(LegacyBody<B>);

impl<B> LegacyBody<B> {
    /// Wraps `body`.
    pub fn new(body: B) -> Self {
        Self {
            body: Scoped::new(Box::pin(body)),
            bridge: ToLegacy::default(),
            trailers: None,
            data_ended: false,
        }
    }
}

impl<B: Body<Error: Into<BoxError>>> futures01::Stream for LegacyBody<B> {
    type Item = hyper012::Chunk;
    type Error = BoxError;

    fn poll(&mut self) -> futures01::Poll<Option<Self::Item>, BoxError> {
        while !self.data_ended {
            let poll =
                self.body.with(|body| self.bridge.poll_read(|cx| body.as_mut().poll_frame(cx)));
            match try_ready!(legacy_poll(poll.map(Option::transpose).map_err(reason::into_legacy)))
                .map(Frame::into_data)
            {
                Some(Ok(mut data)) => {
                    return Ok(Async::Ready(Some(
                        data.copy_to_bytes(data.remaining()).into_legacy().into(),
                    )));
                }
                Some(Err(frame)) => {
                    self.trailers = frame.trailers_ref().map(headers_into_legacy).transpose()?;
                    self.data_ended = self.trailers.is_some();
                }
                None => self.data_ended = true,
            }
        }
        Ok(Async::Ready(None))
    }
}

impl<B: Body<Error: Into<BoxError>> + Send + 'static> Payload for LegacyBody<B> {
    type Data = hyper012::Chunk;
    type Error = BoxError;

    fn poll_data(&mut self) -> futures01::Poll<Option<Self::Data>, BoxError> {
        futures01::Stream::poll(self)
    }

    fn poll_trailers(&mut self) -> futures01::Poll<Option<http01::HeaderMap>, BoxError> {
        Ok(Async::Ready(self.trailers.take()))
    }

    fn is_end_stream(&self) -> bool {
        self.trailers.is_none() && (self.data_ended || self.body.get().is_end_stream())
    }

    fn content_length(&self) -> Option<u64> {
        self.body.get().size_hint().exact()
    }
}
