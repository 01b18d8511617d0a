//! Follows a value inside its function: back to where it was made, and on to what consumes it.

use super::code::{Code, MOST_STEPS};
use ra_ap_syntax::{AstNode, SyntaxKind as K, ast};

/// The methods that hand a value on as it is.
const WRAPPERS: &[&str] = &["boxed", "compat", "into_modern", "into_legacy"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum How {
    /// It is the receiver of a method.
    Method,
    Argument,
    /// It is the result of a closure that is given to a call.
    Closure,
    /// It is bound, and this is the first use of the variable.
    Variable,
    Returned,
    Discarded,
    /// It is stored, matched on, or lost from sight.
    Other,
}

/// One move of a value.
#[derive(Clone)]
pub(super) struct Step<'a> {
    pub(super) how: How,
    pub(super) to: Code<'a>,
}

impl Step<'_> {
    pub(super) fn is_method(&self, names: &[&str]) -> bool {
        self.how == How::Method && self.to.is(names)
    }

    pub(super) fn is_argument(&self, names: &[&str]) -> bool {
        self.how == How::Argument && self.to.is(names)
    }

    /// Whether the value becomes a task, whose result nobody gets.
    pub(super) fn is_spawn(&self) -> bool {
        self.is_argument(&["spawn", "spawn_local", "execute"])
            || self.is_argument(&["run"]) && !self.to.is_method()
    }

    /// Whether code that cannot be seen decides what becomes of the value.
    pub(super) fn leaves(&self) -> bool {
        matches!(self.how, How::Returned | How::Discarded)
    }
}

impl<'a> Code<'a> {
    fn is_wrapper(&self) -> bool {
        match self.kind() {
            K::METHOD_CALL_EXPR => self.is(WRAPPERS),
            K::CALL_EXPR => self.is(&["A", "B"]) || self.text().starts_with("Box::new("),
            _ => false,
        }
    }

    fn step(&self) -> Option<Step<'a>> {
        let step = |how, to| Some(Step { how, to });
        for (inner, outer) in self.outwards().zip(self.outwards().skip(1)) {
            return match outer.kind() {
                K::PAREN_EXPR | K::REF_EXPR | K::CAST_EXPR | K::ARG_LIST => continue,
                K::STMT_LIST | K::BLOCK_EXPR | K::MATCH_ARM | K::MATCH_ARM_LIST => continue,
                K::MATCH_EXPR if inner.kind() == K::MATCH_ARM_LIST => continue,
                K::IF_EXPR if matches!(inner.kind(), K::BLOCK_EXPR | K::IF_EXPR) => continue,
                _ if outer.is_wrapper() => continue,
                _ if inner.kind() == K::ARG_LIST => step(How::Argument, outer),
                K::METHOD_CALL_EXPR => step(How::Method, outer),
                K::EXPR_STMT => step(How::Discarded, outer),
                // Of a `split`, it is the reading half that carries on.
                K::LET_STMT => match inner
                    .half(1)
                    .filter(|_| inner.is(&["split"]))
                    .or_else(|| outer.child(ast::Pat::can_cast))?
                {
                    pattern if pattern.is_unused() => step(How::Discarded, outer),
                    pattern => match pattern.references().next() {
                        Some(reference) => step(How::Variable, reference),
                        None => step(How::Other, outer),
                    },
                },
                K::FN | K::CLOSURE_EXPR | K::RETURN_EXPR => {
                    let owner = inner.owner()?;
                    match owner.given_to() {
                        Some(call) => step(How::Closure, call),
                        None => step(How::Returned, owner),
                    }
                }
                _ => step(How::Other, outer),
            };
        }
        None
    }

    /// Each move of this value, and then of what is made from it.
    pub(super) fn steps(&self) -> impl Iterator<Item = Step<'a>> + use<'a> {
        let next = |last: &Step<'a>| match last.how {
            How::Returned | How::Discarded | How::Other => None,
            _ => last.to.step(),
        };
        std::iter::successors(self.step(), next).take(MOST_STEPS)
    }

    /// The steps that do something to the value.
    pub(super) fn consumers(&self) -> impl Iterator<Item = Step<'a>> + use<'a> {
        self.steps().filter(|step| step.how != How::Variable)
    }

    /// The first consumer that is given the item of this future, and not only its error.
    pub(super) fn item_consumer(&self) -> Option<Step<'a>> {
        self.consumers().find(|it| !it.is_method(&["map_err", "from_err", "or_else"]))
    }

    /// Whether nothing keeps the item of this future.
    pub(super) fn is_item_dropped(&self) -> bool {
        self.item_consumer().is_some_and(|it| {
            it.is_spawn() || it.is_method(&["map", "then", "and_then"]) && it.to.ignores_item()
        })
    }

    /// The pattern of the `let` that takes this value, once it is unwrapped.
    pub(super) fn pattern(&self) -> Option<Self> {
        let is_unwrapped = |it: &Self| it.kind() == K::TRY_EXPR || it.is(&["unwrap", "expect"]);
        let statement = self.outwards().skip(1).find(|it| !is_unwrapped(it))?;
        Some(statement).filter(|it| it.kind() == K::LET_STMT)?.child(ast::Pat::can_cast)
    }

    /// The pattern that takes one half of the pair that this call gives.
    pub(super) fn half(&self, index: usize) -> Option<Self> {
        self.pattern().filter(|it| it.kind() == K::TUPLE_PAT)?.children().nth(index)
    }

    /// For a binding, the first step from each of its uses.
    pub(super) fn usages(&self) -> impl Iterator<Item = Step<'a>> + use<'a> {
        self.references().filter_map(|it| it.step())
    }

    /// For a binding, whether it is polled in place, and then used again.
    pub(super) fn is_used_after_poll(&self) -> bool {
        let is_poll = |it: &Self| {
            it.step().is_some_and(|it| it.is_method(&["poll", "by_ref"]))
                || it.parent().is_some_and(|it| it.text().starts_with("&mut "))
        };
        let is_used = |it: Self| is_poll(&it) || it.step().is_some_and(|it| it.how == How::Method);
        self.references().skip_while(|it| !is_poll(it)).skip(1).any(is_used)
    }

    /// Whether this future or stream may be polled once more after it has finished.
    pub(super) fn is_polled_again(&self) -> bool {
        let polls_twice = |callee: Self| callee.count(&["poll", "await", "wait"]) > 1;
        self.pattern().is_some_and(|it| it.is_used_after_poll())
            || self.step().is_some_and(|it| {
                it.how == How::Argument && it.to.callee().is_some_and(polls_twice)
            })
    }

    /// Itself, its receiver or binding, and so on back to where it was made.
    pub(super) fn upstream(&self) -> impl Iterator<Item = Self> + use<'a> {
        let before = |it: &Self| match it.kind() {
            K::METHOD_CALL_EXPR => it.receiver(),
            K::PAREN_EXPR | K::REF_EXPR | K::TRY_EXPR => it.children().next(),
            K::CALL_EXPR if it.is_wrapper() => it.argument(),
            K::BLOCK_EXPR => it.tail(),
            K::PATH_EXPR => it.binding(),
            K::IDENT_PAT => {
                it.holder().filter(|it| it.kind() == K::LET_STMT)?.child(ast::Expr::can_cast)
            }
            _ => None,
        };
        std::iter::successors(Some(self.clone()), before).take(MOST_STEPS)
    }

    /// Whether one of `words` names a call, variable or declared type that this value comes from.
    pub(super) fn is_from(&self, words: &[&str]) -> bool {
        self.upstream().any(|it| {
            let head = match it.kind() {
                K::CALL_EXPR => it.children().next(),
                K::IDENT_PAT => it.parent().and_then(|it| it.child(ast::Type::can_cast)),
                _ => None,
            };
            it.is(words)
                || head.is_some_and(|head| head.has(words))
                || it.old().is_some_and(|old| names_any(&old.api, words))
        })
    }
}

/// Whether one of `words` is a segment of `path`.
pub(super) fn names_any(path: &str, words: &[&str]) -> bool {
    path.split("::").any(|segment| words.contains(&segment))
}
