//! Where blocking work runs, when it starts, and what goes on meanwhile.

use crate::support::*;
use futures_migrate_legacy::blocking_work as old;
use futures_migrate_legacy::timeout::with_limit;
use futures_migrate_modern::blocking_work as new;
use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::{Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;
use tokio::runtime::Builder;

pub(crate) type Work = Box<dyn FnOnce() -> u32 + Send>;
type Outcome = Result<Option<u32>, Fault>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) on_pool: fn(Work) -> NewFuture<u32, ()>,
    pub(crate) in_place: fn(Work) -> BoxFuture<'static, u32>,
    pub(crate) from_sync: fn(BoxFuture<'static, Outcome>) -> io::Result<Outcome>,
}

pub(crate) const SHIPPED: Port = Port {
    on_pool: |work| new::on_pool(work).map_err(drop).boxed(),
    in_place: |work| new::in_place(work).boxed(),
    from_sync: new::from_sync,
};

/// The size of the old pool.
const THREADS: usize = 4;

pub(crate) fn check(run: &Run, port: Port) {
    // The old pool is one for the process, and a step here fills it.
    static OLD_POOL: Mutex<()> = Mutex::new(());
    let _alone = (run.code == Generation::Old)
        .then(|| OLD_POOL.lock().unwrap_or_else(PoisonError::into_inner));

    let answer = || Plain::<Work>(Box::new(|| 6 * 7));
    run.futures(old::on_pool, port.on_pool).example("on the pool", answer());
    let in_place = run.futures(old::in_place, move |work| (port.in_place)(work).map(Ok));
    in_place.example("in place", answer());
    let from_sync = run.futures(
        |work: OldFuture| {
            thread::spawn(|| old::from_sync(with_limit(work, MOMENT)).ok()).join().map_err(drop)
        },
        move |work: NewFuture| async move {
            let limited = async { tokio::time::timeout(MOMENT, work).await.ok().transpose() };
            thread::spawn(move || (port.from_sync)(limited.boxed()).ok()).join().map_err(drop)
        },
    );
    from_sync.example("from sync", never());
    from_sync.example("from sync, with an error", err("down"));

    check_on_pool(run, port);
    check_in_place(run, port);
    check_from_sync(run, port);
}

/// Fills a pool, and drops one more job after `wait`.
/// Whether that job had begun by then, and whether it ran later.
fn one_job_too_many<H>(submit: impl Fn(Work) -> H, wait: Duration) -> (bool, bool) {
    let job = || {
        let ((begin, begun), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
        let handle =
            submit(Box::new(move || u32::from(begin.send(()).is_ok() && released.recv().is_ok())));
        (begun, (release, handle))
    };
    let running = [(); THREADS].map(|()| job());
    running.iter().for_each(|(begun, _)| _ = receive(begun));
    let (begun, extra) = job();
    let at_once = begun.recv_timeout(wait).is_ok();
    drop((extra, running));
    (at_once, receive(&begun).is_some())
}

fn check_on_pool(run: &Run, port: Port) {
    let in_runtime = move |threads, wait| {
        let runtime = Builder::new_multi_thread().max_blocking_threads(threads).build().or_end();
        let _context = runtime.enter();
        one_job_too_many(port.on_pool, wait)
    };
    run.alike(
        "jobs start at the call, and one that is dropped in the queue (began, ran)",
        || one_job_too_many(old::on_pool, GRACE),
        move || in_runtime(THREADS, GRACE),
    );
    run.stated(
        "the runtime says how many jobs run at once",
        (false, || one_job_too_many(old::on_pool, GRACE).0),
        (true, move || in_runtime(THREADS + 1, PATIENCE / 2).0),
    );
    run.stated(
        "on_pool panics outside a runtime",
        (false, || panics(|| drop(old::on_pool(|| 0)))),
        (true, move || panics(move || drop((port.on_pool)(Box::new(|| 0))))),
    );
    let payload = |panic: Box<dyn std::any::Any + Send>| panic.downcast_ref::<&str>().copied();
    run.futures(
        move |work| AssertUnwindSafe(old::on_pool(work)).catch_unwind().map_err(payload),
        move |work| AssertUnwindSafe((port.on_pool)(work)).catch_unwind().map_err(payload),
    )
    .example("a panic goes on in whoever waits", Plain::<Work>(Box::new(unwind)));
}

fn check_in_place(run: &Run, port: Port) {
    /// Work that gives 1 if it is on the caller's thread, once `other_task` has run.
    fn work() -> (Work, impl Send) {
        let ((other_task, done), caller) = (mpsc::channel::<()>(), thread::current().id());
        let work = move || {
            receive(&done);
            u32::from(thread::current().id() == caller)
        };
        (Box::new(work), other_task)
    }
    run.alike(
        "in_place waits for its poll, stays on its thread, and lets other tasks run",
        || {
            on_old(|| {
                let (work, other_task) = work();
                let blocked = old::in_place(work);
                tokio01::spawn(futures01::future::ok(other_task).map(drop));
                blocked
            })
        },
        move || {
            on_new(async move {
                let (work, other_task) = work();
                let blocked = (port.in_place)(work);
                tokio::spawn(async { drop(other_task) });
                Ok(blocked.await)
            })
        },
    );
    run.stated(
        "on one thread in_place panics, where it failed",
        ("fails", || {
            let result = tokio01::runtime::current_thread::block_on_all(old::in_place(|| 0));
            result.map_or("fails", |_| "works")
        }),
        ("panics", move || {
            let panicked = panics(move || _ = on_paused((port.in_place)(Box::new(|| 0))));
            if panicked { "panics" } else { "works" }
        }),
    );
}

fn check_from_sync(run: &Run, port: Port) {
    let (_listener, address) = listen();
    run.alike(
        "from_sync has sockets, and leaves no task behind",
        move || {
            let (task, ended) = mpsc::channel::<()>();
            let connected = old::from_sync(futures01::lazy(|| {
                tokio01::spawn(futures01::empty().map(move |()| drop(task)));
                tokio01::net::TcpStream::connect(&address)
            }));
            (connected.or_end().is_ok(), receive(&ended))
        },
        move || {
            let (task, ended) = mpsc::channel::<()>();
            let connected = (port.from_sync)(Box::pin(async move {
                tokio::spawn(std::future::pending().map(move |()| drop(task)));
                tokio::net::TcpStream::connect(address).await.map(|_| None).map_err(|_| "refused")
            }));
            (connected.or_end().is_ok(), receive(&ended))
        },
    );
    run.promise("from_sync runs its tasks on the caller's thread", Some(1), move || {
        let caller = thread::current().id();
        let task = async move { Ok(Some(u32::from(thread::current().id() == caller))) };
        let spawned = async { tokio::spawn(task).await.map_err(|_| "lost")? };
        (port.from_sync)(spawned.boxed()).or_end().ok().flatten()
    });
}
