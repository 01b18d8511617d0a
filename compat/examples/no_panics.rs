//! Healthy programs, under a crash handler that ends the process at the first panic.
//!
//! The tests run this as it is, and `.ci/run` runs it with `panic = "abort"` too.

use futures_migrate_compat::{self as compat, prelude::*, runtime01};
use futures01::{Future, future};
use std::time::{Duration, Instant};
use tokio::runtime::{Builder, Runtime};
use tokio::task::LocalSet;
use tokio01::executor::{DefaultExecutor, Executor};
use tokio01::net::UdpSocket;

/// Uses an old timer, task, socket and `blocking`, and waits for new code.
async fn use_everything() {
    let timer = tokio01::timer::Delay::new(Instant::now() + Duration::from_millis(2));
    let spawn = |()| futures01::sync::oneshot::spawn(future::ok(()), &DefaultExecutor::current());
    timer.and_then(spawn).into_modern().await.expect("the timer fires");

    let socket = UdpSocket::bind(&([127, 0, 0, 1], 0).into()).expect("loopback is up");
    let address = socket.local_addr().expect("it is bound");
    let echo = socket.send_dgram([0], &address).and_then(|(socket, _)| socket.recv_dgram([0]));
    echo.into_modern().await.expect("the datagram arrives");

    for _ in 0..2 {
        let blocking = future::poll_fn(|| tokio_threadpool::blocking(|| ()));
        blocking.into_modern().await.expect("blocking works");
        compat::wait(tokio::task::yield_now());
    }
}

fn old_task() -> impl Future<Item = (), Error = ()> + Send {
    async {
        use_everything().await;
        Ok(())
    }
    .into_legacy()
}

fn in_root_and_task(runtime: &Runtime) {
    runtime.block_on(compat::scope(use_everything()));
    runtime.block_on(runtime.spawn(compat::scope(use_everything()))).expect("the task ends");
}

fn every_combination_of_drivers() {
    for flavour in [Builder::new_current_thread, Builder::new_multi_thread] {
        for enable in [Builder::enable_all, Builder::enable_io, Builder::enable_time] {
            in_root_and_task(&enable(&mut flavour()).build().expect("a runtime"));
        }
    }
}

fn after_asking_for_an_executor_that_is_not_there() {
    for _ in 0..2 {
        assert!(DefaultExecutor::current().status().is_err());
        compat::run(old_task());
        compat::run_local(old_task()).expect("the task ends");
        in_root_and_task(&Runtime::new().expect("a runtime"));
    }
}

fn drop_ins() {
    runtime01::run(old_task());
    runtime01::current_thread::run(old_task());
    let main = Runtime::new().expect("a runtime");
    main.block_on(async { runtime01::current_thread::run(old_task()) });
}

fn local_set_on_a_multi_thread_runtime() {
    let (runtime, set) = (Runtime::new().expect("a runtime"), LocalSet::new());
    set.block_on(&runtime, compat::scope(use_everything()));
    set.block_on(&runtime, set.spawn_local(compat::scope(use_everything())))
        .expect("the task ends");
}

fn old_executors() {
    let scoped = || compat::scope(old_task().into_modern()).into_legacy();
    tokio01::run(scoped());
    tokio_executor::enter().expect("none runs").block_on(scoped()).expect("the task ends");
    let pool = tokio_threadpool::ThreadPool::new();
    pool.spawn_handle(scoped()).wait().expect("the task ends");
    let mut enter = tokio_executor::enter().expect("none runs");
    tokio_executor::with_default(&mut pool.sender().clone(), &mut enter, |enter| {
        enter
            .block_on(compat::scope(async { Ok::<_, ()>(()) }).into_legacy())
            .expect("it is ready");
    });
}

fn a_timer_of_the_programs_own() {
    let runtime = Runtime::new().expect("a runtime");
    runtime.block_on(compat::scope(use_everything()));
    let timer = tokio_timer::Timer::default();
    let _default = tokio_timer::timer::set_default(&timer.handle());
    assert!(runtime.block_on(compat::scope(async { DefaultExecutor::current().status().is_ok() })));
}

/// The set-ups in which the shim has to catch a panic, as docs/shim.md says.
fn attempts() {
    let (runtime, single) = (Runtime::new(), Builder::new_current_thread().build());
    let (runtime, single) = (runtime.expect("a runtime"), single.expect("a runtime"));
    let reactor = tokio_reactor::Reactor::new().and_then(|it| it.background()).expect("a reactor");
    let _default = tokio_reactor::set_default(reactor.handle());
    for _ in 0..2 {
        runtime.block_on(compat::scope(use_everything()));
        assert!(DefaultExecutor::current().status().is_err());
    }
    let other = runtime.handle().clone();
    let waits = single.spawn(async move {
        let _entered = other.enter();
        compat::wait(use_everything());
    });
    single.block_on(waits).expect("the task ends");
}

/// Runs each program on a thread of its own.
pub fn main() {
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("crash handler: {panic}");
        std::process::exit(70);
    }));
    let always: [fn(); 6] = [
        every_combination_of_drivers,
        after_asking_for_an_executor_that_is_not_there,
        drop_ins,
        local_set_on_a_multi_thread_runtime,
        old_executors,
        a_timer_of_the_programs_own,
    ];
    let (done, finished) = std::sync::mpsc::channel();
    for program in always.into_iter().chain(cfg!(panic = "unwind").then_some(attempts as fn())) {
        let done = done.clone();
        std::thread::spawn(move || {
            program();
            done.send(())
        });
        finished.recv_timeout(Duration::from_secs(60)).expect("the program does not hang");
    }
}
