//! The channels of futures 0.1 and tokio 0.1.

use crate::inputs::*;
use crate::operations::{Verb, answer, cloned, done, idle, operations, play};
use futures::channel::{mpsc, oneshot};
use futures01::{sync as sync01, unsync};
use tokio_stream::wrappers::{ReceiverStream, UnboundedReceiverStream, WatchStream};
use tokio_util::sync::PollSender;

fn receive01<R: futures01::Stream<Item = u8>>(
    close: fn(&mut R),
) -> impl Fn(&mut R, Verb) -> String {
    move |rx, verb| match verb {
        Verb::Close => done(close(rx)),
        _ => answer(polled(rx.poll()).map(|it| it.ok().unwrap())),
    }
}

fn receive<R>(close: fn(&mut R)) -> impl Fn(&mut R, Verb) -> String
where
    R: futures::Stream<Item = u8> + Unpin,
{
    move |rx, verb| match verb {
        Verb::Close => done(close(rx)),
        _ => answer(rx.poll_next_unpin(&mut idle())),
    }
}

/// Whether an old sink takes an item now, is full, or has lost its receiver.
fn offer01(tx: &mut impl futures01::Sink<SinkItem = u8>, verb: Verb) -> String {
    let Verb::Put(n) = verb else { return done(()) };
    answer(tx.start_send(n).map(|it| it.is_ready()).map_err(drop))
}

fn offer(tx: &mut (impl futures::Sink<u8> + Unpin), verb: Verb) -> String {
    let Verb::Put(n) = verb else { return done(()) };
    answer(tx.feed(n).now_or_never().transpose().map(|it| it.is_some()).map_err(drop))
}

fn bounded_channel(capacity: usize) -> (PollSender<u8>, ReceiverStream<u8>) {
    let (tx, rx) = tokio::sync::mpsc::channel(capacity);
    (PollSender::new(tx), ReceiverStream::new(rx))
}

fn oneshot_sender(tx: &mut Option<oneshot::Sender<u8>>, verb: Verb) -> String {
    match verb {
        Verb::Put(n) => answer(tx.take().map(|tx| tx.send(n))),
        Verb::Poll => answer(tx.as_mut().map(|tx| tx.poll_canceled(&mut idle()).is_ready())),
        Verb::Ask => answer(tx.as_ref().map(|tx| tx.is_canceled())),
        Verb::Close => done(()),
    }
}

fn oneshot_receiver(rx: &mut oneshot::Receiver<u8>, verb: Verb) -> String {
    match verb {
        Verb::Close => done(rx.close()),
        Verb::Ask => answer(rx.try_recv()),
        _ => answer(rx.poll_unpin(&mut idle())),
    }
}

rows! {
    bounded:
        "futures01::sync::mpsc::channel",
        "futures01::sync::mpsc::Sender",
        "futures01::sync::mpsc::Sender::poll_ready",
        "futures01::sync::mpsc::Receiver",
        "futures01::sync::mpsc::TrySendError",
        "futures01::sync::mpsc::SendError"
    => |row| {
        row.future((operations(), size(0..3)), |(all, n)| {
            let send = |tx: &mut sync01::mpsc::Sender<u8>, verb| match verb {
                Verb::Put(n) => answer(
                    tx.try_send(n).map_err(|e| (e.is_full(), e.is_disconnected(), e.into_inner())),
                ),
                Verb::Poll => answer(polled(tx.poll_ready()).map_err(drop)),
                _ => answer(tx.is_closed()),
            };
            let receive = receive01(sync01::mpsc::Receiver::close);
            future01::lazy(move || play(all, sync01::mpsc::channel(n), cloned, send, receive))
        })
        .port("`channel::mpsc", |(all, n)| {
            let send = |tx: &mut mpsc::Sender<u8>, verb| match verb {
                Verb::Put(n) => answer(
                    tx.try_send(n).map_err(|e| (e.is_full(), e.is_disconnected(), e.into_inner())),
                ),
                Verb::Poll => answer(tx.poll_ready(&mut idle()).map_err(drop)),
                _ => answer(tx.is_closed()),
            };
            future::ready(play(all, mpsc::channel(n), cloned, send, receive(mpsc::Receiver::close)))
        });
        row.future((many(), calls(), size(0..3)), |(s, c, n)| {
            let (tx, rx) = sync01::mpsc::channel(n);
            let sent = s.or_else(Ok::<_, ()>).forward(tx.sink_map_err(drop)).map(drop);
            sent.join(rx.and_then(move |n| c.call(n).then(Ok)).collect())
        })
        .timed()
        .uncancelled()
        .port("`channel::mpsc", |(s, c, n)| {
            let (tx, rx) = mpsc::channel(n);
            let sent = s.or_else(future::ok).forward(tx.sink_map_err(drop));
            future::try_join(sent, rx.then(move |n| c.call(n)).collect().map(Ok))
        });
        row.future(plain::<u8>(), |n| {
            let (mut tx, rx) = sync01::mpsc::channel(1);
            future01::lazy(move || {
                tx.close().map(|_| (tx.try_send(n).is_ok(), drop(rx)).0).map_err(drop)
            })
        })
        .differs("disconnects", ["Ok(true)", "Ok(false)"], |n| async move {
            let (mut tx, _rx) = mpsc::channel(1);
            tx.close().await.map(|()| tx.try_send(n).is_ok()).map_err(drop)
        })
        .port("a clone", |n| async move {
            let (mut tx, _rx) = mpsc::channel(1);
            tx.clone().close().await.map(|()| tx.try_send(n).is_ok()).map_err(drop)
        });
    }

    unbounded:
        "futures01::sync::mpsc::unbounded",
        "futures01::sync::mpsc::UnboundedSender",
        "futures01::sync::mpsc::UnboundedSender::send",
        "futures01::sync::mpsc::UnboundedReceiver"
    => |row| {
        row.future(operations(), |all| {
            let send = |tx: &mut sync01::mpsc::UnboundedSender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.unbounded_send(n).map_err(|e| e.into_inner())),
                Verb::Poll => {
                    answer(sync01::mpsc::UnboundedSender::send(tx, 0).map_err(|e| e.into_inner()))
                }
                _ => answer(tx.is_closed()),
            };
            let receive = receive01(sync01::mpsc::UnboundedReceiver::close);
            future01::lazy(move || play(all, sync01::mpsc::unbounded(), cloned, send, receive))
        })
        .port("`channel::mpsc", |all| {
            let send = |tx: &mut mpsc::UnboundedSender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.unbounded_send(n).map_err(|e| e.into_inner())),
                Verb::Poll => answer(tx.unbounded_send(0).map_err(|e| e.into_inner())),
                _ => answer(tx.is_closed()),
            };
            let receive = receive(mpsc::UnboundedReceiver::close);
            future::ready(play(all, mpsc::unbounded(), cloned, send, receive))
        });
    }

    stream_channel: "futures01::stream::channel" => |row| {
        row.future((many(), calls()), |(s, c)| {
            let (tx, rx) = stream01::channel::<u8, u8>();
            let sent = s.then(Ok::<_, ()>).fold(tx, |tx, it| tx.send(it).map_err(drop)).map(drop);
            sent.join(rx.and_then(move |n| c.call(n)).then(Ok).collect())
        })
        .timed()
        .uncancelled()
        .port("`channel::mpsc::channel(0)`", |(mut s, c)| {
            let (mut tx, rx) = mpsc::channel(0);
            let sent = async move {
                while let Some(result) = s.next().await {
                    tx.send(result).await.map_err(drop)?;
                }
                Ok(())
            };
            future::try_join(sent, rx.and_then(move |n| c.call(n)).collect().map(Ok))
        });
    }

    one_value:
        "futures01::sync::oneshot::channel",
        "futures01::sync::oneshot::Sender",
        "futures01::sync::oneshot::Receiver"
    => |row| {
        row.future(operations(), |all| {
            let send = |tx: &mut Option<sync01::oneshot::Sender<u8>>, verb| match verb {
                Verb::Put(n) => answer(tx.take().map(|tx| tx.send(n))),
                Verb::Poll => answer(tx.as_mut().map(|tx| tx.poll_cancel().unwrap().is_ready())),
                Verb::Ask => answer(tx.as_ref().map(|tx| tx.is_canceled())),
                Verb::Close => done(()),
            };
            let receive = |rx: &mut sync01::oneshot::Receiver<u8>, verb| match verb {
                Verb::Close => done(rx.close()),
                Verb::Ask => answer(rx.try_recv()),
                _ => answer(polled(rx.poll())),
            };
            let (tx, rx) = sync01::oneshot::channel();
            future01::lazy(move || play(all, (Some(tx), rx), |_| None, send, receive))
        })
        .port("`channel::oneshot", |all| {
            let (tx, rx) = oneshot::channel();
            future::ready(play(all, (Some(tx), rx), |_| None, oneshot_sender, oneshot_receiver))
        });
    }

    complete: "futures01::sync::oneshot::Sender::complete" => |row| {
        row.future((one(), one()), |(value, limit)| {
            let (tx, rx) = sync01::oneshot::channel();
            let received = rx.map_err(|_| 0).select(limit).then(|it| Ok(it.ok().map(|it| it.0)));
            received.join(value.map(|n| tx.complete(n)))
        })
        .port("`let _ = sender.send(value)`", |(value, limit)| {
            let (tx, rx) = oneshot::channel();
            let received = future::select(rx.map_err(|_| 0), limit).map(|first| match first {
                future::Either::Left((it, _)) | future::Either::Right((it, _)) => Ok(it.ok()),
            });
            future::try_join(received, value.map_ok(|n| _ = tx.send(n)))
        });
    }

    poll_cancel: "futures01::sync::oneshot::Sender::poll_cancel" => |row| {
        row.future(one(), |f| {
            let (mut tx, rx) = sync01::oneshot::channel::<u8>();
            future01::poll_fn(move || tx.poll_cancel()).join(f.then(|_| Ok(drop(rx))))
        })
        .port("`poll_canceled(cx)`", |f| {
            let (mut tx, rx) = oneshot::channel::<u8>();
            future::join(future::poll_fn(move |cx| tx.poll_canceled(cx)), f.map(|_| drop(rx)))
                .map(Ok)
        })
        .port("`cancellation().await`", |f| async {
            let (mut tx, rx) = oneshot::channel::<u8>();
            Ok(future::join(tx.cancellation(), f.map(|_| drop(rx))).await)
        });
    }

    unsync_bounded: "futures01::unsync::mpsc::channel" => |row| {
        row.future((operations(), size(1..4)), |(all, n)| {
            let receive = receive01(unsync::mpsc::Receiver::close);
            future01::lazy(move || play(all, unsync::mpsc::channel(n), cloned, offer01, receive))
        })
        .differs("one more for each sender", ["Ok", "Ok"], |(all, n)| {
            future::ready(play(
                all,
                mpsc::channel(n),
                cloned,
                offer,
                receive(mpsc::Receiver::close),
            ))
        })
        .port("`tokio::sync::mpsc::channel`", |(all, n)| {
            let send = |tx: &mut tokio::sync::mpsc::Sender<u8>, verb| match verb {
                Verb::Put(n) => answer(
                    tx.send(n).now_or_never().transpose().map(|it| it.is_some()).map_err(drop),
                ),
                _ => done(()),
            };
            let (tx, rx) = tokio::sync::mpsc::channel(n);
            let ends = (tx, ReceiverStream::new(rx));
            future::ready(play(all, ends, cloned, send, receive(ReceiverStream::close)))
        });
    }

    unsync_unbounded: "futures01::unsync::mpsc::unbounded" => |row| {
        row.future(operations(), |all| {
            let receive = receive01(unsync::mpsc::UnboundedReceiver::close);
            future01::lazy(move || play(all, unsync::mpsc::unbounded(), cloned, offer01, receive))
        })
        .port("`channel::mpsc::unbounded`", |all| {
            let receive = receive(mpsc::UnboundedReceiver::close);
            future::ready(play(all, mpsc::unbounded(), cloned, offer, receive))
        });
    }

    unsync_one_value: "futures01::unsync::oneshot::channel" => |row| {
        row.future(operations(), |all| {
            let send = |tx: &mut Option<unsync::oneshot::Sender<u8>>, verb| match verb {
                Verb::Put(n) => answer(tx.take().map(|tx| tx.send(n))),
                Verb::Poll => answer(tx.as_mut().map(|tx| tx.poll_cancel().unwrap().is_ready())),
                Verb::Ask => answer(tx.as_ref().map(|tx| tx.is_canceled())),
                Verb::Close => done(()),
            };
            let receive = |rx: &mut unsync::oneshot::Receiver<u8>, verb| match verb {
                Verb::Close => done(rx.close()),
                _ => answer(polled(rx.poll())),
            };
            let (tx, rx) = unsync::oneshot::channel();
            future01::lazy(move || play(all, (Some(tx), rx), |_| None, send, receive))
        })
        .port("`channel::oneshot::channel`", |all| {
            let receive = |rx: &mut _, verb| {
                oneshot_receiver(rx, if let Verb::Ask = verb { Verb::Poll } else { verb })
            };
            let (tx, rx) = oneshot::channel();
            future::ready(play(all, (Some(tx), rx), |_| None, oneshot_sender, receive))
        });
    }

    tokio_bounded: "tokio01::sync::mpsc" => |row| {
        row.future((operations(), size(1..4)), |(all, n)| {
            let send = |tx: &mut tokio_sync::mpsc::Sender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.try_send(n).map_err(|e| (e.is_full(), e.into_inner()))),
                _ => done(()),
            };
            let receive = receive01(tokio_sync::mpsc::Receiver::close);
            future01::lazy(move || play(all, tokio_sync::mpsc::channel(n), cloned, send, receive))
        })
        .port("`sync::mpsc`", |(all, n)| {
            let is_full = |e: &_| matches!(e, tokio::sync::mpsc::error::TrySendError::Full(_));
            let send = |tx: &mut tokio::sync::mpsc::Sender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.try_send(n).map_err(|e| (is_full(&e), e.into_inner()))),
                _ => done(()),
            };
            let (tx, rx) = tokio::sync::mpsc::channel(n);
            let ends = (tx, ReceiverStream::new(rx));
            future::ready(play(all, ends, cloned, send, receive(ReceiverStream::close)))
        });
        row.future((many(), calls(), size(1..4)), |(s, c, n)| {
            let (tx, rx) = tokio_sync::mpsc::channel(n);
            let sent = s.or_else(Ok::<_, ()>).forward(tx.sink_map_err(drop)).map(drop);
            sent.join(rx.map_err(drop).and_then(move |n| c.call(n).then(Ok)).collect())
        })
        .timed()
        .uncancelled()
        .port("`PollSender`", |(s, c, n)| {
            let (tx, rx) = bounded_channel(n);
            let sent = s.or_else(future::ok).forward(tx.sink_map_err(drop));
            future::try_join(sent, rx.then(move |n| c.call(n)).collect().map(Ok))
        });
    }

    tokio_poll_ready: "tokio01::sync::mpsc::Sender::poll_ready" => |row| {
        row.future(size(1..4), |n| {
            let (mut tx, rx) = tokio_sync::mpsc::channel(n);
            future01::lazy(move || {
                assert!(tx.poll_ready().unwrap().is_ready());
                let rival = (0..4).filter(|n| tx.clone().try_send(*n).is_ok()).count();
                Ok::<_, ()>((rival, tx.try_send(9).is_ok(), drop(rx)))
            })
        })
        .port("`reserve().await`", |n| async move {
            let (tx, _rx) = tokio::sync::mpsc::channel(n);
            let permit = tx.reserve().await.unwrap();
            let rival = (0..4).filter(|n| tx.try_send(*n).is_ok()).count();
            Ok((rival, true, permit.send(9)))
        })
        .port("`poll_reserve`", |n| async move {
            let (mut tx, _rx) = bounded_channel(n);
            assert!(tx.poll_reserve(&mut idle()).is_ready());
            let rival = (0..4).filter(|n| tx.get_ref().unwrap().try_send(*n).is_ok()).count();
            Ok((rival, tx.send_item(9).is_ok(), ()))
        });
    }

    tokio_unbounded: "tokio01::sync::mpsc::UnboundedSender::try_send" => |row| {
        row.future(operations(), |all| {
            let send = |tx: &mut tokio_sync::mpsc::UnboundedSender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.try_send(n).map_err(|e| e.into_inner())),
                _ => done(()),
            };
            let receive = receive01(tokio_sync::mpsc::UnboundedReceiver::close);
            future01::lazy(move || {
                play(all, tokio_sync::mpsc::unbounded_channel(), cloned, send, receive)
            })
        })
        .port("`UnboundedSender::send`", |all| {
            let send = |tx: &mut tokio::sync::mpsc::UnboundedSender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.send(n).map_err(|e| e.0)),
                _ => done(()),
            };
            let (tx, rx) = tokio::sync::mpsc::unbounded_channel();
            let ends = (tx, UnboundedReceiverStream::new(rx));
            future::ready(play(all, ends, cloned, send, receive(UnboundedReceiverStream::close)))
        });
    }

    watch:
        "tokio01::sync::watch",
        "tokio01::sync::watch::Sender::broadcast",
        "tokio01::sync::watch::Sender::poll_close",
        "tokio01::sync::watch::Receiver::get_ref",
        "tokio01::sync::watch::Receiver::poll_ref"
    => |row| {
        row.future(operations(), |all| {
            let receive = |rx: &mut tokio_sync::watch::Receiver<u8>, verb| match verb {
                Verb::Ask => answer(*rx.get_ref()),
                _ => answer(polled(rx.poll_ref()).map(|it| it.unwrap().map(|n| *n))),
            };
            let send = |tx: &mut tokio_sync::watch::Sender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.broadcast(n).is_ok()),
                _ => answer(tx.poll_close().unwrap().is_ready()),
            };
            let (tx, rx) = tokio_sync::watch::channel(0);
            future01::lazy(move || play(all, (rx, tx), cloned, receive, send))
        })
        .port("`sync::watch", |all| {
            let receive = |rx: &mut tokio::sync::watch::Receiver<u8>, verb| match verb {
                Verb::Ask => answer(*rx.borrow()),
                _ => {
                    let changed = pin!(rx.changed()).poll(&mut idle());
                    answer(changed.map(|it| it.ok().map(|()| *rx.borrow_and_update())))
                }
            };
            let send = |tx: &mut tokio::sync::watch::Sender<u8>, verb| match verb {
                Verb::Put(n) => answer(tx.send(n).is_ok()),
                _ => answer(tx.closed().now_or_never().is_some()),
            };
            let (tx, mut rx) = tokio::sync::watch::channel(0);
            rx.mark_changed();
            future::ready(play(all, (rx, tx), cloned, receive, send))
        });
        // The stream is made from a clone, of a receiver that may have seen the value.
        row.stream((plain::<bool>(), plain::<Option<u8>>()), |(has_seen, next)| {
            let (mut tx, mut rx) = tokio_sync::watch::channel(0);
            let clone = future01::lazy(move || {
                assert!(!has_seen || rx.poll().unwrap().is_ready());
                next.inspect(|n| tx.broadcast(*n).unwrap());
                Ok(rx.clone())
            });
            clone.flatten_stream().map_err(drop)
        })
        .port("`WatchStream::from_changes`", |(has_seen, next)| {
            WatchStream::from_changes(watched(has_seen, next)).map(Ok)
        })
        .differs("`WatchStream::new`", ["end", "Ok"], |(has_seen, next)| {
            WatchStream::new(watched(has_seen, next)).map(Ok)
        });
    }
}

fn watched(has_seen: bool, next: Option<u8>) -> tokio::sync::watch::Receiver<u8> {
    let (tx, mut rx) = tokio::sync::watch::channel(0);
    rx.mark_changed();
    if has_seen {
        rx.borrow_and_update();
    }
    next.inspect(|n| tx.send(*n).unwrap());
    rx.clone()
}

/// tokio-sync 0.1 makes an uninitialised `Task`, which std no longer allows.
#[test]
fn the_oneshot_of_tokio_01_aborts_and_so_cannot_be_compared() {
    const IS_CHILD: &str = "ADVICE_MAKES_ONESHOT";
    if std::env::var_os(IS_CHILD).is_some() {
        return drop(tokio_sync::oneshot::channel::<u8>());
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.args(["the_oneshot_of_tokio_01_aborts", "--nocapture"]).env(IS_CHILD, "1");
    let output = futures_migrate_tests::deadline(move || child.output().unwrap());
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(message.contains("uninitialized") && message.contains("aborting"), "{output:?}");
    assert!(crate::row::cell("tokio01::sync::oneshot").contains("aborts"));
}
