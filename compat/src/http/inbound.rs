//! A hyper 1 body on its way into an old `Body`.

use super::BoxError;
use crate::future::{IntoModernFuture, ModernFuture};
use bytes::Bytes;
use http::{HeaderMap, Method, Version};
use http_body::{Body, Frame};
use http_body_util::{BodyExt, combinators::UnsyncBoxBody};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use std::task::{Context, Poll, Waker, ready};
use std::time::Duration;
use tokio_timer::{Delay, clock};

/// How long the last bytes of a sized body wait for its end. On HTTP/2 that may come apart from
/// them, and a client that sends it only after the response would otherwise wait for good.
const LONGEST_WAIT_FOR_END: Duration = Duration::from_secs(1);

/// The trailers of a message, which an old `Body` made outside hyper cannot carry.
///
/// A converted hyper 0.12 request, or a response of the shim's client, has this extension if its
/// body may have any.
///
/// ```
/// # #[cfg(feature = "hyper012")] {
/// use futures_migrate_compat::{http::Trailers, hyper012::request_into_legacy};
/// use futures01::{Future, Stream};
/// use http_body::Frame;
///
/// let sent = http::HeaderMap::from_iter([("checksum".parse()?, "7".parse()?)]);
/// let frames = [Frame::data("data".into()), Frame::trailers(sent)].map(Ok::<_, std::io::Error>);
/// let body = http_body_util::StreamBody::new(futures::stream::iter(frames));
/// let old = request_into_legacy(http::Request::new(body))?;
///
/// let trailers = old.extensions().get::<Trailers>().unwrap().clone();
/// old.into_body().concat2().wait()?;
/// assert_eq!(trailers.get().unwrap()["checksum"], "7");
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Trailers(Arc<OnceLock<HeaderMap>>);

impl Trailers {
    /// The trailers, once the body has been read to its end, if there were any.
    pub fn get(&self) -> Option<&HeaderMap> {
        self.0.get()
    }
}

/// A body that is not known to be empty.
pub(crate) struct Inbound {
    body: UnsyncBoxBody<Bytes, BoxError>,
    /// The bytes still to come, if the length is known.
    remaining: Option<u64>,
    pub(crate) length: Option<u64>,
    pub(crate) trailers: Option<Trailers>,
    peeked: Option<Result<Bytes, BoxError>>,
    /// Old code stops reading at the length, so the last bytes wait for trailers or an error.
    last: Option<Bytes>,
    last_is_due: Option<Box<ModernFuture<Delay>>>,
    ended: bool,
}

impl Inbound {
    /// Boxed, so that the future of a request without a body stays small.
    pub(crate) fn new<B>(body: B) -> Option<Box<Self>>
    where
        B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        let length = body.size_hint().exact();
        (!body.is_end_stream() || length > Some(0)).then(|| {
            Box::new(Self {
                body: body.map_err(Into::into).boxed_unsync(),
                remaining: length,
                length,
                trailers: None,
                peeked: None,
                last: None,
                last_is_due: None,
                ended: false,
            })
        })
    }

    /// [`new`](Self::new) for a request. hyper 0.12 gave what an HTTP/2 client sent into a tunnel
    /// as the body, and hyper 1 gives an empty one. That must not pass for all there is.
    #[inline]
    pub(crate) fn of_request<B>(head: &http::request::Parts, body: B) -> Option<Box<Self>>
    where
        B: Body<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
    {
        if head.version == Version::HTTP_2 && head.method == Method::CONNECT && body.is_end_stream()
        {
            let why = "the data of an HTTP/2 CONNECT comes through an upgrade, not as a body";
            return Self::new(Fails(Some(io::Error::new(io::ErrorKind::Unsupported, why))));
        }
        Self::new(body)
    }

    /// Polls once, which tells hyper 1 to send `100 Continue`.
    pub(crate) fn read_ahead(&mut self) {
        if let Poll::Ready(next) = self.poll_data(&mut Context::from_waker(Waker::noop())) {
            self.peeked = next;
        }
    }

    /// A sized body that reading ahead found to be all here.
    pub(crate) fn take_whole(&mut self) -> Option<Bytes> {
        let is_whole = |data: &Bytes| Some(data.len() as u64) == self.length;
        self.peeked.take_if(|peeked| peeked.as_ref().is_ok_and(is_whole))?.ok()
    }

    /// Whether reading ahead found the end of a body that said it had no bytes.
    #[cfg(feature = "hyper012")]
    pub(crate) fn is_known_to_be_empty(&self) -> bool {
        self.length == Some(0) && self.ended && self.peeked.is_none()
    }

    /// Whether hyper 1 has nothing more to give, so that it does not wait for this to be read.
    #[cfg(feature = "hyper012")]
    pub(crate) fn has_arrived(&self) -> bool {
        self.ended
    }

    /// The next bytes, which are never empty. The end comes only after all bytes, or after an error.
    pub(crate) fn poll_data(
        &mut self,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Bytes, BoxError>>> {
        if let Some(peeked) = self.peeked.take() {
            return Poll::Ready(Some(peeked));
        }
        while !self.ended {
            // A panic would drop whatever feeds the old body, and that reads as a clean end.
            let poll = catch_unwind(AssertUnwindSafe(|| Pin::new(&mut self.body).poll_frame(cx)));
            let panicked = |_| Poll::Ready(Some(Err("the body panicked".into())));
            let Poll::Ready(frame) = poll.unwrap_or_else(panicked) else {
                ready!(self.poll_last_is_due(cx));
                self.ended = true;
                break;
            };
            match self.take_frame(frame) {
                Ok(None) => {}
                Ok(Some(data)) => return Poll::Ready(Some(Ok(data))),
                Err(error) => {
                    (self.ended, self.last) = (true, None);
                    return Poll::Ready(Some(Err(error)));
                }
            }
        }
        Poll::Ready(self.last.take().map(Ok))
    }

    /// The old timer is used because, where there is none, it fails and does not panic.
    fn poll_last_is_due(&mut self, cx: &mut Context<'_>) -> Poll<()> {
        if self.last.is_none() {
            return Poll::Pending;
        }
        let start = || Box::new(Delay::new(clock::now() + LONGEST_WAIT_FOR_END).into_modern());
        Pin::new(self.last_is_due.get_or_insert_with(start)).poll(cx).map(drop)
    }

    fn take_frame(
        &mut self,
        frame: Option<Result<Frame<Bytes>, BoxError>>,
    ) -> Result<Option<Bytes>, BoxError> {
        let wrong_length = |how| {
            io::Error::new(
                io::ErrorKind::InvalidData,
                format!("the body is {how} than its stated length"),
            )
        };
        let Some(frame) = frame.transpose()? else {
            self.ended = true;
            return if self.remaining > Some(0) {
                Err(wrong_length("shorter").into())
            } else {
                Ok(None)
            };
        };
        match frame.into_data() {
            Ok(data) if data.is_empty() => {}
            Ok(data) => {
                if let Some(remaining) = &mut self.remaining {
                    *remaining = remaining
                        .checked_sub(data.len() as u64)
                        .ok_or_else(|| wrong_length("longer"))?;
                }
                if self.remaining != Some(0) {
                    return Ok(Some(data));
                }
                (self.last, self.ended) = (Some(data), self.body.is_end_stream());
            }
            Err(frame) => match (frame.into_trailers(), &self.trailers) {
                (Ok(trailers), Some(slot)) => drop(slot.0.set(trailers)),
                _ => log::warn!("dropping trailers, which the old `Body` cannot carry"),
            },
        }
        Ok(None)
    }
}

struct Fails(Option<io::Error>);

impl Body for Fails {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        Poll::Ready(self.0.take().map(Err))
    }
}

/// The old servers sent `100 Continue` before the handler could answer. hyper 1
/// sends it only after the body was polled, and only if the response is not ready yet.
pub(crate) fn expects_continue(headers: &HeaderMap, body: Option<&Inbound>) -> bool {
    body.is_some() && headers.contains_key(http::header::EXPECT)
}
