//! One module for each subcommand: its arguments, and the text that it prints. `page` wraps such text.

pub(crate) mod explain;
mod page;
pub(crate) mod scan;
pub(crate) mod show;
pub(crate) mod verify;
