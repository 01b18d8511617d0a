use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, old_delay, on_both};
use futures01::{Future, future};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;
use tokio01::executor::{DefaultExecutor, Executor};
use tokio01::runtime::current_thread;

/// Each task waits on an old timer, reports, and spawns the next.
fn chain(depth: u8, report: mpsc::Sender<u8>) -> Box<dyn Future<Item = (), Error = ()> + Send> {
    Box::new(old_delay(1).map_err(drop).map(move |()| {
        report.send(depth).unwrap();
        if depth > 0 {
            DefaultExecutor::current().spawn(chain(depth - 1, report)).unwrap();
        }
    }))
}

#[test]
fn run_waits_for_tasks_of_tasks_and_can_be_used_twice() {
    deadline(|| {
        for _ in 0..2 {
            let (report, reports) = mpsc::channel();
            compat::run(chain(3, report));
            assert_eq!(Vec::from_iter(reports.try_iter()), [3, 2, 1, 0]);
        }
    });
}

#[test]
fn run_returns_after_its_root_panics() {
    deadline(|| {
        let (report, reports) = mpsc::channel();
        compat::run(future::lazy(|| -> Result<(), ()> {
            tokio01::spawn(chain(0, report));
            panic!("expected")
        }));
        assert_eq!(reports.try_recv(), Ok(0));
    });
}

#[test]
fn idle_returns_after_panics_and_aborts_and_again_later() {
    on_both(|| async {
        compat::idle().await;
        for _ in 0..2 {
            let (report, reports) = mpsc::channel();
            tokio01::spawn(chain(2, report));
            tokio01::spawn(future::lazy(|| -> Result<(), ()> { panic!("expected") }));
            compat::spawn(future::empty::<(), ()>()).abort();
            compat::idle().await;
            assert_eq!(reports.try_iter().count(), 3);
        }
    });
}

#[test]
fn a_deadline_reports_the_tasks_that_remain() {
    on_both(|| async {
        let stuck = [(); 2].map(|()| compat::spawn(future::empty::<(), ()>()));
        assert_eq!(compat::spawn(future::ok::<_, ()>(7)).await.unwrap(), Ok(7));
        assert_eq!(compat::idle_timeout(Duration::from_millis(5)).await.unwrap_err().remaining, 2);
        stuck.iter().for_each(|task| task.abort());
        assert_eq!(compat::idle_timeout(futures_migrate_tests::DEADLINE).await, Ok(()));
    });
}

#[test]
fn run_local_runs_tasks_that_are_not_send() {
    deadline(|| {
        let log = Rc::new(RefCell::new(Vec::new()));
        let (report, reports) = mpsc::channel();
        let shared = Rc::clone(&log);
        let result = compat::run_local(future::lazy(|| {
            current_thread::spawn(old_delay(2).map_err(drop).map(move |()| {
                shared.borrow_mut().push("outer");
                current_thread::spawn(future::lazy(move || {
                    shared.borrow_mut().push("inner");
                    Ok(())
                }));
            }));
            // As on the old runtime, a `Send` task can spawn local ones.
            tokio01::spawn(future::lazy(|| {
                current_thread::spawn(chain(1, report));
                Ok(())
            }));
            async { tokio::task::spawn_local(async { *Rc::new(7) }).await }.into_legacy()
        }));
        assert_eq!(result.unwrap(), 7);
        assert_eq!((log.take(), reports.try_iter().count()), (vec!["outer", "inner"], 2));
    });
}

#[test]
fn run_local_returns_an_error_without_waiting() {
    let failing = || {
        future::lazy(|| {
            current_thread::spawn(future::empty());
            Err::<(), _>("failed")
        })
    };
    assert_eq!(deadline(move || current_thread::block_on_all(failing())), Err("failed"));
    assert_eq!(deadline(move || compat::run_local(failing())), Err("failed"));
}
