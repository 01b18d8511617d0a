//! Hosts tokio 0.1 on a tokio 1 runtime. Each runtime has one host, which ends with it.

pub(crate) mod context;
mod count;
mod defaults;
mod drivers;
mod permits;
mod reactor;
pub(crate) mod tasks;
mod timer;
mod watchdog;

use crate::blocking;
use crate::support::{lock, thread_end};
use count::Count;
use drivers::Drivers;
use permits::Permits;
use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use tokio::runtime::Handle;
use tokio_timer::clock::Clock;
use watchdog::Watchdog;

static HOSTS: Mutex<Vec<Weak<Host>>> = Mutex::new(Vec::new());

thread_local! {
    /// Keeps short-lived scopes off the lock.
    static LAST_USED: RefCell<Weak<Host>> = const { RefCell::new(Weak::new()) };
}

pub(crate) type PanicHandler = Arc<dyn Fn(Box<dyn Any + Send>) + Send + Sync>;

/// What is known about a runtime that we build. The default is for one that we find.
#[derive(Clone)]
pub(crate) struct Settings {
    /// Whether tokio's I/O and time drivers are sure to be on.
    pub(crate) all_enabled: bool,
    pub(crate) clock: Option<Clock>,
    /// How many threads may be in old `blocking` at once.
    pub(crate) blocking_limit: usize,
    pub(crate) panic_handler: Option<PanicHandler>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { all_enabled: false, clock: None, blocking_limit: 100, panic_handler: None }
    }
}

/// What old code expects of its runtime.
pub(crate) struct Host {
    pub(crate) handle: Handle,
    pub(crate) tasks: Count,
    /// Takes the old-style tasks, if they run on a single-threaded old executor.
    pub(crate) local_executor: OnceLock<Mutex<tokio_current_thread::Handle>>,
    /// Unlike a runtime's id, this is never used again.
    serial: u64,
    settings: Settings,
    multi_thread: bool,
    has_other_workers: bool,
    permits: Permits,
    watchdog: Watchdog,
    shut_down: AtomicBool,
    /// Started on first need, because a scope on a real old runtime has none.
    drivers: OnceLock<Weak<Drivers>>,
    /// Keeps the drivers until the runtime ends. Threads that are running old code then keep
    /// them a little longer, so that no task sees its timer fail just before it is cancelled.
    drivers_owner: Mutex<Option<Arc<Drivers>>>,
}

impl Host {
    pub(crate) fn of(handle: &Handle) -> Arc<Self> {
        let last = LAST_USED.try_with(|last| last.borrow().upgrade()).ok().flatten();
        last.filter(|host| host.is_on(handle)).unwrap_or_else(|| {
            let host = Self::with_settings(handle, &Settings::default());
            let _ = LAST_USED.try_with(|last| last.replace(Arc::downgrade(&host)));
            host
        })
    }

    /// Finds the host of `handle`, or makes it with `settings`.
    pub(crate) fn with_settings(handle: &Handle, settings: &Settings) -> Arc<Self> {
        static NEXT_SERIAL: AtomicU64 = AtomicU64::new(1);
        let mut hosts = lock(&HOSTS);
        hosts.retain(|host| host.strong_count() > 0);
        // Dropped after the lock is released, since the last handle of a host drops users' closures.
        let known: Vec<Arc<Self>> = hosts.iter().filter_map(Weak::upgrade).collect();
        if let Some(host) = known.iter().find(|host| host.is_on(handle)) {
            drop(hosts);
            return Arc::clone(host);
        }
        let host = Arc::new(Self {
            handle: handle.clone(),
            tasks: Count::default(),
            local_executor: OnceLock::new(),
            serial: NEXT_SERIAL.fetch_add(1, Ordering::Relaxed),
            settings: settings.clone(),
            multi_thread: blocking::is_multi_thread(handle),
            has_other_workers: handle.metrics().num_workers() > 1,
            permits: Permits::new(settings.blocking_limit),
            watchdog: Watchdog::default(),
            shut_down: AtomicBool::new(false),
            drivers: OnceLock::new(),
            drivers_owner: Mutex::new(None),
        });
        hosts.push(Arc::downgrade(&host));
        drop(hosts);
        // tokio has no shutdown hook, but it drops every task then.
        let end = EndsHost(Arc::clone(&host));
        handle.spawn(async move {
            let _end = end;
            std::future::pending::<()>().await;
        });
        host
    }

    /// tokio may give an id to another runtime once the first has ended, so a host that has
    /// shut down is never taken for that of a runtime that runs.
    pub(crate) fn is_on(&self, runtime: &Handle) -> bool {
        self.handle.id() == runtime.id() && (!self.is_shut_down() || blocking::has_ended(runtime))
    }

    pub(crate) fn is_shut_down(&self) -> bool {
        self.shut_down.load(Ordering::Acquire)
    }

    /// Calls `f` with this host as every generation's runtime. `enter` is false if its tokio 1
    /// runtime is current already.
    #[inline]
    pub(crate) fn within<R>(self: &Arc<Self>, enter: bool, f: impl FnOnce() -> R) -> R {
        let _tokio1 = enter.then(|| blocking::enter_for_scope(&self.handle));
        if thread_end::has_begun() {
            return f();
        }
        let _tokio01 = context::install(self);
        #[cfg(feature = "tokio02")]
        return crate::tokio02::within(f);
        #[cfg(not(feature = "tokio02"))]
        f()
    }

    /// [`within`](Self::within) for `f` that drops unfinished work.
    pub(crate) fn drop_within(self: &Arc<Self>, enter: bool, f: impl FnOnce()) {
        thread_end::has_begun_in_drop();
        blocking::dropping(|| self.within(enter, || tasks::dropping_refused_after(f)));
    }

    /// The handle of the old reactor, which is the default one if the OS refused ours.
    pub(crate) fn reactor(&self) -> tokio_reactor::Handle {
        let ours = |drivers: Arc<Drivers>| Some(drivers.reactor.as_ref()?.handle.clone());
        self.drivers().and_then(ours).unwrap_or_default()
    }

    fn drivers(&self) -> Option<Arc<Drivers>> {
        let start = || {
            let drivers = Drivers::start(&self.handle, &self.settings);
            Arc::downgrade(lock(&self.drivers_owner).insert(drivers))
        };
        self.drivers.get_or_init(start).upgrade()
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Host").field(&self.handle.id()).finish()
    }
}

struct EndsHost(Arc<Host>);

impl Drop for EndsHost {
    fn drop(&mut self) {
        let host = &self.0;
        host.shut_down.store(true, Ordering::Release);
        host.tasks.close();
        host.watchdog.stop();
        host.permits.open_to_all();
        host.drivers.get_or_init(Weak::new);
        let drivers = lock(&host.drivers_owner).take();
        drop(drivers);
    }
}
