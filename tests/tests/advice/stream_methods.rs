//! The methods of `Stream`.

use crate::inputs::*;
use futures::Stream;
use futures::stream::TryChunksError;
use futures_migrate_compat::prelude::*;
use futures_migrate_parity::Script;
use futures_migrate_parity::Step::{Item, Pend};
use futures_migrate_parity::input::{Dependency, Promise};
use futures_migrate_tests::deadline;
use futures01::stream::MergedItem;
use proptest::strategy::Just;
use std::panic::AssertUnwindSafe;

fn is_even(n: u8) -> bool {
    n.is_multiple_of(2)
}

fn paired<A, B, E>(
    a: impl Stream<Item = Result<A, E>> + Unpin,
    b: impl Stream<Item = Result<B, E>> + Unpin,
) -> impl Stream<Item = Result<(A, B), E>> {
    let (mut a, mut b, mut left, mut right) = (a.fuse(), b.fuse(), None, None);
    stream::poll_fn(move |cx| {
        if left.is_none()
            && let Poll::Ready(item) = a.poll_next_unpin(cx)?
        {
            left = item;
        }
        if right.is_none()
            && let Poll::Ready(item) = b.poll_next_unpin(cx)?
        {
            right = item;
        }
        if left.is_some() && right.is_some() {
            Poll::Ready(left.take().zip(right.take()).map(Ok))
        } else if a.is_done() || b.is_done() {
            Poll::Ready(None)
        } else {
            Poll::Pending
        }
    })
}

/// Each side's results in their own order, whatever the order between the sides was.
fn by_side(mut all: Vec<(char, Result<u8, u8>)>) -> Vec<(char, Result<u8, u8>)> {
    all.sort_by_key(|(side, _)| *side);
    all
}

rows! {
    poll: "futures01::Stream::poll" => |row| {
        row.stream(many(), |mut s| stream01::poll_fn(move || s.poll()))
            .port("`poll_next(self: Pin<&mut Self>, cx)`", |mut s| {
                stream::poll_fn(move |cx| Pin::new(&mut s).poll_next(cx))
            });
    }

    wait: "futures01::Stream::wait" => |row| {
        row.future(list::<Result<u8, u8>>(), |all| {
            Ok::<_, ()>(deadline(|| Vec::from_iter(stream01::iter_result(all).wait())))
        })
        .port("`while let Some(result) = stream.next().await`", |all| async {
            let (mut s, mut results) = (stream::iter(all), Vec::new());
            while let Some(result) = s.next().await {
                results.push(result);
            }
            Ok(results)
        })
        .port("`executor::block_on_stream`", |all| {
            future::ok(deadline(|| futures::executor::block_on_stream(stream::iter(all)).collect()))
        });
    }

    boxed: "futures01::Stream::boxed" => |row| {
        row.stream(many(), |s| s.boxed()).port("`StreamExt::boxed`", |s| s.boxed());
    }

    into_future: "futures01::Stream::into_future" => |row| {
        row.future(many(), |s| {
            let first = s.into_future().map_err(|(e, _)| e);
            first.and_then(|(first, rest)| rest.collect().map(move |rest| (first, rest)))
        })
        .port("`TryStreamExt::try_next`", |mut s| async move {
            Ok((s.try_next().await?, s.try_collect().await?))
        });
    }

    map: "futures01::Stream::map" => |row| {
        row.stream((many(), probe()), |(s, p)| s.map(move |n| seen(&p, n) / 2))
            .port("`TryStreamExt::map_ok`", |(s, p)| s.map_ok(move |n| seen(&p, n) / 2));
    }

    map_err: "futures01::Stream::map_err" => |row| {
        row.stream((many(), probe()), |(s, p)| s.map_err(move |e| seen(&p, e) / 2))
            .port("`TryStreamExt::map_err`", |(s, p)| s.map_err(move |e| seen(&p, e) / 2));
    }

    filter: "futures01::Stream::filter" => |row| {
        row.stream((many(), probe()), |(s, p)| s.filter(move |n| is_even(seen(&p, *n))))
            .port("`TryStreamExt::try_filter`", |(s, p)| {
                s.try_filter(move |n| future::ready(is_even(seen(&p, *n))))
            });
    }

    filter_map: "futures01::Stream::filter_map" => |row| {
        row.stream((many(), probe()), |(s, p)| s.filter_map(move |n| seen(&p, n).checked_sub(50)))
            .port("`TryStreamExt::try_filter_map`", |(s, p)| {
                s.try_filter_map(move |n| future::ok(seen(&p, n).checked_sub(50)))
            });
    }

    then: "futures01::Stream::then" => |row| {
        row.stream((many(), calls()), |(s, c)| s.then(move |it| c.call(it.unwrap_or(0))))
            .port("`StreamExt::then`", |(s, c)| s.then(move |it| c.call(it.unwrap_or(0))));
    }

    and_then: "futures01::Stream::and_then" => |row| {
        row.stream((many(), calls()), |(s, c)| s.and_then(move |n| c.call(n)))
            .port("`TryStreamExt::and_then`", |(s, c)| s.and_then(move |n| c.call(n)));
    }

    or_else: "futures01::Stream::or_else" => |row| {
        row.stream((many(), calls()), |(s, c)| s.or_else(move |e| c.call(e)))
            .port("`TryStreamExt::or_else`", |(s, c)| s.or_else(move |e| c.call(e)));
    }

    collect: "futures01::Stream::collect" => |row| {
        row.future(many(), |s| s.collect())
            .port("`TryStreamExt::try_collect`", |s| s.try_collect());
    }

    concat: "futures01::Stream::concat2", "futures01::Stream::concat" => |row| {
        row.future(many(), |s| s.map(|n| vec![n, 0]).concat2())
            .port("`TryStreamExt::try_concat`", |s| s.map_ok(|n| vec![n, 0]).try_concat())
            .port("`http_body_util::BodyExt::collect`", |s| async {
                let frames = s.map_ok(|n| hyper::body::Frame::data(bytes::Bytes::from(vec![n, 0])));
                let body = http_body_util::StreamBody::new(frames);
                Ok(http_body_util::BodyExt::collect(body).await?.to_bytes().to_vec())
            });
        row.future(many(), |s| s.map(|n| vec![n, 0]).concat()).differs(
            "`concat` panicked",
            ["PANIC", "Ok([])"],
            |s| s.map_ok(|n| vec![n, 0]).try_concat(),
        );
    }

    fold: "futures01::Stream::fold" => |row| {
        row.future((many(), calls()), |(s, c)| s.fold(0, move |sum: u8, n| c.call(sum ^ n)))
            .port("`TryStreamExt::try_fold`", |(s, c)| {
                s.try_fold(0, move |sum, n| c.call(sum ^ n))
            });
    }

    flatten: "futures01::Stream::flatten" => |row| {
        row.stream((many(), calls()), |(s, c)| {
            s.map(move |n| c.call(n).into_stream().chain(c.call(0).into_stream())).flatten()
        })
        .port("`TryStreamExt::try_flatten`", |(s, c)| {
            s.map_ok(move |n| c.call(n).into_stream().chain(c.call(0).into_stream())).try_flatten()
        });
    }

    skip_while: "futures01::Stream::skip_while" => |row| {
        row.stream((many(), calls()), |(s, c)| s.skip_while(move |n| c.call(*n).map(is_even)))
            .port("`TryStreamExt::try_skip_while`", |(s, c)| {
                s.try_skip_while(move |n| c.call(*n).map_ok(is_even))
            });
    }

    take_while: "futures01::Stream::take_while" => |row| {
        row.stream((many(), calls()), |(s, c)| s.take_while(move |n| c.call(*n).map(is_even)))
            .port("`TryStreamExt::try_take_while`", |(s, c)| {
                s.try_take_while(move |n| c.call(*n).map_ok(is_even))
            });
    }

    for_each: "futures01::Stream::for_each" => |row| {
        row.future((many(), calls()), |(s, c)| s.for_each(move |n| c.call(n).map(drop)))
            .port("`while let Some(item) = stream.try_next().await?`", |(mut s, c)| async move {
                while let Some(n) = s.try_next().await? {
                    c.call(n).await?;
                }
                Ok(())
            })
            .port("`TryStreamExt::try_for_each`", |(s, c)| {
                s.try_for_each(move |n| c.call(n).map_ok(drop))
            });
    }

    from_err: "futures01::Stream::from_err" => |row| {
        row.stream(many(), |s| s.from_err::<u32>())
            .port("`TryStreamExt::err_into`", |s| s.err_into());
    }

    take: "futures01::Stream::take" => |row| {
        row.future((many(), size(0..4)), |(s, n)| s.take(n as u64).collect())
            .port("stops at the first error", |(s, n)| s.take(n).try_collect());
        row.stream((many(), size(0..4)), |(s, n)| s.take(n as u64))
            .differs("counts errors", ["Ok", "end"], |(s, n)| s.take(n))
            .port("`stream::poll_fn`", |(mut s, mut left)| {
                stream::poll_fn(move |cx| match left {
                    0 => Poll::Ready(None),
                    _ => s.poll_next_unpin(cx).map_ok(|n| {
                        left -= 1;
                        n
                    }),
                })
            });
    }

    skip: "futures01::Stream::skip" => |row| {
        row.stream((many(), size(0..4)), |(s, n)| s.skip(n as u64))
            .differs("swallows errors", ["Err", "end"], |(s, n)| s.skip(n))
            .port("`TryStreamExt::try_filter` with a counter", |(s, n)| {
                let mut count = 0;
                s.try_filter(move |_| {
                    count += 1;
                    future::ready(count > n)
                })
            });
    }

    fuse: "futures01::Stream::fuse" => |row| {
        // The inner stream ends at each even number, and would go on after it.
        row.stream(many(), |mut s| {
            let inner = move || Ok::<_, u8>(s.poll()?.map(|it| it.filter(|n| !is_even(*n))));
            let mut fused = stream01::poll_fn(inner).fuse();
            stream01::poll_fn(move || Ok::<_, u8>(fused.poll()?.map(Some)))
        })
        .port("`StreamExt::fuse`", |mut s| {
            let mut fused = stream::poll_fn(move |cx| {
                s.poll_next_unpin(cx).map(|it| it.filter(|it| !it.is_ok_and(is_even)))
            })
            .fuse();
            stream::poll_fn(move |cx| fused.poll_next_unpin(cx).map(|it| Some(it.transpose())))
        });
    }

    by_ref: "futures01::Stream::by_ref" => |row| {
        row.stream(many(), |mut s| stream01::poll_fn(move || s.by_ref().map(is_even).poll()))
            .port("`StreamExt::by_ref`", |mut s| {
                stream::poll_fn(move |cx| s.by_ref().map_ok(is_even).poll_next_unpin(cx))
            });
    }

    catch_unwind: "futures01::Stream::catch_unwind" => |row| {
        row.stream(many(), |s| AssertUnwindSafe(s.map(fragile)).catch_unwind())
            .port("`StreamExt::catch_unwind`", |s| {
                AssertUnwindSafe(s.map_ok(fragile)).catch_unwind()
            });
    }

    buffered: "futures01::Stream::buffered" => |row| {
        row.stream((several(0..6), size(1..4)), |(all, n)| {
            stream01::iter_ok(all).map(|f| f.then(Ok::<_, ()>)).buffered(n)
        })
        .uncancelled()
        .port("`TryStreamExt::try_buffered`", |(all, n)| {
            stream::iter(all).map(|f| Ok(f.map(Ok))).try_buffered(n)
        });
        row.future(stuck_then_failed(2), |all| {
            stream01::iter_ok::<_, u8>(all).buffered(4).collect()
        })
        .differs("waits for the futures before it", ["Err", "HANG"], |all| {
            stream::iter(all).map(Ok).try_buffered(4).try_collect()
        });
        let items = Script::<u8, u8>::from([Item(0), Item(1), Pend, Item(2)]);
        let answers = [Promise::<u8, u8>::from([Item(0)]), Promise::from([Pend, Item(0)])];
        row.stream(Just((items, Dependency::new([], answers).always_ready())), |(s, c)| {
            s.or_else(Ok).map(move |n| c.call(n).then(Ok::<_, u8>)).buffered(2)
        })
        .differs("in another order", ["Ok", "called"], |(s, c)| {
            s.or_else(future::ok).map_ok(move |n| c.call(n).map(Ok)).try_buffered(2)
        });
    }

    buffer_unordered: "futures01::Stream::buffer_unordered" => |row| {
        row.stream((many(), calls(), size(1..4)), |(s, c, n)| {
            s.map(move |it| c.call(it)).buffer_unordered(n)
        })
        .port("`TryStreamExt::try_buffer_unordered`", |(s, c, n)| {
            s.map_ok(move |it| c.call(it)).try_buffer_unordered(n)
        });
    }

    merge: "futures01::Stream::merge" => |row| {
        let tagged = |merged| match merged {
            MergedItem::First(a) => vec![('a', a)],
            MergedItem::Second(b) => vec![('b', b)],
            MergedItem::Both(a, b) => vec![('a', a), ('b', b)],
        };
        row.future((many(), many()), move |(a, b)| {
            a.then(Ok::<_, ()>).merge(b.then(Ok)).map(tagged).concat2().map(by_side)
        })
        .port("`stream::select`", |(a, b)| {
            stream::select(a.map(|it| ('a', it)), b.map(|it| ('b', it)))
                .collect()
                .map(by_side)
                .map(Ok)
        });
        row.future((many(), many()), move |(a, b)| {
            a.then(Ok::<_, ()>)
                .merge(b.then(Ok))
                .map(tagged)
                .fold(0, |most, it| Ok(it.len().max(most)))
        })
        .differs("no `Both`", ["Ok(2)", "Ok(1)"], |(a, b)| {
            stream::select(a, b).fold(0, |_, _| future::ready(1)).map(Ok)
        });
    }

    zip: "futures01::Stream::zip" => |row| {
        row.stream((many(), many()), |(a, b)| a.zip(b))
            .port("`stream::poll_fn`", |(a, b)| paired(a, b));
        row.stream(many(), |s| s.zip(stream01::iter_ok(0..))).differs(
            "pairs an error with an item",
            ["Ok((0, 0))", "Ok((0, 1))"],
            |s| s.zip(stream::iter(0..)).map(|(result, index)| Ok((result?, index))),
        );
    }

    chain: "futures01::Stream::chain" => |row| {
        row.stream((many(), many(), probe()), |(a, b, p)| held(a, &p).chain(b))
            .port("`StreamExt::chain`", |(a, b, p)| held(a, &p).chain(b));
    }

    peekable: "futures01::Stream::peekable" => |row| {
        row.future(many(), |s| {
            let mut s = Some(s.peekable());
            future01::poll_fn(move || {
                let first = match polled(s.as_mut().unwrap().peek()) {
                    Poll::Ready(first) => first.map(Option::<&u8>::copied),
                    Poll::Pending => return Ok::<_, ()>(Async::NotReady),
                };
                Ok(Async::Ready((first, s.take().unwrap())))
            })
            .and_then(|(first, s)| s.then(Ok).collect().map(move |rest| (first, rest)))
        })
        .port("`next_if(Result::is_err)`", |s| async {
            let mut s = pin!(s.peekable());
            let first = match s.as_mut().next_if(Result::is_err).await {
                Some(error) => Some(error),
                None => s.as_mut().peek().await.copied(),
            };
            Ok((first.transpose(), s.collect().await))
        })
        .differs("leaves an error in the stream", ["Ok((Err", "Ok((Err"], |s| async {
            let mut s = pin!(s.peekable());
            Ok((s.as_mut().peek().await.copied().transpose(), s.collect().await))
        });
    }

    chunks: "futures01::Stream::chunks" => |row| {
        row.stream((many(), size(1..4)), |(s, n)| s.chunks(n))
            .differs("holds the partial chunk", ["Ok", "Err"], |(s, n)| {
                s.try_chunks(n).map_err(|error| error.1)
            })
            .port("`flat_map`", |(s, n)| {
                s.try_chunks(n).flat_map(|result| {
                    stream::iter(match result {
                        Ok(chunk) => vec![Ok(chunk)],
                        Err(TryChunksError(chunk, e)) if chunk.is_empty() => vec![Err(e)],
                        Err(TryChunksError(chunk, e)) => vec![Ok(chunk), Err(e)],
                    })
                })
            });
    }

    select: "futures01::Stream::select" => |row| {
        row.future((many(), many()), |(a, b)| {
            a.then(|it| Ok::<_, ()>(('a', it)))
                .select(b.then(|it| Ok(('b', it))))
                .collect()
                .map(by_side)
        })
        .port("`stream::select`", |(a, b)| {
            stream::select(a.map(|it| ('a', it)), b.map(|it| ('b', it)))
                .collect()
                .map(by_side)
                .map(Ok)
        });
        row.stream((many(), many()), |(a, b)| a.select(b))
            .differs("interleave", ["Ok", "Ok"], |(a, b)| stream::select(a, b))
            .port("`a.into_legacy().select(b.into_legacy()).into_modern()`", |(a, b)| {
                a.into_legacy().select(b.into_legacy()).into_modern()
            });
    }

    inspect: "futures01::Stream::inspect" => |row| {
        row.stream((many(), probe()), |(s, p)| s.inspect(move |n| p.effect(n)))
            .port("`TryStreamExt::inspect_ok`", |(s, p)| s.inspect_ok(move |n| p.effect(n)));
    }

    inspect_err: "futures01::Stream::inspect_err" => |row| {
        row.stream((many(), probe()), |(s, p)| s.inspect_err(move |e| p.effect(e)))
            .port("`TryStreamExt::inspect_err`", |(s, p)| s.inspect_err(move |e| p.effect(e)));
    }
}
