//! Shortest paths from every package to each old crate that it brings in.
//!
//! Nodes are added in batches. An edge leads to a node of the same batch or of an earlier one, so
//! the paths of an earlier batch never change. There are only as many marks as there are old crates
//! and allowed names, so the work grows with the number of edges, however many packages ask.

use super::manifest::Manifest;
use crate::project::Old;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// The packages that a path names before it skips to its end.
const MOST_SHOWN: usize = 12;

/// What a path can lead to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    Old(Old),
    /// A bridge, by the name of its package. That of `futures::compat` is `futures`.
    Bridge(&'static str),
    /// The lock file has `futures::compat` on, and this package could be the cause.
    MaybeCompat,
    /// The lock file has `futures::compat` on, for whatever cause.
    LockedCompat,
    /// A package of which nothing tells what it depends on.
    Untold,
    /// A package that cargo builds, and that the lock file does not have in this place.
    Stale,
    /// Something that a member on the way allows under this name.
    Allowed(Arc<str>),
}

impl Mark {
    /// The name that allows it, if it is something to report.
    pub(super) fn name(&self) -> Option<&'static str> {
        match self {
            Self::Old(old) => Some(old.name()),
            Self::Bridge(name) => Some(name),
            Self::MaybeCompat => Some("futures"),
            Self::LockedCompat | Self::Untold | Self::Stale | Self::Allowed(_) => None,
        }
    }
}

/// What a node allows of that which lies beyond it.
#[derive(Default)]
pub(super) enum Gate {
    #[default]
    Nothing,
    NamedIn(Arc<Manifest>),
    Everything(Arc<str>),
}

#[derive(Default)]
pub(super) struct Node {
    /// The nodes of one package have one label, and a path names it once.
    pub(super) label: Arc<str>,
    pub(super) edges: Vec<usize>,
    pub(super) marks: Vec<Mark>,
    pub(super) gate: Gate,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Step {
    distance: usize,
    mark: Mark,
    /// The next node, and the mark's own.
    next: usize,
    end: usize,
}

/// A mark, with the labels on a shortest path to it.
pub(super) struct Brought {
    pub(super) mark: Mark,
    pub(super) path: Vec<Arc<str>>,
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    /// One list for each node of the earlier batches.
    steps: Vec<Vec<Step>>,
}

impl Graph {
    pub(super) fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Ends a batch, and returns what `starts` lead to, the nearest first.
    pub(super) fn brought_by(&mut self, starts: &[usize]) -> Vec<Brought> {
        self.settle();
        let mut all = Vec::from_iter(
            starts.iter().flat_map(|&start| self.steps[start].iter().map(move |it| (it, start))),
        );
        all.sort();
        let mut brought: Vec<Brought> = Vec::new();
        for (step, start) in all {
            if brought.iter().all(|it| it.mark != step.mark) {
                brought.push(Brought { mark: step.mark.clone(), path: self.path(start, step) });
            }
        }
        brought
    }

    fn path(&self, start: usize, first: &Step) -> Vec<Arc<str>> {
        let next = |&node: &usize| {
            let step = self.steps[node].iter().find(|it| it.mark == first.mark)?;
            (step.next != node).then_some(step.next)
        };
        let mut path: Vec<Arc<str>> = Vec::new();
        for label in std::iter::successors(Some(start), next).map(|it| &self.nodes[it].label) {
            if path.len() == MOST_SHOWN && first.distance > MOST_SHOWN {
                path.extend(["…".into(), Arc::clone(&self.nodes[first.end].label)]);
                break;
            } else if path.last() != Some(label) {
                path.push(Arc::clone(label));
            }
        }
        path
    }

    /// Dijkstra's algorithm against the edges, for all marks at once.
    fn settle(&mut self) {
        let first = self.steps.len();
        self.steps.resize(self.nodes.len(), Vec::new());
        let mut users = vec![Vec::new(); self.nodes.len() - first];
        let mut queue = BinaryHeap::new();
        for (id, node) in self.nodes.iter().enumerate().skip(first) {
            let own = |mark: &Mark| Step { distance: 0, mark: mark.clone(), next: id, end: id };
            queue.extend(node.marks.iter().map(|mark| Reverse((own(mark), id))));
            for &edge in &node.edges {
                match edge.checked_sub(first) {
                    Some(new) => users[new].push(id),
                    None => queue
                        .extend(self.steps[edge].iter().filter_map(|it| self.back(it, edge, id))),
                }
            }
        }
        while let Some(Reverse((step, id))) = queue.pop() {
            if !self.has(id, &step.mark) {
                queue.extend(
                    users[id - first].iter().filter_map(|&user| self.back(&step, id, user)),
                );
                self.steps[id].push(step);
            }
        }
    }

    fn has(&self, node: usize, mark: &Mark) -> bool {
        self.steps[node].iter().any(|it| it.mark == *mark)
    }

    /// The step that `user` would take by way of `next`, unless it has a shorter one.
    fn back(&self, step: &Step, next: usize, user: usize) -> Option<Reverse<(Step, usize)>> {
        let node = &self.nodes[user];
        let mark = match (&node.gate, step.mark.name()) {
            (Gate::Everything(name), Some(_)) => Mark::Allowed(Arc::clone(name)),
            (Gate::NamedIn(manifest), Some(name)) if manifest.allows(name) => {
                Mark::Allowed(name.into())
            }
            _ => step.mark.clone(),
        };
        let distance = step.distance + usize::from(node.label != self.nodes[next].label);
        (!self.has(user, &mark))
            .then_some(Reverse((Step { distance, mark, next, end: step.end }, user)))
    }
}
