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
/// In the examples here and on the methods, `answer` sends a request to
/// [`serve_connection`](super::serve_connection), and reads until the server closes the connection.
/// `connect` returns the client's end of such a connection.
///
/// ```
/// # use futures_migrate_compat::http::{Options, serve_connection};
/// # async fn answer(options: Options, request: &str) -> String {
/// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
/// #     let (mut client, io) = tokio::io::duplex(4096);
/// #     let hello = |_| async { http::Response::builder().body(String::from("hello")) };
/// #     let hello = hyper::service::service_fn(hello);
/// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
/// #     client.write_all(request.as_bytes()).await.unwrap();
/// #     let mut response = Vec::new();
/// #     client.read_to_end(&mut response).await.unwrap();
/// #     String::from_utf8_lossy(&response).into_owned()
/// # }
/// use std::time::Duration;
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let options = Options::default()
///     .tcp_nodelay(true)
///     .tcp_keepalive(Duration::from_secs(90))
///     .header_read_timeout(None)
///     .max_header_size(16 * 1024);
/// assert!(answer(options, "GET / HTTP/1.0\r\n\r\n").await.ends_with("hello"));
/// # Ok(()) }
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
    ///
    /// ```
    /// # use futures_migrate_compat::http::{Options, serve_connection};
    /// # async fn answer(options: Options, request: &str) -> String {
    /// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
    /// #     let (mut client, io) = tokio::io::duplex(4096);
    /// #     let hello = |_| async { http::Response::builder().body(String::from("hello")) };
    /// #     let hello = hyper::service::service_fn(hello);
    /// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
    /// #     client.write_all(request.as_bytes()).await.unwrap();
    /// #     let mut response = Vec::new();
    /// #     client.read_to_end(&mut response).await.unwrap();
    /// #     String::from_utf8_lossy(&response).into_owned()
    /// # }
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let request = format!("GET / HTTP/1.1\r\ncookie: {}\r\n\r\n", "a".repeat(2000));
    /// let response = answer(Options::default().max_header_size(1024), &request).await;
    /// assert!(response.starts_with("HTTP/1.1 431"));
    /// # Ok(()) }
    /// ```
    pub fn max_header_size(mut self, bytes: usize) -> Self {
        self.max_header_size = bytes.max(1);
        self
    }

    /// An HTTP/1 connection is closed if the next request head takes longer,
    /// so this is also the limit on idle keep-alive. The default is 30 seconds.
    /// The old servers had none, which is `None`.
    ///
    /// ```
    /// # use futures_migrate_compat::http::{Options, serve_connection};
    /// # async fn answer(options: Options, request: &str) -> String {
    /// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
    /// #     let (mut client, io) = tokio::io::duplex(4096);
    /// #     let hello = |_| async { http::Response::builder().body(String::from("hello")) };
    /// #     let hello = hyper::service::service_fn(hello);
    /// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
    /// #     client.write_all(request.as_bytes()).await.unwrap();
    /// #     let mut response = Vec::new();
    /// #     client.read_to_end(&mut response).await.unwrap();
    /// #     String::from_utf8_lossy(&response).into_owned()
    /// # }
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let options = Options::default().header_read_timeout(std::time::Duration::from_millis(10));
    /// assert_eq!(answer(options, "GET / HTTP/1.1\r\nnever-finis").await, "");
    /// # Ok(()) }
    /// ```
    pub fn header_read_timeout(mut self, limit: impl Into<Option<Duration>>) -> Self {
        // hyper adds it to the clock, which would overflow.
        self.header_read_timeout = limit.into().filter(|limit| limit.as_secs() <= u32::MAX.into());
        self
    }

    /// Connections still busy this long after the shutdown signal are dropped.
    /// The default is to wait for them.
    ///
    /// ```
    /// use futures_migrate_compat::http::{Options, serve};
    /// use std::{future::pending, io, time::Duration};
    /// use tokio::{io::AsyncWriteExt, net::{TcpListener, TcpStream}, sync::mpsc};
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let (called, mut was_called) = mpsc::unbounded_channel();
    /// let stuck = hyper::service::service_fn(move |_request| {
    ///     called.send(()).unwrap();
    ///     pending::<io::Result<http::Response<String>>>()
    /// });
    /// let listener = TcpListener::bind("127.0.0.1:0").await?;
    /// let mut client = TcpStream::connect(listener.local_addr()?).await?;
    /// client.write_all(b"GET / HTTP/1.1\r\n\r\n").await?;
    ///
    /// let shutdown = async { was_called.recv().await.unwrap() };
    /// let options = Options::default().shutdown_timeout(Duration::from_millis(10));
    /// serve(listener, |_| stuck.clone(), shutdown, options).await; // by default, never returns
    /// assert_eq!(tokio::io::copy(&mut client, &mut tokio::io::sink()).await?, 0);
    /// # Ok(()) }
    /// ```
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
    ///
    /// ```
    /// # use futures_migrate_compat::http::{Options, serve_connection};
    /// # async fn answer(options: Options, request: &str) -> String {
    /// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
    /// #     let (mut client, io) = tokio::io::duplex(4096);
    /// #     let hello = |_| async { http::Response::builder().body(String::from("hello")) };
    /// #     let hello = hyper::service::service_fn(hello);
    /// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
    /// #     client.write_all(request.as_bytes()).await.unwrap();
    /// #     let mut response = Vec::new();
    /// #     client.read_to_end(&mut response).await.unwrap();
    /// #     String::from_utf8_lossy(&response).into_owned()
    /// # }
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let response = answer(Options::default().title_case_headers(true), "GET / HTTP/1.0\r\n\r\n").await;
    /// assert!(response.contains("Content-Length: 5"));
    /// # Ok(()) }
    /// ```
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
    ///
    /// ```
    /// # use futures_migrate_compat::http::{Options, serve_connection};
    /// # async fn answer(options: Options, request: &str) -> String {
    /// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
    /// #     let (mut client, io) = tokio::io::duplex(4096);
    /// #     let hello = |_| async { http::Response::builder().body(String::from("hello")) };
    /// #     let hello = hyper::service::service_fn(hello);
    /// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
    /// #     client.write_all(request.as_bytes()).await.unwrap();
    /// #     let mut response = Vec::new();
    /// #     client.read_to_end(&mut response).await.unwrap();
    /// #     String::from_utf8_lossy(&response).into_owned()
    /// # }
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let response = answer(Options::default().keep_alive(false), "GET / HTTP/1.1\r\n\r\n").await;
    /// assert!(response.contains("connection: close"));
    /// # Ok(()) }
    /// ```
    pub fn keep_alive(mut self, on: bool) -> Self {
        self.keep_alive = on;
        self
    }

    /// Whether an HTTP/1 client that has closed its sending side is still answered. On by default,
    /// as it was. Without it, a handler is dropped as soon as its client has gone.
    ///
    /// ```
    /// use futures_migrate_compat::http::{Options, serve_connection};
    /// use std::{future::pending, io};
    /// use tokio::io::AsyncWriteExt;
    ///
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let (mut client, io) = tokio::io::duplex(1024);
    /// client.write_all(b"GET / HTTP/1.1\r\n\r\n").await?;
    /// client.shutdown().await?;
    ///
    /// let slow = hyper::service::service_fn(|_| pending::<io::Result<http::Response<String>>>());
    /// let served = serve_connection(io, slow, Options::default().half_close(false), pending());
    /// assert!(served.await.unwrap_err().is_incomplete_message());
    /// # Ok(()) }
    /// ```
    pub fn half_close(mut self, on: bool) -> Self {
        self.half_close = on;
        self
    }

    /// Speaks HTTP/1 alone. By default, and after `false`, a client's first bytes choose.
    ///
    /// ```
    /// # use futures_migrate_compat::http::{Options, serve_connection};
    /// # async fn answer(options: Options, request: &str) -> String {
    /// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
    /// #     let (mut client, io) = tokio::io::duplex(4096);
    /// #     let hello = |_| async { http::Response::builder().body(String::from("hello")) };
    /// #     let hello = hyper::service::service_fn(hello);
    /// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
    /// #     client.write_all(request.as_bytes()).await.unwrap();
    /// #     let mut response = Vec::new();
    /// #     client.read_to_end(&mut response).await.unwrap();
    /// #     String::from_utf8_lossy(&response).into_owned()
    /// # }
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let http2_preface = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
    /// assert_eq!(answer(Options::default().http1_only(true), http2_preface).await, "");
    /// # Ok(()) }
    /// ```
    pub fn http1_only(mut self, on: bool) -> Self {
        self.protocols = if on { Protocols::Http1 } else { Protocols::Both };
        self
    }

    /// Speaks HTTP/2 alone. By default, and after `false`, a client's first bytes choose.
    /// `hyper011::serve` has no HTTP/2, and ignores this.
    ///
    /// ```
    /// # use futures_migrate_compat::http::{Options, serve_connection};
    /// # async fn answer(options: Options, request: &str) -> String {
    /// #     use tokio::io::{AsyncReadExt, AsyncWriteExt};
    /// #     let (mut client, io) = tokio::io::duplex(4096);
    /// #     let hello = |_| async { http::Response::builder().body(String::from("hello")) };
    /// #     let hello = hyper::service::service_fn(hello);
    /// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
    /// #     client.write_all(request.as_bytes()).await.unwrap();
    /// #     let mut response = Vec::new();
    /// #     client.read_to_end(&mut response).await.unwrap();
    /// #     String::from_utf8_lossy(&response).into_owned()
    /// # }
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let request = "GET / HTTP/1.1\r\nconnection: close\r\n\r\n";
    /// assert!(answer(Options::default(), request).await.ends_with("hello"));
    /// assert!(!answer(Options::default().http2_only(true), request).await.ends_with("hello"));
    /// # Ok(()) }
    /// ```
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
    ///
    /// ```
    /// # #[tokio::main]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # use futures_migrate_compat::http::{Options, serve_connection};
    /// # let connect = |options| {
    /// #     let (client, io) = tokio::io::duplex(4096);
    /// #     let hello = |_| async { http::Response::builder().body(String::new()) };
    /// #     let hello = hyper::service::service_fn(hello);
    /// #     tokio::spawn(serve_connection(io, hello, options, std::future::pending()));
    /// #     client
    /// # };
    /// let options = Options::default()
    ///     .http2_max_concurrent_streams(8)
    ///     .http2_initial_stream_window_size(65_535)
    ///     .http2_initial_connection_window_size(65_535);
    /// let (mut client, connection) = h2::client::handshake(connect(options)).await?;
    /// tokio::spawn(connection);
    ///
    /// let (response, _) = client.send_request(http::Request::get("http://localhost/").body(())?, true)?;
    /// response.await?; // the server's settings come before it
    /// assert_eq!(client.current_max_send_streams(), 8);
    /// # Ok(()) }
    /// ```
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
