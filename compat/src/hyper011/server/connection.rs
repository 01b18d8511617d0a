use crate::bridge::{ToLegacy, legacy_poll};
use crate::http::respond::opaque_debug;
use crate::http::{OldIo, Options, Transport, cause};
use crate::hyper011::served::{HyperService, Served};
use futures01::{Future, Poll};
use hyper011::Error;
use std::io;

/// The future of [`Http::serve_connection`](super::Http::serve_connection), which completes when
/// the connection has ended.
#[must_use = "futures do nothing unless polled"]
pub struct Connection<I: Transport<G>, S: HyperService, G = OldIo> {
    served: Served<I::Modern, S>,
    bridge: ToLegacy,
}

opaque_debug!(Connection<I: Transport<G>, S: HyperService, G>);

/// What a [`Connection`] is made of.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parts<I, S> {
    /// The transport.
    pub io: I,
    /// What has been read from it and not used.
    pub read_buf: bytes04::Bytes,
    /// The service.
    pub service: S,
}

impl<I: Transport<G>, S: HyperService, G> Connection<I, S, G> {
    pub(super) fn new(io: I, service: S, options: Options) -> Self {
        let served = Served::new(io.into_transport_of_old_task(), service, options, None);
        Self { served, bridge: ToLegacy::default() }
    }

    /// Closes the connection after the request in flight, or at once if it is between two.
    pub fn disable_keep_alive(&mut self) {
        self.served.shut_down();
    }

    /// Polls, and leaves the transport open at the end. That and [`into_parts`](Self::into_parts)
    /// are how to upgrade.
    ///
    /// # Errors
    ///
    /// As the future's.
    pub fn poll_without_shutdown(&mut self) -> Poll<(), Error> {
        legacy_poll(self.bridge.poll(|cx| self.served.poll_without_shutdown(cx))).map_err(old_error)
    }

    /// Takes the connection apart.
    pub fn into_parts(self) -> Parts<I, S> {
        let parts = self.served.into_parts();
        let (io, read_buf, service) = parts.expect("only its connection holds a service");
        Parts { io: I::from_transport(io), read_buf, service }
    }
}

impl<I: Transport<G>, S: HyperService, G> Future for Connection<I, S, G> {
    type Item = ();
    type Error = Error;

    fn poll(&mut self) -> Poll<(), Error> {
        legacy_poll(self.bridge.poll(|cx| self.served.poll(cx))).map_err(old_error)
    }
}

/// The error that the old connection gave. hyper 1 tells the parse errors apart only by their text.
fn old_error(error: hyper::Error) -> Error {
    let says = |words: &str| error.to_string().contains(words);
    match cause::find(&error).map(copy) {
        Some(of_handler) => of_handler,
        None if error.is_parse_too_large() => Error::TooLarge,
        None if error.is_incomplete_message() => Error::Incomplete,
        None if error.is_parse() && says("method") => Error::Method,
        None if error.is_parse() && says("version") => Error::Version,
        None if error.is_parse() && says("URI") => {
            "http://[".parse::<hyper011::Uri>().err().map_or(Error::Header, Error::Uri)
        }
        None if error.is_parse() => Error::Header,
        None if error.is_user() && says("1xx") => Error::Status,
        None => Error::Io(cause::into_io(error.into())),
    }
}

/// hyper 1 keeps the error of a handler or a body, and only lends it.
fn copy(error: &Error) -> Error {
    match error {
        Error::Method => Error::Method,
        Error::Version => Error::Version,
        Error::Header => Error::Header,
        Error::TooLarge => Error::TooLarge,
        Error::Incomplete => Error::Incomplete,
        Error::Status => Error::Status,
        Error::Timeout => Error::Timeout,
        Error::Upgrade => Error::Upgrade,
        Error::Closed => Error::Closed,
        Error::Utf8(error) => Error::Utf8(*error),
        Error::Io(error) => Error::Io(match error.raw_os_error() {
            Some(code) => io::Error::from_raw_os_error(code),
            None => io::Error::new(error.kind(), error.to_string()),
        }),
        other => Error::Io(io::Error::other(other.to_string())),
    }
}
