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
