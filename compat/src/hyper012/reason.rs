//! Carries an HTTP/2 error code between h2 0.1 and h2 0.4. Each hyper looks among the causes of
//! an error for one of its own h2, and resets a stream with that code.

use crate::http::BoxError;
use crate::http::cause::find;
use std::error::Error;
use std::fmt;

/// The code in an error of old code.
pub(super) fn of_legacy(error: &(dyn Error + 'static)) -> Option<h2::Reason> {
    Some(u32::from(find::<h201::Error>(error)?.reason()?).into())
}

/// Makes a code in an old error visible to hyper 1.
pub(super) fn into_modern(error: impl Into<BoxError>) -> BoxError {
    let error = error.into();
    match of_legacy(&*error) {
        Some(reason) => with_code(error, reason),
        None => error,
    }
}

/// Gives an error the code with which hyper 1 is to reset its stream.
pub(super) fn with_code(error: BoxError, reason: h2::Reason) -> BoxError {
    Box::new(WithCode { error, code: h2::Error::from(reason) })
}

/// Makes a code in a new error visible to hyper 0.12, and to handlers that look for it.
pub(super) fn into_legacy(error: impl Into<BoxError>) -> BoxError {
    let error = error.into();
    let Some(reason) = find::<h2::Error>(&*error).and_then(h2::Error::reason) else { return error };
    let code = h201::Error::from(h201::Reason::from(u32::from(reason)));
    // From the network, the old server gave nothing but the code.
    if find::<hyper::Error>(&*error).is_some() {
        code.into()
    } else {
        Box::new(WithCode { error, code })
    }
}

/// Reads as `error`, and has the code as its source.
#[derive(Debug)]
struct WithCode<C> {
    error: BoxError,
    code: C,
}

impl<C> fmt::Display for WithCode<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<C: Error + 'static> Error for WithCode<C> {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        Some(&self.code)
    }
}
