use crate::support::*;
use futures_migrate_modern::spawn::{Failure, task};

wrong_ports! { spawn:
    "spawns at the first poll" breaks "it runs from the call" {
        task: |work| async { task(work).await }.boxed()
    }
    "detaches when it is dropped" breaks "aborted" {
        task: |work| {
            let outcome = tokio::spawn(work.map_err(Failure::Error));
            outcome.map(|outcome| outcome.unwrap_or(Err(Failure::Panicked))).boxed()
        }
    }
    "does not spawn" breaks "panic" { task: |work| work.map_err(Failure::Error).boxed() }
}
