//! Decoders and encoders, each in its own generation's `Framed` types.

use super::{legacy, modern, stream_yield};
use crate::input::{Plain, Reader};
use crate::run::{Subject, Yield};
use crate::{Check, Divergence, Event, Observable};
use bytes::{Bytes, BytesMut};
use futures::{FutureExt, SinkExt, TryStreamExt};
use futures01::{Sink as _, Stream as _};
use std::fmt::Debug;
use std::io::Cursor;
use std::task::Poll;

/// A frame of an old decoder that can be compared with a frame of type `New`.
///
/// That holds for two frames of one type, and for the `Bytes` and `BytesMut` of bytes 0.4 with
/// those of bytes 1. Implement it if the port has a frame type of its own.
#[diagnostic::on_unimplemented(
    message = "the old decoder's `{Self}` cannot be compared with the new one's `{New}`",
    note = "implement `parity::Frame<{New}>` for `{Self}`, or map both in `Check::streams`"
)]
pub trait Frame<New> {
    /// The frame that the new decoder should give for the same bytes.
    fn into_new(self) -> New;
}

impl<T> Frame<T> for T {
    fn into_new(self) -> T {
        self
    }
}

/// What an input holds for an old encoder whose item is `Old`, and for its port.
///
/// An item of the same type serves both. A `Vec<u8>` serves encoders of `Bytes` or `BytesMut`.
/// Implement it if the two encoders take types of their own.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be given to an old encoder of `{Old}`",
    note = "check on `Plain<Vec<{Old}>>`, or on `Plain<Vec<Vec<u8>>>` if that is `Bytes`",
    note = "or implement `parity::Message<{Old}>` for `{Self}`"
)]
pub trait Message<Old> {
    /// The item of the new encoder.
    type New;

    /// The item for the old encoder.
    fn into_old(self) -> Old;
    /// The item for the new encoder.
    fn into_new(self) -> Self::New;
}

impl<T> Message<T> for T {
    type New = T;

    fn into_old(self) -> T {
        self
    }

    fn into_new(self) -> T {
        self
    }
}

macro_rules! old_bytes {
    ($($old:ty => $new:ty, $other:ty;)*) => {$(
        impl Frame<$new> for $old {
            fn into_new(self) -> $new {
                BytesMut::from(&self[..]).into()
            }
        }

        impl Frame<$other> for $old {
            fn into_new(self) -> $other {
                BytesMut::from(&self[..]).into()
            }
        }

        impl Message<$old> for Vec<u8> {
            type New = $new;

            fn into_old(self) -> $old {
                self.into()
            }

            fn into_new(self) -> $new {
                Bytes::from(self).into()
            }
        }
    )*};
}

old_bytes! {
    bytes04::Bytes => Bytes, BytesMut;
    bytes04::BytesMut => BytesMut, Bytes;
}

impl Check<Reader> {
    /// Compares two decoders, each in its own generation's `FramedRead`: their
    /// frames, up to the end or the first error, whose value is not compared.
    /// To read on past errors, build those with [`streams`](Self::streams).
    ///
    /// ```
    /// use futures_migrate_parity::{Check, input::Reader};
    ///
    /// // The frames are the `BytesMut` of bytes 0.4 and that of bytes 1.
    /// Check::on(Reader::splits(b"\0\0\0\x02hi")).codecs(
    ///     tokio01::codec::LengthDelimitedCodec::new,
    ///     tokio_util::codec::LengthDelimitedCodec::new,
    /// )?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn codecs<Old, New>(
        self,
        old: impl Fn() -> Old,
        new: impl Fn() -> New,
    ) -> Result<(), Divergence>
    where
        Old: tokio_codec::Decoder<Item: Frame<New::Item>>,
        New: tokio_util::codec::Decoder<Item: Observable>,
    {
        let frame = |next: Option<Result<New::Item, ()>>| match next {
            Some(Err(())) => Yield::Last(Event::of::<(), _>(Err("a decoding error"))),
            other => stream_yield(other),
        };
        self.compare(
            |source| {
                let frames = tokio_codec::FramedRead::new(source, old());
                legacy(frames.map(Frame::into_new).map_err(drop), frame)
            },
            |source| modern(tokio_util::codec::FramedRead::new(source, new()).map_err(drop), frame),
        )
    }
}

impl<T: Clone + Debug + 'static> Check<Plain<Vec<T>>> {
    /// Compares two encoders, each in its own generation's `FramedWrite`: which items they
    /// refuse, and the bytes. Nothing is flushed in between, so an encoder meets a buffer that
    /// holds earlier items.
    ///
    /// ```
    /// use futures_migrate_parity::{Check, input::Plain};
    ///
    /// Check::<Plain<Vec<String>>>::new()
    ///     .cases(32)
    ///     .encoders(tokio01::codec::LinesCodec::new, tokio_util::codec::LinesCodec::new)?;
    /// # Ok::<(), futures_migrate_parity::Divergence>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn encoders<Old, New>(
        self,
        old: impl Fn() -> Old,
        new: impl Fn() -> New,
    ) -> Result<(), Divergence>
    where
        T: Message<Old::Item>,
        Old: tokio_codec::Encoder,
        New: tokio_util::codec::Encoder<T::New>,
    {
        // Memory takes every write, so neither side ever waits.
        self.compare(
            |items| {
                let mut sink = tokio_codec::FramedWrite::new(Cursor::new(Vec::new()), old());
                let taken = items.into_iter().map(|item| sink.start_send(item.into_old()).is_ok());
                let taken = taken.collect();
                let _ = sink.poll_complete();
                encoded(taken, sink.into_inner().into_inner())
            },
            |items| {
                let mut sink = tokio_util::codec::FramedWrite::new(Vec::new(), new());
                let is_ok = |result: Option<Result<(), _>>| result.is_some_and(|it| it.is_ok());
                let taken =
                    items.into_iter().map(|item| is_ok(sink.feed(item.into_new()).now_or_never()));
                let taken = taken.collect();
                sink.flush().now_or_never();
                encoded(taken, sink.into_inner())
            },
        )
    }
}

fn encoded<'a>(taken: Vec<bool>, bytes: Vec<u8>) -> Subject<'a> {
    let refused = (1..).zip(taken).filter(|(_, is_taken)| !is_taken);
    let errors =
        refused.map(|(number, _)| Event::of::<(), _>(Err(format!("item {number} is refused"))));
    let mut events = errors.chain([Event::Wrote(bytes)]);
    Box::new(move |_| {
        Poll::Ready(events.next().map_or(Yield::Last(Event::End), |event| Yield::More(event, None)))
    })
}
