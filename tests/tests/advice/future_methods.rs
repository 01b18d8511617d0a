//! The methods of `Future`.

use crate::inputs::*;
use futures::future::Either;
use futures_migrate_parity::Probe;
use futures_migrate_tests::{current_thread, deadline};
use futures01::future::Either::{A, B};
use std::cell::Cell;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

/// Wakes itself a few times before it gives `result`, so a blocked thread can finish it.
fn restless01(result: Result<u8, u8>) -> impl futures01::Future<Item = u8, Error = u8> {
    let mut left = 3;
    future01::poll_fn(move || {
        left -= 1;
        futures01::task::current().notify();
        if left == 0 { result.map(Async::Ready) } else { Ok(Async::NotReady) }
    })
}

async fn restless(result: Result<u8, u8>) -> Result<u8, u8> {
    tokio::task::yield_now().await;
    result
}

/// What follows a future, to show what has been dropped by then.
fn next_step<T: std::fmt::Debug>(probe: Probe) -> impl FnOnce(T) -> T {
    move |result| seen(&probe, result)
}

rows! {
    poll: "futures01::Future::poll" => |row| {
        row.future(one(), |mut f| future01::poll_fn(move || f.poll()))
            .port("`poll(self: Pin<&mut Self>, cx)`", |mut f| {
                std::future::poll_fn(move |cx| Pin::new(&mut f).poll(cx))
            });
    }

    wait: "futures01::Future::wait" => |row| {
        row.future(plain(), |result| deadline(move || restless01(result).wait()))
            .uncancelled()
            .port("`.await`", restless)
            .port("`Runtime::block_on`", |result| {
                future::ready(deadline(move || current_thread().block_on(restless(result))))
            })
            .port("`compat::wait`", |result| {
                future::ready(deadline(move || futures_migrate_compat::wait(restless(result))))
            });
    }

    boxed: "futures01::Future::boxed" => |row| {
        row.future(one(), |f| f.boxed())
            .port("`FutureExt::boxed`", |f| f.boxed())
            .port("`Box::pin`", Box::pin);
    }

    map: "futures01::Future::map" => |row| {
        row.future((one(), probe()), |(f, p)| f.map(move |n| seen(&p, n) / 2))
            .port("`TryFutureExt::map_ok`", |(f, p)| f.map_ok(move |n| seen(&p, n) / 2))
            .port("`f(future.await?)`", |(f, p)| async move { Ok(seen(&p, f.await?) / 2) });
        row.future((one(), probe()), |(f, p)| held(f, &p).map(next_step(p)))
            .differs("drop the future before", ["saw", "drop"], |(f, p)| {
                held(f, &p).map_ok(next_step(p))
            })
            .differs("drop the future before", ["saw", "drop"], |(f, p)| {
                let f = held(f, &p);
                async move {
                    let n = f.await?;
                    Ok(seen(&p, n))
                }
            })
            .port("`future.as_mut()`", |(f, p)| {
                let f = held(f, &p);
                async move {
                    let mut f = pin!(f);
                    Ok(seen(&p, f.as_mut().await?))
                }
            });
    }

    map_err: "futures01::Future::map_err" => |row| {
        row.future((one(), probe()), |(f, p)| f.map_err(move |e| seen(&p, e) / 2))
            .port("`TryFutureExt::map_err`", |(f, p)| f.map_err(move |e| seen(&p, e) / 2));
        row.future((one(), probe()), |(f, p)| held(f, &p).map_err(next_step(p))).differs(
            "drops the future before",
            ["saw", "drop"],
            |(f, p)| held(f, &p).map_err(next_step(p)),
        );
    }

    from_err: "futures01::Future::from_err" => |row| {
        row.future(one(), |f| f.from_err::<u32>())
            .port("`?`", |f| async { Ok(f.await?) })
            .port("`TryFutureExt::err_into`", |f| f.err_into());
    }

    then: "futures01::Future::then" => |row| {
        row.future((one(), calls(), probe()), |(f, c, p)| {
            held(f, &p).then(move |result| c.call(result.unwrap_or(0)))
        })
        .port("`FutureExt::then`", |(f, c, p)| {
            held(f, &p).then(move |result| c.call(result.unwrap_or(0)))
        })
        .port("`let result = future.await;`", |(f, c, p)| {
            let f = held(f, &p);
            async move {
                let result = f.await;
                c.call(result.unwrap_or(0)).await
            }
        });
    }

    and_then: "futures01::Future::and_then" => |row| {
        row.future((one(), calls(), probe()), |(f, c, p)| held(f, &p).and_then(move |n| c.call(n)))
            .port("`TryFutureExt::and_then`", |(f, c, p)| held(f, &p).and_then(move |n| c.call(n)))
            .port("`.await?`", |(f, c, p)| {
                let f = held(f, &p);
                async move { c.call(f.await?).await }
            });
    }

    or_else: "futures01::Future::or_else" => |row| {
        row.future((one(), calls(), probe()), |(f, c, p)| held(f, &p).or_else(move |e| c.call(e)))
            .port("`TryFutureExt::or_else`", |(f, c, p)| held(f, &p).or_else(move |e| c.call(e)))
            .port("`match future.await`", |(f, c, p)| {
                let f = held(f, &p);
                async move {
                    match f.await {
                        Ok(n) => Ok(n),
                        Err(e) => c.call(e).await,
                    }
                }
            });
    }

    select: "futures01::Future::select", "futures01::Future::select2" => |row| {
        row.future((one(), one()), |(a, b)| {
            a.select2(b).then(|first| {
                let (side, result, loser) = match first {
                    Ok(A((n, loser))) => ('a', Ok(n), loser),
                    Ok(B((n, loser))) => ('b', Ok(n), loser),
                    Err(A((e, loser))) => ('a', Err(e), loser),
                    Err(B((e, loser))) => ('b', Err(e), loser),
                };
                loser.map(move |last| (side, result, last))
            })
        })
        .port("`future::try_select(Box::pin(a), Box::pin(b))`", |(a, b)| async {
            let (side, result, loser) = match future::try_select(Box::pin(a), Box::pin(b)).await {
                Ok(Either::Left((n, loser))) => ('a', Ok(n), loser),
                Ok(Either::Right((n, loser))) => ('b', Ok(n), loser),
                Err(Either::Left((e, loser))) => ('a', Err(e), loser),
                Err(Either::Right((e, loser))) => ('b', Err(e), loser),
            };
            Ok((side, result, loser.await?))
        });
        row.future((one(), one(), probe()), |(a, b, p)| {
            let first = a.select(held(b, &p)).map(|(n, _)| n).map_err(|(e, _)| e);
            first.then(next_step(p))
        })
        .port("`future::try_select(Box::pin(a), Box::pin(b))`", |(a, b, p)| {
            let first = future::try_select(Box::pin(a), Box::pin(held(b, &p)));
            let value = |either| match either {
                Either::Left((n, _)) | Either::Right((n, _)) => n,
            };
            first.map_ok(value).map_err(value).map(next_step(p))
        })
        .port("`tokio::select!` with `biased;`", |(a, b, p)| {
            let b = held(b, &p);
            async move {
                tokio::select! { biased; it = a => seen(&p, it), it = b => seen(&p, it) }
            }
        })
        .differs("With `pin!` the loser lives", ["drop", "saw"], |(a, b, p)| {
            let b = held(b, &p);
            async move {
                let (a, b) = (pin!(a), pin!(b));
                let (Either::Left((first, _)) | Either::Right((first, _))) =
                    future::select(a, b).await;
                seen(&p, first)
            }
        });
    }

    join: "futures01::Future::join" => |row| {
        row.future((one(), one(), probe()), |(a, b, p)| a.join(held(b, &p)).then(next_step(p)))
            .port("`future::try_join`", |(a, b, p)| {
                future::try_join(a, held(b, &p)).map(next_step(p))
            })
            .port("`futures::try_join!`", |(a, b, p)| {
                let b = held(b, &p);
                async move { seen(&p, futures::try_join!(a, b)) }
            });
        // A tie is rare among generated futures, so both wait for the same one.
        row.future(one(), |f| {
            let f = f.shared();
            f.clone().then(|_| Err::<u8, _>('a')).join(f.then(|_| Err::<u8, _>('b')))
        })
        .differs("tokio's macro", ["Err('a')", "Err('b')"], |f| async {
            let f = f.shared();
            let (a, b) = (f.clone().map(|_| Err('a')), f.map(|_| Err('b')));
            tokio::try_join!(a, b)
        });
    }

    join_more: "futures01::Future::join3" => |row| {
        row.future((one(), one(), one()), |(a, b, c)| a.join3(b, c))
            .port("`futures::try_join!`", |(a, b, c)| async { futures::try_join!(a, b, c) });
        row.future(((one(), one()), (one(), one())), |((a, b), (c, d))| a.join4(b, c, d))
            .port("`futures::try_join!`", |((a, b), (c, d))| async {
                futures::try_join!(a, b, c, d)
            });
        row.future(((one(), one()), (one(), one()), one()), |((a, b), (c, d), e)| {
            a.join5(b, c, d, e)
        })
        .port("`futures::try_join!`", |((a, b), (c, d), e)| async {
            futures::try_join!(a, b, c, d, e)
        });
    }

    into_stream: "futures01::Future::into_stream" => |row| {
        row.stream((one(), probe()), |(f, p)| held(f, &p).into_stream())
            .port("`FutureExt::into_stream`", |(f, p)| held(f, &p).into_stream())
            .port("`stream::once`", |(f, p)| stream::once(held(f, &p)));
    }

    flatten: "futures01::Future::flatten" => |row| {
        row.future((one(), calls()), |(f, c)| f.map(move |n| c.call(n)).flatten())
            .port(
                "`future.await?.await`",
                |(f, c)| async move { f.map_ok(|n| c.call(n)).await?.await },
            )
            .port("`TryFutureExt::try_flatten`", |(f, c)| {
                f.map_ok(move |n| c.call(n)).try_flatten()
            });
    }

    flatten_stream: "futures01::Future::flatten_stream" => |row| {
        row.stream((one(), many()), |(f, s)| f.map(|_| s).flatten_stream())
            .port("`TryFutureExt::try_flatten_stream`", |(f, s)| {
                f.map_ok(|_| s).try_flatten_stream()
            });
    }

    fuse: "futures01::Future::fuse" => |row| {
        row.future(one(), |f| {
            let mut f = f.fuse();
            future01::poll_fn(move || Ok::<_, u8>(f.poll()?.map(|n| (n, polled(f.poll())))))
        })
        .port("`FutureExt::fuse`", |f| async {
            let mut f = f.fuse();
            Ok(((&mut f).await?, futures::poll!(f)))
        });
    }

    inspect: "futures01::Future::inspect" => |row| {
        row.future((one(), probe()), |(f, p)| f.inspect(move |n| p.effect(n)))
            .port("`TryFutureExt::inspect_ok`", |(f, p)| f.inspect_ok(move |n| p.effect(n)));
        row.future((one(), probe()), |(f, p)| held(f, &p).inspect(move |_| p.effect("saw")))
            .differs("drops the future before", ["saw", "drop"], |(f, p)| {
                held(f, &p).inspect_ok(move |_| p.effect("saw"))
            });
    }

    catch_unwind: "futures01::Future::catch_unwind" => |row| {
        row.future(one(), |f| AssertUnwindSafe(f.map(fragile)).catch_unwind())
            .port("`FutureExt::catch_unwind`", |f| {
                AssertUnwindSafe(f.map_ok(fragile)).catch_unwind()
            });
    }

    shared: "futures01::Future::shared", "futures01::future::SharedItem" => |row| {
        row.future(one(), |f| {
            let f = f.map(AtomicU8::new).shared();
            let count = || f.clone().map(|n| n.fetch_add(1, Relaxed)).map_err(|e| *e);
            count().join(count())
        })
        .port("`future.map_ok(Arc::new).map_err(Arc::new).shared()`", |f| {
            let f = f.map_ok(AtomicU8::new).map_ok(Arc::new).map_err(Arc::new).shared();
            let count = || f.clone().map_ok(|n| n.fetch_add(1, Relaxed)).map_err(|e| *e);
            future::try_join(count(), count())
        })
        .differs("a clone of its own", ["Ok", "Ok"], |f| {
            let f = f.map_ok(Cell::new).shared();
            let count = || f.clone().map_ok(|n| n.replace(n.get().wrapping_add(1)));
            future::try_join(count(), count())
        });
        row.future(one(), |f| {
            let mut f = f.shared();
            let twice = move || Ok(f.poll()?.map(|_| f.poll().is_ok()));
            future01::poll_fn(twice).map_err(|e: future01::SharedError<u8>| *e)
        })
        .port("Await a clone", |f| async {
            let f = f.shared();
            f.clone().await?;
            Ok(f.clone().await.is_ok())
        })
        .differs("panics", ["Ok", "PANIC"], |f| async {
            let mut f = f.shared();
            (&mut f).await?;
            Ok(f.await.is_ok())
        });
    }

    peek: "futures01::future::Shared::peek" => |row| {
        row.future(one(), |f| {
            let f = f.shared();
            let peek =
                |f: &future01::Shared<_>| f.peek().map(|result| result.map(|n| *n).map_err(|e| *e));
            let before = peek(&f);
            f.clone().then(move |_| Ok::<_, ()>([before, peek(&f)]))
        })
        .port("`Shared::peek`", |f| async {
            let f = f.shared();
            let before = f.peek().copied();
            let _ = f.clone().await;
            Ok([before, f.peek().copied()])
        })
        .differs("gives `None`", ["Ok([None, Some", "Ok([None, None"], |f| async {
            let mut f = f.shared();
            let before = f.peek().copied();
            let _ = (&mut f).await;
            Ok([before, f.peek().copied()])
        });
    }
}
