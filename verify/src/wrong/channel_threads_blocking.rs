use crate::support::*;
use futures::executor::block_on;

wrong_ports! { channel_threads_blocking:
    "awaits twice in a row" breaks "received" {
        producer: |mut data, mut signals, items| {
            std::thread::spawn(move || {
                let mut send =
                    async |item| data.send(item).await.and(signals.send(()).await).is_ok();
                items.into_iter().all(|item| block_on(send(item)))
            })
        }
    }
    "goes on after a refusal" breaks "it stops at a refused item" {
        producer: |mut data, mut signals, items| {
            std::thread::spawn(move || {
                let send =
                    |item| block_on(futures::future::try_join(data.send(item), signals.send(())));
                items.into_iter().map(send).filter(Result::is_err).count() == 0
            })
        }
    }
    "reads before the signal" breaks "each read waits for a signal" {
        consumer: |data, signals| data.zip(signals).map(|(item, ())| item).collect().boxed()
    }
}
