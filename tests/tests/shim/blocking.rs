//! Old `blocking`.

use crate::hosts::{on_pools, workers};
use futures_migrate_compat::{self as compat, prelude::*, runtime01};
use futures_migrate_tests::{current_thread, deadline, eventually, in_task};
use futures01::sync::oneshot;
use futures01::{Async, Future, future};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, RwLock, mpsc};

fn blocking<T>(f: impl FnOnce() -> T) -> impl Future<Item = T, Error = ()> {
    let mut f = Some(f);
    future::poll_fn(move || tokio_threadpool::blocking(|| f.take().unwrap()())).map_err(drop)
}

/// What a synchronous client does. It panics inside another tokio 1 runtime.
fn start_a_runtime() {
    current_thread()
        .block_on(async { tokio::time::sleep(std::time::Duration::from_millis(20)).await });
}

#[test]
fn a_burst_takes_a_hundred_threads_and_leaves_the_workers() {
    deadline(|| {
        let (gate, runtime) = (Arc::new(RwLock::new(())), workers(2));
        let (inside, asked) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicUsize::new(0)));
        let closed = gate.write().unwrap();
        let executor = runtime01::TaskExecutor::from(runtime.handle());
        for _ in 0..600 {
            let (gate, inside, asked) =
                (Arc::clone(&gate), Arc::clone(&inside), Arc::clone(&asked));
            executor.spawn(future::lazy(move || {
                asked.fetch_add(1, SeqCst);
                blocking(move || {
                    inside.fetch_add(1, SeqCst);
                    drop(gate.read());
                })
            }));
        }
        eventually("all have asked", || asked.load(SeqCst) == 600 && inside.load(SeqCst) >= 100);
        runtime.block_on(runtime.spawn(async {})).unwrap();
        assert_eq!(inside.load(SeqCst), 100);
        drop(closed);
        runtime.block_on(compat::idle());
        assert_eq!(inside.load(SeqCst), 600);
    });
}

#[test]
fn a_waiter_that_gives_up_does_not_keep_the_permit_from_the_next() {
    deadline(|| {
        let mut runtime = runtime01::Builder::new().blocking_threads(1).build().unwrap();
        let ((release, released), (enter, entered)) = (mpsc::channel::<()>(), mpsc::channel());
        runtime.spawn(blocking(move || (enter.send(()), released.recv())).map(drop));
        entered.recv().unwrap();
        for _ in 0..3 {
            let refused = runtime.block_on(future::lazy(|| blocking(|| ()).poll()));
            assert_eq!(refused, Ok(Async::NotReady));
        }
        // `join` asks for the permit first, and only then frees it.
        let last = blocking(|| 7).join(future::ok(release).map(drop));
        assert_eq!(runtime.block_on(last), Ok((7, ())));
    });
}

#[test]
fn a_nested_call_shares_the_permit_and_a_panic_returns_it() {
    deadline(|| {
        let mut runtime = runtime01::Builder::new().blocking_threads(1).build().unwrap();
        let (held, dropped) = oneshot::channel::<()>();
        runtime.spawn(blocking(|| panic!("expected")).map(|()| drop(held)));
        dropped.wait().unwrap_err();
        assert_eq!(runtime.block_on(blocking(|| blocking(|| 7).wait())), Ok(Ok(7)));
    });
}

#[test]
fn every_call_of_one_poll_leaves_the_runtime() {
    on_pools(|| {
        let then_wait = |()| compat::wait(async { start_a_runtime() });
        blocking(start_a_runtime).and_then(|()| blocking(start_a_runtime)).map(then_wait)
    });
    in_task(
        || workers(2),
        || async {
            tokio::task::block_in_place(start_a_runtime);
            compat::wait(async { start_a_runtime() });
        },
    );
}

#[test]
fn a_call_in_block_on_leaves_the_runtime() {
    let root = || compat::scope(blocking(start_a_runtime).into_modern());
    assert_eq!(deadline(move || workers(2).block_on(root())), Ok(()));
}

#[test]
fn a_scope_on_another_runtime_still_frees_its_own_worker() {
    deadline(|| {
        let (own, other) = (workers(2), workers(2));
        let handle = other.handle().clone();
        let ((ask, asked), (reply, answer)) = (oneshot::channel(), oneshot::channel());
        let (start, started) = oneshot::channel();
        let answers =
            future::lazy(|| start.send(())).join(asked.map_err(drop)).map(|((), n)| reply.send(n));
        runtime01::TaskExecutor::from(own.handle()).spawn(answers.map(drop));
        started.wait().unwrap();
        let blocks = compat::scope_on(&handle, async {
            ask.send(7).unwrap();
            answer.wait()
        });
        assert_eq!(own.block_on(own.spawn(blocks)).unwrap(), Ok(7));
    });
}
