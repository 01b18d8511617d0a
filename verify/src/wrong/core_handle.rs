use crate::support::*;
use futures_migrate_modern::core_handle as new;
use tokio::task::spawn_local;

wrong_ports! { core_handle:
    "runs a job on a thread of its own" breaks "it ran on the loop" {
        submit: |remote, job| {
            let elsewhere = || {
                let (reply, result) = futures::channel::oneshot::channel();
                std::thread::spawn(|| reply.send(futures::executor::block_on(job())));
                result.map(Result::unwrap)
            };
            new::submit(remote, elsewhere).map_err(drop).boxed()
        }
    }
    "submits at the first poll" breaks "runs on without its receiver" {
        submit: |remote, job| {
            let remote = remote.clone();
            async move { new::submit(&remote, job).await.map_err(drop) }.boxed()
        }
    }
    "waits for the tasks that are left" breaks "is lost with the loop" {
        run: |main| new::run(|remote| main(remote).then(|()| std::future::pending()))
    }
    "lets a panic at a job's start end the loop" breaks "a panic before the job" {
        submit: |remote, job| {
            thread_local!(static HAS_ENDED: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
            let start = || {
                if HAS_ENDED.replace(true) { unwind::<()>() }
                let work = job();
                HAS_ENDED.set(false);
                work
            };
            new::submit(remote, start).map_err(drop).boxed()
        }
    }
    "calls the job at once" breaks "timers" { after: |_, job| job() }
    "starts its clock in the task" breaks "the delay runs from the call" {
        after: |delay, job| drop(spawn_local(async move { new::after(delay, job) }))
    }
}
