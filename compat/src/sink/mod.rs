//! Sink adapters. Each is also a stream if what it wraps is one.

mod legacy;
mod modern;

pub use legacy::{IntoLegacySink, LegacySink};
pub use modern::{IntoModernSink, ModernSink};

/// Neither generation allows a flush once closing has begun, yet the `fanout`
/// of each asks for one. From then on a flush goes on with the close.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Open,
    Closing,
    Closed,
}

impl Phase {
    /// Some sinks take items after a close. Closing again flushes those.
    fn note_item(&mut self) {
        if *self == Phase::Closed {
            *self = Phase::Closing;
        }
    }

    fn close<E>(
        &mut self,
        close: impl FnOnce() -> std::task::Poll<Result<(), E>>,
    ) -> std::task::Poll<Result<(), E>> {
        if *self != Phase::Closed {
            *self = Phase::Closing;
            std::task::ready!(close())?;
            *self = Phase::Closed;
        }
        std::task::Poll::Ready(Ok(()))
    }
}
