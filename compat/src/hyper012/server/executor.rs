//! The old executor, which runs the tasks of connections and of HTTP/2 streams.

use crate::bridge::{ToLegacy, legacy_poll};
use crate::http::respond::opaque_debug;
use crate::hyper012::in_order::StreamResponse;
use crate::hyper012::{ModernBody, errors};
use futures01::Future;
use futures01::future::Executor;
use hyper::rt::bounds::Http2ServerConnExec;
use hyper012::body::Payload;
use std::pin::Pin;
use std::sync::{Arc, OnceLock};
use tokio_executor::{DefaultExecutor, Executor as _};

pub(super) type BoxedTask = Box<dyn Future<Item = (), Error = ()> + Send>;

/// The executor that a server has unless it is given one: that of tokio 0.1's `spawn`.
#[derive(Clone, Default)]
pub struct Exec(pub(super) Option<Arc<dyn Executor<BoxedTask> + Send + Sync>>);

impl std::fmt::Debug for Exec {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Exec")
    }
}

/// What an executor is given. It must be a type of ours, for [`Exec`] to be told from the others.
pub struct Task<F>(F);

opaque_debug!(Task<F>);

impl<F: Future> Future for Task<F> {
    type Item = F::Item;
    type Error = F::Error;

    fn poll(&mut self) -> futures01::Poll<F::Item, F::Error> {
        self.0.poll()
    }
}

/// Who did not take a task.
#[derive(Clone, Copy, Debug)]
pub enum Refusal {
    NoRuntime,
    ByExecutor,
}

impl Refusal {
    pub(super) fn into_error(self) -> hyper012::Error {
        match self {
            Self::NoRuntime => errors::no_runtime(),
            Self::ByExecutor => errors::execute(),
        }
    }
}

/// [`Exec`], or any 0.1 `Executor` that is `Clone`.
pub trait Spawn<F>: Clone {
    /// Gives it a task.
    fn start(&self, task: F) -> Result<(), Refusal>;
}

impl<F: Future<Item = (), Error = ()> + Send + 'static> Spawn<F> for Exec {
    fn start(&self, task: F) -> Result<(), Refusal> {
        match &self.0 {
            Some(executor) => executor.execute(Box::new(task)).map_err(|_| Refusal::ByExecutor),
            None => {
                DefaultExecutor::current().spawn(Box::new(task)).map_err(|_| Refusal::NoRuntime)
            }
        }
    }
}

impl<F: Future<Item = (), Error = ()>, E: Executor<Task<F>> + Clone> Spawn<F> for E {
    fn start(&self, task: F) -> Result<(), Refusal> {
        self.execute(Task(task)).map_err(|_| Refusal::ByExecutor)
    }
}

/// An executor that can run the HTTP/2 streams of a service with the future `F` and the body `B`.
pub trait Streams<F, B: Payload>: Http2ServerConnExec<StreamResponse<F>, ModernBody<B>> {}

impl<F, B: Payload, E: Http2ServerConnExec<StreamResponse<F>, ModernBody<B>>> Streams<F, B> for E {}

/// An old executor as hyper 1's, which cannot fail. So a refusal is left for the connection to find.
#[derive(Clone)]
pub struct ModernExecutor<E> {
    pub(super) executor: E,
    pub(super) refusal: Arc<OnceLock<Refusal>>,
}

opaque_debug!(ModernExecutor<E>);

impl<F: std::future::Future<Output = ()>, E: Spawn<StreamTask<F>>> hyper::rt::Executor<F>
    for ModernExecutor<E>
{
    fn execute(&self, stream: F) {
        let task = StreamTask { stream: Box::pin(stream), bridge: ToLegacy::default() };
        if let Err(refusal) = self.executor.start(task) {
            self.refusal.get_or_init(|| refusal);
        }
    }
}

/// What a connection gives its executor for each HTTP/2 stream.
pub struct StreamTask<F> {
    stream: Pin<Box<F>>,
    bridge: ToLegacy,
}

opaque_debug!(StreamTask<F>);

impl<F: std::future::Future<Output = ()>> Future for StreamTask<F> {
    type Item = ();
    type Error = ();

    fn poll(&mut self) -> futures01::Poll<(), ()> {
        legacy_poll(self.bridge.poll(|cx| self.stream.as_mut().poll(cx)).map(Ok))
    }
}
