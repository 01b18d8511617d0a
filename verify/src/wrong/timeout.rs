use crate::support::*;
use futures_migrate_modern::timeout::{until, with_limit};

wrong_ports! { timeout:
    "starts its clock at the first poll" breaks "the clock starts at the call" {
        with_limit: |work, limit| async move { with_limit(work, limit).await }.boxed()
    }
    "makes its timer at the call" breaks "made outside a runtime" {
        with_limit: |work, limit| {
            tokio::time::timeout(limit, work).map(|it| it.ok().transpose()).boxed()
        }
    }
    "hides the inner error" breaks "failed in time" {
        with_limit: |work, limit| with_limit(work, limit).map(|it| Ok(it.unwrap_or(None))).boxed()
    }
    "lets the cancellation win a tie" breaks "the work wins a tie" {
        until: |work, cancel| {
            Box::pin(async {
                tokio::select! { biased; _ = cancel => Ok(None), it = work => it.map(Some) }
            })
        }
    }
    "is not cancelled by an error" breaks "cancelled by an error" {
        until: |work, cancel| {
            until(work, cancel.or_else(|_| std::future::pending::<Result<_, ()>>())).boxed()
        }
    }
}
