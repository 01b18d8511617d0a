//! Reads source as tokens, so that macros and code that does not parse are read like the rest.

mod departures;
mod imports;
mod items;
mod links;
mod paths;
mod tokens;

pub(crate) use departures::{Departures, rewrite_import};
pub(crate) use imports::{Import, Tree};
pub(crate) use items::{Item, items};
pub(crate) use links::doc_links;
pub(crate) use paths::{Leaf, Path, Paths, Setting};
pub(crate) use tokens::{Tokens, receiver_start};
