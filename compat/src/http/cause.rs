//! Keeps the cause of an error where code of the other generation looks for it.

use super::BoxError;
use std::error::Error;
use std::{fmt, io};

/// The first `E` among an error and its causes. Unlike `source`, this looks inside an `io::Error`.
pub(crate) fn find<'a, E: Error + 'static>(error: &'a (dyn Error + 'static)) -> Option<&'a E> {
    let next = |error: &&'a (dyn Error + 'static)| match error.downcast_ref::<io::Error>() {
        Some(io) => io.get_ref().map(|inner| inner as &(dyn Error + 'static)),
        None => (*error).source(),
    };
    std::iter::successors(Some(error), next).find_map(|error| error.downcast_ref())
}

/// The failure of the transport that is behind an error, if one is.
pub(crate) fn find_io<'a>(error: &'a (dyn Error + 'static)) -> Option<&'a io::Error> {
    find(error).or_else(|| find::<h2::Error>(error)?.get_io())
}

/// The `io::Error` that an old server gave in the place of `error`: the same one of the OS, or
/// else one of the same kind and text, whose source is `error`.
pub(crate) fn into_io(error: BoxError) -> io::Error {
    let error = match error.downcast::<io::Error>() {
        Ok(io) => return *io,
        Err(other) => other,
    };
    let (kind, text) = match find_io(&*error) {
        Some(io) => match io.raw_os_error() {
            Some(code) => return io::Error::from_raw_os_error(code),
            None => (io.kind(), io.to_string()),
        },
        None if is_cut_off(&*error) => {
            (io::ErrorKind::UnexpectedEof, innermost(&*error).to_string())
        }
        None => (io::ErrorKind::Other, error.to_string()),
    };
    io::Error::new(kind, Caused { text, cause: error })
}

fn innermost<'a>(error: &'a (dyn Error + 'static)) -> &'a dyn Error {
    error.source().map_or(error, innermost)
}

/// hyper 1 gives a body no other cause when its HTTP/1 connection ends first.
fn is_cut_off(error: &(dyn Error + 'static)) -> bool {
    find::<hyper::Error>(error).is_some() && find::<h2::Error>(error).is_none()
}

/// The `source` of an `io::Error` is that of the error in it, so this stands in between.
#[derive(Debug)]
struct Caused {
    text: String,
    cause: BoxError,
}

impl fmt::Display for Caused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Error for Caused {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&*self.cause)
    }
}
