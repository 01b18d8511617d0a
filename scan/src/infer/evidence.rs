//! Which old method a call is, where the type of its receiver is not known.

use super::library::LIBRARY;
use super::methods::Call;
use super::program::Target;
use super::solver::{Goal, Question, Solver};
use super::table::{Shape, Ty};
use crate::project::{Crate, Target as Dependency};
use crate::resolve::Definition;
use crate::source::{ItemKind, is_in_name};

/// How many of the uses of one value are looked at.
const MOST_USES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Evidence {
    /// Where the value goes.
    Use,
    /// A name or an argument that only one old trait fits.
    Name,
    /// The same, where several fit and the commonest is taken.
    AmbiguousName,
}

impl<'a> Solver<'a, '_> {
    /// The old method that `call` is, to judge by no worse than that `evidence`.
    pub(super) fn likely_method(
        &mut self,
        call: &Call<'a>,
        answer: Ty,
        evidence: Evidence,
    ) -> Option<Definition> {
        let mut methods = LIBRARY.reported(&call.written.name).to_vec();
        methods.retain(|it| self.could_be(*it, call));
        if call.written.name == "split" {
            let is_framed = self.has_asynchronous_part(answer)
                || self.is_named_like(call, &["frame", "transport", "lines"]);
            let is_of_stream =
                |it: &Definition| self.program.owner(*it) == Some(LIBRARY.known.stream);
            if is_framed || methods.len() > 1 {
                methods.retain(|it| is_of_stream(it) == is_framed);
            }
        }
        if call.written.name == "into_future" && methods.len() > 1 {
            // A stream's future gives a pair, whether it succeeds or fails.
            let gives_pair = self.gives_pair(answer);
            methods
                .retain(|it| (self.program.owner(*it) == Some(LIBRARY.known.stream)) == gives_pair);
        }
        let first = *methods.first()?;
        if let Some(result) = self.old_trait(answer) {
            let facts = &LIBRARY.facts;
            let gives_result = |it: &&Definition| match &LIBRARY.item(**it).kind {
                ItemKind::Function { signature, .. } => signature
                    .last()
                    .and_then(|ty| facts.path_of(*ty))
                    .is_some_and(|path| LIBRARY.targets[path] == Target::Item(result)),
                _ => false,
            };
            if let Some(method) = methods.iter().find(gives_result) {
                return Some(*method);
            }
        }
        if evidence == Evidence::Use || !self.is_telling(first, call, answer) {
            return None;
        }
        match (&*call.written.name, &methods[..]) {
            (_, [_]) => Some(first),
            ("poll", [.., of_stream]) if self.polls_option(answer) => Some(*of_stream),
            ("wait", [_, of_stream, ..]) if self.is_iterated(answer) => Some(*of_stream),
            _ => Some(first).filter(|_| evidence == Evidence::AmbiguousName),
        }
    }

    /// Whether the old `method` can be called there, with such arguments.
    fn could_be(&mut self, method: Definition, call: &Call<'_>) -> bool {
        let Some(owner) = self.program.owner(method) else { return false };
        call.fits(self.program.item(method))
            && !(call.written.name == "collect" && call.written.has_turbofish)
            && self.closure_fits(method, call)
            && match self.program.item(owner).kind {
                ItemKind::Trait { .. } => self.is_in_scope(owner, call),
                _ => {
                    let api = LIBRARY.api(method).unwrap_or_default();
                    let mut all = self.program.tree.package(self.file).dependencies.iter();
                    matches!(&*call.written.name, "on_upgrade" | "with_body" | "shutdown_on_idle" | "unbounded_send")
                        && self.index.methods(&call.written.name).is_empty()
                        && all.any(|it| matches!(it.target, Dependency::Known(Crate::Old(name)) if api.starts_with(name)))
                }
            }
    }

    /// Whether `call`, which could be one of `method`, could hardly be anything else.
    fn is_telling(&mut self, method: Definition, call: &Call<'_>, answer: Ty) -> bool {
        let (name, known) = (&*call.written.name, &LIBRARY.known);
        let owner = self.program.owner(method).unwrap_or(method);
        if owner != known.into_future && !known.asynchronous().contains(&owner) {
            return (name.contains('_')
                || matches!(name, "split" | "shutdown" | "writer" | "framed"))
                && !self.index.methods(name).iter().any(|it| call.fits(self.program.item(*it)));
        }
        let argument = call.arguments.last().map(|it| (*it, self.table.shape(*it)));
        let returned = match &argument {
            Some((_, Shape::Function(signature))) => signature.last().copied(),
            _ => None,
        };
        let returns_future = returned.is_some_and(|it| self.old_trait(it).is_some());
        let is_plain_result = match self.table.shape(answer) {
            Shape::Named(item, _) => LIBRARY.is_std(item),
            shape => matches!(shape, Shape::Plain | Shape::Tuple(_)),
        };
        match name {
            "wait" | "poll" if matches!(self.table.shape(answer), Shape::Plain) => false,
            "wait" => !self.is_named_like(call, &["child", "barrier", "proc", "cmd", "command"]),
            "poll" | "poll_complete" | "from_err" | "sink_from_err" | "concat2" | "select2" => true,
            // The rest are also methods of futures 0.3.
            _ if self.imports(call).has_new => false,
            "start_send" | "split" => true,
            _ if is_plain_result => false,
            "join3" | "join4" | "join5" | "flatten_stream" | "shared" | "buffer_unordered"
            | "buffered" | "forward" | "send_all" | "sink_map_err" | "with_flat_map" | "fanout"
            | "into_future" | "into_stream" | "then" => true,
            "and_then" | "or_else" | "fold" | "take_while" | "skip_while" | "with" => {
                returns_future
            }
            // An iterator's `for_each` gives nothing, and its `collect` no type, to call a method on.
            "for_each" => {
                call.is_chained
                    || returns_future
                    || returned.is_some_and(|it| {
                        self.implements(it, known.into_future)
                            && !matches!(self.table.shape(it), Shape::Plain | Shape::Tuple(_))
                    })
            }
            "collect" => call.is_chained,
            "select" | "join" | "chain" | "zip" | "merge" => {
                argument.is_some_and(|it| self.old_trait(it.0).is_some())
            }
            _ => false,
        }
    }

    /// Whether the word before the call's dot holds one of `words`.
    fn is_named_like(&self, call: &Call<'_>, words: &[&str]) -> bool {
        let text = &self.program.tree.sources[self.file].text;
        let before = text[..call.written.range.start].trim_end().trim_end_matches('.').trim_end();
        let word = before.rsplit(|it| !is_in_name(it)).next().unwrap_or_default();
        words.iter().any(|it| word.contains(it))
    }

    /// Whether the result of a `poll` is known to hold an `Option`.
    fn polls_option(&mut self, mut ty: Ty) -> bool {
        let known = &LIBRARY.known;
        [known.result, known.readiness, known.option].into_iter().all(|wanted| {
            match self.table.shape(ty) {
                Shape::Named(item, arguments) if item == wanted => {
                    ty = arguments[0];
                    true
                }
                _ => false,
            }
        })
    }

    /// The first few goals that wait for the type.
    fn waiting_for(&mut self, ty: Ty) -> Vec<Goal<'a>> {
        let waiting = self.table.node(ty).waiting.iter().take(MOST_USES);
        waiting.filter_map(|id| self.goals[*id].clone()).collect()
    }

    /// Whether a loop or an iterator's method waits for the type.
    fn is_iterated(&mut self, ty: Ty) -> bool {
        self.waiting_for(ty).iter().any(|goal| match &goal.question {
            Question::Associated(name) => *name == "Item",
            Question::Method(call) => {
                matches!(&*call.written.name, "next" | "collect" | "take" | "count" | "enumerate")
            }
            _ => false,
        })
    }

    /// Whether the item or the error of a future is used as a pair.
    fn gives_pair(&mut self, future: Ty) -> bool {
        let mut outcomes = Vec::new();
        if self.table.is_open(future) {
            for goal in self.waiting_for(future) {
                if let Question::Method(call) = goal.question
                    && let Some(Shape::Function(closure)) =
                        call.arguments.last().map(|it| self.table.shape(*it))
                {
                    outcomes.extend(closure.first());
                }
            }
        } else {
            outcomes
                .extend(["Item", "Error"].map(|name| self.ask(future, Question::Associated(name))));
            self.solve();
        }
        outcomes.into_iter().any(|it| {
            matches!(self.table.shape(it), Shape::Tuple(parts) if parts.len() == 2)
                || self
                    .waiting_for(it)
                    .iter()
                    .any(|goal| matches!(goal.question, Question::Field("0" | "1")))
        })
    }

    /// Whether a part of the tuple is used as a stream or a sink.
    fn has_asynchronous_part(&mut self, ty: Ty) -> bool {
        let goals = self.waiting_for(ty);
        goals.iter().any(|goal| {
            matches!(goal.question, Question::Field(_)) && self.old_trait(goal.answer).is_some()
        })
    }
}
