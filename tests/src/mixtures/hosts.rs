//! The runtimes on which a program runs, each used by its own rules.

use super::env::{Env, OldFuture, Outcome, Scopes, Tally, describe};
use super::program::Program;
use super::{old, ported};
use futures_migrate_compat::{self as compat, runtime01};
use futures01::{Future, future};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tokio::runtime::{Builder, Runtime};
use tokio_core::reactor::Core;

/// A way to run a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Host {
    /// Real tokio 0.1's thread pool.
    Tokio01,
    /// `compat::run`.
    Run,
    /// A scope in a task of a plain multi-thread runtime.
    PlainTask,
    /// A scope in `block_on` of a plain multi-thread runtime.
    PlainBlockOn,
    /// The drop-in `runtime01::Runtime`.
    DropIn,
    /// Real tokio 0.1's single-threaded runtime.
    Tokio01CurrentThread,
    /// `compat::run_local`.
    RunLocal,
    /// A scope on a plain current-thread runtime.
    PlainCurrentThread,
    /// The drop-in `runtime01::current_thread::Runtime`.
    DropInCurrentThread,
    /// `compat::run_core`, with old tasks spawned on the `Core`.
    RunCore,
}

impl Host {
    /// Every host.
    pub fn all() -> &'static [Self] {
        clap::ValueEnum::value_variants()
    }

    /// The name on the command line.
    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).expect("none is skipped").get_name().into()
    }

    pub(super) fn is_single_threaded_tokio1(self) -> bool {
        matches!(self, Self::RunLocal | Self::PlainCurrentThread | Self::DropInCurrentThread)
    }

    /// Whether the old runtime that this host stands for could run `program`.
    pub(super) fn fits(self, program: &Program) -> bool {
        match self {
            Self::Tokio01 | Self::PlainTask | Self::PlainBlockOn | Self::DropIn => true,
            Self::Run => program.workers() <= default_workers(),
            Self::Tokio01CurrentThread
            | Self::RunLocal
            | Self::PlainCurrentThread
            | Self::DropInCurrentThread
            | Self::RunCore => program.fits_one_thread,
        }
    }

    /// Runs `program` and shuts the host down. A run that hangs is left behind, with its threads.
    pub(super) fn run(self, program: &Program, deadline: Duration) -> (Outcome, Tally) {
        let tally = Arc::<Mutex<Tally>>::default();
        let (ended, outcome) = mpsc::channel();
        let (program, counts) = (program.clone(), Arc::clone(&tally));
        std::thread::spawn(move || ended.send(self.run_here(&program, counts)));
        let outcome = outcome.recv_timeout(deadline).unwrap_or_else(|error| match error {
            RecvTimeoutError::Timeout => Err(format!("no end within {deadline:?}")),
            RecvTimeoutError::Disconnected => Err("a panic".into()),
        });
        (outcome, std::mem::take(&mut tally.lock().unwrap()))
    }

    fn run_here(self, program: &Program, tally: Arc<Mutex<Tally>>) -> Outcome {
        let workers = program.workers();
        let env = |scopes| Env::new(program, scopes, Arc::clone(&tally));
        let old_root = |scopes| old::future(&env(scopes), Arc::clone(&program.root));
        let scoped_root =
            || compat::scope(ported::future(&env(Scopes::NewTasks), Arc::clone(&program.root)));
        match self {
            Self::Tokio01 => {
                let tokio1 = multi_thread(workers);
                let root = old_root(Scopes::PortedCode(tokio1.handle().clone()));
                on_old_pool(root, program.old_workers())
            }
            Self::Run => {
                let (task, outcome) = reporting(old_root(Scopes::Nowhere));
                compat::run(task);
                outcome.try_recv().map_err(describe)?
            }
            Self::PlainTask => {
                let runtime = multi_thread(workers);
                let task = runtime.spawn(scoped_root());
                until_idle(&runtime, task).map_err(describe)?
            }
            Self::PlainBlockOn => until_idle(&multi_thread(workers), scoped_root()),
            Self::DropIn => {
                let runtime = runtime01::Builder::new().core_threads(workers).build();
                runtime.map_err(describe)?.block_on_all(old_root(Scopes::Nowhere))
            }
            Self::Tokio01CurrentThread => {
                let tokio1 = multi_thread(workers);
                let root = old_root(Scopes::PortedCode(tokio1.handle().clone()));
                let mut runtime =
                    tokio01::runtime::current_thread::Runtime::new().map_err(describe)?;
                let outcome = runtime.block_on(root);
                runtime.run().map_err(describe)?;
                outcome
            }
            Self::RunLocal => compat::run_local(old_root(Scopes::Nowhere)),
            Self::PlainCurrentThread => until_idle(&crate::current_thread(), scoped_root()),
            Self::DropInCurrentThread => {
                let mut runtime = runtime01::current_thread::Runtime::new().map_err(describe)?;
                let outcome = runtime.block_on(old_root(Scopes::Nowhere));
                runtime.run().map_err(describe)?;
                outcome
            }
            Self::RunCore => {
                let tokio1 = multi_thread(workers);
                let _not_the_fallback = tokio1.enter();
                let mut core = Core::new().map_err(describe)?;
                let root = old_root(Scopes::OffCore(core.remote()));
                compat::run_core(&mut core, root)
            }
        }
    }
}

fn default_workers() -> usize {
    let configured = std::env::var("TOKIO_WORKER_THREADS").ok().and_then(|it| it.parse().ok());
    configured.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

fn multi_thread(workers: usize) -> Runtime {
    Builder::new_multi_thread().worker_threads(workers).enable_all().build().expect("a runtime")
}

fn until_idle<F: std::future::Future>(runtime: &Runtime, root: F) -> F::Output {
    runtime.block_on(async {
        let output = root.await;
        compat::idle().await;
        output
    })
}

fn reporting(root: OldFuture) -> (impl Future<Item = (), Error = ()>, Receiver<Outcome>) {
    let (ended, outcome) = mpsc::channel();
    (root.then(move |result| ended.send(result).map_err(drop)), outcome)
}

fn on_old_pool(root: OldFuture, workers: usize) -> Outcome {
    let mut runtime =
        tokio01::runtime::Builder::new().core_threads(workers).build().map_err(describe)?;
    let (task, outcome) = reporting(root);
    runtime.spawn(task);
    // The old pool can leave a task in the queue of a blocked worker while the others sleep: one
    // that is dozing off misses the signal, and a task that yields sends none. A service's
    // traffic wakes them, and so do these empty tasks.
    let mut pause = Duration::from_millis(20);
    let outcome = loop {
        match outcome.recv_timeout(pause) {
            Err(RecvTimeoutError::Timeout) => runtime.spawn(future::ok(())),
            outcome => break outcome.map_err(describe)?,
        };
        pause += pause / 8;
    };
    runtime.shutdown_on_idle().wait().map_err(describe)?;
    outcome
}
