use crate::support::*;
use futures::{executor::block_on, future::ready, stream};

wrong_ports! { iterate_streams:
    "collects first and looks for an error then" breaks "collect stops reading" {
        collect: |items| items.collect::<Vec<_>>().map(Result::from_iter).boxed()
    }
    "takes an error for the end" breaks "stepped" {
        step_through: |items| items.take_while(|it| ready(it.is_ok())).collect().boxed()
    }
    "blocks for the whole stream" breaks "blocking waits for one item" {
        blocking: |items| Box::new(block_on(items.collect::<Vec<_>>()).into_iter())
    }
    "drains the iterator at the call" breaks "iter_ok pulls on demand" {
        iter_ok: |items| stream::iter(Vec::from_iter(items)).boxed()
    }
    "ends after an error" breaks "pulled Ok(3)" {
        iter_result: |results| {
            let next = |mut all: crate::iterate_streams::Iter<Result<u32, Fault>>| {
                ready(all.next().transpose().map(|item| item.map(|item| (item, all))))
            };
            stream::try_unfold(results, next).boxed()
        }
    }
}
