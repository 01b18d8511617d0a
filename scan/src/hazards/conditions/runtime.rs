use super::{ALWAYS, Table};
use crate::hazards::code::Code;
use crate::hazards::context::Context;
use crate::hazards::flow::How;
use crate::hazards::site::Site;
use ra_ap_syntax::SyntaxKind as K;

const SPAWNS: &[&str] = &["spawn", "spawn_local"];
const ASSERTS: &[&str] = &["assert", "assert_eq", "assert_ne"];
const DRIVEN: &[&str] =
    &["TcpStream", "TcpListener", "UdpSocket", "Delay", "Interval", "Timeout", "timeout"];
const PANICS: &[&str] = &["panic", "assert", "assert_eq", "assert_ne", "expect"];

pub(super) const TABLE: Table = &[
    ("run-waits-for-spawned", leaves_tasks_behind),
    ("block-on-all", leaves_tasks_behind),
    ("run-root-panic", |at| {
        !at.is_in_test() && at.subject().is(|it| it.is_from_caller() || it.involves(&["panic"]))
    }),
    ("spawn-panic-current-thread", hides_a_panic),
    ("spawn-handle-drop", |at| at.file.calls(&["spawn", "spawn_fn"]).any(|it| is_cancelled(&it))),
    ("oneshot-spawn-drop", |at| !at.later(|it| it.is_method(&["forget", "wait"]))),
    ("cpupool-panic", |at| at.file.calls(&["spawn_fn"]).any(|it| runs_what_may_panic(&it))),
    ("cpupool-limit", |at| {
        !at.is_in_test() && (at.file.has(&["spawn_fn"]) || !at.file.has(SPAWNS))
    }),
    ("builder-drivers", |at| !at.is_in_test() || at.function_has(DRIVEN)),
    ("wait-in-runtime", |at| at.context() == Context::Task),
    ("wait-coop-budget", |at| {
        at.context() == Context::Task && (at.is(&["Stream"]) || at.subject().is_from(&["tokio01"]))
    }),
    ("runtime-drop-in-async", |at| at.context() == Context::Task),
    ("task-local-init", ALWAYS),
];

/// Whether the main future may end while a task that was spawned still runs.
fn leaves_tasks_behind(at: &Site<'_>) -> bool {
    if at.is(&["shutdown_on_idle"]) {
        return at.function_has(SPAWNS) || at.ships() && at.file.has(SPAWNS);
    }
    let is_endless = |root: &Code<'_>| {
        root.involves(&["incoming", "serve"])
            && !root.involves(&["take", "with_graceful_shutdown"])
            && !root.is_from(&["lazy"])
    };
    at.subject().is(|root| root.is_from_caller() || root.involves(SPAWNS) && !is_endless(root))
}

fn hides_a_panic(at: &Site<'_>) -> bool {
    let matters = |spawn: &Code<'_>| match at.is_in_test() {
        // Any other panic of a test's task is of an error, which its main future meets too.
        true => spawn.argument().is_some_and(|task| task.involves(ASSERTS)),
        false => runs_what_may_panic(spawn),
    };
    let starts_task = |it: &Code<'_>| {
        it.is_method() && it.argument().is_some_and(|it| it.kind() != K::CLOSURE_EXPR)
    };
    at.call(|call| match at.is(SPAWNS) {
        true => matters(call),
        false => call.function().mentions("spawn").any(|it| starts_task(&it) && matters(&it)),
    })
}

fn runs_what_may_panic(spawn: &Code<'_>) -> bool {
    spawn.argument().is_some_and(|task| task.is_from_caller() || task.involves(PANICS))
}

/// Whether the handle that this call gives is dropped, or may lose a race.
fn is_cancelled(spawn: &Code<'_>) -> bool {
    let is_on_pool =
        spawn.receiver().is_some_and(|it| it.is_from(&["CpuPool", "pool", "cpu_pool"]));
    is_on_pool
        && spawn.consumers().next().is_some_and(|it| {
            it.how == How::Discarded || it.to.is(&["drop", "select", "select2", "timeout"])
        })
}
