//! The timers of tokio 0.1, and its extension traits.

use crate::inputs::*;
use futures::Stream;
use futures_migrate_parity::{Script, Step};
use proptest::prelude::{BoxedStrategy, Just, Strategy, any, prop_oneof};
use std::time::Duration;
use tokio::time::{self, Instant};
use tokio_stream::wrappers::IntervalStream;
use tokio01::clock::now;
use tokio01::timer::{Delay, DelayQueue, Interval, Timeout};
use tokio01::util::{FutureExt as FutureExt01, StreamExt as StreamExt01};

/// A length of time among those that inputs wait for.
fn period() -> BoxedStrategy<Plain<Duration>> {
    let lengths = proptest::sample::select(&[37, 131, 1_709]);
    lengths.prop_map(|ms| Plain(Duration::from_millis(ms))).boxed()
}

/// A stream whose gaps are near the shorter periods, so that a timer ticks only a few times.
fn paced() -> BoxedStrategy<Script<u8, u8>> {
    let step = prop_oneof![
        2 => any::<u8>().prop_map(Step::Item),
        2 => any::<u8>().prop_map(Step::Error),
        1 => Just(Step::Pend),
        4 => (1..4_u64).prop_map(|n| Step::Delay(Duration::from_millis(n * 50))),
    ];
    proptest::collection::vec(step, 0..10).prop_map(Script::from).boxed()
}

/// An expiry as `Err(None)`, and the inner error as `Err(Some(_))`.
fn flattened<T>(result: Result<Result<T, u8>, time::error::Elapsed>) -> Result<T, Option<u8>> {
    result.map_err(|_| None)?.map_err(Some)
}

fn with_deadline(
    items: impl Stream<Item = Result<u8, u8>> + Unpin,
    limit: Duration,
    errors_move_it: bool,
) -> impl Stream<Item = Result<u8, Option<u8>>> {
    stream::unfold((items, Instant::now() + limit), move |(mut items, deadline)| async move {
        let next = flattened(time::timeout_at(deadline, items.try_next()).await).transpose()?;
        let stays = matches!(next, Err(Some(_))) && !errors_move_it;
        Some((next, (items, if stays { deadline } else { Instant::now() + limit })))
    })
}

rows! {
    delay: "tokio01::timer::Delay", "tokio01::timer::Delay::new" => |row| {
        row.future((period(), one()), |(d, f)| {
            let delay = Delay::new(now() + d);
            f.then(|_| delay).map_err(drop)
        })
        .timed()
        .uncancelled()
        .port("`time::sleep_until", |(d, f)| {
            let sleep = time::sleep_until(Instant::now() + d);
            f.then(|_| sleep).map(Ok)
        })
        .port("`time::sleep`", |(d, f)| {
            let sleep = time::sleep(d);
            f.then(|_| sleep).map(Ok)
        });
    }

    reset: "tokio01::timer::Delay::reset" => |row| {
        row.future((period(), period(), one()), |(first, second, f)| {
            let mut delay = Delay::new(now() + first);
            f.then(move |_| {
                delay.reset(now() + second);
                delay.map_err(drop)
            })
        })
        .timed()
        .uncancelled()
        .port("`sleep.as_mut().reset(", |(first, second, f)| async move {
            let mut sleep = pin!(time::sleep(first));
            let _ = f.await;
            sleep.as_mut().reset(Instant::now() + second);
            sleep.await;
            Ok(())
        });
    }

    sleep: "tokio01::timer::sleep" => |row| {
        // The old function reads the real clock, so only the deadlines are compared.
        row.future(period(), |d| {
            let (before, deadline) =
                (std::time::Instant::now(), Delay::deadline(&tokio_timer::sleep(d)));
            Ok::<_, ()>((before..=std::time::Instant::now()).contains(&(deadline - d)))
        })
        .port("`time::sleep`", |d| future::ok(time::sleep(d).deadline() - d == Instant::now()));
    }

    interval: "tokio01::timer::Interval", "tokio01::timer::Interval::new" => |row| {
        row.stream((period(), period(), calls()), |(first, d, c)| {
            Interval::new(now() + first, d).take(4).then(move |_| c.call(0))
        })
        .timed()
        .uncancelled()
        .port("`tick().await`", |(first, d, c)| {
            let ticks =
                stream::unfold(time::interval_at(Instant::now() + first, d), async |mut it| {
                    Some((it.tick().await, it))
                });
            ticks.take(4).then(move |_| c.call(0))
        })
        .port("`IntervalStream`", |(first, d, c)| {
            IntervalStream::new(time::interval_at(Instant::now() + first, d))
                .take(4)
                .then(move |_| c.call(0))
        });
    }

    new_interval: "tokio01::timer::Interval::new_interval" => |row| {
        row.stream(period(), |d| Interval::new_interval(d).take(3).map(drop).map_err(drop))
            .timed()
            .uncancelled()
            .port("`time::interval_at(time::Instant::now() + period, period)`", |d| {
                IntervalStream::new(time::interval_at(Instant::now() + d, d))
                    .take(3)
                    .map(|_| Ok(()))
            })
            .differs("ticks at once", ["Ok", "Ok"], |d| {
                IntervalStream::new(time::interval(d)).take(3).map(|_| Ok(()))
            });
    }

    future_timeout:
        "tokio01::timer::Timeout",
        "tokio01::timer::Timeout::new",
        "tokio01::util::FutureExt",
        "tokio01::util::FutureExt::timeout"
    => |row| {
        row.future((one(), period()), |(f, d)| Timeout::new(f, d).map_err(|e| e.into_inner()))
            .timed()
            .uncancelled()
            .port("`time::timeout(limit, future)`", |(f, d)| time::timeout(d, f).map(flattened));
        row.future((one(), period()), |(f, d)| {
            FutureExt01::timeout(f, d).map_err(|e| e.into_inner())
        })
        .timed()
        .uncancelled()
        .port("`time::timeout(limit, future)`", |(f, d)| time::timeout(d, f).map(flattened));
    }

    deadline: "tokio01::timer::Timeout::new_at" => |row| {
        row.future((one(), period()), |(f, d)| {
            Timeout::new_at(f, now() + d).map_err(|e| e.into_inner())
        })
        .timed()
        .uncancelled()
        .port("`time::timeout_at(", |(f, d)| {
            time::timeout_at(Instant::now() + d, f).map(flattened)
        });
    }

    timeout_error:
        "tokio01::timer::timeout",
        "tokio01::timer::timeout::Error::is_elapsed",
        "tokio01::timer::timeout::Error::into_inner"
    => |row| {
        row.future((one(), period()), |(f, d)| {
            Timeout::new(f, d).map_err(|e| (e.is_elapsed(), e.is_inner(), e.into_inner()))
        })
        .port("`Ok(Err(error))`", |(f, d)| {
            time::timeout(d, f).map(|result| match result {
                Ok(Ok(n)) => Ok(n),
                Ok(Err(error)) => Err((false, true, Some(error))),
                Err(_) => Err((true, false, None)),
            })
        });
    }

    stream_timeout: "tokio01::util::StreamExt::timeout", "tokio01::timer::Timeout::new" => |row| {
        row.stream((paced(), period()), |(s, d)| {
            StreamExt01::timeout(s, d).map_err(|e| e.into_inner())
        })
        .timed()
        .uncancelled()
        .port("`time::timeout_at(deadline, stream.next())`", |(s, d)| with_deadline(s, d, false))
        .differs("an error also restarts", ["Err(None)", "Err(None)"], |(s, d)| {
            with_deadline(s, d, true)
        });
    }

    throttle: "tokio01::util::StreamExt::throttle", "tokio01::timer::throttle" => |row| {
        row.stream((paced(), period()), |(s, d)| {
            StreamExt01::throttle(s.then(Ok::<_, ()>), d).map_err(drop)
        })
        .timed()
        .uncancelled()
        .port("`StreamExt::throttle`", |(s, d)| tokio_stream::StreamExt::throttle(s, d).map(Ok));
        row.stream((paced(), period()), |(s, d)| {
            StreamExt01::throttle(s, d).map_err(|e| e.into_stream_error().unwrap())
        })
        .timed()
        .uncancelled()
        .differs("also pauses after an error", ["end", "end"], |(s, d)| {
            tokio_stream::StreamExt::throttle(s, d)
        });
    }

    enumerate: "tokio01::util::StreamExt::enumerate" => |row| {
        row.stream(many(), StreamExt01::enumerate)
            .port("`TryStreamExt::map_ok` with a counter", |s| {
                let mut indexes = 0..;
                s.map_ok(move |n| (indexes.next().unwrap(), n))
            })
            .differs("counts errors", ["Ok((0", "Ok((1"], |s| {
                s.enumerate().map(|(index, result)| Ok((index, result?)))
            });
    }

    delay_queue: "tokio01::timer::DelayQueue" => |row| {
        // The index keeps two entries from being due at once.
        let due = |index: usize, n: u8| {
            Duration::from_millis(u64::from(n) * 100 + index as u64 * 10 + 10)
        };
        row.stream((list::<u8>(), plain::<bool>()), move |(all, removes)| {
            let mut queue = DelayQueue::new();
            let keys =
                Vec::from_iter(all.iter().enumerate().map(|(at, n)| queue.insert(at, due(at, *n))));
            if let [first, second, ..] = &keys[..] {
                queue.reset(first, due(7, 100));
                removes.then(|| queue.remove(second));
            }
            queue.map(|it| it.into_inner()).map_err(drop)
        })
        .timed()
        .uncancelled()
        .port("`time::DelayQueue`", |(all, removes)| {
            let mut queue = tokio_util::time::DelayQueue::new();
            let keys =
                Vec::from_iter(all.iter().enumerate().map(|(at, n)| queue.insert(at, due(at, *n))));
            if let [first, second, ..] = &keys[..] {
                queue.reset(first, due(7, 100));
                removes.then(|| queue.remove(second));
            }
            queue.map(|it| Ok(it.into_inner()))
        });
    }
}
