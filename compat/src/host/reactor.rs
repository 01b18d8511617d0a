//! Turns tokio 0.1's reactor.
//!
//! Under load a tokio 1 task watches the reactor's descriptor and turns it
//! without blocking, which saves a thread switch for each event. That is not
//! enough alone: mio 0.6 reports a user-space `Registration` only to a thread
//! that is blocked in the poll. So a standby thread takes over whenever the
//! task has not turned for a moment. It also covers a runtime that is stalled,
//! has no I/O driver, or runs where there is no `AsyncFd`.
//!
//! A paused clock jumps as soon as the runtime is idle, which it would be while an event
//! is on its way from the standby. So there the standby never blocks in the reactor.

use crate::support::{lock, unpark_and_join};
use std::io;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use tokio::runtime::Handle;
use tokio_executor::park::Unpark;
use tokio_reactor::Reactor;

/// The standby takes over after one to two of these without a turn.
const PATIENCE: Duration = Duration::from_millis(2);
/// Under a paused clock, the standby asks the task for a turn this often.
const PATIENCE_WHEN_PAUSED: Duration = Duration::from_millis(20);

pub(super) struct Driver {
    pub(super) handle: tokio_reactor::Handle,
    shared: Arc<Shared>,
    standby: Option<JoinHandle<()>>,
}

/// Dropping this drops the reactor, which fails every socket that waits on it.
struct Shared {
    reactor: Mutex<Reactor>,
    /// The runtime, until the task has been started on it.
    unwatched: Mutex<Option<Handle>>,
    /// Whether that runtime is sure to have an I/O driver.
    has_io: bool,
    /// The task has turned, or tried to, since the standby last looked.
    task_active: AtomicBool,
    handed_back: tokio::sync::Notify,
    paused: AtomicBool,
    stopping: AtomicBool,
}

impl Driver {
    pub(super) fn start(runtime: &Handle, has_io: bool) -> io::Result<Self> {
        let reactor = Reactor::new()?;
        let handle = reactor.handle();
        let shared = Arc::new(Shared {
            reactor: Mutex::new(reactor),
            unwatched: Mutex::new(Some(runtime.clone())),
            has_io,
            task_active: AtomicBool::new(false),
            handed_back: tokio::sync::Notify::new(),
            paused: AtomicBool::new(false),
            stopping: AtomicBool::new(false),
        });
        let for_thread = Arc::clone(&shared);
        let builder = thread::Builder::new().name("compat-reactor".into());
        Ok(Self { handle, shared, standby: Some(builder.spawn(move || stand_by(&for_thread))?) })
    }

    /// Called on the runtime's thread. Under a paused clock, delivers the events that are due.
    pub(super) fn set_paused(&self, paused: bool) {
        if self.shared.paused.swap(paused, SeqCst) != paused {
            self.handle.unpark();
        }
        if paused {
            let mut reactor = lock(&self.shared.reactor);
            if !reactor.is_idle() {
                start_task(&self.shared, &reactor);
                let _ = reactor.turn(Some(Duration::ZERO));
            }
        }
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        self.shared.stopping.store(true, SeqCst);
        self.handle.unpark();
        self.standby.take().into_iter().for_each(unpark_and_join);
    }
}

/// Starts the task once there are sockets, so that old timers need no I/O driver.
fn start_task(shared: &Arc<Shared>, reactor: &Reactor) {
    if let Some(runtime) = lock(&shared.unwatched).take_if(|_| !reactor.is_idle()) {
        watch::spawn(&runtime, shared, reactor);
    }
}

fn stand_by(shared: &Arc<Shared>) {
    let is_needed = || {
        ![&shared.task_active, &shared.paused, &shared.stopping].iter().any(|it| it.load(SeqCst))
    };
    while !shared.stopping.load(SeqCst) {
        let mut reactor = lock(&shared.reactor);
        while is_needed() {
            if reactor.turn(None).is_err() {
                return;
            }
            start_task(shared, &reactor);
        }
        drop(reactor);
        if shared.paused.load(SeqCst) {
            stand_by_paused(shared);
            continue;
        }
        shared.handed_back.notify_one();
        while shared.task_active.swap(false, SeqCst) && !shared.stopping.load(SeqCst) {
            thread::park_timeout(PATIENCE);
        }
    }
}

/// Turns only if the task does not answer, because it is missing or its runtime is blocked.
fn stand_by_paused(shared: &Shared) {
    shared.task_active.store(false, SeqCst);
    shared.handed_back.notify_one();
    thread::park_timeout(PATIENCE_WHEN_PAUSED);
    if !shared.task_active.load(SeqCst) {
        let _ = lock(&shared.reactor).turn(Some(Duration::ZERO));
    }
}

#[cfg(not(unix))]
mod watch {
    pub(super) fn spawn(_: &super::Handle, _: &super::Shared, _: &super::Reactor) {}
}

#[cfg(unix)]
mod watch {
    use super::{Arc, Duration, Handle, Reactor, SeqCst, Shared, io};
    use crate::support::attempt::{CAN_CATCH, attempt};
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
        if shared.has_io || CAN_CATCH {
            let descriptor = Descriptor(reactor.as_raw_fd(), Arc::clone(shared));
            runtime.spawn(watch(descriptor, reactor.handle()));
        }
    }

    async fn watch(descriptor: Descriptor, reactor: tokio_reactor::Handle) -> io::Result<()> {
        let has_io = descriptor.1.has_io;
        // Its successor is `unsafe`, over the very promise that `Descriptor` keeps.
        #[allow(deprecated)]
        let register = || AsyncFd::with_interest(descriptor, Interest::READABLE);
        let registered = if has_io { Some(register()) } else { attempt(register) };
        let descriptor = registered.ok_or(io::ErrorKind::Unsupported)??;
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
            self.registration.take_read_ready()?;
            self.readiness.set_readiness(mio06::Ready::readable())?;
            crate::blocking::not_sharing(|| reactor.turn(Some(Duration::ZERO)))?;
            Ok(self.registration.take_read_ready()?.is_some())
        }
    }
}
