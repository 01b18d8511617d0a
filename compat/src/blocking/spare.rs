//! Puts a background runtime in the place of one that a wait stops.

use super::old_code::spare_runtime;
use super::scheduler;
use crate::support::with_value;
use std::cell::Cell;
use tokio::runtime::Handle;

thread_local! {
    static SPARE: Cell<Option<(&'static Handle, Serves)>> = const { Cell::new(None) };
}

/// Calls `f` with the spare runtime current. Old code in it stays with its host, as it stayed
/// with its runtime under a `.wait()`.
pub(super) fn with_spare_for_new_code<R>(f: impl FnOnce() -> R) -> R {
    let spare = spare_runtime();
    let _spare = scheduler::enter(spare);
    with_value(&SPARE, Some((spare, Serves::NewCode)), f)
}

/// Calls `f`, which is given a runtime for old and new code if `needs_spare`.
pub(super) fn with_spare_for_all_code<R>(
    needs_spare: bool,
    f: impl FnOnce(Option<&'static Handle>) -> R,
) -> R {
    let spare = needs_spare.then(spare_runtime);
    let in_use = spare.or(SPARE.get().map(|(outer, _)| outer));
    with_value(&SPARE, in_use.map(|spare| (spare, Serves::AllCode)), || f(spare))
}

#[derive(Clone, Copy, PartialEq)]
enum Serves {
    NewCode,
    AllCode,
}

/// Whether `runtime` stands in for this thread's own, under a wait.
#[cfg(feature = "tokio01")]
pub(crate) fn is_spare(runtime: &Handle) -> bool {
    SPARE.get().is_some_and(|(spare, _)| spare.id() == runtime.id())
}

/// Whether it does so only for new code.
#[cfg(feature = "tokio01")]
pub(crate) fn is_for_new_code_only(runtime: &Handle) -> bool {
    is_spare(runtime) && SPARE.get().is_some_and(|(_, serves)| serves == Serves::NewCode)
}
