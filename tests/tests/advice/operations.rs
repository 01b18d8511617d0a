//! Lists of operations on the two ends of a channel or a lock.

use crate::inputs::Plain;
use proptest::prelude::{BoxedStrategy, Just, Strategy, any, prop_oneof};
use std::fmt::Debug;
use std::task::{Context, Waker};

/// What is done to an end. Each check gives the four a meaning.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Verb {
    Put(u8),
    Poll,
    Ask,
    Close,
}

/// One end may have many handles, which are told apart by an index.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operation {
    OnHandle(usize, Verb),
    CloneHandle(usize),
    DropHandle(usize),
    OnOther(Verb),
    DropOther,
}

pub(crate) fn operations() -> BoxedStrategy<Plain<Vec<Operation>>> {
    let verb = || {
        prop_oneof![
            5 => any::<u8>().prop_map(Verb::Put),
            5 => Just(Verb::Poll),
            2 => Just(Verb::Ask),
            1 => Just(Verb::Close),
        ]
    };
    let operation = prop_oneof![
        20 => (0..3_usize, verb()).prop_map(|(index, verb)| Operation::OnHandle(index, verb)),
        4 => (0..3_usize).prop_map(Operation::CloneHandle),
        2 => (0..3_usize).prop_map(Operation::DropHandle),
        12 => verb().prop_map(Operation::OnOther),
        1 => Just(Operation::DropOther),
    ];
    proptest::collection::vec(operation, 0..40).prop_map(Plain).boxed()
}

/// Gives the answer to each operation. `clone` gives `None` for a handle that cannot be cloned.
pub(crate) fn play<H, O>(
    operations: Vec<Operation>,
    (handle, other): (H, O),
    clone: impl Fn(&H) -> Option<H>,
    on_handle: impl Fn(&mut H, Verb) -> String,
    on_other: impl Fn(&mut O, Verb) -> String,
) -> Result<Vec<String>, ()> {
    let (mut handles, mut other, mut answers) = (vec![handle], Some(other), Vec::new());
    for operation in operations {
        let count = handles.len();
        match operation {
            Operation::OnOther(verb) => answers.extend(other.as_mut().map(|it| on_other(it, verb))),
            Operation::DropOther => other = None,
            _ if count == 0 => {}
            Operation::OnHandle(at, verb) => {
                answers.push(on_handle(&mut handles[at % count], verb))
            }
            Operation::CloneHandle(at) => handles.extend(clone(&handles[at % count])),
            Operation::DropHandle(at) => drop(handles.remove(at % count)),
        }
    }
    Ok(answers)
}

pub(crate) fn cloned<H: Clone>(handle: &H) -> Option<H> {
    Some(handle.clone())
}

pub(crate) fn answer(value: impl Debug) -> String {
    format!("{value:?}")
}

/// The answer of an operation that gives nothing back, or that an end does not have.
pub(crate) fn done((): ()) -> String {
    String::new()
}

/// For a poll whose wake-up nobody waits for.
pub(crate) fn idle() -> Context<'static> {
    Context::from_waker(Waker::noop())
}
