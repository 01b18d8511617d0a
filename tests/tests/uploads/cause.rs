//! What an old handler can learn from a body's error.

use std::error::Error;
use std::io;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Io(io::ErrorKind),
    /// In an error of h2 0.1, the only h2 that an old handler can downcast to.
    Reason(h2::Reason),
    Unknown,
}

impl Cause {
    /// The HTTP/2 reason if there is one, or else the outermost kind.
    pub(crate) fn of(error: &(dyn Error + 'static)) -> Self {
        let causes = || std::iter::successors(Some(error), |error| next_cause(*error));
        let reason = causes().find_map(|error| error.downcast_ref::<h201::Error>()?.reason());
        let kind = causes().find_map(|error| error.downcast_ref().map(io::Error::kind));
        reason
            .map(|reason| Self::Reason(u32::from(reason).into()))
            .or(kind.map(Self::Io))
            .unwrap_or(Self::Unknown)
    }
}

/// `source` skips what these three wrap.
fn next_cause<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a (dyn Error + 'static)> {
    if let Some(error) = error.downcast_ref::<io::Error>() {
        Some(error.get_ref()?)
    } else if let Some(error) = error.downcast_ref::<h201::Error>() {
        Some(error.get_io()?)
    } else if let Some(hyper011::Error::Io(error)) = error.downcast_ref() {
        Some(error)
    } else {
        error.source()
    }
}
