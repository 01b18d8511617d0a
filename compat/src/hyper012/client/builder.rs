//! The old client's settings, and their defaults.

use super::{Client, HttpConnector};
use crate::blocking::fallback::fallback;
use crate::http::options::{LEAST_BUFFER_SIZE, OLD_HEADER_LIST_SIZE, OLD_WINDOW};
use crate::prelude::IntoLegacyFuture;
use futures01::future::Executor;
use hyper_util::client::legacy::{self, connect::Connect};
use hyper_util::rt::TokioTimer;
use hyper012::body::Payload;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

type OldTask = Box<dyn futures01::Future<Item = (), Error = ()> + Send>;

/// A drop-in for hyper 0.12's `client::Builder`, with the same defaults.
///
/// ```
/// use futures_migrate_compat::hyper012::Client;
/// use futures01::Future;
/// use std::time::Duration;
///
/// # let hello = || hyper012::service::service_fn_ok(|_| hyper012::Response::new(hyper012::Body::empty()));
/// # let server = hyper012::Server::bind(&([127, 0, 0, 1], 0).into()).serve(hello);
/// # let uri = format!("http://{}", server.local_addr()).parse()?;
/// # futures_migrate_compat::spawn(server);
/// let client: Client<_> =
///     Client::builder().http2_only(true).keep_alive_timeout(Duration::from_secs(30)).build_http();
/// assert_eq!(client.get(uri).wait()?.version(), hyper012::Version::HTTP_2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Builder {
    keep_alive: bool,
    keep_alive_timeout: Option<Duration>,
    max_idle_per_host: usize,
    writev: bool,
    read_buffer: Option<ReadBuffer>,
    title_case_headers: bool,
    http2_only: bool,
    stream_window: u32,
    connection_window: u32,
    retry_canceled_requests: bool,
    set_host: bool,
    spawner: Spawner,
}

#[derive(Clone, Copy, Debug)]
enum ReadBuffer {
    Exactly(usize),
    AtMost(usize),
}

impl Default for Builder {
    fn default() -> Self {
        Self {
            keep_alive: true,
            keep_alive_timeout: Some(Duration::from_secs(90)),
            max_idle_per_host: usize::MAX,
            writev: true,
            read_buffer: None,
            title_case_headers: false,
            http2_only: false,
            stream_window: OLD_WINDOW,
            connection_window: OLD_WINDOW,
            retry_canceled_requests: true,
            set_host: true,
            spawner: Spawner(None),
        }
    }
}

impl Builder {
    /// Whether connections are kept for later requests. On by default.
    pub fn keep_alive(&mut self, on: bool) -> &mut Self {
        self.keep_alive = on;
        self
    }

    /// How long an idle connection is kept, with `None` for no limit. The default is 90 seconds.
    pub fn keep_alive_timeout<D: Into<Option<Duration>>>(&mut self, limit: D) -> &mut Self {
        self.keep_alive_timeout = limit.into();
        self
    }

    /// How many idle connections are kept for each host. By default there is no limit.
    pub fn max_idle_per_host(&mut self, count: usize) -> &mut Self {
        self.max_idle_per_host = count;
        self
    }

    /// Whether HTTP/1 uses vectored writes where the transport has them. On by default.
    pub fn http1_writev(&mut self, on: bool) -> &mut Self {
        self.writev = on;
        self
    }

    /// Gives the HTTP/1 read buffer a fixed size. It undoes `http1_max_buf_size`.
    pub fn http1_read_buf_exact_size(&mut self, bytes: usize) -> &mut Self {
        self.read_buffer = Some(ReadBuffer::Exactly(bytes));
        self
    }

    /// Limits the HTTP/1 buffers, and so a response's head. The default is 417,792 bytes.
    /// It undoes `http1_read_buf_exact_size`.
    ///
    /// # Panics
    ///
    /// Below 8,192, as the old builder did.
    #[track_caller]
    pub fn http1_max_buf_size(&mut self, bytes: usize) -> &mut Self {
        assert!(
            bytes >= LEAST_BUFFER_SIZE,
            "the buffer cannot be smaller than {LEAST_BUFFER_SIZE} bytes"
        );
        self.read_buffer = Some(ReadBuffer::AtMost(bytes));
        self
    }

    /// Whether HTTP/1 header names are sent in title case. Off by default.
    pub fn http1_title_case_headers(&mut self, on: bool) -> &mut Self {
        self.title_case_headers = on;
        self
    }

    /// Whether to speak HTTP/2 on every connection, and not only where ALPN chose it. Off by default.
    pub fn http2_only(&mut self, on: bool) -> &mut Self {
        self.http2_only = on;
        self
    }

    /// The HTTP/2 window of each stream. The default is 65,535 bytes, and `None` changes nothing.
    pub fn http2_initial_stream_window_size(&mut self, bytes: impl Into<Option<u32>>) -> &mut Self {
        self.stream_window = bytes.into().unwrap_or(self.stream_window);
        self
    }

    /// The HTTP/2 window of a connection. The default is 65,535 bytes, and `None` changes nothing.
    pub fn http2_initial_connection_window_size(
        &mut self,
        bytes: impl Into<Option<u32>>,
    ) -> &mut Self {
        self.connection_window = bytes.into().unwrap_or(self.connection_window);
        self
    }

    /// Whether a request is sent again if a kept connection closed before any of it was written.
    /// On by default.
    pub fn retry_canceled_requests(&mut self, on: bool) -> &mut Self {
        self.retry_canceled_requests = on;
        self
    }

    /// Whether an HTTP/1 request with no `Host` gets one from its URI. On by default.
    pub fn set_host(&mut self, on: bool) -> &mut Self {
        self.set_host = on;
        self
    }

    /// Runs the connections' tasks on an old executor. Their sockets and timers are still driven
    /// by the [fallback runtime](crate::set_fallback_runtime).
    pub fn executor<E: Executor<OldTask> + Send + Sync + 'static>(
        &mut self,
        executor: E,
    ) -> &mut Self {
        self.spawner = Spawner(Some(Arc::new(executor)));
        self
    }

    /// Builds a client for plain HTTP.
    pub fn build_http<B: Payload>(&self) -> Client<HttpConnector, B> {
        let mut connector = HttpConnector::new();
        connector.set_keepalive(self.keep_alive_timeout.filter(|_| self.keep_alive));
        self.build(connector)
    }

    /// Builds a client with any connector for hyper-util, such as that of hyper-rustls.
    pub fn build<C: Connect + Clone, B: Payload>(&self, connector: C) -> Client<C, B> {
        let mut new = legacy::Client::builder(self.spawner.clone());
        new.pool_timer(TokioTimer::new())
            .pool_idle_timeout(self.keep_alive_timeout)
            .pool_max_idle_per_host(if self.keep_alive { self.max_idle_per_host } else { 0 })
            .http1_title_case_headers(self.title_case_headers)
            .http2_only(self.http2_only)
            .http2_initial_stream_window_size(self.stream_window)
            .http2_initial_connection_window_size(self.connection_window)
            .http2_max_header_list_size(OLD_HEADER_LIST_SIZE)
            .retry_canceled_requests(self.retry_canceled_requests)
            .set_host(self.set_host);
        // To hyper 1, `true` means always, even where the transport has no vectored writes.
        if !self.writev {
            new.http1_writev(false);
        }
        match self.read_buffer {
            Some(ReadBuffer::Exactly(bytes)) => new.http1_read_buf_exact_size(bytes),
            Some(ReadBuffer::AtMost(bytes)) => new.http1_max_buf_size(bytes),
            None => &mut new,
        }
        .build(connector)
        .into()
    }
}

/// Starts hyper's tasks on the fallback runtime, or else on the user's old executor.
#[derive(Clone)]
struct Spawner(Option<Arc<dyn Executor<OldTask> + Send + Sync>>);

impl<F: Future<Output = ()> + Send + 'static> hyper::rt::Executor<F> for Spawner {
    fn execute(&self, task: F) {
        let Some(executor) = &self.0 else { return drop(fallback().spawn(task)) };
        let task = crate::scope_on(fallback(), async {
            task.await;
            Ok(())
        });
        if let Err(error) = executor.execute(Box::new(task.into_legacy())) {
            log::warn!("the executor refused a task of the client: {:?}", error.kind());
        }
    }
}

impl fmt::Debug for Spawner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "an old executor" } else { "the fallback runtime" })
    }
}
