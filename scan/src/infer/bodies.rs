//! Runs the steps of each body of a file.

use super::bridges;
use super::index::Index;
use super::library::LIBRARY;
use super::methods::Call;
use super::program::{Program, Target};
use super::solver::{Question, Solver};
use super::table::{Shape, Ty};
use crate::resolve::{Definition, Meaning, Resolver, Tree};
use crate::source::{Body, ItemKind, PLAIN, Slot, Step, Type, UNKNOWN};
use crate::uses::Use;
use std::rc::Rc;

/// The calls in `file` of the old crates' methods and of bridges. Each is only likely.
pub(crate) fn method_uses<'a>(
    tree: &'a Tree<'a>,
    index: &Index,
    resolver: &mut Resolver<'a>,
    file: usize,
    meanings: &[Meaning],
) -> Vec<Use> {
    let mut uses = bridges::uses(tree, resolver, file);
    let program = Program {
        tree,
        resolver,
        targets: &index.targets,
        resolved: Some((file as u32, meanings)),
    };
    let mut solver = Solver::new(program, index, file);
    tree.sources[file].facts.bodies.iter().for_each(|body| solver.run(body));
    uses.append(&mut solver.uses);
    uses
}

/// What is known while one body is run.
struct Frame<'a> {
    steps: &'a [Step],
    parameters: Vec<Ty>,
    /// The type of each step so far.
    slots: Vec<Ty>,
    /// Whether a method is called on each step's value.
    is_receiver: Vec<bool>,
    /// Whether each step has been given a value.
    is_assigned: Vec<bool>,
}

impl<'a> Solver<'a, '_> {
    fn run(&mut self, body: &'a Body) {
        self.restart();
        self.refuel();
        let function = body.of.map(|item| Definition { file: self.file as u32, item });
        let owner = function.and_then(|it| self.program.owner(it));
        self.implemented = owner.and_then(|it| self.program.trait_of(it));
        let mut frame = Frame {
            steps: &body.steps,
            parameters: self.inside(owner, function),
            slots: Vec::with_capacity(body.steps.len()),
            is_receiver: vec![false; body.steps.len()],
            is_assigned: Vec::from_iter(body.steps.iter().map(|it| !matches!(it, Step::Open))),
        };
        for step in &body.steps {
            if let Step::Method(_, parts) = step
                && let Some(is_receiver) = frame.is_receiver.get_mut(parts[0] as usize)
            {
                *is_receiver = true;
            }
        }
        for step in &body.steps {
            self.earn(1);
            self.refuel();
            let ty = self.step(step, &mut frame);
            frame.slots.push(ty);
            self.solve();
        }
        self.earn(body.steps.len());
        self.guess();
    }

    /// The type parameters as a function's own body sees them: as their bounds.
    fn inside(&mut self, owner: Option<Definition>, function: Option<Definition>) -> Vec<Ty> {
        let mut parameters = vec![self.table.open()];
        let items = Vec::from_iter(owner.into_iter().chain(function));
        items.iter().for_each(|item| self.open_parameters(*item, &mut parameters));
        if let Some(owner) = owner {
            let this = match self.program.item(owner).kind {
                ItemKind::Impl { for_type, .. } => self.lower(owner.file, for_type, &parameters),
                _ => self.named(owner),
            };
            self.table.unify(parameters[0], this);
        }
        let predicates =
            Vec::from_iter(items.iter().flat_map(|it| self.predicates(*it, &parameters)));
        // A bound on `T::Item` adds to what the bounds of `T` say of it, so those come first.
        let (direct, derived): (Vec<_>, Vec<_>) =
            predicates.into_iter().partition(|it| parameters.contains(&it.0));
        direct.into_iter().for_each(|(ty, bounds)| self.grant(ty, bounds));
        for parameter in &parameters[1..] {
            self.table.settle(*parameter, Shape::Bounded(Rc::default()));
        }
        self.solve();
        for (ty, bounds) in derived {
            self.grant(ty, bounds);
            self.solve();
        }
        parameters
    }

    /// Gives `ty` the `bounds` beside those that it has.
    fn grant(&mut self, ty: Ty, bounds: Ty) {
        match (self.table.shape(ty), self.table.shape(bounds)) {
            (Shape::Bounded(mut all), Shape::Bounded(more)) => {
                let merged = Rc::make_mut(&mut all);
                merged.traits.extend(more.traits.iter().cloned());
                merged.bindings.extend(&more.bindings);
                self.table.node(ty).shape = Shape::Bounded(all);
            }
            (Shape::Bounded(all), other) if all.traits.is_empty() => {
                self.table.node(ty).shape = other
            }
            _ => self.table.unify(ty, bounds),
        }
    }

    fn slot(&mut self, frame: &Frame<'_>, slot: Slot) -> Ty {
        match slot {
            UNKNOWN => self.table.open(),
            PLAIN => self.table.add(Shape::Plain),
            _ => frame.slots[slot as usize],
        }
    }

    fn slots(&mut self, frame: &Frame<'_>, slots: &[Slot]) -> Rc<[Ty]> {
        slots.iter().map(|slot| self.slot(frame, *slot)).collect()
    }

    fn step(&mut self, step: &'a Step, frame: &mut Frame<'_>) -> Ty {
        let (file, known) = (self.file as u32, &LIBRARY.known);
        let (subject, question) = match step {
            Step::Open => return self.table.open(),
            Step::Declared(ty) | Step::Record(ty) => {
                return self.lower(file, *ty, &frame.parameters);
            }
            Step::Path(path, given) => match self.program.target(file, *path) {
                Target::Item(item) => {
                    let given = match self.program.facts(file).ty(*given) {
                        Type::Tuple(types) => {
                            self.lower_all(file, types, &frame.parameters).to_vec()
                        }
                        _ => Vec::new(),
                    };
                    let parameters = self.parameters(&[]);
                    return self.value_of(item, parameters, &given);
                }
                Target::Member(owner) => {
                    let (owner, name) = (self.named(owner), self.program.last_segment(file, *path));
                    return self.ask(owner, Question::Member(name));
                }
                Target::Plain => return self.table.add(Shape::Plain),
                Target::Unknown => return self.table.open(),
            },
            Step::Member(start, path) => {
                let start = self.lower(file, *start, &frame.parameters);
                return match &self.program.facts(file).paths[*path].segments[..] {
                    [_, types @ .., name] => {
                        let owner = types
                            .iter()
                            .fold(start, |of, name| self.ask(of, Question::Associated(name)));
                        self.ask(owner, Question::Member(name))
                    }
                    _ => self.constructor(start),
                };
            }
            Step::Closure(parts) => {
                let signature = self.slots(frame, parts);
                return self.table.add(Shape::Function(signature));
            }
            Step::Tuple(parts) => {
                let parts = self.slots(frame, parts);
                return self.table.add(Shape::Tuple(parts));
            }
            Step::List(element) => {
                let element = self.slots(frame, &[*element]);
                self.table.node(element[0]).is_shared = true;
                return self.table.add(Shape::Named(known.vec, element));
            }
            Step::Range => return self.named(known.iterator),
            Step::Flow { value, into } => {
                let (from, to) = (self.slot(frame, *value), self.slot(frame, *into));
                let assigned = frame.is_assigned.get_mut(*into as usize);
                self.table.node(to).is_shared |=
                    assigned.is_some_and(|it| std::mem::replace(it, true));
                self.flow(from, to);
                return to;
            }
            Step::Method(call, parts) => {
                let written = &self.program.facts(file).calls[*call as usize];
                if written.name == "clone" && parts.len() == 1 {
                    return self.slot(frame, parts[0]);
                } else if bridges::is_bridge_name(&written.name) {
                    return self.table.add(if written.name.starts_with("into_modern") {
                        Shape::Plain
                    } else {
                        Shape::Open
                    });
                }
                let (arguments, is_chained) =
                    (self.slots(frame, &parts[1..]), frame.is_receiver[frame.slots.len()]);
                let closure_parameters =
                    match parts[1..].last().and_then(|it| frame.steps.get(*it as usize)) {
                        Some(Step::Closure(signature)) => signature.len().checked_sub(1),
                        _ => None,
                    };
                (
                    parts[0],
                    Question::Method(Call { written, arguments, closure_parameters, is_chained }),
                )
            }
            Step::Call(parts) => (parts[0], Question::Call(self.slots(frame, &parts[1..]))),
            Step::Whole(record) => (*record, Question::Whole),
            Step::Field(whole, name) => (*whole, Question::Field(name)),
            Step::Index(whole) => (*whole, Question::Index),
            Step::Element(collection) => (*collection, Question::Associated("Item")),
            Step::Try(result) => (*result, Question::Content(known.result)),
            Step::Ready(polled) => (*polled, Question::Content(known.readiness)),
        };
        let subject = self.slot(frame, subject);
        self.ask(subject, question)
    }
}
