//! The ways to run an old future on tokio 1, for tests that must hold on each.

use futures_migrate_compat::{self as compat, prelude::*, runtime01};
use futures_migrate_tests::{current_thread, deadline, in_task};
use futures01::{IntoFuture, future};
use std::fmt::Debug;
use tokio::runtime::{Builder, Runtime};

pub(crate) fn workers(count: usize) -> Runtime {
    Builder::new_multi_thread().worker_threads(count).enable_all().build().unwrap()
}

/// Runs `test` as an old task on each multi-thread host, with two workers.
pub(crate) fn on_pools<F>(test: impl Fn() -> F + Copy + Send + 'static)
where
    F: IntoFuture<Item = (), Error: Debug + Send, Future: Send> + Send + 'static,
{
    deadline(move || {
        let mut drop_in = runtime01::Builder::new().core_threads(2).build().unwrap();
        drop_in.block_on(future::lazy(test)).unwrap();
    });
    in_task(|| workers(2), move || compat::scope(future::lazy(test).into_modern())).unwrap();
}

/// Runs `test` as an old task on each single-threaded host.
pub(crate) fn on_single_threads<F>(test: impl Fn() -> F + Copy + Send + 'static)
where
    F: IntoFuture<Item = (), Error: Debug + Send, Future: Send> + Send + 'static,
{
    deadline(move || compat::run_local(future::lazy(test)).unwrap());
    in_task(current_thread, move || compat::scope(future::lazy(test).into_modern())).unwrap();
}

/// Runs `test` as an old task on every host.
pub(crate) fn on_all<F>(test: impl Fn() -> F + Copy + Send + 'static)
where
    F: IntoFuture<Item = (), Error: Debug + Send, Future: Send> + Send + 'static,
{
    on_pools(test);
    on_single_threads(test);
}

/// An old future's successful end.
pub(crate) const DONE: Result<(), ()> = Ok(());
