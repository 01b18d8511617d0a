//! A function's body as a flat list of steps, from which types are inferred.
//!
//! Each step makes one value, whose slot is the step's index, and names only
//! earlier slots. A variable is the slot of the value that it was bound to.

use super::declared::{ItemId, TypeId};
use super::facts::PathId;
use super::walker::Walker;
use ra_ap_syntax::SmolStr;

/// An index into [`Body::steps`], or one of the two constants.
pub(crate) type Slot = u32;
/// A value of which nothing is known, or none at all.
pub(crate) const UNKNOWN: Slot = Slot::MAX;
/// A literal, an `async` block or the like.
pub(crate) const PLAIN: Slot = Slot::MAX - 1;

pub(crate) struct Body {
    /// The function. Code outside any function, as in a macro, has none.
    pub(crate) of: Option<ItemId>,
    pub(crate) steps: Box<[Step]>,
}

pub(crate) enum Step {
    /// A value of which only later steps tell.
    Open,
    Declared(TypeId),
    /// A function, a constant or a constructor, with a tuple of the types in its turbofish.
    Path(PathId, TypeId),
    /// The same, where the path starts from a type parameter, `Self` or `<T>`.
    Member(TypeId, PathId),
    /// The fields of the struct or variant that a literal or a pattern names.
    Record(TypeId),
    /// The struct or enum of which a [`Step::Record`] has the fields.
    Whole(Slot),
    Field(Slot, SmolStr),
    /// The callee, then the arguments.
    Call(Box<[Slot]>),
    /// An index into `Facts::calls`, and the receiver followed by the arguments.
    Method(u32, Box<[Slot]>),
    /// The parameters, then the result.
    Closure(Box<[Slot]>),
    Tuple(Box<[Slot]>),
    /// An array or a vector of that element.
    List(Slot),
    Range,
    Index(Slot),
    /// What a `for` loop takes from it.
    Element(Slot),
    /// After `?` or `try!`.
    Try(Slot),
    /// What is in an `Async::Ready`.
    Ready(Slot),
    /// The value is assigned, returned, or one of several branches.
    Flow {
        value: Slot,
        into: Slot,
    },
}

/// The body that is being read.
#[derive(Default)]
pub(super) struct OpenBody {
    steps: Vec<Step>,
    pub(super) variables: Vec<(SmolStr, Slot)>,
    /// Where a `return` goes.
    pub(super) result: Option<Slot>,
    pub(super) may_call_old_method: bool,
}

impl Walker<'_> {
    pub(super) fn in_body(&mut self, of: Option<ItemId>, read: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.body);
        read(self);
        let body = std::mem::replace(&mut self.body, outer);
        if body.may_call_old_method {
            self.facts.bodies.push(Body { of, steps: body.steps.into() });
        }
    }

    pub(super) fn step(&mut self, step: Step) -> Slot {
        self.body.steps.push(step);
        (self.body.steps.len() - 1) as Slot
    }

    /// A step that takes `value` apart. The parts of a plain value are plain.
    pub(super) fn step_on(&mut self, value: Slot, step: impl FnOnce(Slot) -> Step) -> Slot {
        if value >= PLAIN { value } else { self.step(step(value)) }
    }

    pub(super) fn flow(&mut self, value: Slot, into: Slot) {
        if value != UNKNOWN && into != UNKNOWN && value != into {
            self.step(Step::Flow { value, into });
        }
    }

    /// The value of an expression that is any one of `branches`.
    pub(super) fn one_of(&mut self, mut branches: Vec<Slot>) -> Slot {
        branches.retain(|branch| *branch != UNKNOWN);
        branches.dedup();
        if branches.len() < 2 {
            return branches.pop().unwrap_or(UNKNOWN);
        }
        let joined = self.step(Step::Open);
        branches.into_iter().for_each(|branch| self.flow(branch, joined));
        joined
    }
}
