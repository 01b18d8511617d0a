//! A warm poll allocates nothing. This binary has a counting allocator.

use futures::{Sink, Stream};
use futures_migrate_compat::{self as compat, prelude::*};
use futures01::{Async, Stream as _};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};

struct Ignore;

impl Wake for Ignore {
    fn wake(self: Arc<Self>) {}
}

fn once_warm(mut poll: impl FnMut(&mut Context<'_>)) -> u64 {
    let waker = Waker::from(Arc::new(Ignore));
    let mut cx = Context::from_waker(&waker);
    poll(&mut cx);
    allocation_counter::measure(|| (0..100).for_each(|_| poll(&mut cx))).count_total
}

fn old_pending() -> impl futures01::Stream<Item = (), Error = ()> {
    futures01::stream::poll_fn(|| {
        futures01::task::current().notify();
        Ok(Async::NotReady)
    })
}

#[test]
fn adapters_in_both_directions() {
    let mut old = old_pending().into_modern();
    assert_eq!(once_warm(|cx| assert!(Pin::new(&mut old).poll_next(cx).is_pending())), 0);

    let new = || {
        futures::stream::poll_fn(|cx| {
            let kept = cx.waker().clone();
            kept.wake();
            Poll::<Option<Result<(), ()>>>::Pending
        })
    };
    let mut ours = new().into_legacy().into_modern();
    assert_eq!(once_warm(|cx| assert!(Pin::new(&mut ours).poll_next(cx).is_pending())), 0);
    let mut theirs = futures::TryStreamExt::compat(new()).into_modern();
    assert!(once_warm(|cx| assert!(Pin::new(&mut theirs).poll_next(cx).is_pending())) >= 100);
}

#[test]
fn a_ready_old_future_from_the_start() {
    let poll = |cx: &mut Context<'_>| {
        assert!(pin!(futures01::future::ok::<_, ()>(1).into_modern()).poll(cx).is_ready())
    };
    assert_eq!(once_warm(poll), 0);
}

#[test]
fn a_sink_used_by_two_tasks_in_turn() {
    let (sender, _receiver) = futures01::sync::mpsc::channel(0);
    let mut sink = sender.into_modern_sink();
    Pin::new(&mut sink).start_send(1).unwrap();
    let other = Waker::from(Arc::new(Ignore));
    let both = |cx: &mut Context<'_>| {
        assert!(Pin::new(&mut sink).poll_flush(cx).is_pending());
        assert!(Pin::new(&mut sink).poll_flush(&mut Context::from_waker(&other)).is_pending());
    };
    assert_eq!(once_warm(both), 0);
}

#[test]
fn a_scope() {
    let runtime = futures_migrate_tests::current_thread();
    let _entered = runtime.enter();
    let mut scope = pin!(compat::scope(old_pending().collect().into_modern()));
    assert_eq!(once_warm(|cx| assert!(scope.as_mut().poll(cx).is_pending())), 0);
}

#[test]
fn a_ready_new_future_takes_only_its_box() {
    let poll = |cx: &mut Context<'_>| {
        let mut round_trip =
            async { Ok::<_, ()>(std::hint::black_box(1)) }.into_legacy().into_modern();
        assert!(Pin::new(&mut round_trip).poll(cx).is_ready());
    };
    assert_eq!(once_warm(poll), 100);
}

/// The most that one poll of an old task holds while it repeats a step, on each kind of host.
fn peaks<S: FnMut() + 'static>(make_step: fn() -> S, times: usize) -> Vec<u64> {
    let repeat = move || {
        let mut step = make_step();
        step();
        Ok::<_, ()>(allocation_counter::measure(|| (0..times).for_each(|_| step())).bytes_max)
    };
    futures_migrate_tests::deadline(move || {
        let mut peaks = vec![compat::run_local(futures01::future::lazy(repeat)).unwrap()];
        for workers in [1, 2] {
            let mut pool = compat::runtime01::Builder::new().core_threads(workers).build().unwrap();
            peaks.push(pool.block_on(futures01::future::lazy(repeat)).unwrap());
        }
        peaks
    })
}

/// Memory that another thread frees counts as held here, so this is room for 64 empty tasks
/// and a hand-over, many times over. A byte for each step would exceed it.
const ROOM: u64 = 100_000;

#[test]
fn notifies_in_one_poll_leave_nothing_behind() {
    let notify_two_tasks = || {
        let (send, receive) = std::sync::mpsc::channel();
        for send in [send.clone(), send] {
            let keep_task = futures01::future::lazy(move || send.send(futures01::task::current()));
            let mut keep_task = keep_task.into_modern();
            assert!(
                Pin::new(&mut keep_task).poll(&mut Context::from_waker(Waker::noop())).is_ready()
            );
        }
        let tasks = Vec::from_iter(receive);
        move || tasks.iter().for_each(futures01::task::Task::notify)
    };
    let peaks = peaks(notify_two_tasks, 200_000);
    assert!(peaks.iter().all(|peak| *peak < ROOM), "{peaks:?}");
}

#[test]
fn waits_in_one_poll_leave_nothing_behind() {
    let receive_by_waiting = || {
        let (sender, mut receiver) = tokio::sync::mpsc::unbounded_channel();
        move || {
            sender.send(()).unwrap();
            futures01::Future::wait(async { receiver.recv().await.ok_or(()) }.into_legacy())
                .unwrap();
        }
    };
    let peaks = peaks(receive_by_waiting, 200_000);
    assert!(peaks.iter().all(|peak| *peak < ROOM), "{peaks:?}");
}
