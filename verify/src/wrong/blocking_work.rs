use crate::support::*;
use futures_migrate_modern::blocking_work as new;
use tokio::{runtime::Builder, task};

wrong_ports! { blocking_work:
    "starts at the first poll" breaks "jobs start at the call" {
        on_pool: |work| async { new::on_pool(work).await.map_err(drop) }.boxed()
    }
    "leaves a dropped job in the queue" breaks "dropped in the queue" {
        on_pool: |work| task::spawn_blocking(work).map_err(drop).boxed()
    }
    "makes a panic an error" breaks "a panic goes on" {
        on_pool: |work| {
            tokio_util::task::AbortOnDropHandle::new(task::spawn_blocking(work))
                .map_err(drop)
                .boxed()
        }
    }
    "blocks its worker" breaks "in_place waits" { in_place: |work| async { work() }.boxed() }
    "moves the work to another thread" breaks "in_place waits" {
        in_place: |work| async { task::spawn_blocking(work).await.unwrap() }.boxed()
    }
    "has no timers" breaks "from sync" {
        from_sync: |future| Ok(Builder::new_current_thread().enable_io().build()?.block_on(future))
    }
    "starts a pool of threads" breaks "on the caller's thread" {
        from_sync: |future| Ok(tokio::runtime::Runtime::new()?.block_on(future))
    }
    "has no sockets" breaks "from_sync has sockets" {
        from_sync: |future| {
            Ok(Builder::new_current_thread().enable_time().build()?.block_on(future))
        }
    }
}
