use super::accept::{Accept, Listener};
use super::conn::{AddrIncoming, Http};
use super::{Exec, Server};
use crate::http::Transport;
use hyper012::Body;
use hyper012::service::MakeServiceRef;
use std::time::Duration;

/// Stands for `hyper::server::Builder`. [`Http`] says what each setting does.
#[derive(Debug)]
#[must_use]
pub struct Builder<I, E = Exec> {
    incoming: I,
    protocol: Http<E>,
}

/// Declares setters that pass their value on to the `Http`.
macro_rules! setters {
    ($($name:ident => $target:ident($value:ty);)*) => {$(
        #[doc = concat!("See [`Http::", stringify!($target), "`].")]
        pub fn $name(mut self, value: $value) -> Self {
            self.protocol.$target(value);
            self
        }
    )*};
}

impl<I, E> Builder<I, E> {
    /// Begins a server on a 0.1 stream of connections, with the settings of `protocol`.
    pub fn new(incoming: I, protocol: Http<E>) -> Self {
        Self { incoming, protocol }
    }

    setters! {
        http1_keepalive => keep_alive(bool);
        http1_half_close => http1_half_close(bool);
        http1_only => http1_only(bool);
        http1_pipeline_flush => pipeline_flush(bool);
        http1_writev => http1_writev(bool);
        http1_max_buf_size => max_buf_size(usize);
        http2_only => http2_only(bool);
        http2_initial_stream_window_size_ => http2_initial_stream_window_size(impl Into<Option<u32>>);
        http2_initial_connection_window_size_ => http2_initial_connection_window_size(impl Into<Option<u32>>);
        http2_max_concurrent_streams => http2_max_concurrent_streams(impl Into<Option<u32>>);
    }

    /// The older form of the method with an underscore.
    pub fn http2_initial_stream_window_size(&mut self, bytes: impl Into<Option<u32>>) -> &mut Self {
        self.protocol.http2_initial_stream_window_size(bytes);
        self
    }

    /// The older form of the method with an underscore.
    pub fn http2_initial_connection_window_size(
        &mut self,
        bytes: impl Into<Option<u32>>,
    ) -> &mut Self {
        self.protocol.http2_initial_connection_window_size(bytes);
        self
    }

    /// Runs connections and HTTP/2 streams on a 0.1 `Executor`. On one of a single thread,
    /// services need not be `Send`.
    pub fn executor<E2>(self, executor: E2) -> Builder<I, E2> {
        Builder { incoming: self.incoming, protocol: self.protocol.with_executor(executor) }
    }

    /// Makes the server, which asks `factory` for a service for each connection.
    pub fn serve<S, G>(self, factory: S) -> Server<I, S, E, G>
    where
        I: Accept<Io: Transport<G>>,
        S: MakeServiceRef<I::Context, ReqBody = Body>,
        E: Clone,
    {
        Server { serve: self.protocol.serve_incoming(self.incoming, factory) }
    }
}

impl<E> Builder<AddrIncoming, E> {
    /// Has the OS probe a connection that has been idle for this long. Off by default.
    pub fn tcp_keepalive(mut self, idle: Option<Duration>) -> Self {
        self.incoming.set_keepalive(idle);
        self
    }

    /// Sets `TCP_NODELAY` on each connection. Off by default.
    pub fn tcp_nodelay(mut self, on: bool) -> Self {
        self.incoming.set_nodelay(on);
        self
    }

    /// Whether an error such as "too many open files" is logged and followed by a pause of a
    /// second, which is the default, or ends the server.
    pub fn tcp_sleep_on_accept_errors(mut self, on: bool) -> Self {
        self.incoming.set_sleep_on_errors(on);
        self
    }
}

/// The same three settings, after [`Server::from_tcp`].
impl<E> Builder<Listener, E> {
    /// As after `bind`.
    pub fn tcp_keepalive(mut self, idle: Option<Duration>) -> Self {
        self.incoming.keepalive = idle;
        self
    }

    /// As after `bind`.
    pub fn tcp_nodelay(mut self, on: bool) -> Self {
        self.incoming.nodelay = on;
        self
    }

    /// As after `bind`.
    pub fn tcp_sleep_on_accept_errors(mut self, on: bool) -> Self {
        self.incoming.pauses_on_errors = on;
        self
    }
}
