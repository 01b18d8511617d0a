//! Tells whether a future or a stream can fail, and what becomes of its error.

use super::code::Code;
use super::flow::{How, names_any};
use super::site::{Operand, Site};
use ra_ap_syntax::SyntaxKind as K;

/// The adapters that add no error of their own.
const ADDS_NO_ERROR: &[&str] = &[
    "map",
    "map_err",
    "from_err",
    "filter",
    "filter_map",
    "inspect",
    "take",
    "skip",
    "fuse",
    "by_ref",
    "boxed",
    "chunks",
    "peekable",
    "collect",
    "clone",
    "into_stream",
];
/// The old types and functions whose successors give plain items, with no `Result` around them.
pub(super) const PLAIN: &[&str] = &["mpsc", "watch", "Interval", "Delay", "sleep"];
/// The old functions whose result has an error type, and never an error.
const SUCCEEDS: &[&str] = &["ok", "finished", "empty", "iter_ok", "repeat"];
const LOGS: &[&str] = &["println", "eprintln", "error", "warn", "info", "debug", "trace"];
/// The consumers of a stream that end at its first error.
const STOPS_AT_ERROR: &[&str] =
    &["for_each", "collect", "fold", "concat", "concat2", "forward", "send_all", "into_future"];

/// Whether this adapter logs or drops an error, and leaves a `()` that a caller has no use for.
fn spends_error(call: &Code<'_>) -> bool {
    let gives_nothing = |handler: Code<'_>| {
        handler.is(&["drop"])
            || handler.tail().is_none_or(|tail| {
                tail.text() == "()" || tail.kind() == K::MACRO_EXPR && tail.has(LOGS)
            })
    };
    call.is(&["map_err"]) && call.handler().is_some_and(gives_nothing)
}

/// Whether this adapter panics on an error, or makes an item of it.
fn ends_errors(call: &Code<'_>) -> bool {
    call.handler().is_some_and(|handler| match call.name() {
        "map_err" => handler.has(&["panic", "unreachable"]),
        "then" | "or_else" => handler.is(&["Ok"]),
        _ => false,
    })
}

impl Operand<'_> {
    /// Where it was made, if no adapter since then can have added an error.
    fn untouched_source(&self) -> Option<Code<'_>> {
        let mut upstream = self.code.as_ref()?.upstream();
        upstream
            .try_fold(None, |_, it| (!it.is_method() || it.is(ADDS_NO_ERROR)).then_some(Some(it)))?
    }

    fn is_only(&self, sources: &[&str]) -> bool {
        let is_source = |path: &str| names_any(path, sources) && !path.ends_with("Sender");
        let by_type = self.value.made_from.as_deref().is_some_and(is_source);
        by_type && self.value.can_fail == Some(false)
            || self.untouched_source().is_some_and(|source| {
                by_type && self.value.can_fail.is_none()
                    || source
                        .old()
                        .or_else(|| source.old_type())
                        .is_some_and(|it| is_source(&it.api) && !source.is(&["spawn"]))
            })
    }

    /// Whether nothing shows that it cannot fail.
    pub(super) fn may_fail(&self) -> bool {
        self.value.can_fail != Some(false)
            && !self.is(ends_errors)
            && !self.is_only(PLAIN)
            && !self.is_only(SUCCEEDS)
    }

    /// Whether, for want of a type, its name says that it is the receiver of a channel.
    fn is_named_as_receiver(&self) -> bool {
        let is_receiver = |word| matches!(word, "rx" | "receiver" | "interval");
        self.value.can_fail.is_none()
            && self.untouched_source().is_some_and(|it| it.name().split('_').any(is_receiver))
    }
}

impl Site<'_> {
    /// Whether the subject's port gives plain items, on which `map_ok` does not compile.
    pub(super) fn has_plain_port(&self) -> bool {
        // This spares most functions from being parsed again.
        let may_be_plain = match &self.it.receiver.made_from {
            Some(path) => names_any(path, PLAIN),
            None => self.file.has_plain_source,
        };
        may_be_plain && self.subject().is_only(PLAIN)
    }

    /// Whether an error is among the inputs here. For a test it is, only if the test looks for one.
    pub(super) fn expects_errors(&self) -> bool {
        !self.is_in_test()
            || self.function_has(&["is_err", "unwrap_err", "expect_err"])
            || self.call(|call| call.function().mentions("err").any(|it| it.is_call()))
    }

    /// Whether the subject may give an error here.
    pub(super) fn may_fail(&self) -> bool {
        let subject = self.subject();
        self.expects_errors()
            && subject.may_fail()
            && !(self.is(&["Stream"]) && subject.is_named_as_receiver())
    }

    /// Whether the subject or the object may give an error here.
    pub(super) fn either_may_fail(&self) -> bool {
        self.may_fail() || self.expects_errors() && self.object().may_fail()
    }

    /// Whether the subject may fail, and a port that gives the closure that error would compile.
    pub(super) fn may_swallow_error(&self) -> bool {
        // With one of these next, the compiler asks for the type of the error that is gone.
        let needs_error = || self.next(|it| it.is_method(&["map_err", "from_err", "or_else"]));
        self.call(Code::takes_anything) && self.may_fail() && !needs_error()
    }

    /// Whether the subject may fail, and it would make a difference if the error were lost.
    pub(super) fn may_lose_error(&self) -> bool {
        self.may_fail() && self.call(Code::is_error_seen)
    }
}

impl Code<'_> {
    /// Whether anything after this call may tell its failure from its success.
    pub(super) fn is_error_seen(&self) -> bool {
        let mut is_result = false;
        for step in self.consumers() {
            let call = &step.to;
            if step.is_method(&["map_err", "or_else", "then"]) && !call.ignores_item()
                || step.is_method(&["map_err", "or_else", "map", "and_then"]) && call.has_effect()
                || step.is_method(&["unwrap", "expect"])
            {
                return true;
            } else if step.is_method(&["or_else", "then"])
                || step.is_spawn()
                || is_result && step.how == How::Discarded
            {
                return false;
            }
            is_result = step.is_method(&["wait", "ok"]) || step.is_argument(&["block_on", "run"]);
        }
        !self.receiver().is_some_and(|it| it.upstream().take(4).any(|it| spends_error(&it)))
    }

    /// Whether this stream is read on after an error. It is `None` if its consumer cannot be seen.
    pub(super) fn is_read_past_errors(&self) -> Option<bool> {
        self.consumers().find_map(|step| {
            if step.is_method(&["then", "or_else"]) {
                Some(true)
            } else if step.is_method(&["wait"]) {
                Some(step.to.parent().is_some_and(|it| it.kind() == K::FOR_EXPR))
            } else {
                step.to.is(STOPS_AT_ERROR).then_some(false)
            }
        })
    }

    /// Whether this stream is read on after an error, or is returned to a caller that may do so.
    pub(super) fn may_be_read_past_errors(&self) -> bool {
        self.is_read_past_errors().unwrap_or_else(|| self.consumers().any(|it| it.leaves()))
    }
}
