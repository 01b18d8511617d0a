//! One module for each subcommand: its arguments, and the text that it prints.

pub(crate) mod verify;
