//! What the recipes' files are written with.
//!
//! Each has a `Port`, a table of the new functions; `SHIPPED`, which fills it from the modern
//! crate; and `check`, which is played once for each way. What a way records must equal what the
//! old way records. So a step never records a time, a port number, or anything that load decides.

mod boxed;
mod input;
mod io;
mod lesson;
mod net;
mod pair;
mod run;
mod runtimes;
mod script;
mod wait;
mod watch;

pub(crate) use boxed::*;
pub(crate) use io::{
    NewReader, NewSink, NewWriter, OldReader, OldSink, OldWriter, destination, reader, writer,
};
pub(crate) use net::{Peer, Stop, broken_listener, listen, stop, until_refused};
pub(crate) use run::{Generation, Run};
pub(crate) use runtimes::{on_new, on_old, on_paused};
pub(crate) use script::*;
pub(crate) use wait::{GRACE, OrEnd, PATIENCE, Started, panics, receive, unwind};

pub(crate) use futures::{FutureExt, SinkExt, StreamExt, TryFutureExt, TryStreamExt};
pub(crate) use futures_migrate_compat::prelude::*;
pub(crate) use futures_migrate_parity::input::Plain;
pub(crate) use futures_migrate_parity::proptest::collection::vec;
pub(crate) use futures_migrate_parity::proptest::prelude::{Just, Strategy, any, prop_oneof};
pub(crate) use futures_migrate_parity::{Probe, Step};
pub(crate) use futures01::{Future as Future01, Sink as Sink01, Stream as Stream01};

/// The four ways of the recipe in module `$name`, with the shipped port or another.
macro_rules! recipe {
    ($name:ident) => {
        $crate::support::recipe!($name, $crate::$name::SHIPPED)
    };
    ($name:ident, $port:expr) => {{
        use $crate::support::Generation::{New, Old};
        fn check_this_port(run: &$crate::support::Run) {
            $crate::$name::check(run, $port);
        }
        $crate::Recipe {
            name: stringify!($name),
            old: |probe| $crate::support::Run::play(probe, Old, Old, check_this_port),
            new: |probe| $crate::support::Run::play(probe, New, New, check_this_port),
            old_in_new: |probe| $crate::support::Run::play(probe, Old, New, check_this_port),
            new_in_old: |probe| $crate::support::Run::play(probe, New, Old, check_this_port),
        }
    }};
}
pub(crate) use recipe;
