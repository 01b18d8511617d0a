//! The harness's sinks, readers and writers as inputs. Their pauses need the harness, so an
//! example gives them none. On a real runtime a reader pends before each read instead.

use super::input::Input;
use super::script::{items, pause};
use super::watch::Watch;
use futures_migrate_compat::prelude::*;
use futures_migrate_parity::Observable;
use futures_migrate_parity::Step;
use futures_migrate_parity::input::{self as harness, Destination, Reader, Refused, Reply, Writer};
use futures_migrate_parity::proptest::{collection::vec, prelude::*};
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{Context, Poll};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

pub(crate) type OldSink<T, E = Refused> =
    Box<dyn futures01::Sink<SinkItem = T, SinkError = E> + Send>;
pub(crate) type OldReader = Box<dyn tokio01::io::AsyncRead + Send>;
pub(crate) type OldWriter = Box<dyn tokio01::io::AsyncWrite + Send>;
pub(crate) type NewSink<T, E = Refused> = Pin<Box<dyn futures::Sink<T, Error = E> + Send>>;
pub(crate) type NewReader = Pin<Box<dyn AsyncRead + Send>>;
pub(crate) type NewWriter = Pin<Box<dyn AsyncWrite + Send>>;

impl<T: Observable> Input for Destination<T> {
    type Old = OldSink<T>;
    type New = NewSink<T>;

    fn old(self, watch: &Watch) -> Self::Old {
        Box::new(harness::Input::legacy(&self, &watch.probe))
    }

    fn modern(self, watch: &Watch) -> Self::New {
        Box::pin(harness::Input::modern(&self, &watch.probe))
    }

    fn to_old(new: Self::New) -> Self::Old {
        Box::new(new.into_legacy_sink())
    }

    fn to_new(old: Self::Old) -> Self::New {
        Box::pin(old.into_modern_sink())
    }
}

impl Input for Writer {
    type Old = OldWriter;
    type New = NewWriter;

    fn old(self, watch: &Watch) -> OldWriter {
        Box::new(harness::Input::legacy(&self, &watch.probe))
    }

    fn modern(self, watch: &Watch) -> NewWriter {
        Box::pin(harness::Input::modern(&self, &watch.probe))
    }

    fn to_old(new: NewWriter) -> OldWriter {
        Box::new(new.into_legacy_io())
    }

    fn to_new(old: OldWriter) -> NewWriter {
        Box::pin(old.into_modern_io())
    }
}

impl Input for Reader {
    type Old = OldReader;
    type New = NewReader;

    fn old(self, watch: &Watch) -> OldReader {
        Box::new(Hesitant { reader: harness::Input::legacy(&self, &watch.probe), pends: false })
    }

    fn modern(self, watch: &Watch) -> NewReader {
        Box::pin(Hesitant { reader: self.scripted(watch), pends: false })
    }

    fn scripted(self, watch: &Watch) -> NewReader {
        Box::pin(harness::Input::modern(&self, &watch.probe))
    }

    fn to_old(new: NewReader) -> OldReader {
        Box::new(new.into_legacy_io())
    }

    fn to_new(old: OldReader) -> NewReader {
        Box::pin(old.into_modern_io())
    }
}

/// Is not ready at every other read.
struct Hesitant<R> {
    reader: R,
    pends: bool,
}

impl<R: io::Read> io::Read for Hesitant<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.pends = !self.pends;
        if self.pends {
            futures01::task::current().notify();
            return Err(ErrorKind::WouldBlock.into());
        }
        self.reader.read(buffer)
    }
}

impl<R: tokio01::io::AsyncRead> tokio01::io::AsyncRead for Hesitant<R> {}

impl AsyncRead for Hesitant<NewReader> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        self.pends = !self.pends;
        if self.pends {
            cx.waker().wake_by_ref();
            return Poll::Pending;
        }
        self.reader.as_mut().poll_read(cx, buffer)
    }
}

/// Readers that give `piece`s, pause and fail.
pub(crate) fn reader(
    piece: impl Strategy<Value = Vec<u8>> + 'static,
) -> impl Strategy<Value = Reader> {
    let result =
        prop_oneof![9 => piece.prop_map(Step::Item), 1 => Just(Step::Error(ErrorKind::TimedOut))];
    items(pause(), result).prop_map(|items| Reader::from(items.0))
}

/// Writers that take a few bytes at a time, pause and fail.
pub(crate) fn writer() -> impl Strategy<Value = Writer> {
    let fails = Just(Step::Error(ErrorKind::BrokenPipe));
    let room = prop_oneof![12 => (1..12usize).prop_map(Step::Item), 1 => fails];
    (items(pause(), room), replies()).prop_map(|(room, flushes)| Writer::new(room.0, flushes))
}

/// Sinks that are slow and fail.
pub(crate) fn destination<T: 'static>() -> impl Strategy<Value = Destination<T>> {
    (replies(), replies()).prop_map(|(items, flushes)| Destination::new(items, flushes))
}

fn replies() -> impl Strategy<Value = Vec<Reply>> {
    vec(prop_oneof![4 => Just(Reply::Accept), 4 => Just(Reply::Slow), 1 => Just(Reply::Fail)], 0..5)
}
