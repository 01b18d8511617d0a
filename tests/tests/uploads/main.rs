//! Request bodies on the real old servers and behind the shim, over loopback sockets.
//!
//! A [`case::Case`] says what the client and the handler do. [`script`] plays it against one
//! server, and [`compare`] holds what both ends saw against the old server's, field by field.
//! For a long run set `PROPTEST_CASES`, and for other cases `PROPTEST_RNG_SEED`.

mod case;
mod cause;
mod client;
mod compare;
mod excuses;
mod generated;
mod handler;
mod http1;
mod http2;
mod proxy;
mod script;
mod separate_end;
mod servers;
mod table;
