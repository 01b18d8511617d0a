//! Turns tokio 0.1's reactor.
//!
//! Under load a tokio 1 task watches the reactor's descriptor and turns it
//! without blocking, which saves a thread switch for each event. That is not
//! enough alone: mio 0.6 reports a user-space `Registration` only to a thread
//! that is blocked in the poll. So a standby thread takes over whenever the
//! task has not turned for a moment. It also covers a runtime that is stalled,
//! has no I/O driver, or runs where there is no `AsyncFd`.

use super::lock;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use tokio::runtime::Handle;
use tokio_executor::park::Unpark;
use tokio_reactor::Reactor;

/// The standby takes over after one to two of these without a turn.
const PATIENCE: Duration = Duration::from_millis(2);

pub(super) struct Driver {
    pub(super) handle: tokio_reactor::Handle,
    shared: Weak<Shared>,
    standby: Mutex<Option<JoinHandle<()>>>,
}

/// Dropping this drops the reactor, which fails every socket that waits on it.
struct Shared {
    reactor: Mutex<Reactor>,
    /// The task has turned, or tried to, since the standby last looked.
    task_active: AtomicBool,
    handed_back: tokio::sync::Notify,
    stopping: AtomicBool,
}

impl Driver {
    pub(super) fn start(runtime: &Handle) -> io::Result<Self> {
        let reactor = Reactor::new()?;
        let handle = reactor.handle();
        let shared = Arc::new(Shared {
            reactor: Mutex::new(reactor),
            task_active: AtomicBool::new(false),
            handed_back: tokio::sync::Notify::new(),
            stopping: AtomicBool::new(false),
        });
        let weak = Arc::downgrade(&shared);
        let runtime = runtime.clone();
        let standby = thread::Builder::new()
            .name("compat-reactor".into())
            .spawn(move || stand_by(&shared, runtime))?;
        Ok(Self { handle, shared: weak, standby: Mutex::new(Some(standby)) })
    }

    pub(super) fn stop(&self) {
        if let Some(shared) = self.shared.upgrade() {
            shared.stopping.store(true, SeqCst);
        }
        self.handle.unpark();
        if let Some(standby) = lock(&self.standby).take() {
            standby.thread().unpark();
            let _ = standby.join();
        }
    }
}

fn stand_by(shared: &Arc<Shared>, runtime: Handle) {
    // The task starts at the first event, so a runtime without I/O can host old timers.
    let mut unwatched = Some(runtime);
    loop {
        let mut reactor = lock(&shared.reactor);
        while !shared.task_active.load(SeqCst) {
            if shared.stopping.load(SeqCst) || reactor.turn(None).is_err() {
                return;
            }
            if let Some(runtime) = unwatched.take().filter(|_| !shared.stopping.load(SeqCst)) {
                watch::spawn(&runtime, shared, &reactor);
            }
        }
        drop(reactor);
        shared.handed_back.notify_one();
        while shared.task_active.swap(false, SeqCst) {
            if shared.stopping.load(SeqCst) {
                return;
            }
            thread::park_timeout(PATIENCE);
        }
    }
}

#[cfg(not(unix))]
mod watch {
    pub(super) fn spawn(_: &super::Handle, _: &super::Shared, _: &super::Reactor) {}
}

#[cfg(unix)]
mod watch {
    use super::{Arc, Duration, Handle, Reactor, SeqCst, Shared, io};
    use std::os::fd::{AsRawFd, RawFd};
    use std::pin::pin;
    use std::task::Poll;
    use tokio::io::{Interest, unix::AsyncFd};

    /// Keeps the descriptor open for as long as tokio watches it.
    struct Descriptor(RawFd, Arc<Shared>);

    impl AsRawFd for Descriptor {
        fn as_raw_fd(&self) -> RawFd {
            self.0
        }
    }

    /// If the task fails, the standby simply keeps the reactor.
    pub(super) fn spawn(runtime: &Handle, shared: &Arc<Shared>, reactor: &Reactor) {
        runtime.spawn(watch(Descriptor(reactor.as_raw_fd(), Arc::clone(shared)), reactor.handle()));
    }

    async fn watch(descriptor: Descriptor, reactor: tokio_reactor::Handle) -> io::Result<()> {
        // Its successor is `unsafe`, over the very promise that `Descriptor` keeps.
        #[allow(deprecated)]
        let descriptor = AsyncFd::with_interest(descriptor, Interest::READABLE)?;
        let shared = &descriptor.get_ref().1;
        let marker = Marker::new(&reactor)?;
        let mut handed_back = pin!(shared.handed_back.notified());
        loop {
            std::future::poll_fn(|cx| match descriptor.poll_read_ready(cx) {
                Poll::Ready(guard) => Poll::Ready(guard.map(|mut guard| guard.clear_ready())),
                Poll::Pending => handed_back.as_mut().poll(cx).map(|()| {
                    handed_back.set(shared.handed_back.notified());
                    Ok(())
                }),
            })
            .await?;
            while !marker.turn_to_the_end(shared)? {
                tokio::task::yield_now().await;
            }
        }
    }

    /// One turn takes at most 1,024 events and does not say how many, and the
    /// edge is then spent. mio delivers user-space events only if there is room
    /// left, so one of our own tells, without a system call, that the rest fitted.
    struct Marker {
        registration: tokio_reactor::Registration,
        readiness: mio06::SetReadiness,
        _source: mio06::Registration,
    }

    impl Marker {
        fn new(reactor: &tokio_reactor::Handle) -> io::Result<Self> {
            let (source, readiness) = mio06::Registration::new2();
            let registration = tokio_reactor::Registration::new();
            registration.register_with(&source, reactor)?;
            Ok(Self { registration, readiness, _source: source })
        }

        /// Turns once, and returns false if events may be left.
        fn turn_to_the_end(&self, shared: &Shared) -> io::Result<bool> {
            shared.task_active.store(true, SeqCst);
            let Ok(mut reactor) = shared.reactor.try_lock() else {
                return Ok(true); // The standby has it, and these events too.
            };
            let _not_old_code = crate::tokio01::lifo::sharing(false);
            self.registration.take_read_ready()?;
            self.readiness.set_readiness(mio06::Ready::readable())?;
            reactor.turn(Some(Duration::ZERO))?;
            Ok(self.registration.take_read_ready()?.is_some())
        }
    }
}
