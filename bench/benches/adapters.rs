//! Our adapters beside `futures::compat`.

use criterion::Criterion;
use futures::compat::{Future01CompatExt, Stream01CompatExt};
use futures::{Stream, TryFutureExt, TryStreamExt};
use futures_migrate_compat::{prelude::*, runtime01};
use futures01::executor::{self, Notify};
use futures01::{Async, Stream as Stream01};
use std::hint::black_box;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Instant;

/// Boxed, because an optimised futures 0.1 cannot bear a notifier that writes to itself.
#[derive(Default)]
struct Flag(Box<AtomicBool>);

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

async fn ready() -> Result<u8, ()> {
    Ok(black_box(1))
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

/// Each poll of an old task on a two-worker runtime runs `per_poll` ready futures, and then yields.
fn in_hosted_task<F>(criterion: &mut Criterion, name: &str, per_poll: u64, wrap: fn() -> F)
where
    F: futures01::Future + 'static,
{
    let mut runtime = runtime01::Builder::new().core_threads(2).build().unwrap();
    let mut measure = |mut polls_left: u64| {
        let began = Instant::now();
        let task = futures01::future::poll_fn(move || {
            (0..per_poll).for_each(|_| assert!(black_box(wrap()).poll().is_ok()));
            polls_left -= 1;
            futures01::task::current().notify();
            Ok::<_, ()>(if polls_left == 0 { Async::Ready(()) } else { Async::NotReady })
        });
        runtime.block_on(task).unwrap();
        began.elapsed()
    };
    criterion.bench_function(name, |bencher| bencher.iter_custom(&mut measure));
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    new_cycle(criterion, "pend, wake, item/old to new/ours", old_source().into_modern());
    new_cycle(criterion, "pend, wake, item/old to new/futures::compat", old_source().compat());
    old_cycle(criterion, "pend, wake, item/new to old/ours", new_source().into_legacy());
    old_cycle(criterion, "pend, wake, item/new to old/futures::compat", new_source().compat());

    let old = || futures01::future::ok::<u8, ()>(black_box(1));
    new_ready(criterion, "one ready future/old to new/ours", || old().into_modern());
    new_ready(criterion, "one ready future/old to new/futures::compat", || old().compat());
    old_ready(criterion, "one ready future/new to old/ours", || ready().into_legacy());
    old_ready(criterion, "one ready future/new to old/futures::compat", || {
        Box::pin(ready()).compat()
    });
    for count in [1, 10, 10_000] {
        let name = format!("a hosted poll with {count} ready/new to old");
        in_hosted_task(criterion, &format!("{name}/ours"), count, || ready().into_legacy());
        in_hosted_task(criterion, &format!("{name}/futures::compat"), count, || {
            Box::pin(ready()).compat()
        });
    }
    criterion.final_summary();
}
