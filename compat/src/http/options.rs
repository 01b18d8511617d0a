use hyper::server::conn::http1;
use hyper_util::rt::TokioTimer;
use std::time::Duration;

/// The read buffer of hyper 0.11 and 0.12, which was their limit on a request head.
const OLD_BUFFER_SIZE: usize = 8192 + 4096 * 100;

/// The limits of a server.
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
    title_case_headers: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_header_size: OLD_BUFFER_SIZE,
            header_read_timeout: Some(Duration::from_secs(30)),
            shutdown_timeout: None,
            tcp_nodelay: false,
            title_case_headers: false,
        }
    }
}

impl Options {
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
        self.header_read_timeout = limit.into();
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

    pub(crate) fn http1(&self) -> http1::Builder {
        let mut builder = http1::Builder::new();
        builder
            .half_close(true)
            .title_case_headers(self.title_case_headers)
            .timer(TokioTimer::new())
            .header_read_timeout(self.header_read_timeout)
            .max_buf_size(self.max_header_size.max(OLD_BUFFER_SIZE))
            .max_header_size(self.max_header_size);
        builder
    }
}
