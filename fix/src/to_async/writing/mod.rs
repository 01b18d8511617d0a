//! Writes a chain as an async block.
//!
//! The port keeps these of the old code:
//!
//! - What was evaluated when the chain was made still is, by a `let` before the block.
//! - A `?` leaves the innermost async block. So where errors go to a later step, all that can wait
//!   before that step is a block of its own.
//! - What a closure held is dropped once its future is made, and before that is awaited.
//! - No name comes to mean another variable.
//!
//! A closure whose body cannot be written in line under these rules stays a closure, and is given
//! to a method of `Result`. Where even that is not possible, the old combinator stays.

mod chains;
mod closures;
mod loops;
mod roots;
mod starts;
mod steps;
mod tails;
mod text;
mod values;

pub(super) use roots::{Root, roots};

use super::probe::{Answers, Question};
use super::reading::Unit;
use ra_ap_syntax::SyntaxNode;
use std::collections::{BTreeMap, BTreeSet};
use values::Want;

/// The ways to write a chain. Each later one asks less of type inference, and reads less well.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Form {
    Flat,
    /// With error types spelled out, and no temporary across an await.
    Explicit,
    /// Also keeps each closure that has something to drop, or names its return type.
    Guarded,
    /// Keeps all closures, and has `match` for `?`.
    Literal,
}

pub(super) const FORMS: [Form; 4] = [Form::Flat, Form::Explicit, Form::Guarded, Form::Literal];

/// What a writer knows of a file.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) unit: &'a Unit,
    pub(super) index: usize,
    pub(super) answers: &'a Answers,
    /// By the name that rustc prints for each dependency, the one that the package knows it by.
    pub(super) crates: &'a BTreeMap<String, String>,
    /// The workspace's methods that take `self` by value.
    pub(super) consuming: &'a BTreeSet<String>,
    /// The names of the workspace's macros.
    pub(super) macros: &'a BTreeSet<String>,
}

/// The statements so far.
type Lines = Vec<String>;

struct Writer<'a> {
    source: Source<'a>,
    form: Form,
    function: SyntaxNode,
    /// The names that the function has, and those that were made up and must stay unique.
    taken: BTreeSet<String>,
    /// Whether the outermost block takes what it uses by value.
    moves: bool,
    /// The error type that the current block still has to state.
    error: Option<String>,
    /// The closures that are being written in line, each with where its `return` leads.
    inlined: Vec<(SyntaxNode, Exit)>,
    /// Why something was last left as it is.
    why: &'static str,
}

/// What follows the value that is being written.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    /// Further steps.
    None,
    /// The end of the async block.
    Block,
    /// The next turn of a `for_each`.
    NextItem,
    /// The next turn of a loop that has a state.
    NextState,
}

#[derive(Clone)]
struct Context {
    want: Want,
    exit: Exit,
    /// What the enclosing closure must drop when its future is made, in that order.
    held: Vec<Held>,
    /// The names that later steps use, and that must not be shadowed.
    later: BTreeSet<String>,
}

#[derive(Clone)]
struct Held {
    name: String,
    /// `None` if the name was made up.
    declaration: Option<SyntaxNode>,
    /// The code that may move it.
    body: SyntaxNode,
}

impl Context {
    fn of_block() -> Self {
        Self { want: Want::Result, exit: Exit::Block, held: Vec::new(), later: BTreeSet::new() }
    }
}

impl Writer<'_> {
    fn type_of(&self, node: &SyntaxNode, question: Question) -> Option<&str> {
        self.source.answers.type_of(self.source.index, node, question)
    }

    fn refuse<T>(&mut self, why: &'static str) -> Option<T> {
        self.why = why;
        None
    }

    /// A name that means nothing in the function. It may be given again.
    fn free_name(&self, wanted: &str) -> String {
        let numbered = (2..).map(|number| format!("{wanted}{number}"));
        [wanted.into()]
            .into_iter()
            .chain(numbered)
            .find(|it| !self.taken.contains(it))
            .unwrap_or_default()
    }

    fn unique_name(&mut self, wanted: &str) -> String {
        let name = self.free_name(wanted);
        self.taken.insert(name.clone());
        name
    }
}
