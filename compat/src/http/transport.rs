//! A connection of either generation.

use crate::io::ModernIo;
use crate::io::modern::IntoModernIo;

/// A connection that the servers take: anything with tokio 1's `AsyncRead` and `AsyncWrite` that
/// is `Unpin`, or anything with tokio-io's. So TCP and Unix sockets and TLS streams of either
/// generation need no adapter.
///
/// The compiler finds `Generation`, which is [`OldIo`] or [`NewIo`]. For a type that has both
/// pairs of traits it cannot: call `into_modern_io` on that first.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a connection",
    note = "it needs `AsyncRead` and `AsyncWrite` from tokio-io, or both from tokio 1 with `Unpin`"
)]
pub trait Transport<Generation>: Sized + Sealed<Generation> {
    /// The connection as hyper 1 is given it.
    #[doc(hidden)]
    type Modern: tokio::io::AsyncRead + tokio::io::AsyncWrite + Unpin;

    #[doc(hidden)]
    fn into_transport(self) -> Self::Modern;

    /// The same for a connection that is itself a 0.1 future.
    #[doc(hidden)]
    fn into_transport_of_old_task(self) -> Self::Modern {
        self.into_transport()
    }

    #[doc(hidden)]
    fn from_transport(modern: Self::Modern) -> Self;
}

pub trait Sealed<Generation> {}

/// Marks a [`Transport`] that has the traits of tokio-io.
#[derive(Debug)]
pub enum OldIo {}

/// Marks a [`Transport`] that has the traits of tokio 1.
#[derive(Debug)]
pub enum NewIo {}

impl<T: tokio_io::AsyncRead + tokio_io::AsyncWrite> Sealed<OldIo> for T {}

impl<T: tokio_io::AsyncRead + tokio_io::AsyncWrite> Transport<OldIo> for T {
    type Modern = ModernIo<T>;

    fn into_transport(self) -> ModernIo<T> {
        self.into_modern_io()
    }

    fn into_transport_of_old_task(self) -> ModernIo<T> {
        self.into_modern_io().using_callers_task()
    }

    fn from_transport(modern: ModernIo<T>) -> T {
        modern.into_inner()
    }
}

impl<T: tokio::io::AsyncRead + tokio::io::AsyncWrite + Unpin> Sealed<NewIo> for T {}

impl<T: tokio::io::AsyncRead + tokio::io::AsyncWrite + Unpin> Transport<NewIo> for T {
    type Modern = T;

    fn into_transport(self) -> T {
        self
    }

    fn from_transport(modern: T) -> T {
        modern
    }
}
