//! Futures and streams that are handed to an executor, and what becomes of them.

use crate::inputs::*;
use futures::channel::mpsc;
use futures_migrate_parity::Probe;
use futures01::future::Executor as _;
use futures01::{sync as sync01, unsync};
use std::time::Duration;
use tokio::task::LocalSet;
use tokio_util::task::AbortOnDropHandle;
use tokio01::executor::DefaultExecutor;

/// Off the round lengths that inputs wait for, so that no task ties with it.
const PAUSE: Duration = Duration::from_millis(7_013);

/// Gives a spawned task time to get as far as it can.
fn pause01(probe: Probe) -> impl futures01::Future<Item = (), Error = u8> {
    let delay = tokio01::timer::Delay::new(tokio01::clock::now() + PAUSE);
    delay.then(move |_| Ok(probe.effect("paused")))
}

fn pause(probe: Probe) -> impl Future<Output = Result<(), u8>> {
    tokio::time::sleep(PAUSE).map(move |()| Ok(probe.effect("paused")))
}

/// Runs what the `unsync` functions spawn, for as long as `main` does.
fn locally01<F: futures01::Future>(
    main: impl FnOnce(&Local) -> F,
) -> impl futures01::Future<Item = F::Item, Error = F::Error> {
    let local = Local::default();
    let mut main = main(&local);
    let mut tasks = stream01::futures_unordered(local.0.into_inner()).for_each(Ok).fuse();
    future01::poll_fn(move || {
        let _ = tasks.poll();
        main.poll()
    })
}

#[derive(Default)]
struct Local(std::cell::RefCell<Vec<Box<dyn futures01::Future<Item = (), Error = ()>>>>);

impl<F: futures01::Future<Item = (), Error = ()> + 'static> future01::Executor<F> for Local {
    fn execute(&self, task: F) -> Result<(), future01::ExecuteError<F>> {
        self.0.borrow_mut().push(Box::new(task));
        Ok(())
    }
}

rows! {
    execute: "futures01::future::Executor::execute" => |row| {
        row.future((one(), probe()), |(f, p)| {
            let task = f.then(move |it| Ok(p.effect(format!("{it:?}"))));
            DefaultExecutor::current().execute(task).map_err(drop)
        })
        .port("`Handle::spawn`", |(f, p)| {
            tokio::runtime::Handle::current().spawn(f.map(move |it| p.effect(format!("{it:?}"))));
            future::ok(())
        });
    }

    stream_task: "futures01::sync::mpsc::spawn" => |row| {
        row.stream((many(), size(0..3)), |(s, n)| {
            sync01::mpsc::spawn(s, &DefaultExecutor::current(), n)
        })
        .uncancelled()
        .port("`stream.map(Ok).forward(sender)`", |(s, n)| {
            let (tx, rx) = mpsc::channel(n);
            tokio::spawn(s.map(Ok).forward(tx));
            rx
        });
        row.stream(many(), |s| sync01::mpsc::spawn_unbounded(s, &DefaultExecutor::current()))
            .uncancelled()
            .port("`stream.map(Ok).forward(sender)`", |s| {
                let (tx, rx) = mpsc::unbounded();
                tokio::spawn(s.map(Ok).forward(tx));
                rx
            });
        row.future(probe(), |p| {
            let silent = held(future01::empty::<u8, u8>().into_stream(), &p);
            drop(sync01::mpsc::spawn(silent, &DefaultExecutor::current(), 1));
            pause01(p)
        })
        .port("`AbortOnDropHandle`", |p| {
            let (tx, _) = mpsc::channel::<u8>(1);
            drop(AbortOnDropHandle::new(tokio::spawn(
                held(stream::pending(), &p).map(Ok).forward(tx),
            )));
            pause(p)
        })
        .differs("until its next item", ["drop", "paused"], |p| {
            let (tx, _) = mpsc::channel::<u8>(1);
            tokio::spawn(held(stream::pending(), &p).map(Ok).forward(tx));
            pause(p)
        });
    }

    future_task: "futures01::sync::oneshot::spawn" => |row| {
        row.future((one(), probe()), |(f, p)| {
            sync01::oneshot::spawn(held(f, &p), &DefaultExecutor::current())
        })
        .port("`FutureExt::remote_handle`", |(f, p)| {
            let (task, handle) = held(f, &p).remote_handle();
            tokio::spawn(task);
            handle
        })
        .port("`AbortOnDropHandle`", |(f, p)| {
            AbortOnDropHandle::new(tokio::spawn(held(f, &p))).map(Result::unwrap)
        });
        row.future(one(), |f| sync01::oneshot::spawn_fn(|| f, &DefaultExecutor::current())).port(
            "`FutureExt::remote_handle`",
            |f| {
                let (task, handle) = f.remote_handle();
                tokio::spawn(task);
                handle
            },
        );
    }

    forget: "futures01::sync::oneshot::SpawnHandle::forget" => |row| {
        row.future((one(), probe()), |(f, p)| {
            let task = f.then(move |it| seen(&p, it));
            sync01::oneshot::spawn(task, &DefaultExecutor::current()).forget();
            Ok::<_, ()>(())
        })
        .port("`RemoteHandle::forget`", |(f, p)| {
            let (task, handle) = f.map(move |it| seen(&p, it)).remote_handle();
            tokio::spawn(task);
            handle.forget();
            future::ok(())
        });
    }

    local_stream_task: "futures01::unsync::mpsc::spawn" => |row| {
        row.future((many(), size(1..3)), |(s, n)| {
            locally01(move |local| unsync::mpsc::spawn(s, local, n).then(Ok::<_, ()>).collect())
        })
        .uncancelled()
        .port("`stream.map(Ok).forward(sender)`", |(s, n)| async move {
            let main = async {
                let (tx, rx) = mpsc::channel(n);
                let _task = AbortOnDropHandle::new(tokio::task::spawn_local(s.map(Ok).forward(tx)));
                Ok(rx.collect().await)
            };
            LocalSet::new().run_until(main).await
        });
    }

    local_future_task: "futures01::unsync::oneshot::spawn" => |row| {
        row.future(one(), |f| locally01(move |local| unsync::oneshot::spawn(f, local)))
            .uncancelled()
            .port("`FutureExt::remote_handle`", |f| async {
                let main = async {
                    let (task, handle) = f.remote_handle();
                    tokio::task::spawn_local(task);
                    handle.await
                };
                LocalSet::new().run_until(main).await
            });
    }
}
