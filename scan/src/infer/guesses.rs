//! Settles the types that no declaration tells, from the best evidence to the worst.

use super::evidence::Evidence;
use super::library::LIBRARY;
use super::methods::Call;
use super::solver::{Goal, Question, Solver};
use super::table::{Shape, Ty};
use crate::resolve::Definition;
use crate::source::{ItemKind, Type};

/// With more methods of one name than this, the name tells nothing.
const MOST_NAMESAKES: usize = 8;

impl<'a> Solver<'a, '_> {
    pub(super) fn guess(&mut self) {
        for id in 0..self.goals.len() {
            if let Some(goal) = self.goals[id].clone()
                && let Question::Method(call) = &goal.question
            {
                self.refuel();
                self.by_own_method(call, goal.answer);
                // What follows it is a stream's method, though a socket has one of that name too.
                if call.written.name == "framed" {
                    self.assume(id, &goal, Evidence::AmbiguousName);
                }
                self.solve();
            }
        }
        // From the last goal to the first, so that a whole chain follows from its end.
        for evidence in
            [Evidence::Use, Evidence::Name, Evidence::AmbiguousName, Evidence::AmbiguousName]
        {
            for id in (0..self.goals.len()).rev() {
                if let Some(goal) = self.goals[id].clone() {
                    self.refuel();
                    self.assume(id, &goal, evidence);
                    self.solve();
                }
            }
        }
    }

    fn assume(&mut self, id: usize, goal: &Goal<'a>, evidence: Evidence) {
        let known = &LIBRARY.known;
        let assumed = match &goal.question {
            Question::Content(wrapper) => self.named(*wrapper),
            Question::Meets => match self.table.shape(goal.answer) {
                // These two are met by futures and by plain values alike.
                Shape::Bounded(bounds)
                    if bounds
                        .traits
                        .iter()
                        .any(|it| ![known.into_future, known.into_iterator].contains(&it.0)) =>
                {
                    self.table.add(Shape::Bounded(bounds))
                }
                _ => return,
            },
            Question::Method(call) => {
                let Some(method) = self.likely_method(call, goal.answer, evidence) else { return };
                let Some(owner) = self.program.owner(method) else { return };
                let receiver = match self.program.item(owner).kind {
                    ItemKind::Impl { for_type, .. } => self.lower(owner.file, for_type, &[]),
                    _ => self.named(owner),
                };
                self.goals[id] = None;
                if let Some(result) = self.invoke(method, receiver, call) {
                    self.table.unify(goal.answer, result);
                }
                // Most things can be made a future, so that tells nothing of the receiver.
                if owner == known.into_future {
                    return;
                }
                receiver
            }
            _ => return,
        };
        self.table.unify(goal.subject, assumed);
    }

    /// Gives a call the result of the methods of its name that were read, if they agree.
    fn by_own_method(&mut self, call: &Call<'a>, answer: Ty) {
        let (name, files) = (&*call.written.name, &self.program.tree.project.files);
        let mut methods = self.index.methods(name).to_vec();
        methods.retain(|it| call.fits(self.program.item(*it)));
        let is_near = |it: &Definition| files[it.file as usize].package == files[self.file].package;
        if methods.iter().any(is_near) {
            methods.retain(is_near);
        }
        if methods.is_empty() || methods.len() > MOST_NAMESAKES || LIBRARY.has_method(name) {
            return;
        } else if let [only] = methods[..] {
            let receiver = self.table.open();
            let result = self.invoke(only, receiver, call);
            return result.into_iter().for_each(|result| self.table.unify(answer, result));
        }
        let mut traits = Vec::new();
        for method in methods {
            let ItemKind::Function { signature, .. } = &self.program.item(method).kind else {
                return;
            };
            let result =
                self.lower(method.file, signature.last().copied().unwrap_or(Type::UNKNOWN), &[]);
            traits.push(self.old_trait(result));
        }
        traits.dedup();
        if let [Some(of)] = traits[..] {
            let result = self.named(of);
            self.table.unify(answer, result);
        }
    }

    /// Which of `Future`, `Stream` and `Sink` the type is known to be.
    pub(super) fn old_trait(&mut self, ty: Ty) -> Option<Definition> {
        // An `Option` is a future too, but is seldom meant as one.
        if matches!(self.table.shape(ty), Shape::Named(item, _) if LIBRARY.is_std(item)) {
            return None;
        }
        LIBRARY.known.asynchronous().into_iter().find(|of| self.implements(ty, *of))
    }
}
