//! Converts headers by copying those of an earlier message, which costs half as much as parsing
//! and hashing them again. A client sends the same names with each request, and many of the same
//! values. A service has only a few content types.
//!
//! Only the values of [`DESCRIPTIVE`] headers are remembered. Any other may be a secret, which
//! must not stay in memory, nor be guessed at by the time that a comparison takes.

use super::convert::{self, headers_into_legacy, value_into_legacy};
use crate::http::ConvertError;
use http01::header::{self, HeaderName};
use http01::{HeaderMap, HeaderValue};
use std::cell::RefCell;

// These bound what a thread keeps, whatever clients send.
const MOST_SHAPES: usize = 8;
const MOST_HEADERS: usize = 32;
const LONGEST_TEXT: usize = 256;

/// When all places are taken, one in so many unknown shapes takes one over.
const MISSES_FOR_A_PLACE: usize = 16;

static DESCRIPTIVE: [HeaderName; 12] = [
    header::CONTENT_TYPE,
    header::ACCEPT,
    header::ACCEPT_CHARSET,
    header::ACCEPT_ENCODING,
    header::ACCEPT_LANGUAGE,
    header::CACHE_CONTROL,
    header::CONNECTION,
    header::HOST,
    header::SERVER,
    header::UPGRADE,
    header::USER_AGENT,
    header::VARY,
];

thread_local! {
    static SHAPES: RefCell<Shapes> = const { RefCell::new(Shapes { known: Vec::new(), misses: 0 }) };
    /// The last value of each descriptive header of an old message.
    static LAST: RefCell<[Option<ModernHeader>; DESCRIPTIVE.len()]> = RefCell::default();
}

type ModernHeader = (http::HeaderName, http::HeaderValue);

struct Shapes {
    known: Vec<Shape>,
    misses: usize,
}

struct Shape {
    /// One for each value, in the order in which both maps give them.
    names: Vec<http::HeaderName>,
    /// The values that are not remembered are empty.
    converted: HeaderMap,
}

/// Gives what [`headers_into_legacy`] does.
pub(super) fn request_headers(new: &http::HeaderMap) -> Result<HeaderMap, ConvertError> {
    let converted = SHAPES.try_with(|shapes| shapes.borrow_mut().convert(new));
    converted.unwrap_or_else(|_thread_is_ending| headers_into_legacy(new))
}

/// Gives what [`convert::header_into_modern`] does.
#[inline]
pub(super) fn header_into_modern(
    name: &HeaderName,
    value: &HeaderValue,
) -> Result<ModernHeader, ConvertError> {
    let convert = || convert::header_into_modern(name, value);
    let Some(place) = place_of(name, value) else { return convert() };
    let remembering = LAST.try_with(|last| match &mut last.borrow_mut()[place] {
        Some(known) if known.1.as_bytes() == value.as_bytes() => Ok(known.clone()),
        other => Ok(other.insert(convert()?).clone()),
    });
    remembering.unwrap_or_else(|_thread_is_ending| convert())
}

/// The place of a header in [`DESCRIPTIVE`], if its value may be remembered.
#[inline]
fn place_of(name: &HeaderName, value: &HeaderValue) -> Option<usize> {
    let may_be_kept = !value.is_sensitive() && value.len() <= LONGEST_TEXT;
    DESCRIPTIVE.iter().position(|known| known == name).filter(|_| may_be_kept)
}

impl Shapes {
    fn convert(&mut self, new: &http::HeaderMap) -> Result<HeaderMap, ConvertError> {
        // A repeated name is rare, and leaving it out makes the comparison that of two lists.
        let count = new.keys_len();
        if count != new.len() || count > MOST_HEADERS {
            return headers_into_legacy(new);
        }
        let fits = |shape: &&Shape| shape.names.len() == count && new.keys().eq(&shape.names);
        let Some(shape) = self.known.iter().find(fits) else {
            return headers_into_legacy(new).inspect(|old| self.remember(new, old));
        };
        let mut old = shape.converted.clone();
        for ((name, value), known) in new.iter().zip(old.values_mut()) {
            if value.is_sensitive() || known.as_bytes() != value.as_bytes() {
                *known = value_into_legacy(name, value)?;
            }
        }
        Ok(old)
    }

    fn remember(&mut self, new: &http::HeaderMap, old: &HeaderMap) {
        self.misses = self.misses.wrapping_add(1);
        let is_full = self.known.len() == MOST_SHAPES;
        if (is_full && !self.misses.is_multiple_of(MISSES_FOR_A_PLACE))
            || new.keys().any(|name| name.as_str().len() > LONGEST_TEXT)
        {
            return;
        }
        let mut converted = old.clone();
        for (name, value) in &mut converted {
            if place_of(name, value).is_none() {
                *value = HeaderValue::from_static("");
            }
        }
        self.known.truncate(MOST_SHAPES - 1);
        self.known.insert(0, Shape { names: new.keys().cloned().collect(), converted });
    }
}
