//! Chooses the error that the old client gave for the same failure.

use super::old_errors;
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
        return old_errors::connect(into_io(error).into());
    }
    let Some(cause) = error.source().and_then(|cause| cause.downcast_ref::<hyper::Error>()) else {
        // These kinds have no accessor.
        let is_version = error.to_string().contains("UserUnsupportedVersion");
        return if is_version { old_errors::unsupported_version() } else { old_errors::canceled() };
    };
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
        old_errors::write(into_io(error))
    } else {
        old_errors::read(into_io(error))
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

fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |error| (*error).source())
}

fn find<'a, E: Error + 'static>(error: &'a (dyn Error + 'static)) -> Option<&'a E> {
    causes(error).find_map(|error| error.downcast_ref())
}

/// The old connectors and transports failed with an `io::Error`. This is the same one of the OS,
/// or else one of the same kind, whose source is the new error's.
fn into_io(error: legacy::Error) -> io::Error {
    let io = find::<io::Error>(&error).or_else(|| find::<h2::Error>(&error)?.get_io());
    if let Some(code) = io.and_then(io::Error::raw_os_error) {
        return io::Error::from_raw_os_error(code);
    }
    let error = Underlying(error);
    let kind = match find::<io::Error>(&error.0) {
        Some(io) => io.kind(),
        None if error.to_string().starts_with("invalid URL") => io::ErrorKind::InvalidInput,
        None => io::ErrorKind::Other,
    };
    io::Error::new(kind, error)
}

/// Shows the deepest cause, since hyper-util's own text names only a kind.
#[derive(Debug)]
struct Underlying(legacy::Error);

impl fmt::Display for Underlying {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        causes(&self.0).last().map_or(Ok(()), |deepest| fmt::Display::fmt(deepest, f))
    }
}

impl Error for Underlying {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.0.source()
    }
}
