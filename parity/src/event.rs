//! What a side can be seen to do.

use crate::lock::lock;
use std::any::Any;
use std::fmt::{self, Debug, Display};
use std::sync::{Arc, Mutex};

/// A type whose values can be compared and shown. Map any other to one that can.
#[diagnostic::on_unimplemented(
    message = "the harness cannot compare values of type `{Self}`",
    label = "an item or an error here must be `Debug + PartialEq + Send + 'static`",
    note = "map it on both sides to a type that is, as with `.map_err(|error| error.kind())` \
            for an `io::Error`, or `.map_err(|error| error.to_string())` for any other"
)]
pub trait Observable: Debug + PartialEq + Send + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Debug + PartialEq + Send + 'static> Observable for T {}

trait Erased: Any + Debug + Send {
    fn equals(&self, other: &dyn Erased) -> bool;
}

impl<T: Observable> Erased for T {
    fn equals(&self, other: &dyn Erased) -> bool {
        (other as &dyn Any).downcast_ref() == Some(self)
    }
}

/// A value of the user's type, compared by its own `PartialEq`.
#[derive(Clone)]
pub struct Value(Arc<Mutex<dyn Erased>>);

impl Value {
    /// Wraps `value`.
    pub fn new(value: impl Observable) -> Self {
        Self(Arc::new(Mutex::new(value)))
    }

    /// A copy of the value, if it is a `T`.
    pub fn get<T: Observable + Clone>(&self) -> Option<T> {
        (&*lock(&self.0) as &dyn Any).downcast_ref().cloned()
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || lock(&self.0).equals(&*lock(&other.0))
    }
}

impl Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        lock(&self.0).fmt(f)
    }
}

/// One entry of a [`Trace`](crate::Trace).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A stream's item, or a future's success.
    Item(Value),
    /// An error.
    Error(Value),
    /// The end of a stream, a reader or a connection.
    End,
    /// Bytes that a reader or an HTTP body gave. Neighbouring ones are merged.
    Read(Vec<u8>),
    /// The destination took an item.
    Sent(Value),
    /// The destination took bytes. Neighbouring ones are merged.
    Wrote(Vec<u8>),
    /// The destination was flushed while it held something.
    Flushed,
    /// The destination was closed or shut down.
    Closed,
    /// The closure has returned, and nothing is polled yet. Recorded only beside a probe.
    Built,
    /// A probe's side effect.
    Effect(String),
    /// A probe's guard was dropped.
    Dropped(String),
    /// The harness dropped the subject while it was pending.
    Cancelled,
    /// An HTTP status line, such as `HTTP/1.1 200 OK`.
    Status(String),
    /// An HTTP header or trailer, as name and value.
    Header(String, Vec<u8>),
    /// A panic. Its message is shown and not compared.
    Panic(String),
    /// The subject waits for something that never happens, or spins without end.
    Hang,
    /// The subject is pending and nothing will wake it. It counts as equal to a hang.
    LostWakeUp,
    /// An endless stream was stopped at the limit.
    Limit,
    /// A dependency was called with this request.
    Called(Value),
}

impl Event {
    pub(crate) fn of<T: Observable, E: Observable>(result: Result<T, E>) -> Self {
        result.map_or_else(
            |error| Self::Error(Value::new(error)),
            |item| Self::Item(Value::new(item)),
        )
    }

    /// Whether the subject gave this to its caller.
    pub(crate) fn is_result(&self) -> bool {
        matches!(self, Self::Item(_) | Self::Error(_) | Self::Read(_) | Self::Status(_))
    }

    /// Whether a run ends with this before the subject has finished.
    pub(crate) fn is_stop(&self) -> bool {
        matches!(self, Self::Panic(_) | Self::Hang | Self::LostWakeUp | Self::Limit)
    }

    pub(crate) fn looks_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Panic(_), Self::Panic(_)) => true,
            (Self::Hang | Self::LostWakeUp, Self::Hang | Self::LostWakeUp) => true,
            _ => self == other,
        }
    }
}

/// One line, with control characters escaped.
impl Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Item(value) => format!("Ok({value:?})"),
            Self::Error(value) => format!("Err({value:?})"),
            Self::End => "end".into(),
            Self::Read(bytes) => format!("read \"{}\"", bytes.escape_ascii()),
            Self::Sent(value) => format!("sent {value:?}"),
            Self::Wrote(bytes) => format!("wrote \"{}\"", bytes.escape_ascii()),
            Self::Called(request) => format!("called with {request:?}"),
            Self::Flushed => "flushed".into(),
            Self::Closed => "closed".into(),
            Self::Built => "(the call returns)".into(),
            Self::Effect(text) | Self::Status(text) => text.clone(),
            Self::Dropped(name) => format!("drop {name}"),
            Self::Cancelled => "(cancelled)".into(),
            Self::Header(name, value) => format!("{name}: {}", value.escape_ascii()),
            Self::Panic(message) => format!("PANIC: {message}"),
            Self::Hang => "HANG".into(),
            Self::LostWakeUp => "LOST WAKE-UP".into(),
            Self::Limit => "(stopped at the limit)".into(),
        };
        f.pad(&printable(&text))
    }
}

pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}
