//! One host for each tokio 1 runtime, which ends with it.

use super::tasks::Count;
use super::{lock, reactor, timer};
use std::cell::RefCell;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use tokio::runtime::{Handle, Id, RuntimeFlavor};

static HOSTS: Mutex<Vec<(Id, Weak<Host>)>> = Mutex::new(Vec::new());

thread_local! {
    /// Keeps short-lived scopes off the lock.
    static LAST_USED: RefCell<Weak<Host>> = const { RefCell::new(Weak::new()) };
}

/// What old code expects of its runtime.
pub(crate) struct Host {
    pub(crate) handle: Handle,
    pub(super) multi_thread: bool,
    pub(super) tasks: Count,
    shut_down: AtomicBool,
    // Lazy, because a scope on a real 0.1 runtime needs none.
    drivers: OnceLock<Drivers>,
}

/// A driver is absent if the OS refused it or the runtime ended first. Old
/// timers then fail, and old sockets use tokio-reactor's own fallback.
#[derive(Default)]
pub(super) struct Drivers {
    pub(super) reactor: Option<reactor::Driver>,
    pub(super) timer: Option<timer::Driver>,
}

impl Host {
    pub(crate) fn of(handle: &Handle) -> Arc<Self> {
        let last = LAST_USED.try_with(|last| last.borrow().upgrade()).ok().flatten();
        last.filter(|host| host.handle.id() == handle.id()).unwrap_or_else(|| {
            let host = Self::find_or_start(handle);
            let _ = LAST_USED.try_with(|last| last.replace(Arc::downgrade(&host)));
            host
        })
    }

    fn find_or_start(handle: &Handle) -> Arc<Self> {
        let mut hosts = lock(&HOSTS);
        hosts.retain(|(_, host)| host.strong_count() > 0);
        let known = hosts.iter().find(|(id, _)| *id == handle.id());
        if let Some(host) = known.and_then(|(_, host)| host.upgrade()) {
            return host;
        }
        let host = Arc::new(Self {
            handle: handle.clone(),
            multi_thread: handle.runtime_flavor() == RuntimeFlavor::MultiThread,
            tasks: Count::default(),
            shut_down: AtomicBool::new(false),
            drivers: OnceLock::new(),
        });
        hosts.push((handle.id(), Arc::downgrade(&host)));
        drop(hosts);
        // tokio has no shutdown hook, but it drops every task then.
        let keeper = Keeper(Arc::clone(&host));
        handle.spawn(async move {
            let _keeper = keeper;
            std::future::pending::<()>().await;
        });
        host
    }

    pub(super) fn drivers(&self) -> &Drivers {
        self.drivers.get_or_init(|| Drivers {
            reactor: reactor::Driver::start(&self.handle).ok(),
            timer: timer::Driver::start(&self.handle, self.multi_thread).ok(),
        })
    }

    pub(super) fn is_shut_down(&self) -> bool {
        self.shut_down.load(Ordering::Acquire)
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Host").field(&self.handle.id()).finish()
    }
}

struct Keeper(Arc<Host>);

impl Drop for Keeper {
    fn drop(&mut self) {
        self.0.shut_down.store(true, Ordering::Release);
        let Drivers { reactor, timer } = self.0.drivers.get_or_init(Drivers::default);
        if let Some(reactor) = reactor {
            reactor.stop();
        }
        if let Some(timer) = timer {
            timer.stop();
        }
    }
}
