//! One module for each subcommand: its arguments, and the text that it prints. The private modules
//! are what they share.

mod building;
pub(crate) mod explain;
pub(crate) mod fix;
mod page;
pub(crate) mod scan;
pub(crate) mod show;
pub(crate) mod verify;
mod words;
