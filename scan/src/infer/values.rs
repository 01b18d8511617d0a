//! Whether a future, a stream or a sink can fail, and what it is made from.

use super::library::LIBRARY;
use super::solver::Solver;
use super::table::{Shape, Ty};
use crate::resolve::Definition;

/// How many written adapters, such as `Fuse<Map<Receiver<T>, F>>`, are looked through.
const MOST_WRAPPERS: usize = 8;

/// What is known of a receiver or an argument.
#[derive(Clone, Debug, Default)]
pub(crate) struct Value {
    /// Whether the future, stream or sink can give an error, if that is known.
    pub(crate) can_fail: Option<bool>,
    /// The old type or constructor at the bottom of its adapters, as the API map spells it.
    pub(crate) made_from: Option<String>,
}

/// A [`Value`] while types are inferred.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub(super) can_fail: Option<bool>,
    pub(super) made_from: Option<&'static str>,
}

impl From<Origin> for Value {
    fn from(origin: Origin) -> Self {
        Self { can_fail: origin.can_fail, made_from: origin.made_from.map(String::from) }
    }
}

impl Solver<'_, '_> {
    /// Whether the signatures give `ty` the marker trait of that name.
    fn is_marked(&mut self, ty: Ty, marker: &str) -> bool {
        let is_marker = |it: Definition| LIBRARY.is_std(it) && LIBRARY.item(it).name == marker;
        match &self.table.node(ty).shape {
            Shape::Bounded(bounds) => bounds.traits.iter().any(|it| is_marker(it.0)),
            Shape::Named(item, _) => self.index.impls(*item).iter().any(|it| is_marker(it.of)),
            _ => false,
        }
    }

    pub(super) fn origin(&mut self, mut ty: Ty) -> Origin {
        let mut keeps_errors = true;
        for _ in 0..MOST_WRAPPERS {
            let Shape::Bounded(bounds) = self.table.shape(ty) else { break };
            let Some(inner) = bounds.binding("Over") else { break };
            keeps_errors &= self.is_marked(ty, "AddsNoError");
            ty = inner;
        }
        let (shape, node) = (self.table.shape(ty), self.table.node(ty));
        let origin = match (node.origin, shape) {
            (_, Shape::Bounded(_)) if node.is_shared => {
                Origin { can_fail: self.by_error_type(ty), made_from: None }
            }
            (Some(origin), _) => origin,
            (_, shape) => Origin {
                can_fail: [("NeverFails", false), ("CanFail", true)]
                    .into_iter()
                    .find_map(|(marker, can_fail)| self.is_marked(ty, marker).then_some(can_fail))
                    .or_else(|| self.by_error_type(ty)),
                made_from: if let Shape::Named(item, _) = shape { LIBRARY.api(item) } else { None },
            },
        };
        Origin { can_fail: origin.can_fail.filter(|_| keeps_errors), ..origin }
    }

    /// What a declared error type says. `()` is used both for errors and for their absence.
    fn by_error_type(&mut self, ty: Ty) -> Option<bool> {
        let error = match self.table.shape(ty) {
            Shape::Bounded(_) if self.table.node(ty).origin.is_some() => return None,
            Shape::Bounded(bounds) => bounds.binding("Error").or(bounds.binding("SinkError"))?,
            Shape::Named(item, _)
                if self.implements(ty, LIBRARY.known.future)
                    || self.implements(ty, LIBRARY.known.stream) =>
            {
                // Another trait's `Error` must not be taken for it.
                let [_] = self.index.members(item, "Error") else { return None };
                self.associated_type(ty, "Error")?
            }
            _ => return None,
        };
        match self.table.shape(error) {
            Shape::Never => Some(false),
            Shape::Named(..) | Shape::Plain => Some(true),
            _ => None,
        }
    }

    /// Passes what is known of a receiver on to the adapter that a method made of it.
    pub(super) fn adapt(&mut self, adapter: Ty, receiver: Origin, arguments: &[Ty]) {
        if self.table.node(adapter).origin.is_none() {
            return;
        }
        let can_fail = if self.is_marked(adapter, "CanFail") {
            Some(true)
        } else if self.is_marked(adapter, "AddsNoError") {
            receiver.can_fail
        } else if self.is_marked(adapter, "JoinsErrors") {
            arguments.iter().fold(receiver.can_fail, |so_far, it| {
                match (so_far, self.origin(*it).can_fail) {
                    (Some(true), _) | (_, Some(true)) => Some(true),
                    (so_far, other) => so_far.and(other),
                }
            })
        } else {
            receiver
                .can_fail
                .filter(|can_fail| *can_fail && !self.is_marked(adapter, "ReplacesErrors"))
        };
        self.table.node(adapter).origin = Some(Origin { can_fail, ..receiver });
    }
}
