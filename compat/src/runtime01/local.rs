//! `!Send` old code, on tokio 0.1's own single-threaded executor inside tokio 1's `block_on`.

use super::refuse_nesting;
use crate::blocking;
use crate::bridge::{Half, Old, apart_from_task, modern_poll};
use crate::host::tasks::LocalTask;
use crate::host::{Host, Settings};
use atomic_waker::AtomicWaker;
use futures01::future::{self, Executor as _};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::convert::Infallible;
use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};
use std::time::Duration;
use tokio::runtime::{Builder, Handle};
use tokio::task::LocalSet;
use tokio_current_thread::{CurrentThread, TaskExecutor};
use tokio_executor::park::{Park, Unpark};

type BoxedLocalTask = Box<dyn futures01::Future<Item = (), Error = ()>>;

thread_local! {
    /// Where tasks go that are spawned while a runtime runs here, but not its old executor:
    /// by a task of tokio 1's `spawn`, or after another old loop has run inside this one.
    static INBOX: RefCell<Option<Inbox>> = const { RefCell::new(None) };
}

struct Inbox {
    tasks: VecDeque<BoxedLocalTask>,
    wakeup: Wakeup,
}

/// Spawns on the single-threaded old executor that is running, or gives `future` back.
pub(super) fn spawn_local(future: BoxedLocalTask) -> Result<(), BoxedLocalTask> {
    let Err(refused) = TaskExecutor::current().execute(LocalTask(future)) else { return Ok(()) };
    let mut future = Some(refused.into_future().0);
    let _ = INBOX.try_with(|inbox| {
        if let Some(inbox) = &mut *inbox.borrow_mut() {
            inbox.tasks.extend(future.take());
            inbox.wakeup.0.wake();
        }
    });
    future.map_or(Ok(()), Err)
}

/// A current-thread tokio 1 runtime, with the `!Send` tasks of both generations.
pub(super) struct LocalRuntime {
    /// Present until the drop.
    tasks: Option<(CurrentThread<Wakeup>, LocalSet)>,
    host: Arc<Host>,
    tokio: crate::Runtime,
}

impl LocalRuntime {
    pub(super) fn new(settings: Settings) -> io::Result<Self> {
        let builder = &mut Builder::new_current_thread();
        let tokio = crate::Runtime::with_every_driver(builder, settings, || ())?;
        let (host, executor) =
            (Host::of(tokio.handle()), CurrentThread::new_with_park(Wakeup::default()));
        host.local_executor.get_or_init(|| Mutex::new(executor.handle()));
        Ok(Self { tasks: Some((executor, LocalSet::new())), host, tokio })
    }

    pub(super) fn tokio_handle(&self) -> &Handle {
        self.tokio.handle()
    }

    pub(super) fn old_handle(&self) -> tokio_current_thread::Handle {
        self.tasks.as_ref().expect("present until the drop").0.handle()
    }

    pub(super) fn spawn(
        &mut self,
        future: impl futures01::Future<Item = (), Error = ()> + 'static,
    ) {
        self.tasks.as_mut().expect("present until the drop").0.spawn(LocalTask(future));
    }

    /// Runs `future`, and the tasks meanwhile. Those that are unfinished stay for the next call.
    #[track_caller]
    pub(super) fn block_on<F: futures01::Future>(
        &mut self,
        future: F,
    ) -> Result<F::Item, F::Error> {
        let mut root = Some(Old::new(future));
        self.drive(|cx, _| {
            let future = root.as_mut().expect("not polled after its end");
            let result = ready!(modern_poll(future.enter(Half::Reading, cx.waker(), F::poll)));
            root = None;
            Poll::Ready(result)
        })
    }

    /// Runs until no old-style task is left, on the old executor or on tokio 1.
    #[track_caller]
    pub(super) fn run(&mut self) {
        let host = Arc::clone(&self.host);
        let mut none_left = pin!(host.tasks.none_left());
        self.drive(|cx, executor_is_idle| {
            ready!(none_left.as_mut().poll(cx));
            // A local task may yet spawn another.
            none_left.set(host.tasks.none_left());
            if executor_is_idle { Poll::Ready(()) } else { Poll::Pending }
        });
    }

    /// Polls `root`, which is told whether the old executor is idle, and the tasks in turn.
    #[track_caller]
    fn drive<T>(&mut self, mut root: impl FnMut(&mut Context<'_>, bool) -> Poll<T>) -> T {
        refuse_nesting("Multiple executors at once");
        let (executor, set) = self.tasks.as_mut().expect("present until the drop");
        let _inbox = OpenInbox::new(executor.get_park().clone());
        let _spawn_local = set.enter();
        let turn = |cx: &mut Context<'_>| {
            executor.get_park().0.register(cx.waker());
            take_in(executor);
            let is_idle = executor.is_idle();
            let once = future::lazy(|| {
                let poll = root(cx, is_idle);
                if poll.is_pending() {
                    let _ = pin!(set.run_until(std::future::pending::<()>())).poll(cx);
                }
                Ok::<_, Infallible>(poll)
            });
            let poll = apart_from_task(|| executor.block_on(once)).unwrap_or(Poll::Pending);
            // A task spawned during a turn waits for the next one, and unparks nobody.
            if poll.is_pending()
                && executor.turn(Some(Duration::ZERO)).is_ok_and(|it| it.has_polled())
            {
                cx.waker().wake_by_ref();
            }
            take_in(executor);
            poll
        };
        blocking::leave_to_start_runtime(|| self.tokio.block_on(poll_fn(turn)))
    }
}

impl Drop for LocalRuntime {
    fn drop(&mut self) {
        self.host.tasks.close();
        // What destructors spawn is dropped with the inbox, where the old `spawn` would panic.
        let inbox = OpenInbox::new(Wakeup::default());
        self.host.drop_within(true, || {
            drop(Old::new(self.tasks.take()));
            while let Some(task) = next_in_inbox() {
                drop(Old::new(task));
            }
            drop(inbox);
        });
    }
}

fn take_in(executor: &mut CurrentThread<Wakeup>) {
    while let Some(task) = next_in_inbox() {
        executor.spawn(LocalTask(task));
    }
}

fn next_in_inbox() -> Option<BoxedLocalTask> {
    INBOX.try_with(|inbox| inbox.borrow_mut().as_mut()?.tasks.pop_front()).ok().flatten()
}

/// Keeps the inbox of an outer runtime aside until it is dropped.
struct OpenInbox(Option<Inbox>);

impl OpenInbox {
    fn new(wakeup: Wakeup) -> Self {
        let inbox = Inbox { tasks: VecDeque::new(), wakeup };
        Self(INBOX.try_with(|slot| slot.replace(Some(inbox))).ok().flatten())
    }
}

impl Drop for OpenInbox {
    fn drop(&mut self) {
        let _ = INBOX.try_with(|slot| slot.replace(self.0.take()));
    }
}

/// A `Park` that never sleeps, and is unparked by waking the tokio 1 task.
#[derive(Clone, Default)]
struct Wakeup(Arc<AtomicWaker>);

impl Park for Wakeup {
    type Unpark = Self;
    type Error = Infallible;

    fn unpark(&self) -> Self {
        self.clone()
    }

    fn park(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    fn park_timeout(&mut self, _: Duration) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Unpark for Wakeup {
    fn unpark(&self) {
        blocking::note_own_wake();
        self.0.wake();
    }
}
