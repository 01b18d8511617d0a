//! Runs a whole program, on the runtimes that it brings.

use super::panics;
use crate::{Event, Probe, Trace};
use std::sync::mpsc;
use std::time::Duration;

impl Trace {
    /// Runs a whole program on a thread of its own, in real time, and returns
    /// what it told the probe. Use it for code that brings its own runtime.
    ///
    /// A panic ends the trace with [`Event::Panic`]. After `deadline` it ends
    /// with [`Event::Hang`], and the thread is left behind.
    pub fn record(deadline: Duration, program: impl FnOnce(&Probe) + Send + 'static) -> Self {
        let probe = Probe::default();
        let (done, is_done) = mpsc::channel();
        let inner = probe.clone();
        std::thread::spawn(move || done.send(panics::catch(|| program(&inner))));
        match is_done.recv_timeout(deadline) {
            Ok(Ok(())) => {}
            Ok(Err(panic)) => probe.record(panic),
            Err(_) => probe.record(Event::Hang),
        }
        probe.take_trace()
    }
}
