use super::destination::Finishing;
use super::player::{Player, poll_legacy, would_block};
use super::{Input, Name, Reply, Script, Step};
use crate::generate::list;
use crate::{Event, Probe};
use proptest::prelude::*;
use std::fmt;
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use tokio::io::AsyncWrite;

/// A destination for bytes that records them, its flushes and its shutdown.
///
/// A port that takes `write` for `write_all` loses the rest of a short write:
///
/// ```
/// use futures_migrate_parity::{Check, Step::Item, input::Writer};
/// use futures01::Future;
/// use tokio::io::AsyncWriteExt;
///
/// let result = Check::on([Writer::new([Item(2)], [])]).futures(
///     |old| tokio01::io::write_all(old, "hello").map(drop).map_err(drop),
///     |mut new| async move { new.write(b"hello").await.map(drop).map_err(drop) },
/// );
/// let difference = result.unwrap_err().difference().unwrap();
/// assert_eq!(difference.new.unwrap().to_string(), r#"wrote "he""#);
/// ```
#[derive(Clone)]
pub struct Writer {
    name: Name,
    room: Vec<Step<usize, ErrorKind>>,
    flushes: Vec<Reply>,
}

impl Writer {
    /// Each item of `room` takes that many bytes, in however many writes, so a
    /// longer write is short. `flushes` answers each flush and the shutdown.
    /// Past a list's end it accepts everything.
    pub fn new(
        room: impl Into<Vec<Step<usize, ErrorKind>>>,
        flushes: impl Into<Vec<Reply>>,
    ) -> Self {
        Self { name: Name::default(), room: room.into(), flushes: flushes.into() }
    }

    /// Gives it a name for reports, in place of its number.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: Name::new(name), ..self }
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Writer::new({:?}, {:?}){}", self.room, self.flushes, self.name)
    }
}

impl Arbitrary for Writer {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        let room = Script::strategy(1..8usize, Just(ErrorKind::BrokenPipe));
        (room, list(any::<Reply>(), 0..=3))
            .prop_map(|(room, flushes)| Self::new(room.0, flushes))
            .boxed()
    }
}

impl Input for Writer {
    type Legacy = LegacyWriter;
    type Modern = ModernWriter;

    fn legacy(&self, probe: &Probe) -> LegacyWriter {
        LegacyWriter(self.modern(probe))
    }

    fn modern(&self, probe: &Probe) -> ModernWriter {
        ModernWriter {
            room: Player::new(self.room.clone(), probe),
            finishing: Finishing::new(&self.flushes, &self.name, probe),
        }
    }
}

/// A [`Writer`] for tokio 1.
#[derive(Debug)]
pub struct ModernWriter {
    room: Player<usize, ErrorKind>,
    finishing: Finishing,
}

impl AsyncWrite for ModernWriter {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        let room = ready!(self.room.poll_next(cx)).transpose()?.unwrap_or(buf.len());
        let count = room.min(buf.len());
        if room > count {
            self.room.put_back(room - count);
        }
        if count > 0 {
            self.finishing.took(Event::Wrote(buf[..count].to_vec()));
        }
        Poll::Ready(Ok(count))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.finishing.poll_flush(cx).map_err(io::Error::other)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.finishing.poll_close(cx).map_err(io::Error::other)
    }
}

/// A [`Writer`] for tokio-io.
#[derive(Debug)]
pub struct LegacyWriter(ModernWriter);

impl io::Write for LegacyWriter {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        would_block(poll_legacy(|cx| Pin::new(&mut self.0).poll_write(cx, buf)))
    }

    fn flush(&mut self) -> io::Result<()> {
        would_block(poll_legacy(|cx| Pin::new(&mut self.0).poll_flush(cx)))
    }
}

impl tokio_io::AsyncWrite for LegacyWriter {
    fn shutdown(&mut self) -> futures01::Poll<(), io::Error> {
        poll_legacy(|cx| Pin::new(&mut self.0).poll_shutdown(cx))
    }
}
