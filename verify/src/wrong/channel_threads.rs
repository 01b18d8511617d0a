use crate::support::*;
use futures::channel::mpsc;
use std::thread;

wrong_ports! { channel_threads:
    "uses tokio's channel" breaks "received" {
        producer: |buffer, items| {
            let (sender, mut receiver) = tokio::sync::mpsc::channel(buffer);
            thread::spawn(move || { items }.try_for_each(|item| sender.blocking_send(item)));
            futures::stream::poll_fn(move |cx| receiver.poll_recv(cx)).boxed()
        }
    }
    "has no bound" breaks "pulled for a buffer of 0" {
        producer: |_, mut items| {
            let (sender, receiver) = mpsc::unbounded();
            thread::spawn(move || items.try_for_each(|item| sender.unbounded_send(item)));
            receiver.boxed()
        }
    }
    "goes on without its receiver" breaks "pulled for a buffer of 0" {
        producer: |buffer, items| {
            let (mut sender, receiver) = mpsc::channel(buffer);
            thread::spawn(move || {
                items.for_each(|it| _ = futures::executor::block_on(sender.feed(it)))
            });
            receiver.boxed()
        }
    }
    "takes only what is ready" breaks "from a slow sender" {
        consumer: |mut items| {
            async move { std::iter::from_fn(|| items.next().now_or_never()?).collect() }.boxed()
        }
    }
    "gives up after a minute" breaks "no limit of length or time" {
        consumer: |items| {
            items.take_until(async { tokio::time::sleep(BEAT * 600).await }).collect().boxed()
        }
    }
}
