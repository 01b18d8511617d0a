//! The old reactor and timer of one host.

use super::{Settings, reactor, timer};
use crate::blocking;
use crate::support::attempt::{CAN_CATCH, attempt};
use std::sync::{Arc, Weak};
use std::time::Duration;
use tokio::runtime::{Builder, Handle};
use tokio::sync::Notify;

/// Dropping this fails every old timer and socket that waits on it. A driver is absent if the
/// OS refused it. Old timers then fail, and old sockets use tokio-reactor's own fallback.
pub(super) struct Drivers {
    pub(super) reactor: Option<reactor::Driver>,
    pub(super) timer: Option<timer::Driver>,
    /// Present if the runtime's clock can be paused.
    old_code_ran: Option<Arc<Notify>>,
}

impl Drivers {
    pub(super) fn start(runtime: &Handle, settings: &Settings) -> Arc<Self> {
        let entered = blocking::enter_for_scope(runtime);
        let single = entered.is_some() && !blocking::is_multi_thread(runtime);
        let may_pause = single && has_test_util();
        let has_time = || CAN_CATCH && attempt(|| tokio::time::sleep(Duration::ZERO)).is_some();
        let in_task = (single && settings.all_enabled) || (may_pause && has_time());
        let drivers = Arc::new(Self {
            reactor: reactor::Driver::start(runtime, settings.all_enabled).ok(),
            timer: timer::Driver::start(in_task.then_some(runtime), settings.clock.clone()).ok(),
            old_code_ran: may_pause.then(Arc::default),
        });
        if let Some(old_code_ran) = &drivers.old_code_ran {
            runtime.spawn(follow_pauses(Arc::downgrade(&drivers), Arc::clone(old_code_ran)));
        }
        drivers
    }

    pub(super) fn note_old_code(&self) {
        if let Some(old_code_ran) = &self.old_code_ran {
            old_code_ran.notify_one();
        }
    }
}

/// Runs after old code, and so before the runtime can be idle and let a paused clock jump.
async fn follow_pauses(drivers: Weak<Drivers>, old_code_ran: Arc<Notify>) {
    loop {
        old_code_ran.notified().await;
        if let Some(reactor) = drivers.upgrade().as_ref().and_then(|it| it.reactor.as_ref()) {
            reactor.set_paused(blocking::clock_is_paused());
        }
    }
}

/// Whether any crate in the build has turned on tokio's `test-util`, without which no clock can
/// be paused. With it, tokio's own `start_paused` is the one that is called here.
fn has_test_util() -> bool {
    #[allow(dead_code, reason = "unused with `test-util`")]
    trait WithoutTestUtil {
        fn start_paused(&mut self, _: bool) {}
    }
    impl WithoutTestUtil for Builder {}

    fn is_something<T>(_: T) -> bool {
        size_of::<T>() > 0
    }

    #[allow(clippy::unit_arg, reason = "a unit without `test-util`")]
    is_something(Builder::new_current_thread().start_paused(false))
}
