//! The methods of `Sink`, and those of `Stream` that involve one.

use crate::inputs::*;
use futures::Sink;
use futures_migrate_parity::input::Refused;
use futures_migrate_parity::input::Reply::{Accept, Fail, FailWhenAsked, Slow};
use futures_migrate_parity::{LegacyInput, ModernInput};
use std::task::Context;

/// Puts a stream that pends and fails through an old sink, and closes it.
fn pour01(
    items: LegacyInput<u8, u8>,
    sink: impl futures01::Sink<SinkItem = u8, SinkError = Refused>,
) -> impl futures01::Future<Item = (), Error = Refused> {
    items.map_err(|_| Refused).forward(sink).map(drop)
}

fn pour(
    items: ModernInput<u8, u8>,
    sink: impl Sink<u8, Error = Refused>,
) -> impl Future<Output = Result<(), Refused>> {
    items.map_err(|_| Refused).forward(sink)
}

/// Sends and flushes one item after another.
fn send_each01<S: futures01::Sink<SinkItem = u8>>(
    items: Vec<u8>,
    sink: S,
) -> impl futures01::Future<Item = (), Error = S::SinkError> {
    stream01::iter_ok::<_, S::SinkError>(items).fold(sink, |sink, n| sink.send(n)).map(drop)
}

async fn send_each<S: Sink<u8>>(items: Vec<u8>, sink: S) -> Result<(), S::Error> {
    let mut sink = pin!(sink);
    for n in items {
        sink.send(n).await?;
    }
    Ok(())
}

/// Offers one item until it is taken, and flushes nothing.
fn feed01<S: futures01::Sink<SinkItem = u8>>(
    sink: S,
    n: u8,
) -> impl futures01::Future<Item = S, Error = S::SinkError> {
    let mut sink = Some(sink);
    future01::poll_fn(move || {
        let is_taken = sink.as_mut().unwrap().start_send(n)?.is_ready();
        Ok(if is_taken { Async::Ready(sink.take().unwrap()) } else { Async::NotReady })
    })
}

/// A stream and a sink in one, to be split.
struct Duplex<S, K>(S, K);

impl<S: futures01::Stream, K> futures01::Stream for Duplex<S, K> {
    type Item = S::Item;
    type Error = S::Error;

    fn poll(&mut self) -> futures01::Poll<Option<S::Item>, S::Error> {
        self.0.poll()
    }
}

impl<S, K: futures01::Sink> futures01::Sink for Duplex<S, K> {
    type SinkItem = K::SinkItem;
    type SinkError = K::SinkError;

    fn start_send(&mut self, item: K::SinkItem) -> futures01::StartSend<K::SinkItem, K::SinkError> {
        self.1.start_send(item)
    }

    fn poll_complete(&mut self) -> futures01::Poll<(), K::SinkError> {
        self.1.poll_complete()
    }

    fn close(&mut self) -> futures01::Poll<(), K::SinkError> {
        self.1.close()
    }
}

impl<S: futures::Stream + Unpin, K: Unpin> futures::Stream for Duplex<S, K> {
    type Item = S::Item;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<S::Item>> {
        self.0.poll_next_unpin(cx)
    }
}

impl<S: Unpin, K: Sink<u8> + Unpin> Sink<u8> for Duplex<S, K> {
    type Error = K::Error;

    fn poll_ready(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), K::Error>> {
        self.1.poll_ready_unpin(cx)
    }

    fn start_send(mut self: Pin<&mut Self>, item: u8) -> Result<(), K::Error> {
        self.1.start_send_unpin(item)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), K::Error>> {
        self.1.poll_flush_unpin(cx)
    }

    fn poll_close(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), K::Error>> {
        self.1.poll_close_unpin(cx)
    }
}

rows! {
    start_send: "futures01::Sink::start_send" => |row| {
        row.future((sink(), plain()), |(k, n)| feed01(k, n).map(drop)).port(
            "`poll_ready`, then `start_send`",
            |(mut k, n)| async move {
                std::future::poll_fn(|cx| Pin::new(&mut k).poll_ready(cx)).await?;
                Pin::new(&mut k).start_send(n)
            },
        );
    }

    poll_complete: "futures01::Sink::poll_complete" => |row| {
        row.future(sink(), |k| {
            feed01(k, 1).and_then(|mut k| future01::poll_fn(move || k.poll_complete()))
        })
        .port("`poll_flush`", |mut k| async move {
            k.feed(1).await?;
            std::future::poll_fn(|cx| Pin::new(&mut k).poll_flush(cx)).await
        });
    }

    close: "futures01::Sink::close" => |row| {
        row.future(sink(), |k| feed01(k, 1).and_then(|mut k| future01::poll_fn(move || k.close())))
            .port("`poll_close`", |mut k| async move {
                k.feed(1).await?;
                std::future::poll_fn(|cx| Pin::new(&mut k).poll_close(cx)).await
            })
            .port("`SinkExt::close`", |mut k| async move {
                k.feed(1).await?;
                k.close().await
            });
    }

    wait: "futures01::Sink::wait" => |row| {
        // The old side blocks the harness's thread, so its sink is never slow.
        let prompt = sink_of(&[Accept, Accept, Fail], &[Accept, Fail]);
        row.future((prompt, list::<u8>()), |(k, items)| {
            future01::lazy(|| {
                let mut k = k.wait();
                items.into_iter().try_for_each(|n| k.send(n))?;
                k.flush()
            })
        })
        .port("`SinkExt::feed`", |(mut k, items)| async move {
            for n in items {
                k.feed(n).await?;
            }
            k.flush().await
        });
    }

    with: "futures01::Sink::with" => |row| {
        row.future((list(), sink_of(&[FailWhenAsked], &[Accept]), calls()), |(items, k, c)| {
            send_each01(items, k.with(move |n| c.call(n).map_err(|_| Refused)))
        })
        .differs("only once the sink is ready", ["called", "Err"], |(items, k, c)| {
            send_each(items, k.with(move |n| c.call(n).map_err(|_| Refused)))
        });
        let ready = sink_of(&[Accept, Accept, Fail], &[Accept, Slow, Fail]);
        row.future((list(), ready, calls()), |(items, k, c)| {
            send_each01(items, k.with(move |n| c.call(n).map_err(|_| Refused)))
        })
        .port("`SinkExt::with`", |(items, k, c)| {
            send_each(items, k.with(move |n| c.call(n).map_err(|_| Refused)))
        });
    }

    with_flat_map: "futures01::Sink::with_flat_map" => |row| {
        row.future((list(), sink()), |(items, k)| {
            send_each01(items, k.with_flat_map(|n| stream01::iter_ok([n, 0])))
        })
        .port("`SinkExt::with_flat_map`", |(items, k)| {
            send_each(items, k.with_flat_map(|n| stream::iter([Ok(n), Ok(0)])))
        });
        row.future((many(), sink_of(&[Accept], &[Accept])), |(s, k)| {
            let mut s = Some(s.or_else(Ok));
            send_each01(vec![0], k.with_flat_map(move |_: u8| s.take().unwrap()))
        })
        .differs("lost the rest", ["Ok", "sent"], |(s, k)| {
            let mut s = Some(s.or_else(future::ok));
            send_each(vec![0], k.with_flat_map(move |_: u8| s.take().unwrap()))
        });
    }

    // futures 0.1 has these two only in a comment, so the old side is what one wrote instead.
    with_map: "futures01::Sink::with_map" => |row| {
        row.future((list(), sink()), |(items, k)| {
            send_each01(items, k.with(|n: u8| Ok::<_, Refused>(n / 2)))
        })
        .port("`SinkExt::with`", |(items, k)| send_each(items, k.with(|n: u8| future::ok(n / 2))));
    }

    with_filter: "futures01::Sink::with_filter" => |row| {
        row.future((list(), sink()), |(items, k)| {
            send_each01(items, k.with_flat_map(|n: u8| stream01::iter_ok(n.checked_sub(99))))
        })
        .port("`SinkExt::with_flat_map`", |(items, k)| {
            send_each(items, k.with_flat_map(|n: u8| stream::iter(n.checked_sub(99).map(Ok))))
        });
    }

    sink_map_err: "futures01::Sink::sink_map_err" => |row| {
        row.future((many(), sink(), probe()), |(s, k, p)| {
            pour01(s, k.sink_map_err(move |e| seen(&p, e)))
        })
        .port("`SinkExt::sink_map_err`", |(s, k, p)| pour(s, k.sink_map_err(move |e| seen(&p, e))));
    }

    sink_from_err: "futures01::Sink::sink_from_err" => |row| {
        row.future((list(), sink()), |(items, k)| {
            send_each01(items, k.sink_from_err::<Option<Refused>>())
        })
        .port("`SinkExt::sink_err_into`", |(items, k)| send_each(items, k.sink_err_into()));
    }

    buffer: "futures01::Sink::buffer" => |row| {
        let prompt = sink_of(&[Accept, Accept, Fail], &[Accept, Slow, Fail]);
        row.future((many(), prompt, size(0..4)), |(s, k, n)| pour01(s, k.buffer(n)))
            .port("`SinkExt::buffer`", |(s, k, n)| pour(s, k.buffer(n)));
        let slow = sink_of(&[Accept, Slow], &[Accept]);
        // The extra wait changes what a slow sink has got when a stream fails, so none fails here.
        row.future((many(), slow, size(0..4)), |(s, k, n)| {
            s.or_else(Ok::<_, Refused>).forward(k.buffer(n)).map(drop)
        })
        .uncancelled()
        .apart_from_flushes()
        .port("`SinkExt::buffer`", |(s, k, n)| s.or_else(future::ok).forward(k.buffer(n)));
        row.future(sink_of(&[FailWhenAsked], &[Accept]), |k| k.buffer(1).flush().map(drop))
            .differs("Even with nothing buffered", ["Ok", "Err"], |k| async {
                k.buffer(1).flush().await
            });
    }

    fanout: "futures01::Sink::fanout" => |row| {
        let sink = || sink_of(&[Accept, Slow, Slow, Fail], &[Accept, Slow]);
        row.future((list(), sink(), sink()), |(items, a, b)| send_each01(items, a.fanout(b)))
            .apart_from_flushes()
            .differs("until both are ready", ["sent", "sent"], |(items, a, b)| {
                send_each(items, a.fanout(b))
            })
            .port(
                "`future::try_join(a.send(item.clone()), b.send(item))`",
                |(items, mut a, mut b)| async move {
                    for n in items {
                        future::try_join(a.send(n), b.send(n)).await?;
                    }
                    Ok(())
                },
            );
        let sink = || sink_of(&[Accept], &[Accept]);
        row.future((sink(), sink()), |(a, b)| send_each01(vec![1], a.fanout(b))).differs(
            "flushed before",
            ["sent", "flushed"],
            |(mut a, mut b)| async move { future::try_join(a.send(1), b.send(1)).await.map(drop) },
        );
    }

    flush: "futures01::Sink::flush" => |row| {
        row.future(sink(), |k| feed01(k, 1).and_then(|k| k.flush()).map(drop)).port(
            "`SinkExt::flush`",
            |mut k| async move {
                k.feed(1).await?;
                k.flush().await
            },
        );
    }

    send: "futures01::Sink::send" => |row| {
        row.future((list(), sink()), |(items, k)| send_each01(items, k))
            .port("`SinkExt::send`", |(items, k)| send_each(items, k));
    }

    send_all: "futures01::Sink::send_all" => |row| {
        row.future((many(), sink()), |(s, k)| k.send_all(s.map_err(|_| Refused)).map(drop))
            .port("`stream.forward(&mut sink)`", |(s, mut k)| async move { pour(s, &mut k).await })
            .differs("no longer closes", ["closed", "Ok"], |(s, mut k)| async move {
                k.send_all(&mut s.map_err(|_| Refused)).await
            });
    }

    forward: "futures01::Stream::forward" => |row| {
        row.future((many(), sink()), |(s, k)| pour01(s, k))
            .port("`StreamExt::forward`", |(s, k)| pour(s, k));
    }

    split: "futures01::Stream::split" => |row| {
        row.future((many(), sink(), list()), |(s, k, items)| {
            let (k, s) = Duplex(s, k).split();
            send_each01(items, k).join(s.then(Ok).collect())
        })
        .port("`StreamExt::split`", |(s, k, items)| {
            let (k, s) = Duplex(s, k).split();
            future::try_join(send_each(items, k), s.collect().map(Ok))
        });
        row.future((many(), sink_of(&[Accept], &[Accept])), |(s, k)| {
            feed01(Duplex(s, k).split().0, 1).map(drop)
        })
        .differs("keeps one item", ["sent", "Ok"], |(s, k)| async {
            Duplex(s, k).split().0.feed(1).await
        });
    }
}
