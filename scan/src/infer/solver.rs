//! Questions about types, each of which waits until its subject is known.
//!
//! A goal is answered at most once. An answer may ask further questions, which
//! are one level deeper, and each body has fuel in proportion to its length.
//! So the work is linear, whatever cycles the declarations have.

use super::index::Index;
use super::library::LIBRARY;
use super::methods::{Call, Imports};
use super::program::Program;
use super::table::{Shape, Table, Ty};
use crate::resolve::Definition;
use crate::source::{ItemKind, ScopeId};
use crate::uses::Use;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many answers one after another may follow from one step.
const MOST_GOAL_DEPTH: u8 = 12;
/// The most work that one step may cause, so that it leaves some for the others.
const MOST_FUEL_PER_STEP: usize = 2000;
/// The work that the steps of a long body may cause on average. It bounds memory too.
const USUAL_FUEL_PER_STEP: usize = 64;

#[derive(Clone)]
pub(super) enum Question<'a> {
    Method(Call<'a>),
    /// The subject is called with these arguments.
    Call(Rc<[Ty]>),
    /// `Subject::name`, as a value.
    Member(&'a str),
    /// `Subject::Name`, as a type.
    Associated(&'a str),
    Field(&'a str),
    /// The enum of a variant.
    Whole,
    /// What is in the subject, which is this enum unless something else is known.
    Content(Definition),
    Index,
    /// The subject has the bounds that the goal's `answer` holds.
    Meets,
}

#[derive(Clone)]
pub(super) struct Goal<'a> {
    pub(super) subject: Ty,
    pub(super) question: Question<'a>,
    pub(super) answer: Ty,
    depth: u8,
}

pub(super) struct Solver<'a, 'r> {
    pub(super) program: Program<'a, 'r>,
    pub(super) index: &'r Index,
    pub(super) file: usize,
    pub(super) imports: FxHashMap<ScopeId, Rc<Imports>>,
    pub(super) uses: Vec<Use>,
    /// The trait in whose impl the body is. Its methods need no import there.
    pub(super) implemented: Option<Definition>,
    pub(super) table: Table<'a>,
    /// `None` once answered.
    pub(super) goals: Vec<Option<Goal<'a>>>,
    /// Shared, since even an empty list allocates.
    pub(super) no_arguments: Rc<[Ty]>,
    associated: FxHashMap<(Ty, &'a str), Ty>,
    depth: u8,
    fuel: usize,
    fuel_of_body: usize,
}

impl<'a, 'r> Solver<'a, 'r> {
    pub(super) fn new(program: Program<'a, 'r>, index: &'r Index, file: usize) -> Self {
        Self {
            program,
            index,
            file,
            imports: FxHashMap::default(),
            uses: Vec::new(),
            implemented: None,
            table: Table::default(),
            goals: Vec::new(),
            no_arguments: Rc::new([]),
            associated: FxHashMap::default(),
            depth: 0,
            fuel: 0,
            fuel_of_body: 0,
        }
    }

    /// Forgets the types of the last body.
    pub(super) fn restart(&mut self) {
        self.fuel_of_body = MOST_FUEL_PER_STEP;
        self.table.clear();
        self.goals.clear();
        self.associated = FxHashMap::default();
    }

    /// Adds the share of so many steps to the body's fuel. No earlier step can have spent it.
    pub(super) fn earn(&mut self, steps: usize) {
        self.fuel_of_body += steps * USUAL_FUEL_PER_STEP;
    }

    /// Allows the work that one step or one guess may cause.
    pub(super) fn refuel(&mut self) {
        (self.fuel, self.depth) = (MOST_FUEL_PER_STEP, 0);
    }

    /// Whether one more piece of work may be done.
    pub(super) fn spend(&mut self) -> bool {
        let has_fuel = self.fuel > 0 && self.fuel_of_body > 0;
        if has_fuel {
            self.fuel -= 1;
            self.fuel_of_body -= 1;
        }
        has_fuel
    }

    pub(super) fn ask(&mut self, subject: Ty, question: Question<'a>) -> Ty {
        // Most questions are of this kind, and need no goal.
        if let (Question::Associated(name), Shape::Bounded(bounds)) =
            (&question, &self.table.node(subject).shape)
            && let Some(answer) = bounds.binding(name)
        {
            return answer;
        }
        let answer = self.table.open();
        self.pose(subject, question, answer);
        answer
    }

    pub(super) fn pose(&mut self, subject: Ty, question: Question<'a>, answer: Ty) {
        if self.depth < MOST_GOAL_DEPTH && self.spend() {
            let id = self.goals.len();
            self.goals.push(Some(Goal { subject, question, answer, depth: self.depth }));
            if self.table.is_open(subject) {
                self.table.node(subject).waiting.push(id);
            } else {
                self.table.woken.push_back(id);
            }
        }
    }

    /// Answers every goal that can be answered.
    pub(super) fn solve(&mut self) {
        while let Some(id) = self.table.woken.pop_front() {
            let Some(goal) = self.goals[id].take() else { continue };
            // A step that had to wait still has its own fuel.
            if goal.depth == 0 {
                self.refuel();
            }
            self.depth = goal.depth + 1;
            if let Some(answer) = self.answer(&goal) {
                self.table.unify(goal.answer, answer);
            }
        }
        self.depth = 0;
    }

    /// A value of type `from` is used where a `to` is wanted.
    pub(super) fn flow(&mut self, from: Ty, to: Ty) {
        match self.table.shape(to) {
            // The value's own type says more, so the bounds wait for it.
            Shape::Bounded(bounds) if bounds.traits.is_empty() && bounds.bindings.is_empty() => {}
            Shape::Bounded(_) => {
                let is_other = self.table.root(from) != self.table.root(to);
                let node = self.table.node(to);
                node.is_shared |= is_other && node.origin.is_some();
                self.pose(from, Question::Meets, to);
            }
            _ => self.table.unify(from, to),
        }
    }

    /// Passes `arguments` to a function, and returns its result.
    pub(super) fn apply(&mut self, signature: &[Ty], arguments: &[Ty]) -> Option<Ty> {
        let (result, parameters) = signature.split_last()?;
        arguments.iter().zip(parameters).for_each(|(from, to)| self.flow(*from, *to));
        Some(*result)
    }

    fn answer(&mut self, goal: &Goal<'a>) -> Option<Ty> {
        let subject = self.table.root(goal.subject);
        match (&goal.question, self.table.shape(subject)) {
            (Question::Method(call), _) => self.method(subject, call, goal.answer),
            (Question::Meets, _) => {
                self.meet(subject, goal.answer);
                None
            }
            // A plain future or iterator may still be given old items.
            (Question::Associated(_), Shape::Plain) => None,
            (_, Shape::Plain) => Some(subject),
            (Question::Call(arguments), Shape::Function(signature)) => {
                self.apply(&signature, arguments)
            }
            // A constructor that is not declared stands for what it makes.
            (Question::Call(_), Shape::Named(..)) => Some(subject),
            (Question::Member(name), _) => self.static_member(subject, name),
            (Question::Associated(name), _) => {
                let known = *self.associated.entry((subject, name)).or_insert(goal.answer);
                if known == goal.answer { self.associated_type(subject, name) } else { Some(known) }
            }
            (Question::Field(name), Shape::Tuple(parts)) => {
                parts.get(name.parse::<usize>().ok()?).copied()
            }
            (Question::Field(name), Shape::Named(item, arguments)) => {
                self.field(item, &arguments, name).or_else(|| {
                    let target = self.dereferenced(subject)?;
                    Some(self.ask(target, goal.question.clone()))
                })
            }
            (Question::Whole, Shape::Named(item, arguments)) => {
                Some(match self.program.owner(item) {
                    Some(whole) => self.table.add(Shape::Named(whole, arguments)),
                    None => subject,
                })
            }
            (Question::Content(_), Shape::Named(item, arguments))
                if item.file == super::library::FILE =>
            {
                arguments.first().copied()
            }
            (Question::Index, Shape::Named(item, arguments)) if LIBRARY.is_std(item) => {
                arguments.last().copied()
            }
            _ => None,
        }
    }

    fn field(&mut self, item: Definition, arguments: &[Ty], name: &str) -> Option<Ty> {
        let (ItemKind::Struct(fields) | ItemKind::Variant(fields)) = &self.program.item(item).kind
        else {
            return None;
        };
        let (ty, parameters) = (fields.get(name)?, self.parameters(arguments));
        Some(self.lower(item.file, ty, &parameters))
    }

    /// Learns the parts of `subject` from the bounds that it has to meet, and theirs from it.
    fn meet(&mut self, subject: Ty, wanted: Ty) {
        let Shape::Bounded(bounds) = self.table.shape(wanted) else { return };
        if subject == self.table.root(wanted) {
            return;
        }
        for (name, ty) in &bounds.bindings {
            let own = self.ask(subject, Question::Associated(name));
            self.flow(own, *ty);
        }
        // An impl teaches only the arguments of a type or of its trait.
        let has_arguments =
            matches!(&self.table.node(subject).shape, Shape::Named(_, it) if !it.is_empty());
        for (of, arguments) in bounds.traits.iter().filter(|it| has_arguments || !it.1.is_empty()) {
            if let Some(own) = self.select_impl(subject, *of) {
                own.iter().zip(&**arguments).for_each(|(a, b)| self.table.unify(*a, *b));
            }
        }
    }
}
