//! Starts the stages of the worked migration, for the command and for the tests.

#![forbid(unsafe_code)]

use futures_migrate_parity::http::Server;
use std::net::TcpListener;
use walkthrough_common::Config;

/// A stage's `run`.
pub type Stage = fn(TcpListener, Config, Box<dyn FnOnce() + Send>);

/// The stages, from all old to all new.
pub const STAGES: [Stage; 5] = [
    walkthrough_stage0::run,
    walkthrough_stage1::run,
    walkthrough_stage2::run,
    walkthrough_stage3::run,
    walkthrough_stage4::run,
];

/// A loopback server for `/quote` to ask.
///
/// # Errors
///
/// If the OS refuses a port or a thread.
pub fn upstream() -> std::io::Result<Server> {
    Server::hyper1(|| futures_migrate_modern::hello_service_fn::service("a quote\n"))
}
