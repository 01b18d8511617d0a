//! Which host old code on this thread belongs to.

use super::Host;
use super::defaults::{Defaults, Found};
use super::drivers::Drivers;
use crate::blocking::{self, Hosting, HostingGuard, fallback};
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::sync::{Arc, LazyLock};
use tokio::runtime::{Builder, Handle, Runtime};

thread_local! {
    static INSTALLED: RefCell<Option<Installed>> = const { RefCell::new(None) };
    /// Whether tasks on this thread have the old context with no scope round them.
    static FOR_EVERY_TASK: Cell<bool> = const { Cell::new(false) };
}

struct Installed {
    defaults: Defaults,
    _hosting: HostingGuard,
    hosts: Hosts,
}

struct Hosts {
    current: Arc<Host>,
    /// The host of the runtime whose thread this is, if a scope has entered another.
    of_thread: Option<Arc<Host>>,
    drivers: Option<Arc<Drivers>>,
}

impl Hosts {
    fn new(host: &Arc<Host>) -> Self {
        let of_thread = blocking::outer_runtime().map(|runtime| Host::of(&runtime));
        Self { current: Arc::clone(host), of_thread, drivers: host.drivers() }
    }

    fn of_thread(&self) -> &Host {
        self.of_thread.as_ref().unwrap_or(&self.current)
    }

    fn install(self, found: Found) {
        let defaults = Defaults::set(self.current.serial, self.drivers.as_deref(), found);
        let has_other_workers = self.of_thread().has_other_workers;
        let hosting = Hosting { has_other_workers, on_old_code: Some(on_old_code), spare_runtime };
        let mut installed = Some(Installed { defaults, _hosting: hosting.begin(), hosts: self });
        let _ = INSTALLED.try_with(|slot| slot.replace(installed.take()));
    }
}

fn uninstall() -> Option<(Hosts, Found)> {
    let Installed { defaults, hosts, .. } = INSTALLED.try_with(RefCell::take).ok()??;
    Some((hosts, defaults.found))
}

fn with_hosts<R>(f: impl FnOnce(&Hosts) -> R) -> Option<R> {
    INSTALLED.try_with(|slot| slot.borrow().as_ref().map(|it| f(&it.hosts))).ok().flatten()
}

/// Puts back the host that was installed before, if any.
pub(crate) struct Restore {
    previous: Option<(Hosts, Found)>,
    _this_thread: PhantomData<*const ()>,
}

impl Drop for Restore {
    fn drop(&mut self) {
        drop(uninstall());
        if let Some((hosts, found)) = self.previous.take() {
            hosts.install(found);
        }
    }
}

/// Makes `host` the thread's old runtime, unless it is already or a real one runs here.
#[inline]
pub(crate) fn install(host: &Arc<Host>) -> Option<Restore> {
    let stays = |hosts: &Hosts| {
        Arc::ptr_eq(&hosts.current, host) || blocking::is_for_new_code_only(&host.handle)
    };
    if with_hosts(stays) == Some(true) {
        return None;
    }
    let previous = uninstall();
    let found = previous.as_ref().map(|(_, found)| *found).or_else(|| Found::here(host.serial))?;
    let restore = Restore { previous, _this_thread: PhantomData };
    Hosts::new(host).install(found);
    Some(restore)
}

/// Installs `host` on a thread that its runtime has just started, until the thread ends.
pub(crate) fn install_for_life(host: &Arc<Host>) {
    FOR_EVERY_TASK.set(true);
    Hosts::new(host).install(Found::NOTHING);
}

/// Calls `f`, which runs the tasks of `host` on this thread, with the host installed.
pub(crate) fn for_every_task<R>(host: &Arc<Host>, f: impl FnOnce() -> R) -> R {
    let _installed = (!crate::support::thread_end::has_begun()).then(|| install(host));
    crate::support::with_value(&FOR_EVERY_TASK, true, f)
}

/// Calls `f` with no host installed, and outside our old executor if that is running.
pub(crate) fn uninstalled<R>(f: impl FnOnce() -> R) -> R {
    let Some((hosts, found)) = uninstall() else { return f() };
    let previous = Some((hosts, found.after_foreign_code()));
    let _restore = Restore { previous, _this_thread: PhantomData };
    if tokio_executor::enter().is_err() { tokio_executor::exit(f) } else { f() }
}

#[cfg(any(feature = "hyper011", feature = "hyper012"))]
#[inline]
pub(crate) fn is_installed() -> bool {
    with_hosts(|_| ()).is_some()
}

pub(super) fn installed_host() -> Option<Arc<Host>> {
    with_hosts(|hosts| Arc::clone(&hosts.current))
}

/// The host that stands still on this thread, if a wait has put `spare` in its place.
pub(super) fn host_behind(spare: &Host) -> Option<Arc<Host>> {
    let of_thread = |hosts: &Hosts| Arc::clone(hosts.of_thread.as_ref().unwrap_or(&hosts.current));
    blocking::is_spare(&spare.handle).then(|| with_hosts(of_thread)).flatten()
}

fn on_old_code() {
    with_hosts(|hosts| {
        let of_thread = hosts.of_thread();
        if of_thread.multi_thread && blocking::tokio_task().is_some() {
            of_thread.watchdog.note_old_code(&of_thread.handle);
        }
        hosts.drivers.iter().for_each(|drivers| drivers.note_old_code());
    });
}

/// Tasks that need no scope on this runtime need none on the one that stands in for it.
fn spare_runtime() -> &'static Handle {
    static WITH_CONTEXT: LazyLock<Runtime> = LazyLock::new(|| {
        let on_start = || install_for_life(&Host::of(&Handle::current()));
        fallback::start(Builder::new_multi_thread().on_thread_start(on_start))
    });
    if FOR_EVERY_TASK.get() { WITH_CONTEXT.handle() } else { fallback::background() }
}
