//! The functions and types of the modules `future` and `stream`.

use crate::inputs::*;
use futures::stream::{FuturesOrdered, FuturesUnordered};
use futures_migrate_modern::join;
use futures01::future::Loop;

rows! {
    ok: "futures01::future::ok" => |row| {
        row.future(plain::<u8>(), future01::ok::<u8, ()>)
            .port("`future::ok`", future::ok)
            .port("`Ok(value)`", |n| async move { Ok(n) });
    }

    err: "futures01::future::err" => |row| {
        row.future(plain::<u8>(), future01::err::<(), u8>)
            .port("`future::err`", future::err)
            .port("`Err(error)`", |e| async move { Err(e) });
    }

    result: "futures01::future::result" => |row| {
        row.future(plain::<Result<u8, u8>>(), future01::result)
            .port("`future::ready`", future::ready);
    }

    empty: "futures01::future::empty" => |row| {
        row.future(one(), |f| future01::empty().select(f).map(|it| it.0).map_err(|it| it.0)).port(
            "`future::pending`",
            |f| {
                future::select(future::pending(), f).map(|first| match first {
                    future::Either::Left((result, _)) | future::Either::Right((result, _)) => {
                        result
                    }
                })
            },
        );
    }

    lazy: "futures01::future::lazy" => |row| {
        row.future((calls(), probe()), |(c, _)| future01::lazy(move || c.call(1)).map(drop))
            .port("An async block", |(c, _)| async move { c.call(1).await.map(drop) })
            .differs("does not drive", ["Ok", "drop the answer"], |(c, _)| {
                future::lazy(move |_| c.call(1)).map(|_| Ok(()))
            });
    }

    poll_fn: "futures01::future::poll_fn" => |row| {
        row.future(many(), |mut s| future01::poll_fn(move || s.poll()))
            .port("`std::future::poll_fn`", |mut s| {
                std::future::poll_fn(move |cx| s.poll_next_unpin(cx).map(Option::transpose))
            });
    }

    loop_fn:
        "futures01::future::loop_fn",
        "futures01::future::Loop::Break",
        "futures01::future::Loop::Continue"
    => |row| {
        row.future((calls(), probe()), |(c, _)| {
            future01::loop_fn(0, move |round| {
                let next =
                    move |n| if round == 3 { Loop::Break(n) } else { Loop::Continue(round + 1) };
                c.call(round).map(next)
            })
        })
        .differs("ran at the call", ["called", "(the call returns)"], |(c, _)| async move {
            let mut round = 0;
            loop {
                let n = c.call(round).await?;
                if round == 3 {
                    break Ok(n);
                }
                round += 1;
            }
        })
        .port("`loop`", |(c, _)| {
            let (mut round, mut step) = (0, c.call(0));
            async move {
                loop {
                    let n = step.await?;
                    if round == 3 {
                        break Ok(n);
                    }
                    round += 1;
                    step = c.call(round);
                }
            }
        });
    }

    join_all: "futures01::future::join_all" => |row| {
        row.future(several(0..6), future01::join_all)
            .timed()
            .port("`future::try_join_all`", future::try_join_all);
        row.future(stuck_then_failed(30), future01::join_all)
            .port("up to 30", future::try_join_all);
        row.future(stuck_then_failed(2), future01::join_all).differs(
            "unknown length",
            ["Err", "HANG"],
            |all| {
                let mut all = all.into_iter();
                future::try_join_all(std::iter::from_fn(move || all.next()))
            },
        );
        row.future(stuck_then_failed(31), future01::join_all)
            .differs("an error waits", ["Err", "HANG"], future::try_join_all)
            .port("`FuturesUnordered`", join::all);
        row.future(several(0..6), future01::join_all)
            .timed()
            .port("`FuturesUnordered`", join::all);
    }

    select_all: "futures01::future::select_all" => |row| {
        row.future(several(1..6), |all| {
            future01::select_all(all).then(|first| {
                let (result, index, rest) = match first {
                    Ok((n, index, rest)) => (Ok(n), index, rest),
                    Err((e, index, rest)) => (Err(e), index, rest),
                };
                let rest = future01::join_all(rest.into_iter().map(|f| f.then(Ok::<_, ()>)));
                rest.map(move |rest| (result, index, rest))
            })
        })
        .port("`rest[index..].rotate_left(1)`", |all| async {
            let (result, index, mut rest) = future::select_all(all).await;
            if index < rest.len() {
                rest[index..].rotate_left(1);
            }
            Ok((result, index, future::join_all(rest).await))
        })
        .differs("moves the last future", ["Ok", "Ok"], |all| async {
            let (result, index, rest) = future::select_all(all).await;
            Ok((result, index, future::join_all(rest).await))
        });
    }

    select_ok: "futures01::future::select_ok" => |row| {
        row.future(several(1..6), |all| {
            future01::select_ok(all).and_then(|(n, rest)| {
                future01::join_all(rest.into_iter().map(|f| f.then(Ok))).map(move |rest| (n, rest))
            })
        })
        .port("`future::select_ok`", |all| async {
            let (n, rest) = future::select_ok(all).await?;
            Ok((n, future::join_all(rest).await))
        });
    }

    either:
        "futures01::future::Either",
        "futures01::future::Either::A",
        "futures01::future::Either::B"
    => |row| {
        row.future((plain::<bool>(), one(), one()), |(is_a, a, b)| {
            if is_a { future01::Either::A(a) } else { future01::Either::B(b) }
        })
        .port(
            "in an async block",
            |(is_a, a, b)| async move { if is_a { a.await } else { b.await } },
        )
        .port("`future::Either", |(is_a, a, b)| {
            if is_a { future::Either::Left(a) } else { future::Either::Right(b) }
        });
    }

    iter_ok: "futures01::stream::iter_ok" => |row| {
        row.stream(list::<u8>(), stream01::iter_ok::<_, ()>)
            .port("`stream::iter(items).map(Ok)`", |items| stream::iter(items).map(Ok));
    }

    iter_result: "futures01::stream::iter_result" => |row| {
        row.stream(list::<Result<u8, u8>>(), stream01::iter_result)
            .port("`stream::iter`", stream::iter);
        row.stream(list::<Result<u8, u8>>(), stream01::iter).port("`stream::iter`", stream::iter);
    }

    once: "futures01::stream::once" => |row| {
        row.stream(plain::<Result<u8, u8>>(), stream01::once)
            .port("`stream::once(future::ready(result))`", |it| stream::once(future::ready(it)));
    }

    repeat: "futures01::stream::repeat" => |row| {
        row.stream(plain::<u8>(), stream01::repeat::<u8, ()>)
            .port("`stream::repeat(item).map(Ok)`", |n| stream::repeat(n).map(Ok));
    }

    empty_stream: "futures01::stream::empty" => |row| {
        row.stream(many(), |s| stream01::empty().chain(s))
            .port("`stream::empty`", |s| stream::empty().chain(s));
    }

    poll_fn_stream: "futures01::stream::poll_fn" => |row| {
        row.stream(many(), |mut s| stream01::poll_fn(move || s.poll()))
            .port("`stream::poll_fn`", |mut s| stream::poll_fn(move |cx| s.poll_next_unpin(cx)));
    }

    unfold: "futures01::stream::unfold" => |row| {
        row.stream(calls(), |c| {
            stream01::unfold(0, move |at| (at < 4).then(|| c.call(at).map(move |n| (n, at + 1))))
        })
        .port("`stream::try_unfold`", |c| {
            stream::try_unfold(0, move |at| {
                let step = (at < 4).then(|| c.call(at));
                async move {
                    let Some(step) = step else { return Ok(None) };
                    Ok(Some((step.await?, at + 1)))
                }
            })
        });
    }

    unordered:
        "futures01::stream::futures_unordered",
        "futures01::stream::FuturesUnordered"
    => |row| {
        row.stream(several(0..6), stream01::futures_unordered)
            .port("`FuturesUnordered::from_iter`", FuturesUnordered::from_iter);
        row.stream((several(0..6), probe()), |(all, p)| {
            let mut set = stream01::FuturesUnordered::new();
            all.into_iter().for_each(|f| set.push(f));
            seen(&p, (set.len(), set.is_empty(), set.iter_mut().count()));
            set
        })
        .port("keep their names", |(all, p)| {
            let mut set = FuturesUnordered::new();
            all.into_iter().for_each(|f| set.push(f));
            seen(&p, (set.len(), set.is_empty(), set.iter_mut().count()));
            set
        });
    }

    ordered: "futures01::stream::futures_ordered", "futures01::stream::FuturesOrdered" => |row| {
        row.stream(several(0..6), |all| {
            stream01::futures_ordered(all.into_iter().map(|f| f.then(Ok::<_, ()>)))
        })
        .uncancelled()
        .port("`FuturesOrdered::from_iter`", |all| FuturesOrdered::from_iter(all).map(Ok))
        .port("`push_back`", |all| {
            let mut queue = FuturesOrdered::new();
            all.into_iter().for_each(|f| queue.push_back(f));
            queue.map(Ok)
        });
        row.future(stuck_then_failed(2), |all| stream01::futures_ordered(all).collect()).differs(
            "waits its turn",
            ["Err", "HANG"],
            |all| FuturesOrdered::from_iter(all).try_collect(),
        );
    }
}
