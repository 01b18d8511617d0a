//! Lists that shrink quickly however long they are.

use super::{Tree, count_part, draw, strategy};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use std::fmt::Debug;
use std::ops::RangeInclusive;

pub(crate) fn list<T: Debug + 'static>(
    element: BoxedStrategy<T>,
    length: RangeInclusive<usize>,
) -> BoxedStrategy<Vec<T>> {
    sized_list(move |runner| vec![element.clone(); draw(runner, length.clone())])
}

/// A list with one element from each of the strategies that `choose` gives.
pub(crate) fn sized_list<T: Debug + 'static>(
    choose: impl Fn(&mut TestRunner) -> Vec<BoxedStrategy<T>> + 'static,
) -> BoxedStrategy<Vec<T>> {
    strategy(move |outer| {
        // With a stream of its own, an empty list in a rehearsal changes nothing after it.
        let mut runner = TestRunner::new_with_rng(outer.config().clone(), outer.new_rng());
        let strategies = if count_part()? { Vec::new() } else { choose(&mut runner) };
        let elements = strategies.iter().map(|element| element.new_tree(&mut runner));
        let elements: Vec<Tree<T>> = elements.collect::<Result<_, _>>()?;
        let pass = Pass::Remove { count: elements.len(), at: 0, is_last: false };
        Ok(Box::new(List { elements, pass, removed: Vec::new() }) as Tree<Vec<T>>)
    })
}

/// Removes ever shorter runs of elements, simplifies those that are left, and removes again.
struct List<T> {
    elements: Vec<Tree<T>>,
    pass: Pass,
    /// What the last step took out.
    removed: Vec<Tree<T>>,
}

#[derive(Clone, Copy)]
enum Pass {
    Remove { count: usize, at: usize, is_last: bool },
    Simplify { at: usize },
}

impl<T: Debug> ValueTree for List<T> {
    type Value = Vec<T>;

    fn current(&self) -> Vec<T> {
        self.elements.iter().map(ValueTree::current).collect()
    }

    fn simplify(&mut self) -> bool {
        self.removed.clear();
        loop {
            let length = self.elements.len();
            self.pass = match self.pass {
                Pass::Remove { count, at, .. } if at < length => {
                    self.removed = self.elements.drain(at..length.min(at + count)).collect();
                    return true;
                }
                Pass::Remove { is_last: true, .. } => return false,
                Pass::Remove { count: ..=1, .. } => Pass::Simplify { at: 0 },
                Pass::Remove { count, .. } => {
                    Pass::Remove { count: count.div_ceil(2), at: 0, is_last: false }
                }
                Pass::Simplify { at } if at == length => {
                    Pass::Remove { count: 1, at: 0, is_last: true }
                }
                Pass::Simplify { at } if self.elements[at].simplify() => return true,
                Pass::Simplify { at } => Pass::Simplify { at: at + 1 },
            }
        }
    }

    fn complicate(&mut self) -> bool {
        match &mut self.pass {
            Pass::Remove { at, .. } => {
                let count = self.removed.len();
                self.elements.splice(*at..*at, self.removed.drain(..));
                *at += count;
                count > 0
            }
            Pass::Simplify { at } => self.elements[*at].complicate(),
        }
    }
}
