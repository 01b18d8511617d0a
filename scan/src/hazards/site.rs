//! One use of an old crate, as a condition sees it.

use super::code::{Code, File};
use super::context::Context;
use super::flow::{Step, names_any};
use crate::Part;
use crate::infer::Value;
use crate::uses::Use;
use std::cell::OnceCell;

pub(super) struct Site<'a> {
    pub(super) file: &'a File<'a>,
    pub(super) it: &'a Use,
    /// The call. It is missing outside any function, and where a macro's tokens are not code.
    call: OnceCell<Option<Code<'a>>>,
}

/// A receiver or an argument.
pub(super) struct Operand<'a> {
    pub(super) code: Option<Code<'a>>,
    pub(super) value: &'a Value,
}

impl<'a> Site<'a> {
    pub(super) fn new(file: &'a File<'a>, it: &'a Use) -> Self {
        Self { file, it, call: OnceCell::new() }
    }

    /// The function is parsed only when a condition gets this far.
    fn code(&self) -> Option<&Code<'a>> {
        self.call.get_or_init(|| self.file.at(self.it.range.end.saturating_sub(1))).as_ref()
    }

    /// Whether the call can be seen, and `holds` of it.
    pub(super) fn call(&self, holds: impl FnOnce(&Code<'a>) -> bool) -> bool {
        self.code().is_some_and(holds)
    }

    /// Whether `holds` of the first thing that is done with the call's result.
    pub(super) fn next(&self, holds: impl FnOnce(&Step<'a>) -> bool) -> bool {
        self.call(|call| call.consumers().next().as_ref().is_some_and(holds))
    }

    /// Whether `holds` of anything that is done with the call's result.
    pub(super) fn later(&self, holds: impl Fn(&Step<'a>) -> bool) -> bool {
        self.call(|call| call.consumers().any(|step| holds(&step)))
    }

    /// Whether `holds` of the pattern that takes one half of the pair that the call gives.
    pub(super) fn half(&self, index: usize, holds: impl FnOnce(&Code<'a>) -> bool) -> bool {
        self.call(|call| call.half(index).as_ref().is_some_and(holds))
    }

    fn operand(&self, index: usize) -> Option<Code<'a>> {
        let call = self.code()?;
        call.receiver().into_iter().chain(call.arguments()).nth(index)
    }

    /// The receiver of a method, or the first argument of a function.
    pub(super) fn subject(&self) -> Operand<'a> {
        Operand { code: self.operand(0), value: &self.it.receiver }
    }

    /// The argument after the subject.
    pub(super) fn object(&self) -> Operand<'a> {
        Operand { code: self.operand(1), value: &self.it.argument }
    }

    pub(super) fn is(&self, names: &[&str]) -> bool {
        names_any(&self.it.api, names)
    }

    pub(super) fn function_has(&self, words: &[&str]) -> bool {
        self.call(|call| call.function().has(words))
    }

    /// Whether it stands in a method of the same name, which only passes the call on.
    pub(super) fn is_delegation(&self) -> bool {
        self.call(|call| call.function().name() == call.name())
    }

    pub(super) fn context(&self) -> Context {
        self.code().map_or(Context::Unknown, Code::context)
    }

    fn part(&self) -> Part {
        self.file.uses.tree.part_at(self.file.uses.file, self.it.range.start)
    }

    /// Whether it is in a library or a program, which meets whatever the world sends.
    pub(super) fn ships(&self) -> bool {
        self.part().ships()
    }

    /// Whether it is in a test or a benchmark, which meets only what it sets up.
    pub(super) fn is_in_test(&self) -> bool {
        !self.ships() && self.part() != Part::Example
    }
}

impl<'a> Operand<'a> {
    /// Whether it can be seen, and `holds` of it.
    pub(super) fn is(&self, holds: impl FnOnce(&Code<'a>) -> bool) -> bool {
        self.code.as_ref().is_some_and(holds)
    }

    /// Whether one of `words` names its type, or anything that it comes from.
    pub(super) fn is_from(&self, words: &[&str]) -> bool {
        self.value.made_from.as_ref().is_some_and(|path| names_any(path, words))
            || self.is(|it| it.is_from(words))
    }
}
