//! 0.1 task-locals, and the identity of a 0.1 task.

use crate::hosts::on_all;
use futures::{FutureExt, StreamExt};
use futures_migrate_compat::{self as compat, prelude::*, scope};
use futures_migrate_tests::{deadline, on_both};
use futures01::task::{self, Task};
use futures01::{Async, Future, Stream, future};
use std::cell::Cell;
use std::sync::{Arc, Mutex};

futures01::task_local!(static COUNT: Cell<u8> = Cell::new(0));

/// How often this has run in its task before.
fn count() -> impl Future<Item = u8, Error = ()> + Send {
    future::lazy(|| Ok(COUNT.with(|count| count.replace(count.get() + 1))))
}

async fn count_after_a_yield() -> Result<u8, ()> {
    tokio::task::yield_now().await;
    count().into_modern().await
}

fn across_ported_code() -> impl Future<Item = (), Error = ()> + Send {
    let stream = futures::stream::once(count_after_a_yield()).into_legacy().collect();
    count()
        .and_then(|_| count_after_a_yield().into_legacy())
        .and_then(|_| scope(count_after_a_yield()).into_legacy())
        .and_then(|_| stream)
        .and_then(|_| count())
        .map(|before| assert_eq!(before, 4))
}

#[test]
fn they_cross_ported_code() {
    on_all(across_ported_code);
    deadline(|| {
        across_ported_code().wait().unwrap();
        tokio01::runtime::Runtime::new().unwrap().block_on(across_ported_code()).unwrap();
    });
}

#[test]
fn a_scope_has_one_set_and_a_wait_or_a_spawn_starts_another() {
    on_both(|| async {
        assert_eq!(count_after_a_yield().await, Ok(0));
        assert_eq!(scope(count_after_a_yield()).await, Ok(1));
        assert_eq!(
            compat::wait(async { (count_after_a_yield().await, count_after_a_yield().await) }),
            (Ok(0), Ok(1))
        );
        assert_eq!(compat::spawn(count()).await.unwrap(), Ok(0));
        assert_eq!(count_after_a_yield().await, Ok(2));
    });
}

#[test]
fn with_no_scope_each_adapter_has_its_own() {
    assert_eq!(count().join(count()).into_modern().now_or_never(), Some(Ok((0, 1))));
    assert_eq!(count().into_modern().now_or_never(), Some(Ok(0)));
}

#[test]
fn the_tasks_of_a_local_set_in_a_scope_share_none() {
    deadline(|| {
        let counts = compat::wait(async {
            let set = tokio::task::LocalSet::new();
            let tasks = [(); 2].map(|()| set.spawn_local(count().into_modern()));
            set.run_until(futures::future::try_join_all(tasks)).await
        });
        assert_eq!(counts.unwrap(), [Ok(0); 2]);
    });
}

#[test]
fn a_scoped_stream_has_one_set_for_all_its_items() {
    let counts = compat::scope_stream(futures::stream::repeat(()).then(|()| count().into_modern()));
    let counts = deadline(|| futures::executor::block_on(counts.take(3).collect::<Vec<_>>()));
    assert_eq!(counts, [Ok(0), Ok(1), Ok(2)]);
}

#[test]
fn old_code_that_keeps_its_first_handle_wakes_the_task_that_it_has_moved_to() {
    on_both(|| async {
        let handle = Arc::new(Mutex::new(None::<Task>));
        let (kept, mut polls) = (Arc::clone(&handle), 0);
        let mut old = future::poll_fn(move || {
            kept.lock().unwrap().get_or_insert_with(task::current);
            polls += 1;
            Ok::<_, ()>(if polls == 3 { Async::Ready(()) } else { Async::NotReady })
        })
        .into_modern();
        assert!(futures::poll!(&mut old).is_pending());
        // `join` polls the old future first, and does not poll it again without a wake-up.
        let notify = async move { handle.lock().unwrap().take().unwrap().notify() };
        assert_eq!(tokio::spawn(futures::future::join(old, notify)).await.unwrap(), (Ok(()), ()));
    });
}
