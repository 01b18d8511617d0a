//! Locks, semaphores and the slot for a task to wake.

use crate::inputs::*;
use crate::operations::{Operation, Verb, answer, done, idle, operations, play};
use futures::future::BoxFuture;
use futures01::sync::BiLock;
use proptest::strategy::Strategy;
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use tokio::sync::{Mutex, OwnedMutexGuard, OwnedSemaphorePermit, Semaphore};
use tokio_sync::lock::{Lock, LockGuard};
use tokio_sync::semaphore::{Permit, Semaphore as Semaphore01};

/// A handle on a new lock, with its place in the queue and its guard.
struct Locker {
    mutex: Arc<Mutex<u8>>,
    waiting: Option<BoxFuture<'static, OwnedMutexGuard<u8>>>,
    guard: Option<OwnedMutexGuard<u8>>,
}

fn play_lockers(all: Vec<Operation>, keeps_future: bool) -> Result<Vec<String>, ()> {
    let locker = |mutex| Locker { mutex, waiting: None, guard: None };
    let lock = |it: &mut Locker, _| {
        if it.guard.take().is_some() {
            return done(());
        }
        let mut waiting =
            it.waiting.take().unwrap_or_else(|| it.mutex.clone().lock_owned().boxed());
        match waiting.poll_unpin(&mut idle()) {
            Poll::Ready(guard) => it.guard = Some(guard),
            Poll::Pending => it.waiting = keeps_future.then_some(waiting),
        }
        answer(it.guard.is_some())
    };
    let ends = (locker(Arc::default()), ());
    play(all, ends, |it| Some(locker(it.mutex.clone())), lock, |(), _| done(()))
}

/// A permit that is not given back when it is dropped.
struct Kept(Option<OwnedSemaphorePermit>);

impl Drop for Kept {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(OwnedSemaphorePermit::forget);
    }
}

rows! {
    bilock:
        "futures01::sync::BiLock",
        "futures01::sync::BiLock::lock",
        "futures01::sync::BiLockGuard",
        "futures01::sync::BiLock::reunite"
    => |row| {
        row.future((one(), one(), calls()), |(first, second, c)| {
            let (a, b) = BiLock::new(Vec::new());
            let turn = |half: BiLock<Vec<u8>>, n| {
                let c = c.clone();
                move |_| {
                    half.lock().and_then(move |mut guard| {
                        c.call(n).then(move |_| {
                            guard.push(n);
                            Ok(guard.unlock())
                        })
                    })
                }
            };
            let both = first.then(turn(a, 1)).join(second.then(turn(b, 2)));
            both.map(|(a, b)| a.reunite(b).unwrap())
        })
        .timed()
        .port("Mutex", |(first, second, c)| async move {
            let mutex = Arc::new(futures::lock::Mutex::new(Vec::new()));
            let turn = async |start: futures_migrate_parity::input::ModernPromise<u8, u8>, n| {
                let _ = start.await;
                let mut guard = mutex.lock().await;
                let _ = c.call(n).await;
                guard.push(n);
            };
            future::join(turn(first, 1), turn(second, 2)).await;
            Ok(Arc::try_unwrap(mutex).unwrap().into_inner())
        });
    }

    lock: "tokio01::sync::lock", "tokio01::sync::lock::Lock::poll_lock" => |row| {
        // An old handle that is dropped while it waits takes the lock with it, so none is.
        let without_drops = operations().prop_map(|Plain(mut all)| {
            all.retain(|it| !matches!(it, Operation::DropHandle(_)));
            Plain(all)
        });
        row.future(without_drops, |all| {
            let lock = |(lock, guard): &mut (Lock<u8>, Option<LockGuard<u8>>), _| {
                if guard.take().is_some() {
                    return done(());
                }
                if let Async::Ready(new) = lock.poll_lock() {
                    *guard = Some(new);
                }
                answer(guard.is_some())
            };
            future01::lazy(move || {
                let ends = ((Lock::new(0), None), ());
                play(all, ends, |it| Some((it.0.clone(), None)), lock, |(), _| done(()))
            })
        })
        .port("`lock_owned", |all| future::ready(play_lockers(all, true)))
        .differs("loses its place", ["Ok", "Ok"], |all| future::ready(play_lockers(all, false)));
    }

    semaphore: "tokio01::sync::semaphore" => |row| {
        row.future((operations(), size(0..3)), |(all, n)| {
            let semaphore = Semaphore01::new(n);
            let on_permit = |permit: &mut Permit, verb| match verb {
                Verb::Put(_) => answer(permit.try_acquire(&semaphore).is_ok()),
                _ => done(permit.release(&semaphore)),
            };
            play(
                all,
                (Permit::new(), ()),
                |_| Some(Permit::new()),
                on_permit,
                |(), verb| match verb {
                    Verb::Close => done(semaphore.add_permits(1)),
                    _ => answer(semaphore.available_permits()),
                },
            )
        })
        .port("`forget`", |(all, n)| {
            let semaphore = Arc::new(Semaphore::new(n));
            let on_permit = |Kept(permit): &mut Kept, verb| match verb {
                Verb::Put(_) => {
                    *permit = permit.take().or_else(|| semaphore.clone().try_acquire_owned().ok());
                    answer(permit.is_some())
                }
                _ => done(*permit = None),
            };
            let on_semaphore = |(): &mut (), verb| match verb {
                Verb::Close => done(semaphore.add_permits(1)),
                _ => answer(semaphore.available_permits()),
            };
            future::ready(play(
                all,
                (Kept(None), ()),
                |_| Some(Kept(None)),
                on_permit,
                on_semaphore,
            ))
        });
    }

    atomic_task: "tokio01::sync::task" => |row| {
        row.future(one(), |f| {
            let shared = Rc::new((tokio_sync::task::AtomicTask::new(), Cell::new(None)));
            let waiter = shared.clone();
            let waiting = future01::poll_fn(move || {
                waiter.0.register();
                Ok(waiter.1.get().map_or(Async::NotReady, Async::Ready))
            });
            waiting.join(f.map(move |n| {
                shared.1.set(Some(n));
                shared.0.notify();
            }))
        })
        .port("`futures::task::AtomicWaker`", |f| async {
            let (waker, value) = (futures::task::AtomicWaker::new(), Cell::new(None));
            let waiting = future::poll_fn(|cx| {
                waker.register(cx.waker());
                value.get().map_or(Poll::Pending, |n| Poll::Ready(Ok(n)))
            });
            let setting = f.map_ok(|n| {
                value.set(Some(n));
                waker.wake();
            });
            future::try_join(waiting, setting).await
        });
    }
}
