//! The kinds of thing that a check compares.

use crate::input::{
    Destination, Input, LegacyDestination, LegacyReader, LegacyWriter, ModernDestination,
    ModernReader, ModernWriter, Plain, Reader, Writer,
};
use crate::run::{Stage, Subject, Yield};
use crate::search::Side;
use crate::{Check, Divergence, Event, Observable};
use futures::{Sink, SinkExt, Stream, StreamExt, TryStreamExt};
use futures_migrate_compat::prelude::*;
use futures01::{Async, Future as _, Stream as _, executor};
use std::fmt::Debug;
use std::io;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio_util::io::ReaderStream;

impl<I: Input> Check<I> {
    /// Compares two streams: their items, their errors, which do not end them, and their end.
    /// Where the types differ, map them to a common one in the closures.
    ///
    /// # Errors
    ///
    /// As every check: with the smallest input found on which the sides differ.
    pub fn streams<Old, New>(
        self,
        old: impl Fn(I::Legacy) -> Old,
        new: impl Fn(I::Modern) -> New,
    ) -> Result<(), Divergence>
    where
        Old: futures01::Stream<Item: Observable, Error: Observable>,
        New: Stream<Item = Result<Old::Item, Old::Error>>,
    {
        self.compare(
            |input| legacy(old(input), stream_yield),
            |input| modern(new(input), stream_yield),
        )
    }

    /// Compares the results of two futures.
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn futures<Old, New>(
        self,
        old: impl Fn(I::Legacy) -> Old,
        new: impl Fn(I::Modern) -> New,
    ) -> Result<(), Divergence>
    where
        Old: futures01::IntoFuture<Item: Observable, Error: Observable>,
        New: Future<Output = Result<Old::Item, Old::Error>>,
    {
        let last = |result: Option<_>| Yield::Last(result.map_or(Event::End, Event::of));
        self.compare(
            |input| legacy(old(input).into_future().into_stream(), last),
            |input| modern(futures::stream::once(new(input)), last),
        )
    }

    fn compare<'a>(
        self,
        old: impl Fn(I::Legacy) -> Subject<'a>,
        new: impl Fn(I::Modern) -> Subject<'a>,
    ) -> Result<(), Divergence> {
        let (mut old_stage, mut new_stage) = (Stage::new(self.settings), Stage::new(self.settings));
        self.search(&mut |input, side, cancel_at| match side {
            Side::Old => old_stage.run(format!("the old side, on {input:?}"), cancel_at, |probe| {
                old(input.legacy(probe))
            }),
            Side::New => new_stage.run(format!("the new side, on {input:?}"), cancel_at, |probe| {
                new(input.modern(probe))
            }),
        })
    }
}

impl<T: Clone + Debug + 'static, U: Observable> Check<(Plain<Vec<T>>, Destination<U>)> {
    /// Compares two sinks that are built on the destination. Each is sent the
    /// items, one flush each, and then closed.
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn sinks<Old, New>(
        self,
        old: impl Fn(LegacyDestination<U>) -> Old,
        new: impl Fn(ModernDestination<U>) -> New,
    ) -> Result<(), Divergence>
    where
        Old: futures01::Sink<SinkItem = T, SinkError: Observable>,
        New: Sink<T, Error = Old::SinkError>,
    {
        self.futures(
            |(items, destination)| {
                let sent = futures01::stream::iter_ok(items)
                    .fold(old(destination), |sink, item| sink.send(item));
                sent.and_then(|mut sink| futures01::future::poll_fn(move || sink.close()))
            },
            |(items, destination)| {
                let mut sink = Box::pin(new(destination));
                async move {
                    for item in items {
                        sink.send(item).await?;
                    }
                    sink.close().await
                }
            },
        )
    }
}

impl Check<(Plain<Vec<Vec<u8>>>, Writer)> {
    /// Compares two writers that are built on the destination. Each is given the
    /// pieces, flushed and shut down. Errors are compared by kind.
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn writers<Old, New>(
        self,
        old: impl Fn(LegacyWriter) -> Old,
        new: impl Fn(ModernWriter) -> New,
    ) -> Result<(), Divergence>
    where
        Old: tokio_io::AsyncWrite,
        New: AsyncWrite,
    {
        async fn write(pieces: Vec<Vec<u8>>, writer: impl AsyncWrite) -> Result<(), io::ErrorKind> {
            let mut writer = std::pin::pin!(writer);
            let written = async {
                for piece in pieces {
                    writer.write_all(&piece).await?;
                }
                writer.flush().await?;
                writer.shutdown().await
            };
            written.await.map_err(|error| error.kind())
        }
        self.futures(
            |(pieces, destination)| write(pieces, old(destination).into_modern_io()).into_legacy(),
            |(pieces, destination)| write(pieces, new(destination)),
        )
    }
}

impl Check<Reader> {
    /// Compares two readers that are built on the source: their bytes, however
    /// they are split, up to the end or the kind of the first error.
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn readers<Old, New>(
        self,
        old: impl Fn(LegacyReader) -> Old,
        new: impl Fn(ModernReader) -> New,
    ) -> Result<(), Divergence>
    where
        Old: tokio_io::AsyncRead,
        New: AsyncRead,
    {
        let read = |next: Option<io::Result<bytes::Bytes>>| match next {
            Some(Ok(bytes)) => Yield::More(Event::Read(bytes.into())),
            Some(Err(error)) => Yield::Last(Event::of::<(), _>(Err(error.kind()))),
            None => Yield::Last(Event::End),
        };
        self.compare(
            |source| modern(ReaderStream::new(old(source).into_modern_io()), read),
            |source| modern(ReaderStream::new(new(source)), read),
        )
    }

    /// Compares two decoders, each in its own generation's `FramedRead`: their
    /// frames, up to the end or the first error, whose value is not compared.
    /// To read on past errors or to map frames, build those with [`streams`](Self::streams).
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
        Old: tokio_codec::Decoder<Item: Observable>,
        New: tokio_util::codec::Decoder<Item = Old::Item>,
    {
        let frame = |next: Option<Result<Old::Item, ()>>| match next {
            Some(Err(())) => Yield::Last(Event::of::<(), _>(Err("a decoding error"))),
            other => stream_yield(other),
        };
        self.compare(
            |source| legacy(tokio_codec::FramedRead::new(source, old()).map_err(drop), frame),
            |source| modern(tokio_util::codec::FramedRead::new(source, new()).map_err(drop), frame),
        )
    }
}

fn stream_yield<T: Observable, E: Observable>(next: Option<Result<T, E>>) -> Yield {
    next.map_or(Yield::Last(Event::End), |result| Yield::More(Event::of(result)))
}

/// Not through an adapter, which would keep the waker and so hide its loss.
fn legacy<'a, S: futures01::Stream + 'a>(
    stream: S,
    observe: impl Fn(Option<Result<S::Item, S::Error>>) -> Yield + 'a,
) -> Subject<'a> {
    let mut task = executor::spawn(stream);
    Box::new(move |signal| match task.poll_stream_notify(signal, 0) {
        Ok(Async::NotReady) => Poll::Pending,
        Ok(Async::Ready(item)) => Poll::Ready(observe(item.map(Ok))),
        Err(error) => Poll::Ready(observe(Some(Err(error)))),
    })
}

fn modern<'a, S: Stream + 'a>(
    stream: S,
    observe: impl Fn(Option<S::Item>) -> Yield + 'a,
) -> Subject<'a> {
    let mut stream = Box::pin(stream);
    Box::new(move |signal| {
        stream
            .poll_next_unpin(&mut Context::from_waker(&Waker::from(Arc::clone(signal))))
            .map(&observe)
    })
}
