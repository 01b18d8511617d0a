use crate::support::*;
use futures_migrate_modern::pinned_combinator as new;

wrong_ports! { pinned_combinator:
    "never sees a wait" breaks "waited after a pend" {
        had_to_wait: |future| future.map_ok(|item| (false, item)).boxed()
    }
    "looks at the call" breaks "had_to_wait sees every wait" {
        had_to_wait: |mut future| match (&mut future).now_or_never() {
            Some(result) => std::future::ready(result.map(|item| (false, item))).boxed(),
            None => future.map_ok(|item| (true, item)).boxed(),
        }
    }
    "leaks what it wraps" breaks "Tagged is cancelled" {
        tagged: |future, tag| new::Tagged::new(Box::leak(Box::new(future)), tag).boxed()
    }
    "spawns to erase the type" breaks "boxed starts nothing" {
        boxed: |future| tokio::spawn(future).map(Result::unwrap).boxed()
    }
    "starts what it wraps" breaks "Tagged passes on" {
        tagged: |future, tag| {
            let task = tokio_util::task::AbortOnDropHandle::new(tokio::spawn(future));
            new::Tagged::new(task.map(Result::unwrap), tag).boxed()
        }
    }
}
