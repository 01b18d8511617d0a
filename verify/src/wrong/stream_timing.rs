use crate::support::*;
use futures::stream;
use futures_migrate_modern::stream_timing as new;
use tokio::time::timeout;
use tokio_stream::StreamExt as Timed;

wrong_ports! { stream_timing:
    "chains" breaks "merged" { merge: |a, b| Box::pin(Timed::chain(a, b)) }
    "does not throttle" breaks "a period follows each item" { throttle: |items, _| items }
    "makes its timer at the call" breaks "made outside a runtime" {
        throttle: |items, period| Box::pin(items.throttle(period))
    }
    "times out once for each gap" breaks "timed" {
        per_item_timeout: |items, limit| {
            Box::pin(Timed::map(items.timeout(limit), |next| next.ok().transpose()))
        }
    }
    "starts its clock at the first poll" breaks "the limit runs from the call" {
        per_item_timeout: |items, limit| {
            Box::pin(async move { new::per_item_timeout(items, limit) }.flatten_stream())
        }
    }
    "starts its clock at each poll" breaks "the limit runs from the call" {
        per_item_timeout: |items, limit| {
            Box::pin(stream::unfold(items, move |mut items| async move {
                let next = timeout(limit, Timed::next(&mut items)).await;
                Some((next.map_or(Some(Ok(None)), |it| Some(it?.map(Some)))?, items))
            }))
        }
    }
}
