//! What the pieces of one run share, and the helpers that both interpreters use.

use super::channels::Ends;
use super::program::{Drivers, Kind, Node, Program};
use futures::FutureExt;
use futures::future::BoxFuture;
use futures_migrate_compat as compat;
use futures01::future::{ExecuteError, Executor};
use std::collections::BTreeMap;
use std::fmt::Debug;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::{Ipv4Addr, TcpListener};
use std::sync::{Arc, LazyLock, Mutex, mpsc};
use std::time::Duration;
use tokio::runtime::Handle;
use tokio_core::reactor::Remote;
use tokio_timer::{Delay, Timer, timer};
use tokio01::executor::DefaultExecutor;

pub(super) type Outcome = Result<String, String>;
/// A stream's item, with its place in the result.
pub(super) type Item = (usize, String);
pub(super) type OldFuture<T = String> = Box<dyn futures01::Future<Item = T, Error = String> + Send>;
pub(super) type OldStream<T = Item> = Box<dyn futures01::Stream<Item = T, Error = String> + Send>;
pub(super) type NewFuture<T = String> = BoxFuture<'static, Result<T, String>>;
pub(super) type NewStream<T = Item> = futures::stream::BoxStream<'static, Result<T, String>>;

/// How often each piece ran old, and ported.
pub(super) type Tally = BTreeMap<String, [u64; 2]>;

pub(super) const AN_HOUR: Duration = Duration::from_secs(3600);

/// Where a host's rules ask for a `scope`.
pub(super) enum Scopes {
    Nowhere,
    /// Around what tokio 1 spawns.
    NewTasks,
    /// The same, in a tokio-core program, which spawns its old tasks on this `Core`.
    OffCore(Remote),
    /// Around that, and around all ported code. The runtime is the run's own, because programs
    /// that run side by side would block each other's workers on the fallback.
    PortedCode(Handle),
}

pub(super) struct Env {
    pub(super) channels: Vec<Ends>,
    pub(super) listeners: Vec<TcpListener>,
    scopes: Scopes,
    tally: Arc<Mutex<Tally>>,
}

impl Env {
    pub(super) fn new(program: &Program, scopes: Scopes, tally: Arc<Mutex<Tally>>) -> Arc<Self> {
        let listen = |_| TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).expect("a loopback port");
        Arc::new(Self {
            channels: program.channels.iter().copied().map(Ends::new).collect(),
            listeners: (0..program.listeners).map(listen).collect(),
            scopes,
            tally,
        })
    }

    pub(super) fn count(&self, node: &Node) {
        let mut tally = self.tally.lock().unwrap();
        tally.entry(node.piece.name()).or_default()[usize::from(node.kind == Kind::Ported)] += 1;
    }

    /// Prepares ported code for old code to call.
    pub(super) fn ported_code<T: 'static>(&self, future: NewFuture<T>) -> NewFuture<T> {
        match &self.scopes {
            Scopes::Nowhere | Scopes::NewTasks | Scopes::OffCore(_) => future,
            Scopes::PortedCode(runtime) => compat::scope_on(runtime, future).boxed(),
        }
    }

    /// Prepares a future for `tokio::spawn`.
    pub(super) fn new_task(&self, future: NewFuture) -> NewFuture {
        match self.scopes {
            Scopes::Nowhere => future,
            _ => compat::scope(future).boxed(),
        }
    }

    /// Calls the closure of a `spawn_blocking`.
    pub(super) fn new_thread(&self, f: impl FnOnce() -> Outcome) -> Outcome {
        match self.scopes {
            Scopes::Nowhere => f(),
            _ => compat::with_scope(f),
        }
    }
}

/// Spawns as the host's old code would.
impl<F: futures01::Future<Item = (), Error = ()> + Send + 'static> Executor<F> for Env {
    fn execute(&self, task: F) -> Result<(), ExecuteError<F>> {
        match &self.scopes {
            Scopes::OffCore(core) => core.execute(task),
            _ => DefaultExecutor::current().execute(task),
        }
    }
}

pub(super) fn old_delay(duration: Duration, drivers: Drivers) -> Delay {
    let deadline = tokio01::clock::now() + duration;
    match drivers {
        Drivers::Default => Delay::new(deadline),
        Drivers::Separate => SEPARATE_TIMER.delay(deadline),
    }
}

pub(super) static SEPARATE_TIMER: LazyLock<timer::Handle> = LazyLock::new(|| {
    let (made, handle) = mpsc::channel();
    std::thread::spawn(move || {
        let mut timer = Timer::default();
        made.send(timer.handle()).unwrap();
        loop {
            timer.turn(None).unwrap();
        }
    });
    handle.recv().unwrap()
});

pub(super) fn describe(error: impl Debug) -> String {
    format!("{error:?}")
}

/// The result of a piece that has several.
pub(super) fn list(results: Vec<String>) -> String {
    if results.len() <= 8 {
        return format!("({})", results.join(" "));
    }
    let mut hasher = DefaultHasher::new();
    results.hash(&mut hasher);
    format!("({} and {} more, #{:04x})", results[0], results.len() - 1, hasher.finish() as u16)
}

/// The result of a stream, whatever the order in which its items came.
pub(super) fn sorted(mut items: Vec<Item>) -> String {
    items.sort();
    list(items.into_iter().map(|(_, result)| result).collect())
}
