use crate::support::*;
use std::future::poll_fn;
use std::task::Context;

wrong_ports! { custom_future:
    "keeps no waker" breaks "woken" { wait: |latch| latch.forgetful().boxed() }
    "keeps its first waker" breaks "the latch" {
        wait: |mut latch| {
            let mut first = None;
            Box::pin(poll_fn(move |cx| {
                latch.poll_unpin(&mut Context::from_waker(first.get_or_insert(cx.waker().clone())))
            }))
        }
    }
    "wakes itself at every poll" breaks "the latch" {
        wait: |mut latch| {
            Box::pin(poll_fn(move |cx| {
                cx.waker().wake_by_ref();
                latch.poll_unpin(cx)
            }))
        }
    }
    "does not forget" breaks "the forgetful latch" { forgetful: |latch| latch.boxed() }
}
