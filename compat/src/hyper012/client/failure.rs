//! Chooses the error that the old client gave for the same failure.

use super::old_errors;
use crate::http::cause::{find, find_io, into_io};
use crate::http::{BoxError, ConvertError};
use crate::support::lock;
use hyper_util::client::legacy;
use std::error::Error;
use std::sync::{Arc, Mutex};
use std::{fmt, io};

/// The error of a request body. Old code downcasts it, and hyper 1 would only lend it out.
#[derive(Clone, Default)]
pub(super) struct BodyFailure(Arc<Mutex<Option<BoxError>>>);

impl BodyFailure {
    /// Returns what hyper 1 gets instead.
    pub(super) fn keep(&self, error: BoxError) -> BoxError {
        let text = error.to_string();
        *lock(&self.0) = Some(error);
        text.into()
    }
}

pub(super) fn into_legacy(error: legacy::Error, body: &BodyFailure) -> hyper012::Error {
    if error.is_connect() {
        return old_errors::connect(connect_cause(error).into());
    }
    let Some(cause) = error.source().and_then(|cause| cause.downcast_ref::<hyper::Error>()) else {
        // These kinds have no accessor.
        let is_version = error.to_string().contains("UserUnsupportedVersion");
        return if is_version { old_errors::unsupported_version() } else { old_errors::canceled() };
    };
    // hyper 1 tells some kinds apart only by their text.
    let text = cause.to_string();
    if cause.is_parse_too_large() {
        old_errors::head_too_large()
    } else if cause.is_parse_status() {
        old_errors::bad_status()
    } else if cause.is_parse() {
        if text.contains("version") { old_errors::bad_version() } else { old_errors::bad_header() }
    } else if cause.is_incomplete_message() {
        old_errors::incomplete()
    } else if cause.is_closed() {
        old_errors::closed()
    } else if cause.is_canceled() || text.contains("dispatch task is gone") {
        old_errors::canceled()
    } else if cause.is_user() {
        let kept = lock(&body.0).take();
        old_errors::user(kept.unwrap_or_else(|| error.into()))
    } else if let Some(reason) = find::<h2::Error>(cause).and_then(h2::Error::reason) {
        old_errors::http2(reason.into())
    } else if text.contains("error writing") {
        old_errors::write(into_io(error.into()))
    } else {
        old_errors::read(into_io(error.into()))
    }
}

/// For a response that the old parser would have refused too.
pub(super) fn unconvertible(why: &ConvertError) -> hyper012::Error {
    match why {
        ConvertError::Status(_) => old_errors::bad_status(),
        ConvertError::TooManyHeaders => old_errors::head_too_large(),
        _ => old_errors::bad_header(),
    }
}

/// The old connectors failed with an `io::Error`.
fn connect_cause(error: legacy::Error) -> io::Error {
    if find_io(&error).is_some() {
        return into_io(error.into());
    }
    let error = Underlying(error);
    let is_invalid = error.to_string().starts_with("invalid URL");
    io::Error::new(
        if is_invalid { io::ErrorKind::InvalidInput } else { io::ErrorKind::Other },
        error,
    )
}

/// Reads as the connector's error, since hyper-util's own text names only a kind.
#[derive(Debug)]
struct Underlying(legacy::Error);

impl fmt::Display for Underlying {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.0.source().unwrap_or(&self.0), f)
    }
}

impl Error for Underlying {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}
