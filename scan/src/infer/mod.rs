//! Tells, without the compiler, which method calls are those of the old crates.
//!
//! It is a small type inference, run on one function at a time. Each step of a
//! body asks a question about a type, which waits until that type is known
//! (`solver`). The answers come from the declarations of the files that were
//! read, and from a short copy of those of std and the old crates (`library`).
//! What is still open at the end is settled by weaker evidence (`guesses`, `evidence`).
//!
//! Nothing here checks anything: two types that disagree are both left as they
//! are. A reference, a `Box` and the like are the type that they point to.

mod bodies;
mod bridges;
mod evidence;
mod guesses;
mod index;
mod library;
mod lowering;
mod members;
mod methods;
mod program;
mod solver;
mod table;
#[cfg(test)]
mod tests;
mod values;

pub(crate) use bodies::method_uses;
pub(crate) use index::Index;
pub(crate) use library::{declares, may_be_old_method, prepare};
pub(crate) use values::Value;
