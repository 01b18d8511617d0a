//! The names that the examples in docs/ use. reference/README.md explains them to readers.

mod http;
mod scripted;
mod system;

pub use self::http::*;
pub use scripted::*;
pub use system::*;

pub use bytes::{BufMut, BytesMut};
pub use futures::channel::{mpsc, oneshot};
pub use futures::future::ready;
pub use futures::{
    FutureExt, SinkExt, Stream, StreamExt, TryFutureExt, TryStreamExt, executor, future, stream,
};
pub use futures_migrate_compat::{self as compat, prelude::*};
pub use futures_migrate_modern as recipes;
pub use futures01::sync::{mpsc as mpsc01, oneshot as oneshot01};
pub use futures01::{
    Async, Future as Future01, Sink as Sink01, Stream as Stream01, future as future01,
    stream as stream01,
};
pub use std::io;
pub use std::pin::{Pin, pin};
pub use std::task::{Context, Poll};
pub use std::time::{Duration, Instant};
pub use tokio::io::{AsyncReadExt, AsyncWriteExt};
pub use tokio::time::{sleep, timeout};
pub use tokio_util::codec;
pub use tokio01::codec as codec01;
pub use tokio01::timer::{Delay, Timeout};

/// An example's own `cfg!` is that of a debug build, whatever the profile of its crates.
pub const IS_DEBUG_BUILD: bool = cfg!(debug_assertions);

/// The hidden first line of an example: it imports these names and sets a deadline.
#[macro_export]
macro_rules! example {
    () => {
        #[allow(unused_imports)]
        use $crate::example::*;
        $crate::example::exit_at_the_deadline();
    };
}

/// Each doctest is a process of its own, so a hang can end it.
pub fn exit_at_the_deadline() {
    std::thread::spawn(|| {
        std::thread::sleep(crate::DEADLINE);
        eprintln!("the example hung");
        std::process::exit(101);
    });
}
