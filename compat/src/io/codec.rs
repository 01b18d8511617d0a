use bytes::BytesMut;
use tokio_io::codec as old;
use tokio_util::codec::{Decoder, Encoder};

/// The room that tokio-io's `Framed` started with. Old encoders may rely on
/// it, as their `put` panics where the new one grows the buffer.
const ENCODER_ROOM: usize = 8 * 1024;

/// Adds `into_modern_codec`, which is of use on tokio-io decoders and encoders.
pub trait IntoModernCodec: Sized {
    /// Makes an old codec fit tokio-util's `Framed`, `FramedRead` and `FramedWrite`.
    ///
    /// ```
    /// use futures::TryStreamExt;
    /// use futures_migrate_compat::prelude::*;
    /// use tokio_util::codec::FramedRead;
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let codec = tokio01::codec::LinesCodec::new().into_modern_codec();
    /// let lines: Vec<_> = FramedRead::new(&b"one\ntwo\n"[..], codec).try_collect().await?;
    /// assert_eq!(lines, ["one", "two"]);
    /// # Ok(()) }
    /// ```
    fn into_modern_codec(self) -> ModernCodec<Self> {
        ModernCodec { inner: self, undecoded: Default::default(), encoded: Default::default() }
    }
}

impl<C> IntoModernCodec for C {}

/// A tokio-io codec as a tokio-util codec, at the price of one copy each way.
///
/// Bytes that are read but not yet decoded are kept here, not in the read
/// buffer of `Framed`: get them from [`into_inner`](Self::into_inner) when you
/// switch protocols. tokio-util's `Framed` yields one `None` after an error,
/// where the old one read on.
#[derive(Clone, Debug)]
pub struct ModernCodec<C> {
    inner: C,
    undecoded: bytes04::BytesMut,
    encoded: bytes04::BytesMut,
}

impl<C> ModernCodec<C> {
    /// Borrows the wrapped value.
    pub fn get_ref(&self) -> &C {
        &self.inner
    }

    /// Borrows the wrapped value mutably.
    pub fn get_mut(&mut self) -> &mut C {
        &mut self.inner
    }

    /// Returns the old codec and the bytes that it has not decoded yet.
    pub fn into_inner(self) -> (C, BytesMut) {
        (self.inner, self.undecoded[..].into())
    }

    fn take_in(&mut self, source: &mut BytesMut) {
        self.undecoded.extend_from_slice(source);
        source.clear();
    }
}

impl<C: old::Decoder> Decoder for ModernCodec<C> {
    type Item = C::Item;
    type Error = C::Error;

    fn decode(&mut self, source: &mut BytesMut) -> Result<Option<C::Item>, C::Error> {
        self.take_in(source);
        self.inner.decode(&mut self.undecoded)
    }

    fn decode_eof(&mut self, source: &mut BytesMut) -> Result<Option<C::Item>, C::Error> {
        self.take_in(source);
        self.inner.decode_eof(&mut self.undecoded)
    }
}

impl<C: old::Encoder> Encoder<C::Item> for ModernCodec<C> {
    type Error = C::Error;

    fn encode(&mut self, item: C::Item, target: &mut BytesMut) -> Result<(), C::Error> {
        self.encoded.reserve(ENCODER_ROOM);
        let result = self.inner.encode(item, &mut self.encoded);
        target.extend_from_slice(&self.encoded);
        self.encoded.clear();
        result
    }
}
