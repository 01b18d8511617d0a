//! An old function and its port, called on the real runtime of a way.
//!
//! In a crossed way the function is of one generation, and its runtime, caller and inputs are of
//! the other. The inputs go in through the shim's adapters, and the result comes out through them.

use super::boxed::{NewStream, OldStream};
use super::input::Input;
use super::run::{Generation, Run};
use super::wait::{Started, receive};
use super::watch::Watch;
use futures::{Stream, StreamExt, stream};
use futures_migrate_compat::{prelude::*, scope, scope_stream, with_scope};
use futures01::{Future as _, IntoFuture, Stream as _};
use std::fmt::Debug;
use std::sync::Arc;

/// An example stops reading here, in case a wrong port never ends.
const MOST_RESULTS: usize = 100;

/// What a function's items and errors need.
pub(crate) trait Output: Debug + Send + 'static {}

impl<T: Debug + Send + 'static> Output for T {}

type Call<A, R> = Arc<dyn Fn(A) -> R + Send + Sync>;

/// A future is kept as a stream of its one result.
pub(crate) struct Pair<'a, I: Input, T, E> {
    pub(super) run: &'a Run,
    pub(super) old: Call<I::Old, OldStream<T, E>>,
    pub(super) new: Call<I::New, NewStream<T, E>>,
    old_in_new: Call<I::New, NewStream<T, E>>,
    new_in_old: Call<I::Old, OldStream<T, E>>,
}

impl Run {
    /// Pairs two functions that return futures.
    pub(crate) fn futures<I: Input, T: Output, E: Output, O, N>(
        &self,
        old: impl Fn(I::Old) -> O + Copy + Send + Sync + 'static,
        new: impl Fn(I::New) -> N + Copy + Send + Sync + 'static,
    ) -> Pair<'_, I, T, E>
    where
        O: IntoFuture<Item = T, Error = E, Future: Send + 'static>,
        N: Future<Output = Result<T, E>> + Send + 'static,
    {
        Pair {
            run: self,
            old: Arc::new(move |input| Box::new(old(input).into_future().into_stream())),
            new: Arc::new(move |input| stream::once(new(input)).boxed()),
            old_in_new: Arc::new(move |input| {
                let future = with_scope(|| old(I::to_old(input)).into_future());
                stream::once(scope(future.into_modern())).boxed()
            }),
            new_in_old: Arc::new(move |input| {
                let future = with_scope(|| new(I::to_new(input)));
                Box::new(scope(future).into_legacy().into_stream())
            }),
        }
    }

    /// Pairs two functions that return streams.
    pub(crate) fn streams<I: Input, T: Output, E: Output, O, N>(
        &self,
        old: impl Fn(I::Old) -> O + Copy + Send + Sync + 'static,
        new: impl Fn(I::New) -> N + Copy + Send + Sync + 'static,
    ) -> Pair<'_, I, T, E>
    where
        O: futures01::Stream<Item = T, Error = E> + Send + 'static,
        N: Stream<Item = Result<T, E>> + Send + 'static,
    {
        Pair {
            run: self,
            old: Arc::new(move |input| Box::new(old(input))),
            new: Arc::new(move |input| new(input).boxed()),
            old_in_new: Arc::new(move |input| {
                scope_stream(with_scope(|| old(I::to_old(input))).into_modern()).boxed()
            }),
            new_in_old: Arc::new(move |input| {
                Box::new(scope_stream(with_scope(|| new(I::to_new(input)))).into_legacy())
            }),
        }
    }
}

impl<I: Input, T: Output, E: Output> Pair<'_, I, T, E> {
    /// Records a future's result.
    pub(crate) fn example(&self, label: &str, input: I) {
        self.run.see(label, self.result(input));
    }

    /// Records a future's item, which it must have.
    pub(crate) fn item(&self, label: &str, input: I) {
        self.run.see(label, self.result(input).expect("no error"));
    }

    /// Records a stream's items, or its first error.
    pub(crate) fn collected(&self, label: &str, input: I) {
        self.run.see(label, Result::<Vec<T>, E>::from_iter(self.results(input)));
    }

    pub(crate) fn result(&self, input: I) -> Result<T, E> {
        self.results(input).pop().expect("a result")
    }

    pub(crate) fn results(&self, input: I) -> Vec<Result<T, E>> {
        self.start(input)()
    }

    /// Starts the call, and returns what waits for its results.
    pub(crate) fn start(&self, input: I) -> impl FnOnce() -> Vec<Result<T, E>> + use<I, T, E> {
        let (watch, _) = Watch::new(&self.run.probe, false);
        let started = self.spawn(
            input,
            watch,
            |old| old.then(Ok).take(MOST_RESULTS as u64).collect(),
            |new| new.take(MOST_RESULTS).collect(),
        );
        || started.finish().expect("errors are among the results")
    }

    /// Records that the subject lets go of its inputs when it is cancelled in a wait.
    pub(crate) fn cancelled(&self, label: &str, input: I) {
        self.run.see(&format!("{label} is cancelled in a wait, and lets go"), self.lets_go(input));
    }

    /// Polls once, drops the subject, and waits until every input is dropped too.
    /// False if the subject had not been waiting.
    pub(crate) fn lets_go(&self, input: I) -> bool {
        let (watch, released) = Watch::new(&self.run.probe, false);
        let started = self.spawn(
            input,
            watch,
            |mut old| Ok(old.poll().is_ok_and(|poll| poll.is_not_ready())),
            |mut new| async move { futures::poll!(new.next()).is_pending() },
        );
        let was_waiting = started.finish() == Ok(true);
        receive(&released);
        was_waiting
    }

    fn spawn<R: Send + 'static, O, N>(
        &self,
        input: I,
        watch: Watch,
        old_caller: fn(OldStream<T, E>) -> O,
        new_caller: fn(NewStream<T, E>) -> N,
    ) -> Started<Result<R, ()>>
    where
        O: IntoFuture<Item = R, Error = (), Future: Send> + 'static,
        N: Future<Output = R> + Send + 'static,
    {
        let Run { code, host, runtimes, .. } = self.run;
        if *host == Generation::Old {
            let call = Arc::clone(if code == host { &self.old } else { &self.new_in_old });
            runtimes.spawn_old(move || old_caller(call(input.old(&watch))))
        } else {
            let call = Arc::clone(if code == host { &self.new } else { &self.old_in_new });
            runtimes.spawn_new(async move { Ok(new_caller(call(input.modern(&watch))).await) })
        }
    }
}
