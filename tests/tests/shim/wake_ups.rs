use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{in_task, multi_thread, old_delay, on_both};
use futures01::sync::oneshot;
use futures01::{Future, Stream, future};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use tokio01::io;

/// A burst of socket events takes the reactor from the standby thread.
async fn hand_the_reactor_to_its_task() {
    let mut socket = tokio01::net::UdpSocket::bind(&([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap();
    for _ in 0..50 {
        let echo = socket.send_dgram([0], &address).and_then(|(socket, _)| socket.recv_dgram([0]));
        socket = echo.into_modern().await.unwrap().0;
    }
}

#[cfg(unix)]
#[test]
fn three_thousand_sockets_ready_at_once_all_wake() {
    use std::io::Write;
    rlimit::increase_nofile_limit(16_384).unwrap();
    on_both(|| async {
        let (mut peers, mut reads) = (Vec::new(), futures::stream::FuturesUnordered::new());
        for _ in 0..3000 {
            let (peer, socket) = std::os::unix::net::UnixStream::pair().unwrap();
            socket.set_nonblocking(true).unwrap();
            let socket = tokio01::net::UnixStream::from_std(socket, &Default::default()).unwrap();
            let mut read = io::read_exact(socket, [0]).into_modern();
            assert!(futures::poll!(&mut read).is_pending());
            reads.push(read);
            peers.push(peer);
        }
        assert!(futures::poll!(futures::StreamExt::next(&mut reads)).is_pending());
        // A thread that is blocked in the reactor would get every event, with no help.
        hand_the_reactor_to_its_task().await;
        peers.iter_mut().for_each(|peer| peer.write_all(b"x").unwrap());
        assert_eq!(futures::TryStreamExt::try_collect::<Vec<_>>(reads).await.unwrap().len(), 3000);
    });
}

#[test]
fn a_user_space_registration_wakes_with_and_without_other_traffic() {
    on_both(|| async {
        for round in 0..20 {
            if round % 2 == 1 {
                // mio does not signal the task.
                hand_the_reactor_to_its_task().await;
            }
            let (source, readiness) = mio06::Registration::new2();
            let source = tokio_reactor::PollEvented::new(source);
            let ready = future::poll_fn(move || source.poll_read_ready(mio06::Ready::readable()));
            let set = future::lazy(|| readiness.set_readiness(mio06::Ready::readable()));
            assert!(ready.join(set).into_modern().await.unwrap().0.is_readable());
        }
    });
}

#[test]
fn an_always_ready_stream_leaves_timers_sockets_and_tasks_to_the_other_worker() {
    in_task(multi_thread, || async {
        let done = Arc::new(AtomicBool::new(false));
        let finish = Arc::clone(&done);
        let hog = old_delay(1).map_err(drop).and_then(move |()| {
            let socket = tokio01::net::UdpSocket::bind(&([127, 0, 0, 1], 0).into()).unwrap();
            let address = socket.local_addr().unwrap();
            let neighbour = old_delay(5)
                .map_err(std::io::Error::other)
                .and_then(move |()| socket.send_dgram([0], &address));
            let neighbour = neighbour.and_then(|(socket, _)| socket.recv_dgram([0]));
            tokio01::spawn(neighbour.map(move |_| finish.store(true, SeqCst)).map_err(drop));
            futures01::stream::repeat(()).take_while(move |()| Ok(!done.load(SeqCst))).for_each(Ok)
        });
        assert_eq!(compat::spawn(hog).await.unwrap(), Ok(()));
    });
}

#[test]
fn a_task_may_block_on_one_that_it_has_just_spawned_or_woken() {
    in_task(multi_thread, || {
        compat::scope(async {
            for _ in 0..20 {
                let ((ask, asked), (answer, answered), (start, started)) =
                    (oneshot::channel(), oneshot::channel(), oneshot::channel());
                let listening = future::lazy(|| start.send(()));
                tokio01::spawn(
                    asked
                        .map_err(drop)
                        .join(listening)
                        .and_then(|(n, ())| answer.send(n).map_err(drop)),
                );
                started.wait().unwrap();
                ask.send(7).unwrap();
                assert_eq!(answered.wait(), Ok(7));
            }
        })
    });
}
