//! Jobs run on the loop's thread, side by side, whoever waits for them, and end with the loop.

use crate::support::*;
use futures_migrate_compat::run_core;
use futures_migrate_legacy::core_handle as old;
use futures_migrate_modern::core_handle as new;
use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};
use tokio_core::reactor::Core;

type Outcome = Result<u32, Fault>;
pub(crate) type Main = Box<dyn FnOnce(new::Remote) -> LocalBoxFuture<'static, ()>>;
pub(crate) type Callback = Box<dyn FnOnce()>;
pub(crate) type Job = Box<dyn FnOnce() -> LocalBoxFuture<'static, Outcome> + Send>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) run: fn(Main) -> io::Result<()>,
    pub(crate) after: fn(Duration, Callback),
    pub(crate) submit: fn(&new::Remote, Job) -> NewFuture<Outcome, ()>,
}

pub(crate) const SHIPPED: Port = Port {
    run: new::run,
    after: new::after,
    submit: |remote, job| new::submit(remote, job).map_err(drop).boxed(),
};

/// The remote of a loop of either generation.
#[derive(Clone)]
struct Remote(Option<old::Remote>, Option<new::Remote>);

/// A loop on a thread of its own, until `stop` is dropped.
struct Loop {
    remote: Remote,
    thread: ThreadId,
    stop: Box<dyn Send>,
    panicked: Started<bool>,
}

impl Loop {
    fn start(code: Generation, port: Port) -> Self {
        let ((stop, signal), (tell, told)) = (stop(), mpsc::channel());
        let tell = move |remote| drop(tell.send((remote, thread::current().id())));
        let main = move || match code {
            Generation::Old => drop(old::run(|_, remote| {
                tell(Remote(Some(remote), None));
                signal.old
            })),
            Generation::New => drop((port.run)(Box::new(move |remote| {
                tell(Remote(None, Some(remote)));
                signal.new.map(drop).boxed_local()
            }))),
        };
        let panicked = Started::thread(|| {
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(main)).is_err()
        });
        let (remote, thread) = receive(&told).expect("the loop starts");
        Self { remote, thread, stop: Box::new(stop), panicked }
    }

    /// Whether the loop has ended with a panic.
    fn end(self) -> bool {
        drop(self.stop);
        self.panicked.finish()
    }
}

/// What a job does with its input's item. It tells on which thread that was, and is not `Send`.
fn finish(done: Sender<ThreadId>) -> impl FnOnce(u32) -> u32 {
    let done = Rc::new(done);
    move |item| {
        _ = done.send(thread::current().id());
        if item == PANIC { unwind() } else { item }
    }
}

const PANIC: u32 = 99;

pub(crate) fn check(run: &Run, port: Port) {
    // Unless `waits`, the receiver is dropped at once.
    let submit = run.futures(
        |((remote, done, waits), work): ((Remote, _, bool), OldFuture)| {
            let result = old::submit(&remote.0.expect("an old loop"), |_| work.map(finish(done)));
            Future01::map_err(waits.then_some(result), drop)
        },
        move |((remote, done, waits), work): ((Remote, _, bool), NewFuture)| {
            let job = Box::new(|| work.map_ok(finish(done)).boxed_local());
            let result = waits.then_some((port.submit)(&remote.1.expect("a new loop"), job));
            futures::future::OptionFuture::from(result).map(Option::transpose)
        },
    );
    let event_loop = Loop::start(run.code, port);
    let remote = event_loop.remote.clone();
    let job = |remote: &Remote, work, waits| {
        let (done, finished) = mpsc::channel();
        (submit.start((Plain((remote.clone(), done, waits)), work)), finished)
    };
    let (unfinished, _) = job(&remote, never(), true);
    let (result, finished) = job(&remote, ok(1).slow(), true);
    run.see("a job beside one that never ends", result());
    run.see("it ran on the loop", receive(&finished) == Some(event_loop.thread));
    run.see("an error", job(&remote, err("down").slow(), true).0());
    let (_, finished) = job(&remote, ok(2).slow().slow(), false);
    run.see("a job runs on without its receiver", receive(&finished).is_some());
    event_loop.end();
    run.see("a job is lost with the loop", unfinished());
    run.see("and so is a later one", job(&remote, ok(3), true).0());

    let event_loop = Loop::start(run.code, port);
    job(&event_loop.remote, ok(PANIC), true).0();
    let ended = event_loop.end();
    run.stated(
        "a job's panic no longer ends the loop",
        (true, move || ended),
        (false, move || ended),
    );
    run.promise("nor does a panic before the job has its future", Ok(Ok(1)), move || {
        let event_loop = Loop::start(Generation::New, port);
        let remote = event_loop.remote.1.as_ref().expect("a new loop");
        drop((port.submit)(remote, Box::new(unwind)));
        let next = (port.submit)(remote, Box::new(|| async { Ok(1) }.boxed_local()));
        futures::executor::block_on(next)
    });
    check_after(run, port);

    let (_listener, address) = listen();
    run.alike(
        "the loop has sockets",
        move || {
            old::run(|handle, _| tokio_core::net::TcpStream::connect(&address, handle))
                .or_end()
                .is_ok()
        },
        move || {
            let connect =
                tokio::net::TcpStream::connect(address).map(|socket| drop(socket.or_end()));
            (port.run)(Box::new(|_| connect.boxed_local())).is_ok()
        },
    );
}

/// Sets three timers. The log is complete once `done` is dropped and the loop has ended.
fn set_timers(after: impl Fn(Duration, Callback), log: &Log, done: impl Sized + 'static) {
    let note = |what| {
        let log = Rc::clone(log);
        move || log.borrow_mut().push(what)
    };
    let (began, in_time, early) = (Instant::now(), note("after its delay"), note("early"));
    after(HOUR, Box::new(note("after the loop")));
    after(Duration::ZERO, Box::new(note("with no delay")));
    let job = move || {
        if began.elapsed() >= MOMENT * 4 {
            in_time()
        } else {
            early()
        }
        drop(done);
    };
    after(MOMENT * 5, Box::new(job));
    note("the calls return")();
}

type Log = Rc<RefCell<Vec<&'static str>>>;

fn check_after(run: &Run, port: Port) {
    use Generation::{New, Old};
    let (code, host) = (run.code, run.host);
    let timers = Started::thread(move || {
        let (log, (done, signal)) = (Log::default(), stop());
        let noted = Rc::clone(&log);
        let old_timers = |handle: &_, done| {
            set_timers(|delay, job| old::after(handle, delay, job).or_end(), &log, done);
        };
        match (code, host) {
            (Old, Old) => drop(old::run(|handle, _| {
                old_timers(handle, done);
                signal.old
            })),
            (New, New) => drop((port.run)(Box::new(move |_| {
                set_timers(port.after, &noted, done);
                signal.new.map(drop).boxed_local()
            }))),
            // Only a real `Core` can make a `Handle`, so both generations meet in one.
            (Old, New) => {
                let mut core = Core::new().or_end();
                let handle = core.handle();
                let caller = async {
                    old_timers(&handle, done);
                    signal.new.await
                };
                _ = run_core(&mut core, caller.into_legacy());
            }
            (New, Old) => {
                let caller = futures01::lazy(|| {
                    set_timers(port.after, &noted, done);
                    signal.old
                });
                _ = run_core(&mut Core::new().or_end(), caller);
            }
        }
        // Two timers that are both overdue may fire in either order.
        let mut log = log.take();
        log[1..].sort_unstable();
        log
    });
    run.see("timers", timers.finish());
    run.promise("the delay runs from the call", Ok(OFFBEAT), move || {
        on_paused(tokio::task::LocalSet::new().run_until(async {
            let (began, (fire, fired)) =
                (tokio::time::Instant::now(), futures::channel::oneshot::channel());
            (port.after)(OFFBEAT, Box::new(move || _ = fire.send(began.elapsed())));
            tokio::time::advance(BEAT).await;
            fired.await
        }))
    });
}
