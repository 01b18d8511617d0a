//! What tokio 0.1 offers, on both kinds of tokio 1 runtime.

use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, in_task, old_delay, on_both};
use futures01::{Future, Sink, Stream, future};
use std::time::{Duration, Instant};
use tokio::runtime::Builder;
use tokio01::prelude::FutureExt;
use tokio01::timer::{DelayQueue, Interval};
use tokio01::{codec, io, net};

const MS: Duration = Duration::from_millis(1);

#[test]
fn timers() {
    on_both(|| async {
        let began = Instant::now();
        old_delay(5).into_modern().await.unwrap();
        assert!(began.elapsed() >= 5 * MS);
        assert_eq!(
            Interval::new_interval(MS).take(3).collect().into_modern().await.unwrap().len(),
            3
        );
        assert!(
            future::empty::<(), ()>().timeout(MS).into_modern().await.unwrap_err().is_elapsed()
        );

        let mut moved = old_delay(3_600_000).into_modern();
        assert!(futures::poll!(&mut moved).is_pending());
        moved.get_mut().reset(tokio01::clock::now() + MS);
        moved.await.unwrap();

        let mut queue = DelayQueue::new();
        queue.insert(2u8, 20 * MS);
        queue.insert_at(1, began);
        assert_eq!(
            queue.map(|entry| entry.into_inner()).collect().into_modern().await.unwrap(),
            [1, 2]
        );
    });
}

#[tokio::test(start_paused = true)]
async fn pause_governs_old_timers_and_the_old_clock() {
    let test = compat::scope(async {
        let (new_start, old_start) = (tokio::time::Instant::now(), tokio01::clock::now());
        old_delay(3_600_000).into_modern().await.unwrap();
        assert_eq!(new_start.elapsed(), Duration::from_secs(3600));
        assert_eq!(tokio01::clock::now() - old_start, Duration::from_secs(3600));
    });
    tokio::time::timeout(Duration::from_secs(7200), test).await.unwrap();
}

/// An old socket, and the far end of it.
fn old_socket() -> (net::TcpStream, std::net::TcpStream) {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let near = std::net::TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    (net::TcpStream::from_std(near, &Default::default()).unwrap(), listener.accept().unwrap().0)
}

#[test]
fn a_paused_clock_does_not_jump_over_a_byte_in_an_old_socket() {
    async fn read(written_later: bool) -> Duration {
        let ((near, mut far), began) = (old_socket(), tokio::time::Instant::now());
        let mut write = move || std::io::Write::write_all(&mut far, b"x").unwrap();
        if written_later {
            // This task has no scope, so the shim does not see it run.
            tokio::spawn(async move {
                tokio::time::sleep(1000 * MS).await;
                write();
            });
        } else {
            write();
        }
        let read = io::read_exact(near, [0]).into_modern();
        tokio::time::timeout(30_000 * MS, read).await.unwrap().unwrap();
        began.elapsed()
    }
    let with_io = || Builder::new_current_thread().enable_all().start_paused(true).build().unwrap();
    let no_io = || Builder::new_current_thread().enable_time().start_paused(true).build().unwrap();
    for _ in 0..20 {
        assert_eq!(in_task(with_io, || compat::scope(read(false))), Duration::ZERO);
        assert_eq!(in_task(no_io, || compat::scope(read(false))), Duration::ZERO);
        assert_eq!(in_task(with_io, || compat::scope(read(true))), 1000 * MS);
    }
}

#[test]
fn old_timers_need_no_time_driver() {
    for mut builder in [Builder::new_current_thread(), Builder::new_multi_thread()] {
        let timers = old_delay(2).and_then(|()| old_delay(2)).into_modern();
        deadline(move || builder.build().unwrap().block_on(compat::scope(timers))).unwrap();
    }
}

#[test]
fn old_timers_need_no_io_driver_and_old_sockets_no_time_driver() {
    let no_io = || Builder::new_current_thread().enable_time().build().unwrap();
    in_task(no_io, || compat::scope(old_delay(1).into_modern())).unwrap();
    let no_time = || Builder::new_current_thread().enable_io().build().unwrap();
    in_task(no_time, || compat::scope(echo_a_line()));
    in_task(no_io, || compat::scope(echo_a_line()));
}

async fn echo_a_line() {
    let listener = net::TcpListener::bind(&([127, 0, 0, 1], 0).into()).unwrap();
    let address = listener.local_addr().unwrap();
    let echo = listener.incoming().take(1).for_each(|socket| {
        let (writer, reader) = codec::Framed::new(socket, codec::LinesCodec::new()).split();
        reader.forward(writer).map(drop)
    });
    tokio01::spawn(echo.map_err(|error| panic!("{error}")));
    let client = net::TcpStream::connect(&address)
        .and_then(|socket| codec::Framed::new(socket, codec::LinesCodec::new()).send("ping".into()))
        .and_then(|lines| lines.take(1).collect());
    assert_eq!(client.into_modern().await.unwrap(), ["ping"]);
}

#[test]
fn tcp_and_codecs() {
    on_both(echo_a_line);
}

#[test]
fn udp() {
    on_both(|| async {
        let bind = || net::UdpSocket::bind(&([127, 0, 0, 1], 0).into()).unwrap();
        let receiver = bind();
        let sent = bind().send_dgram(b"ping", &receiver.local_addr().unwrap());
        let ((_, buffer, length, _), _) =
            receiver.recv_dgram([0; 8]).join(sent).into_modern().await.unwrap();
        assert_eq!(&buffer[..length], b"ping");
    });
}

#[cfg(unix)]
#[test]
fn unix_sockets() {
    on_both(|| async {
        let (near, far) = net::UnixStream::pair().unwrap();
        let ((_, read), _) = io::read_exact(far, [0; 4])
            .join(io::write_all(near, b"ping"))
            .into_modern()
            .await
            .unwrap();
        assert_eq!(&read, b"ping");
    });
}

async fn files_and_stdio() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let written =
        tokio01::fs::File::create(path.clone()).and_then(|file| io::write_all(file, b"kept"));
    assert_eq!(written.and_then(|_| tokio01::fs::read(path)).into_modern().await.unwrap(), b"kept");
    io::flush(io::stdout()).join(io::flush(io::stderr())).into_modern().await.unwrap();
}

#[test]
fn files() {
    on_both(files_and_stdio);
}

#[test]
fn files_in_a_local_set_where_block_in_place_would_panic() {
    deadline(|| {
        let set = tokio::task::LocalSet::new();
        let task = set.spawn_local(compat::scope(files_and_stdio()));
        set.block_on(&futures_migrate_tests::multi_thread(), task).unwrap();
    });
}

#[test]
fn blocking_does_not_stall_the_only_worker() {
    let one_worker = || Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    in_task(one_worker, || async {
        let (sender, receiver) = std::sync::mpsc::channel();
        tokio::spawn(async move { sender.send(7) });
        let blocked = future::poll_fn(move || tokio_threadpool::blocking(|| receiver.recv()));
        assert_eq!(compat::scope(blocked.into_modern()).await.unwrap(), Ok(7));
    });
}

#[test]
fn a_hooked_runtime_needs_no_scope() {
    for mut builder in [Builder::new_multi_thread(), Builder::new_current_thread()] {
        deadline(move || {
            compat::Runtime::from_builder(builder.enable_all()).unwrap().block_on(async {
                tokio::spawn(echo_a_line()).await.unwrap();
                tokio::spawn(files_and_stdio()).await.unwrap();
                tokio::task::spawn_blocking(|| old_delay(1).wait()).await.unwrap().unwrap();
            });
        });
    }
}

#[test]
fn enter_serves_a_constructor_in_synchronous_code() {
    deadline(|| {
        let runtime = futures_migrate_tests::current_thread();
        let (sender, receiver) = futures01::sync::oneshot::channel();
        {
            let _tokio1 = runtime.enter();
            let _old = compat::enter();
            tokio01::spawn(old_delay(1).then(|fired| sender.send(fired.is_ok()).map_err(drop)));
        }
        assert_eq!(runtime.block_on(receiver.into_modern()), Ok(true));
        assert!(old_delay(1).wait().is_err());
    });
}
