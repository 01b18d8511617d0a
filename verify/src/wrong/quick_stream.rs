use crate::support::*;
use futures::stream;

wrong_ports! { quick_stream:
    "starts again after its end" breaks "poll None" {
        new: |ticks| {
            let mut left = ticks;
            Box::pin(stream::poll_fn(move |_| {
                let next = left.checked_sub(1);
                left = next.unwrap_or(ticks);
                next.into()
            }))
        }
    }
    "counts up" breaks "it counts down to zero" { new: |ticks| stream::iter(0..ticks).boxed() }
    "yields before each item" breaks "it never waits" {
        new: |ticks| {
            stream::iter((0..ticks).rev())
                .then(|n| tokio::task::yield_now().map(move |()| n))
                .boxed()
        }
    }
}
