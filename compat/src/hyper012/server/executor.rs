//! The old executor, which runs the tasks of connections and of HTTP/2 streams.

use crate::bridge::{ToLegacy, legacy_poll};
use crate::http::respond::opaque_debug;
use crate::hyper012::ModernBody;
use crate::hyper012::in_order::StreamResponse;
use futures01::Future;
use futures01::future::Executor;
use hyper::rt::bounds::Http2ServerConnExec;
use hyper012::body::Payload;
use std::pin::Pin;
use std::sync::Arc;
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

/// [`Exec`], or any 0.1 `Executor` that is `Clone`.
pub trait Spawn<F>: Clone {
    /// Returns whether the task was taken.
    fn start(&self, task: F) -> bool;
}

impl<F: Future<Item = (), Error = ()> + Send + 'static> Spawn<F> for Exec {
    fn start(&self, task: F) -> bool {
        match &self.0 {
            Some(executor) => was_taken(executor.execute(Box::new(task))),
            None => {
                let spawned = DefaultExecutor::current().spawn(Box::new(task));
                spawned
                    .inspect_err(|why| log::warn!("no tokio 0.1 executor took a task: {why}"))
                    .is_ok()
            }
        }
    }
}

impl<F: Future<Item = (), Error = ()>, E: Executor<Task<F>> + Clone> Spawn<F> for E {
    fn start(&self, task: F) -> bool {
        was_taken(self.execute(Task(task)))
    }
}

fn was_taken<F>(result: Result<(), futures01::future::ExecuteError<F>>) -> bool {
    result.inspect_err(|why| log::warn!("the executor refused a task: {:?}", why.kind())).is_ok()
}

/// An executor that can run the HTTP/2 streams of a service with the future `F` and the body `B`.
pub trait Streams<F, B: Payload>: Http2ServerConnExec<StreamResponse<F>, ModernBody<B>> {}

impl<F, B: Payload, E: Http2ServerConnExec<StreamResponse<F>, ModernBody<B>>> Streams<F, B> for E {}

/// An old executor as hyper 1's. A stream whose task is refused is reset.
#[derive(Clone)]
pub struct ModernExecutor<E>(pub(super) E);

opaque_debug!(ModernExecutor<E>);

impl<F: std::future::Future<Output = ()>, E: Spawn<StreamTask<F>>> hyper::rt::Executor<F>
    for ModernExecutor<E>
{
    fn execute(&self, stream: F) {
        self.0.start(StreamTask { stream: Box::pin(stream), bridge: ToLegacy::default() });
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
