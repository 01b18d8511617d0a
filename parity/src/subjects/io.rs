//! Sinks, writers and readers.

use super::modern;
use crate::input::{
    Destination, LegacyDestination, LegacyReader, LegacyWriter, ModernDestination, ModernReader,
    ModernWriter, Plain, Reader, Writer,
};
use crate::run::Yield;
use crate::{Check, Divergence, Event, Observable};
use futures::{Sink, SinkExt};
use futures_migrate_compat::prelude::*;
use futures01::{Future as _, Stream as _};
use std::fmt::Debug;
use std::io;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio_util::io::ReaderStream;

impl<T: Clone + Debug + 'static, U: Observable> Check<(Plain<Vec<T>>, Destination<U>)> {
    /// Compares two sinks that are built on the destination. Each is sent the
    /// items, one flush each, and then closed.
    ///
    /// ```
    /// use futures::{SinkExt, future::ready};
    /// use futures_migrate_parity::Check;
    /// use futures_migrate_parity::input::{Destination, Plain, Refused};
    ///
    /// let result = Check::<(Plain<Vec<u8>>, Destination<String>)>::new().sinks(
    ///     |sink| futures01::Sink::with(sink, |n: u8| Ok::<_, Refused>(n.to_string())),
    ///     |sink| sink.with(|n: u8| ready(Ok(n.to_string()))),
    /// );
    /// assert!(result.is_ok());
    /// ```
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
    /// ```
    /// use futures_migrate_parity::{Check, Step::*, input::{Plain, Writer}};
    ///
    /// // The destination takes one byte, is not ready once, and then takes the rest.
    /// let input = (Plain(vec![b"hello".to_vec()]), Writer::new([Item(1), Pend], []));
    /// let result = Check::on([input]).writers(std::io::BufWriter::new, tokio::io::BufWriter::new);
    /// assert!(result.is_ok());
    /// ```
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
    /// ```
    /// use futures_migrate_parity::{Check, input::Reader};
    /// use std::io::Read;
    /// use tokio::io::AsyncReadExt;
    ///
    /// let with_limit = |n| Check::<Reader>::new().readers(|old| old.take(4), |new| new.take(n));
    /// assert!(with_limit(4).is_ok());
    /// assert!(with_limit(5).is_err());
    /// ```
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
            Some(Ok(bytes)) => Yield::More(Event::Read(bytes.into()), None),
            Some(Err(error)) => Yield::Last(Event::of::<(), _>(Err(error.kind()))),
            None => Yield::Last(Event::End),
        };
        self.compare(
            |source| modern(ReaderStream::new(old(source).into_modern_io()), read),
            |source| modern(ReaderStream::new(new(source)), read),
        )
    }
}
