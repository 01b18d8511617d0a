//! Turns panics into events, without printing each of hundreds.

use crate::Event;
use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static QUIET: Cell<bool> = const { Cell::new(false) };
    static LAST_UNPRINTED: Cell<Option<String>> = const { Cell::new(None) };
}

pub(crate) fn catch<R>(f: impl FnOnce() -> R) -> Result<R, Event> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            // A panic that cannot unwind ends the process, so this is its only report. Only the
            // `Debug` form tells which kind it is.
            if QUIET.get() && !format!("{info:?}").contains("can_unwind: false") {
                let place = info.location().map(|at| format!(", at {at}")).unwrap_or_default();
                LAST_UNPRINTED.set(Some(message_of(info.payload()) + &place));
            } else {
                previous(info);
            }
        }));
    });
    let was_quiet = QUIET.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(f));
    QUIET.set(was_quiet);
    result.map_err(|payload| Event::Panic(message_of(&*payload)))
}

/// The message and place of the last panic that was kept quiet on this thread, whoever caught it.
pub(super) fn take_last() -> Option<String> {
    LAST_UNPRINTED.take()
}

fn message_of(payload: &(dyn Any + Send)) -> String {
    let message = payload.downcast_ref::<String>().map(String::as_str);
    message.or_else(|| payload.downcast_ref().copied()).unwrap_or("(no message)").to_owned()
}
