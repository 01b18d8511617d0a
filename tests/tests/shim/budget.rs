//! tokio's cooperative budget, seen through adapters.

use crate::hosts::{DONE, on_all, workers};
use futures::StreamExt;
use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, in_task, old_delay};
use futures01::{Future, Sink, Stream, future, stream};
use std::io::{BufWriter, Write};
use std::time::Duration;
use tokio::task::coop;

const MS: Duration = Duration::from_millis(1);

fn busy_future() -> impl Future<Item = (), Error = ()> + Send {
    async {
        loop {
            coop::consume_budget().await;
        }
    }
    .into_legacy()
}

fn busy_stream() -> impl Stream<Item = (), Error = ()> + Send {
    futures::stream::repeat(()).then(|()| coop::consume_budget()).map(Ok).into_legacy()
}

fn times_out(busy: impl Future<Error = (), Item: Send> + Send + 'static) -> bool {
    in_task(
        || workers(1),
        || async { tokio::time::timeout(20 * MS, busy.into_modern()).await.is_err() },
    )
}

#[test]
fn busy_adapters_in_one_task_let_its_timeout_fire() {
    assert!(times_out(busy_future().join(busy_future())));
    assert!(times_out(stream::futures_unordered((0..200).map(|_| busy_future())).collect()));
    assert!(times_out(busy_stream().select(busy_stream()).select(busy_stream()).for_each(Ok)));
    assert!(times_out(busy_future().join(busy_stream().select(busy_stream()).for_each(Ok))));
    assert!(times_out(busy_future().shared().join(busy_future().shared()).map_err(drop)));
}

#[test]
fn an_adapter_behind_a_busy_one_gets_its_turn() {
    on_all(|| {
        let timer = futures::FutureExt::map(tokio::time::sleep(MS), Ok::<(), ()>).into_legacy();
        busy_future().select2(timer).map(drop).map_err(drop)
    });
}

#[test]
fn busy_local_tasks_leave_room_for_timers_and_each_other() {
    deadline(|| {
        let outcome = compat::run_local(future::lazy(|| {
            let (done, was_done) = futures01::sync::oneshot::channel();
            tokio01::spawn(busy_future());
            tokio01::spawn(busy_stream().take(500).for_each(Ok).map(|()| done.send(()).unwrap()));
            tokio01::spawn(busy_future());
            old_delay(5)
                .join(was_done.map_err(|_| unreachable!()))
                .then(|_| Err::<(), _>("both ended"))
        }));
        assert_eq!(outcome, Err("both ended"));
    });
}

fn spend_the_budget() {
    while coop::has_budget_remaining() {
        futures::FutureExt::now_or_never(coop::consume_budget());
    }
}

#[test]
fn a_spent_budget_refuses_no_write_and_no_item() {
    on_all(|| {
        let (near, mut far) = tokio::io::duplex(64);
        let (sender, mut receiver) = tokio::sync::mpsc::channel(1);
        spend_the_budget();
        BufWriter::new(near.into_legacy_io()).write_all(b"END").unwrap();
        let mut sink = tokio_util::sync::PollSender::new(sender).into_legacy_sink();
        assert!(sink.start_send(7).unwrap().is_ready());

        let mut text = String::new();
        compat::wait(tokio::io::AsyncReadExt::read_to_string(&mut far, &mut text)).unwrap();
        assert_eq!((&*text, receiver.try_recv()), ("END", Ok(7)));
        DONE
    });
}

#[test]
fn wait_outlasts_the_budget_of_tokio02() {
    for threaded in [true, false] {
        let count = deadline(move || {
            let mut builder = tokio02::runtime::Builder::new();
            if threaded {
                builder.threaded_scheduler()
            } else {
                builder.basic_scheduler()
            };
            let mut runtime = builder.enable_all().build().unwrap();
            let task = runtime.spawn(async {
                let (sender, receiver) = tokio02::sync::mpsc::unbounded_channel();
                (0..1000).for_each(|n| sender.send(n).unwrap());
                drop(sender);
                compat::wait(async {
                    tokio02::time::delay_for(MS).await;
                    receiver.count().await
                })
            });
            runtime.block_on(task).unwrap()
        });
        assert_eq!(count, 1000);
    }
}

#[test]
fn a_wait_on_a_std_set_outlasts_the_budget() {
    on_all(|| {
        let member = async {
            for _ in 0..1000 {
                coop::consume_budget().await;
            }
            DONE
        };
        futures::stream::FuturesUnordered::from_iter([member])
            .into_legacy()
            .collect()
            .wait()
            .map(drop)
    });
}
