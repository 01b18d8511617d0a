use crate::support::*;
use futures_migrate_modern::channel_unbounded as new;

wrong_ports! { channel_unbounded:
    "keeps a sender" breaks "received" {
        producers: |threads, each| {
            new::producers(threads, each).chain(futures::stream::pending()).boxed()
        }
    }
    "collects in a task" breaks "everything is read" {
        collector: |messages| {
            let task = tokio_util::task::AbortOnDropHandle::new(tokio::spawn(messages.collect()));
            task.map(Result::unwrap).boxed()
        }
    }
}
