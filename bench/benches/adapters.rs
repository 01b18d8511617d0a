//! Our adapters beside `futures::compat`.

use criterion::Criterion;
use futures::compat::{Future01CompatExt, Stream01CompatExt};
use futures::{Stream, TryFutureExt, TryStreamExt};
use futures_migrate_compat::prelude::*;
use futures01::executor::{self, Notify};
use futures01::{Async, Stream as Stream01};
use std::hint::black_box;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};

#[derive(Default)]
struct Flag(AtomicBool);

impl Wake for Flag {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

impl Notify for Flag {
    fn notify(&self, _: usize) {
        self.0.store(true, Relaxed);
    }
}

/// Pends, keeping and then using the task as a real source does, and gives an item the next time.
fn old_source() -> impl Stream01<Item = u8, Error = ()> {
    let mut pend = false;
    futures01::stream::poll_fn(move || {
        pend = !pend;
        if pend {
            black_box(futures01::task::current()).notify();
        }
        Ok(if pend { Async::NotReady } else { Async::Ready(Some(1)) })
    })
}

fn new_source() -> impl Stream<Item = Result<u8, ()>> + Unpin {
    let mut pend = false;
    futures::stream::poll_fn(move |cx| {
        pend = !pend;
        if pend {
            black_box(cx.waker().clone()).wake();
        }
        if pend { Poll::Pending } else { Poll::Ready(Some(Ok(1))) }
    })
}

fn new_cycle(criterion: &mut Criterion, name: &str, mut stream: impl Stream + Unpin) {
    let waker = Waker::from(Arc::<Flag>::default());
    let mut poll =
        || black_box(Pin::new(&mut stream).poll_next(&mut Context::from_waker(&waker))).is_ready();
    criterion.bench_function(name, |bencher| bencher.iter(|| assert!(!poll() && poll())));
}

fn old_cycle(criterion: &mut Criterion, name: &str, stream: impl Stream01) {
    let (mut task, flag) = (executor::spawn(stream), Arc::<Flag>::default());
    let mut poll = || matches!(black_box(task.poll_stream_notify(&flag, 0)), Ok(Async::Ready(_)));
    criterion.bench_function(name, |bencher| bencher.iter(|| assert!(!poll() && poll())));
}

fn new_ready<F: Future>(criterion: &mut Criterion, name: &str, wrap: impl Fn() -> F) {
    let waker = Waker::from(Arc::<Flag>::default());
    let poll = || pin!(black_box(wrap())).poll(&mut Context::from_waker(&waker)).is_ready();
    criterion.bench_function(name, |bencher| bencher.iter(|| assert!(poll())));
}

fn old_ready<F: futures01::Future>(criterion: &mut Criterion, name: &str, wrap: impl Fn() -> F) {
    let (mut task, flag) = (executor::spawn(()), Arc::<Flag>::default());
    let mut poll = || task.poll_fn_notify(&flag, 0, |()| black_box(wrap()).poll()).is_ok();
    criterion.bench_function(name, |bencher| bencher.iter(|| assert!(poll())));
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    new_cycle(criterion, "pend, wake, item/old to new/ours", old_source().into_modern());
    new_cycle(criterion, "pend, wake, item/old to new/futures::compat", old_source().compat());
    old_cycle(criterion, "pend, wake, item/new to old/ours", new_source().into_legacy());
    old_cycle(criterion, "pend, wake, item/new to old/futures::compat", new_source().compat());

    let (old, new) =
        (|| futures01::future::ok::<u8, ()>(black_box(1)), || async { Ok::<u8, ()>(black_box(1)) });
    new_ready(criterion, "one ready future/old to new/ours", || old().into_modern());
    new_ready(criterion, "one ready future/old to new/futures::compat", || old().compat());
    old_ready(criterion, "one ready future/new to old/ours", || new().into_legacy());
    old_ready(criterion, "one ready future/new to old/futures::compat", || {
        Box::pin(new()).compat()
    });
    criterion.final_summary();
}
