use super::Recipe;
use super::runtimes::{on_new, on_old, see};
use super::streams::{fallible, infallible};
use futures::Stream;
use futures::channel::mpsc as new_mpsc;
use futures_migrate_compat::prelude::*;
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::Probe;
use futures01::sync::mpsc as old_mpsc;
use futures01::{Future as Future01, Stream as Stream01};
use std::task::{Context, Poll};

fn received<T: std::fmt::Debug>(
    probe: Probe,
    items: impl Future01<Item = T, Error = ()>,
) -> impl Future01<Item = (), Error = ()> {
    items.map(move |items| see(&probe, "received", items))
}

pub(super) const THREADS: Recipe = {
    use new::channel_threads as n;
    use old::channel_threads as o;
    Recipe {
        name: "channel_threads",
        old: |probe| on_old(probe, |probe| received(probe, o::consumer(o::producer(0, 0..10)))),
        new: |probe| see(probe, "received", on_new(n::consumer(n::producer(0, 0..10)))),
        old_in_new: |probe| {
            see(probe, "received", on_new(n::consumer(infallible(o::producer(0, 0..10)))))
        },
        new_in_old: |probe| {
            on_old(probe, |probe| received(probe, o::consumer(fallible(n::producer(0, 0..10)))))
        },
    }
};

pub(super) const ERROR: Recipe = {
    use new::channel_error::offer as new_offer;
    use old::channel_error::offer as old_offer;
    Recipe {
        name: "channel_error",
        old: |probe| {
            on_old(probe, |probe| {
                old_refusals(&probe, old_mpsc::channel(0), old_offer, |receiver| receiver)
            })
        },
        new: |probe| {
            on_new(new_refusals(probe, new_mpsc::channel(0), new_offer, |receiver| receiver))
        },
        old_in_new: |probe| {
            on_new(new_refusals(probe, old_mpsc::channel(0), old_offer, infallible))
        },
        new_in_old: |probe| {
            on_old(probe, |probe| old_refusals(&probe, new_mpsc::channel(0), new_offer, fallible))
        },
    }
};

fn old_refusals<T, R, S: Stream01<Item = u32, Error = ()>, E: std::fmt::Debug>(
    probe: &Probe,
    (mut sender, receiver): (T, R),
    offer: fn(&mut T, u32) -> E,
    adapt: fn(R) -> S,
) -> Result<(), ()> {
    let mut receiver = adapt(receiver);
    let mut receive = || {
        old::channel_error::receive(&mut receiver).wait().map(|next| see(probe, "receive", next))
    };
    see(probe, "offer", offer(&mut sender, 1));
    see(probe, "offer", offer(&mut sender, 2));
    receive()?;
    see(probe, "offer", offer(&mut sender, 3));
    drop(sender);
    (0..3).try_for_each(|_| receive())
}

async fn new_refusals<T, R, S: Stream<Item = u32> + Unpin, E: std::fmt::Debug>(
    probe: &Probe,
    (mut sender, receiver): (T, R),
    offer: fn(&mut T, u32) -> E,
    adapt: fn(R) -> S,
) {
    use new::channel_error::receive;
    let mut receiver = adapt(receiver);
    see(probe, "offer", offer(&mut sender, 1));
    see(probe, "offer", offer(&mut sender, 2));
    see(probe, "receive", receive(&mut receiver).await);
    see(probe, "offer", offer(&mut sender, 3));
    drop(sender);
    for _ in 0..3 {
        see(probe, "receive", receive(&mut receiver).await);
    }
}

pub(super) const BUFFER: Recipe = {
    use new::channel_buffer as n;
    use old::channel_buffer as o;
    Recipe {
        name: "channel_buffer",
        old: |probe| {
            on_old(probe, |probe| {
                let (sender, mut receiver) = old_mpsc::channel(0);
                one_poll(&probe, sender, o::is_ready, o::start_send, || {
                    o::receive_now(&mut receiver)
                });
                Ok(())
            });
        },
        new: |probe| {
            on_new(in_poll(|cx| {
                let (sender, mut receiver) = new_mpsc::channel(0);
                let cx = || Context::from_waker(cx.waker());
                let receive = || n::receive_now(&mut receiver, &mut cx());
                one_poll(
                    probe,
                    sender,
                    |it| n::is_ready(it, &mut cx()),
                    |it, item| n::start_send(it, item, &mut cx()),
                    receive,
                );
            }));
        },
        old_in_new: |probe| {
            on_new(in_poll(|cx| {
                let (sender, receiver) = old_mpsc::channel(0);
                let mut receiver = infallible(receiver);
                let story = futures01::future::lazy(|| {
                    let receive =
                        || n::receive_now(&mut receiver, &mut Context::from_waker(cx.waker()));
                    one_poll(probe, sender, o::is_ready, o::start_send, receive);
                    Ok::<_, ()>(())
                });
                assert!(
                    std::pin::pin!(story.into_modern())
                        .poll(&mut Context::from_waker(cx.waker()))
                        .is_ready()
                );
            }));
        },
        new_in_old: |probe| {
            on_old(probe, |probe| {
                let story = in_poll(move |cx| {
                    let (sender, receiver) = new_mpsc::channel(0);
                    let (mut receiver, cx) =
                        (fallible(receiver), || Context::from_waker(cx.waker()));
                    let receive = || o::receive_now(&mut receiver);
                    one_poll(
                        &probe,
                        sender,
                        |it| n::is_ready(it, &mut cx()),
                        |it, item| n::start_send(it, item, &mut cx()),
                        receive,
                    );
                    Ok(())
                });
                story.into_legacy()
            });
        },
    }
};

fn in_poll<T>(mut f: impl FnMut(&Context<'_>) -> T) -> impl Future<Output = T> {
    std::future::poll_fn(move |cx| Poll::Ready(f(cx)))
}

fn one_poll<S>(
    probe: &Probe,
    mut sender: S,
    is_ready: impl Fn(&mut S) -> bool,
    start_send: impl Fn(&mut S, u32) -> Option<u32>,
    mut receive: impl FnMut() -> Option<u32>,
) {
    see(probe, "ready", is_ready(&mut sender));
    see(probe, "send 20, refused", start_send(&mut sender, 20));
    see(probe, "ready", is_ready(&mut sender));
    see(probe, "send 10, refused", start_send(&mut sender, 10));
    see(probe, "receive", receive());
    see(probe, "ready", is_ready(&mut sender));
    see(probe, "send 22, refused", start_send(&mut sender, 22));
    see(probe, "receive", receive());
}

pub(super) const THREADS_BLOCKING: Recipe = {
    use new::channel_threads_blocking as n;
    use old::channel_threads_blocking as o;
    Recipe {
        name: "channel_threads_blocking",
        old: |probe| {
            let ((data, inbox), (signal, signals)) = (old_mpsc::channel(0), old_mpsc::channel(0));
            let producer = o::producer(data, signal, vec![10, 30]);
            on_old(probe, |probe| received(probe, o::consumer(inbox, signals)));
            see(probe, "all sent", producer.join().ok());
        },
        new: |probe| {
            let ((data, inbox), (signal, signals)) = (new_mpsc::channel(0), new_mpsc::channel(0));
            let producer = n::producer(data, signal, vec![10, 30]);
            see(probe, "received", on_new(n::consumer(inbox, signals)));
            see(probe, "all sent", producer.join().ok());
        },
        old_in_new: |probe| {
            let ((data, inbox), (signal, signals)) = (old_mpsc::channel(0), old_mpsc::channel(0));
            let producer =
                n::producer(data.into_modern_sink(), signal.into_modern_sink(), vec![10, 30]);
            see(probe, "received", on_new(n::consumer(infallible(inbox), infallible(signals))));
            see(probe, "all sent", producer.join().ok());
        },
        new_in_old: |probe| {
            let ((data, inbox), (signal, signals)) = (new_mpsc::channel(0), new_mpsc::channel(0));
            let producer =
                o::producer(data.into_legacy_sink(), signal.into_legacy_sink(), vec![10, 30]);
            on_old(probe, |probe| received(probe, o::consumer(fallible(inbox), fallible(signals))));
            see(probe, "all sent", producer.join().ok());
        },
    }
};

pub(super) const UNBOUNDED: Recipe = {
    use new::channel_unbounded as n;
    use old::channel_unbounded as o;
    Recipe {
        name: "channel_unbounded",
        old: |probe| {
            on_old(probe, |probe| received(probe, o::collector(o::producers(4, 5)).map(by_sender)))
        },
        new: |probe| see(probe, "received", by_sender(on_new(n::collector(n::producers(4, 5))))),
        old_in_new: |probe| {
            see(probe, "received", by_sender(on_new(n::collector(infallible(o::producers(4, 5))))))
        },
        new_in_old: |probe| {
            on_old(probe, |probe| {
                received(probe, o::collector(fallible(n::producers(4, 5))).map(by_sender))
            })
        },
    }
};

/// Threads interleave as they like, but each keeps its own order.
fn by_sender(messages: Vec<(usize, usize)>) -> std::collections::BTreeMap<usize, Vec<usize>> {
    let mut by_sender = std::collections::BTreeMap::<_, Vec<_>>::new();
    messages.into_iter().for_each(|(sender, n)| by_sender.entry(sender).or_default().push(n));
    by_sender
}
