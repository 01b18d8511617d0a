//! Tells whether code runs inside a task or on a plain thread.

use super::code::Code;
use crate::source::is_test_only;
use ra_ap_syntax::{SyntaxKind as K, T};

/// How many callers up from a function are followed.
const MOST_CALLERS_UP: usize = 4;

/// The calls whose closure gets a thread on which it may block.
const THREADS: &[&str] = &["spawn", "spawn_fn", "spawn_blocking", "blocking", "block"];
/// The calls whose closure runs in a task, even if the scan does not know them for old.
const SERVICES: &[&str] = &[
    "service_fn",
    "service_fn_ok",
    "make_service_fn",
    "lazy",
    "poll_fn",
    "run_later",
    "run_interval",
];
/// The calls that run a future on a runtime.
const DRIVERS: &[&str] = &["block_on", "block_on_all", "Runtime", "Core"];

/// Where code runs. For a function with several callers, the last in this order counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Context {
    Thread,
    Unknown,
    /// In a future that `wait` drives.
    Waited,
    /// In any other future.
    Task,
}

impl Code<'_> {
    pub(super) fn context(&self) -> Context {
        self.context_within(MOST_CALLERS_UP)
    }

    fn context_within(&self, callers_up: usize) -> Context {
        // A closure for an unknown call is in a task if that call is, and may be if it is not.
        let mut least = Context::Thread;
        let context = self.outwards().find_map(|it| match it.kind() {
            K::CLOSURE_EXPR | K::BLOCK_EXPR | K::FN if it.is_async() => Some(Context::Task),
            K::CLOSURE_EXPR => {
                it.given_to().and_then(|call| call.context_of_closure()).or_else(|| {
                    least = Context::Unknown;
                    None
                })
            }
            K::FN => Some(it.context_of_function(callers_up)),
            _ => None,
        });
        context.unwrap_or(Context::Unknown).max(least)
    }

    fn is_async(&self) -> bool {
        self.node.parts().take(super::code::MOST_STEPS).any(|it| it.kind() == T![async])
    }

    /// Where this call runs a closure, unless it does so in place.
    fn context_of_closure(&self) -> Option<Context> {
        let is_combinator = self.old().is_some_and(|it| {
            it.api.starts_with("futures01") && !it.api.starts_with("futures01::Async")
        });
        if self.is(THREADS) {
            Some(Context::Thread)
        } else if is_combinator || self.is(SERVICES) {
            let mut consumers = self.consumers().take_while(|it| !it.is_spawn());
            let is_waited = consumers.any(|it| it.is_method(&["wait"]));
            Some(if is_waited { Context::Waited } else { Context::Task })
        } else {
            self.callee().filter(|it| it.has(SERVICES) || it.has(DRIVERS)).map(|_| Context::Task)
        }
    }

    fn context_of_function(&self, callers_up: usize) -> Context {
        let (name, start) = (self.name(), self.range().start);
        let of_trait = &self.body.of_trait;
        if name.starts_with("poll")
            || name == "start_send"
            || of_trait.ends_with("Service") && name == "call"
            || of_trait.ends_with("Handler") && name == "handle"
        {
            return Context::Task;
        } else if name == "main" || is_test_only(self.node) && self.parameter().is_none() {
            return Context::Thread;
        } else if let Some(known) = self.file.contexts.borrow().get(&start) {
            return *known;
        }
        let Some(callers_up) = callers_up.checked_sub(1) else { return Context::Unknown };
        // This ends a recursion.
        self.file.contexts.borrow_mut().insert(start, Context::Unknown);
        let is_caller = |it: &Self| {
            it.kind() == K::TOKEN_TREE
                || it.binding().is_none() && it.callee().is_some_and(|it| it.node == self.node)
        };
        let callers = self.file.mentions(name).filter(|it| it.kind() != K::FN).filter(is_caller);
        let of_caller = |it: Self| {
            let by_name = it.given_to().filter(|_| it.kind() == K::PATH_EXPR);
            by_name
                .and_then(|it| it.context_of_closure())
                .unwrap_or_else(|| it.context_within(callers_up))
        };
        let context = match callers.map(of_caller).max() {
            None | Some(Context::Unknown) if self.starts_runtime() => Context::Thread,
            context => context.unwrap_or(Context::Unknown),
        };
        self.file.contexts.borrow_mut().insert(start, context);
        context
    }

    fn starts_runtime(&self) -> bool {
        self.has(&["block_on", "block_on_all"]) || self.mentions("run").any(|it| it.old().is_some())
    }
}
