//! The old and the new form of each recipe behave alike.

mod command;
mod generated;
mod http;
mod literal;
mod timing;
