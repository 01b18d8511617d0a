//! The real runtimes on which the ways run. A failure here is a panic, which the trace reports.

use futures_migrate_parity::Probe;
use futures01::{Future as _, IntoFuture, future};
use std::fmt::Debug;

/// Runs old code on tokio 0.1's thread pool.
pub(super) fn on_old<F>(probe: &Probe, start: impl FnOnce(Probe) -> F + Send + 'static)
where
    F: IntoFuture<Item = (), Error = (), Future: Send + 'static> + 'static,
{
    let probe = probe.clone();
    let mut runtime = tokio01::runtime::Runtime::new().expect("a tokio 0.1 runtime");
    runtime.block_on(future::lazy(|| start(probe))).expect("the old code succeeds");
}

/// Runs new code on tokio 1.
pub(super) fn on_new<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Runtime::new().expect("a tokio 1 runtime").block_on(future)
}

/// Records a labelled value.
pub(super) fn see(probe: &Probe, label: &str, value: impl Debug) {
    probe.effect(format_args!("{label} {value:?}"));
}

/// Runs old steps in order, and records the result of each under its label.
macro_rules! old_steps {
    ($probe:expr; $($label:literal => $step:expr,)*) => {{
        let steps = futures01::future::ok::<(), ()>(());
        $(let steps = {
            let probe = $probe.clone();
            futures01::Future::and_then(steps, move |()| super::runtimes::seen(probe, $label, $step))
        };)*
        steps
    }};
}

pub(super) fn seen<F>(
    probe: Probe,
    label: &'static str,
    step: F,
) -> impl futures01::Future<Item = (), Error = ()>
where
    F: IntoFuture<Item: Debug, Error: Debug>,
{
    step.into_future().then(move |result| {
        see(&probe, label, result);
        Ok(())
    })
}

/// A recipe whose halves are whole programs: `$old` returns a 0.1 future, and `$new` is an `async fn`.
macro_rules! crossed {
    ($name:literal, $old:path, $new:path) => {{
        use super::runtimes::{on_new, on_old};
        use futures_migrate_compat::{prelude::*, scope};
        super::Recipe {
            name: $name,
            old: |probe| on_old(probe, $old),
            new: |probe| on_new($new(probe.clone())),
            old_in_new: |probe| {
                on_new(scope(futures01::future::lazy(|| $old(probe.clone())).into_modern()))
                    .expect("the old code succeeds")
            },
            new_in_old: |probe| {
                on_old(probe, |probe| scope(futures::FutureExt::map($new(probe), Ok)).into_legacy())
            },
        }
    }};
}

pub(super) use {crossed, old_steps};
