use hyper::server::conn::{http1, http2};
use hyper_util::rt::TokioTimer;
use std::time::Duration;

/// The read buffer of hyper 0.11 and 0.12, which was their limit on a request head.
const OLD_BUFFER_SIZE: usize = 8192 + 4096 * 100;

/// The window with which HTTP/2 begins, and which hyper 0.12 left as it was.
pub(crate) const OLD_WINDOW: u32 = 65_535;

/// h2 0.1's limit. hyper 1's is 16 KiB.
pub(crate) const OLD_HEADER_LIST_SIZE: u32 = 16 << 20;

/// Every hyper panics on a smaller buffer.
pub(crate) const LEAST_BUFFER_SIZE: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocols {
    Both,
    Http1,
    Http2,
}

/// The settings of a server.
///
/// ```
/// use futures_migrate_compat::http::Options;
/// use std::time::Duration;
///
/// let strict = Options::default().max_header_size(16 * 1024).header_read_timeout(Duration::from_secs(5));
/// assert_ne!(strict, Options::default());
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) max_header_size: usize,
    pub(crate) header_read_timeout: Option<Duration>,
    pub(crate) shutdown_timeout: Option<Duration>,
    pub(crate) tcp_nodelay: bool,
    pub(crate) tcp_keepalive: Option<Duration>,
    pub(crate) keep_alive: bool,
    pub(crate) half_close: bool,
    pub(crate) protocols: Protocols,
    pub(crate) stream_window: Option<u32>,
    pub(crate) connection_window: Option<u32>,
    pub(crate) max_streams: Option<u32>,
    title_case_headers: bool,
    /// How long a shutdown waits for the first request of a connection. The old servers had no limit.
    pub(crate) silence_at_shutdown: Option<Duration>,
    // Only the drop-ins set these.
    pub(crate) max_buffer_size: Option<usize>,
    pub(crate) pipeline_flush: bool,
    pub(crate) writev: bool,
    header_list_size: Option<u32>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_header_size: OLD_BUFFER_SIZE,
            header_read_timeout: Some(Duration::from_secs(30)),
            shutdown_timeout: None,
            tcp_nodelay: false,
            tcp_keepalive: None,
            keep_alive: true,
            half_close: true,
            protocols: Protocols::Both,
            stream_window: None,
            connection_window: None,
            max_streams: Some(200),
            title_case_headers: false,
            silence_at_shutdown: Some(Duration::from_secs(1)),
            max_buffer_size: None,
            pipeline_flush: false,
            writev: true,
            header_list_size: None,
        }
    }
}

impl Options {
    /// What the old servers had, which is what the drop-ins begin with. It needs no tokio 1 timer.
    pub(crate) fn of_old_servers() -> Self {
        Self {
            header_read_timeout: None,
            silence_at_shutdown: None,
            stream_window: Some(OLD_WINDOW),
            connection_window: Some(OLD_WINDOW),
            max_streams: None,
            header_list_size: Some(OLD_HEADER_LIST_SIZE),
            ..Self::default()
        }
    }

    /// A request head of more bytes, or of more than 100 headers, gets 431.
    /// The default is the old servers' 417,792. Zero counts as one.
    pub fn max_header_size(mut self, bytes: usize) -> Self {
        self.max_header_size = bytes.max(1);
        self
    }

    /// An HTTP/1 connection is closed if the next request head takes longer,
    /// so this is also the limit on idle keep-alive. The default is 30 seconds.
    /// The old servers had none, which is `None`.
    pub fn header_read_timeout(mut self, limit: impl Into<Option<Duration>>) -> Self {
        // hyper adds it to the clock, which would overflow.
        self.header_read_timeout = limit.into().filter(|limit| limit.as_secs() <= u32::MAX.into());
        self
    }

    /// Connections still busy this long after the shutdown signal are dropped.
    /// The default is to wait for them.
    pub fn shutdown_timeout(mut self, limit: impl Into<Option<Duration>>) -> Self {
        self.shutdown_timeout = limit.into();
        self
    }

    /// Sets `TCP_NODELAY` on each connection. Off by default, as it was.
    pub fn tcp_nodelay(mut self, on: bool) -> Self {
        self.tcp_nodelay = on;
        self
    }

    /// Sends header names in title case, as hyper 0.11 did. Off by default,
    /// except that `hyper011::serve` always does.
    pub fn title_case_headers(mut self, on: bool) -> Self {
        self.title_case_headers = on;
        self
    }

    /// Has the OS probe a TCP connection that has been idle for this long. Off by default, as it
    /// was in hyper 0.12's `Server`. hyper 0.11's had 90 seconds.
    pub fn tcp_keepalive(mut self, idle: impl Into<Option<Duration>>) -> Self {
        self.tcp_keepalive = idle.into();
        self
    }

    /// Whether an HTTP/1 connection may carry more than one request. On by default.
    pub fn keep_alive(mut self, on: bool) -> Self {
        self.keep_alive = on;
        self
    }

    /// Whether an HTTP/1 client that has closed its sending side is still answered. On by default,
    /// as it was. Without it, a handler is dropped as soon as its client has gone.
    pub fn half_close(mut self, on: bool) -> Self {
        self.half_close = on;
        self
    }

    /// Speaks HTTP/1 alone. By default, and after `false`, a client's first bytes choose.
    pub fn http1_only(mut self, on: bool) -> Self {
        self.protocols = if on { Protocols::Http1 } else { Protocols::Both };
        self
    }

    /// Speaks HTTP/2 alone. By default, and after `false`, a client's first bytes choose.
    /// `hyper011::serve` has no HTTP/2, and ignores this.
    pub fn http2_only(mut self, on: bool) -> Self {
        self.protocols = if on { Protocols::Http2 } else { Protocols::Both };
        self
    }

    /// How many bytes an HTTP/2 client may send ahead on one stream. The default, `None`, is
    /// hyper 1's 1 MiB. hyper 0.12 had 65,535. More than 2³¹ − 1 counts as that.
    pub fn http2_initial_stream_window_size(mut self, bytes: impl Into<Option<u32>>) -> Self {
        self.stream_window = bytes.into();
        self
    }

    /// The same for all streams of a connection together, with the same defaults.
    pub fn http2_initial_connection_window_size(mut self, bytes: impl Into<Option<u32>>) -> Self {
        self.connection_window = bytes.into();
        self
    }

    /// How many requests an HTTP/2 connection may have open. The default is hyper 1's 200.
    /// hyper 0.12 had no limit, which is `None`.
    pub fn http2_max_concurrent_streams(mut self, streams: impl Into<Option<u32>>) -> Self {
        self.max_streams = streams.into();
        self
    }

    pub(crate) fn http1(&self) -> http1::Builder {
        let mut builder = http1::Builder::new();
        builder
            .keep_alive(self.keep_alive)
            .half_close(self.half_close)
            .title_case_headers(self.title_case_headers)
            .pipeline_flush(self.pipeline_flush)
            .timer(TokioTimer::new())
            .header_read_timeout(self.header_read_timeout)
            .max_buf_size(self.max_buffer_size.unwrap_or(self.max_header_size.max(OLD_BUFFER_SIZE)))
            .max_header_size(self.max_buffer_size.unwrap_or(0).max(self.max_header_size));
        if !self.writev {
            builder.writev(false);
        }
        builder
    }

    pub(crate) fn http2<E>(&self, executor: E) -> http2::Builder<E> {
        // h2 panics on a window that the protocol cannot state.
        let window = |bytes: Option<u32>| bytes.map(|bytes| bytes.min(i32::MAX.unsigned_abs()));
        let head_size = self.max_header_size.try_into().unwrap_or(u32::MAX);
        let mut builder = http2::Builder::new(executor);
        builder
            .initial_stream_window_size(window(self.stream_window))
            .initial_connection_window_size(window(self.connection_window))
            .max_concurrent_streams(self.max_streams)
            .max_header_list_size(self.header_list_size.unwrap_or(head_size));
        builder
    }
}
