//! A latch wakes the task that polled it last, once, and only when it opens.

use crate::support::*;
use futures_migrate_legacy::custom_future as old;
use futures_migrate_modern::custom_future as new;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Wake, Waker};

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) wait: fn(new::Latch) -> BoxFuture<'static, ()>,
    pub(crate) forgetful: fn(new::Latch) -> BoxFuture<'static, ()>,
}

pub(crate) const SHIPPED: Port =
    Port { wait: |latch| latch.boxed(), forgetful: |latch| latch.forgetful().boxed() };

/// Counts its wake-ups, in a box, since an optimised futures 0.1 must not write to a notifier.
#[derive(Default)]
struct Task(Box<AtomicUsize>);

impl futures01::executor::Notify for Task {
    fn notify(&self, _: usize) {
        self.0.fetch_add(1, SeqCst);
    }
}

impl Wake for Task {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, SeqCst);
    }
}

type Poller = Box<dyn FnMut(&Arc<Task>) -> bool>;

fn old_poller(mut future: impl Future01<Error = ()> + 'static) -> Poller {
    Box::new(move |task| {
        let poll = futures01::executor::spawn(&mut future).poll_future_notify(task, 0);
        poll.is_ok_and(|poll| poll.is_ready())
    })
}

fn new_poller(mut future: BoxFuture<'static, ()>) -> Poller {
    Box::new(move |task| {
        future.poll_unpin(&mut Context::from_waker(&Waker::from(Arc::clone(task)))).is_ready()
    })
}

/// Two tasks poll in turn, and then the latch is opened twice.
fn moved_between_tasks(waiter: impl Fn() -> Poller, open: impl Fn()) -> String {
    let (mut poll, tasks) = (waiter(), [(); 2].map(|()| Arc::<Task>::default()));
    let wakes = || tasks.each_ref().map(|task| task.0.load(SeqCst));
    let (early, idle) = ([poll(&tasks[0]), poll(&tasks[1])], wakes());
    (0..2).for_each(|_| open());
    let (woken, late) = (wakes(), [poll(&tasks[1]), waiter()(&tasks[0])]);
    format!("shut: ready {early:?}, wakes {idle:?}; open: wakes {woken:?}, ready {late:?}")
}

pub(crate) fn check(run: &Run, port: Port) {
    // Nothing but the latch can wake the caller once the opener has run.
    let opened = run.futures(
        |(opener, probe): (OldFuture, Probe)| {
            futures01::lazy(move || {
                let mut latch = old::Latch::default();
                let (clone, is_open) = (latch.clone(), latch.poll().is_ok_and(|it| it.is_ready()));
                probe.effect(format_args!("open at first {is_open}"));
                let open = opener.then(|_| Ok(std::thread::spawn(move || clone.open())));
                latch.join(open).map(|_| "woken")
            })
        },
        move |(opener, probe): (NewFuture, Probe)| async move {
            let clone = new::Latch::default();
            let mut latch = (port.wait)(clone.clone());
            probe.effect(format_args!("open at first {}", futures::poll!(&mut latch).is_ready()));
            let open = async {
                _ = opener.await;
                std::thread::spawn(move || clone.open());
            };
            futures::join!(latch, open);
            Ok("woken")
        },
    );
    run.probe.effect(opened.result((ok(0).slow(), Probe::default())).unwrap_or("failed"));

    for (label, forgets) in [("the latch", false), ("the forgetful latch", true)] {
        run.alike(
            label,
            move || {
                let latch = old::Latch::default();
                let waiter = || match forgets {
                    true => old_poller(latch.clone().forgetful()),
                    false => old_poller(latch.clone()),
                };
                moved_between_tasks(waiter, || latch.open())
            },
            move || {
                let (latch, wait) =
                    (new::Latch::default(), if forgets { port.forgetful } else { port.wait });
                moved_between_tasks(|| new_poller(wait(latch.clone())), || latch.open())
            },
        );
    }
}
