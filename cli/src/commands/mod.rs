//! One module for each subcommand: its arguments, and the text that it prints.

pub(crate) mod explain;
pub(crate) mod scan;
pub(crate) mod show;
pub(crate) mod verify;
