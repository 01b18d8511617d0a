//! The settings of `Options` that the old servers had too.

use crate::{ask, connect, read_until};
use futures_migrate_compat::http::Options;
use futures_migrate_compat::{hyper011 as compat011, hyper012 as compat012};
use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_tests::{current_thread, eventually, in_task};
use futures01::{Future, future};
use hyper012::service::{service_fn, service_fn_ok};
use hyper012::{Body, Response};
use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener};
use std::time::Duration;

const PREFACE: &str = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

fn get() -> Request {
    Request::new("GET", "/")
}

/// Each of the three `serve` functions, answering "hello".
fn servers(options: &Options) -> [Server; 3] {
    let service = || service_fn_ok(|_| Response::new(Body::from("hello")));
    let service011 = || {
        Ok(hyper011::server::service_fn(|_| {
            Ok(hyper011::Response::<hyper011::Body>::new().with_body("hello"))
        }))
    };
    let [first, second, third] = [(); 3].map(|()| options.clone());
    [
        Server::tokio1(move |listener, stop| compat012::serve_with(listener, service, stop, first)),
        Server::tokio1(move |listener, stop| {
            futures_migrate_compat::http::serve(
                listener,
                move |_| compat012::into_modern(service()),
                stop,
                second,
            )
        }),
        Server::tokio1(move |listener, stop| {
            compat011::serve_with(listener, service011, stop, third)
        }),
    ]
    .map(Result::unwrap)
}

#[test]
fn without_keep_alive_a_connection_has_one_request() {
    for server in servers(&Options::default().keep_alive(false)) {
        let answer = ask(&server, Exchange::new([get(), get()]));
        assert!(answer.ends_with(r#"read "hello" | end"#), "{answer}");
    }
}

#[test]
fn without_half_close_a_connection_ends_with_its_client() {
    let factory = || service_fn(|_| future::empty::<Response<Body>, io::Error>());
    let options = Options::default().half_close(false);
    let server = Server::tokio1(move |listener, stop| {
        compat012::serve_with(listener, factory, stop, options)
    })
    .unwrap();
    let mut socket = connect(&server);
    socket.write_all(&get().to_bytes()).unwrap();
    socket.shutdown(Shutdown::Write).unwrap();
    assert_eq!(socket.read(&mut [0]).unwrap(), 0);
}

#[test]
fn one_protocol_refuses_the_other() {
    let first_byte = |server: &Server, sent: &[u8]| {
        let (mut socket, mut byte) = (connect(server), [0]);
        socket.write_all(sent).unwrap();
        socket.read(&mut byte).ok().filter(|count| *count == 1).map(|_| byte[0])
    };
    let answers = |options: Options| {
        servers(&options).map(|it| {
            [
                first_byte(&it, &get().to_bytes()) == Some(b'H'),
                first_byte(&it, PREFACE.as_bytes()) == Some(0),
            ]
        })
    };
    let (both, http1, http2) = ([true, true], [true, false], [false, true]);
    assert_eq!(answers(Options::default().http2_only(true).http2_only(false)), [both, both, http1]);
    assert_eq!(answers(Options::default().http1_only(true)), [http1; 3]);
    assert_eq!(answers(Options::default().http2_only(true)), [http2, http2, http1]);
}

#[test]
fn the_windows_and_the_streams_are_announced() {
    let announced = |options: Options| {
        let [server, ..] = servers(&options);
        let address = server.address();
        in_task(current_thread, move || async move {
            let socket = tokio::net::TcpStream::connect(address).await.unwrap();
            let (mut sender, connection) = h2::client::Builder::new()
                .max_send_buffer_size(usize::MAX >> 33)
                .handshake::<_, bytes::Bytes>(socket)
                .await
                .unwrap();
            tokio::spawn(connection);
            let request = || http::Request::post("http://test/").body(()).unwrap();
            for _ in 0..2 {
                sender.send_request(request(), true).unwrap().0.await.unwrap();
            }
            let (_response, mut upload) = sender.send_request(request(), false).unwrap();
            upload.reserve_capacity(8 << 20);
            let window =
                std::future::poll_fn(|cx| upload.poll_capacity(cx)).await.unwrap().unwrap();
            (window, sender.current_max_send_streams())
        })
    };
    assert_eq!(announced(Options::default()), (1 << 20, 200));
    let narrow =
        Options::default().http2_initial_stream_window_size(1000).http2_max_concurrent_streams(7);
    assert_eq!(announced(narrow), (1000, 7));
    let wide = Options::default()
        .http2_initial_stream_window_size(u32::MAX)
        .http2_initial_connection_window_size(3 << 20);
    assert_eq!(announced(wide).0, 3 << 20);
}

/// The kernel lists each socket's timer, and 2 is that of keep-alive.
#[cfg(target_os = "linux")]
#[test]
fn tcp_keepalive_reaches_the_socket() {
    let has_keepalive_timer = |client: &std::net::TcpStream| {
        let ports = [client.peer_addr(), client.local_addr()]
            .map(|it| format!(":{:04X}", it.unwrap().port()));
        std::fs::read_to_string("/proc/net/tcp").unwrap().lines().any(|line| {
            let fields = Vec::from_iter(line.split_whitespace());
            fields[1].ends_with(&ports[0])
                && fields[2].ends_with(&ports[1])
                && fields[5].starts_with("02:")
        })
    };
    let idle = Duration::from_secs(90);
    let drop_in = Server::start(move |listener, stop| {
        let builder = compat012::Server::from_tcp(listener).unwrap().tcp_keepalive(Some(idle));
        let server = builder.serve(|| service_fn_ok(|_| Response::new(Body::empty())));
        futures_migrate_compat::run(server.select2(stop).then(|_| Ok(())));
    });
    for server in
        servers(&Options::default().tcp_keepalive(idle)).into_iter().chain([drop_in.unwrap()])
    {
        let client = connect(&server);
        eventually("the socket has keep-alive", || has_keepalive_timer(&client));
    }
    let [plain, ..] = servers(&Options::default());
    let mut client = connect(&plain);
    client.write_all(&get().to_bytes()).unwrap();
    read_until(&mut client, "hello");
    assert!(!has_keepalive_timer(&client));
}

#[test]
fn a_connection_that_is_silent_at_shutdown_may_still_send_a_request() {
    for server in servers(&Options::default()) {
        let (mut silent, mut later, address) =
            (connect(&server), connect(&server), server.address());
        // Connections are accepted in order, so this answer shows that the first has been.
        later.write_all(&get().to_bytes()).unwrap();
        read_until(&mut later, "hello");
        drop(server);
        eventually("the port is free", || TcpListener::bind(address).is_ok());
        silent.write_all(&get().to_bytes()).unwrap();
        let mut answer = String::new();
        silent.read_to_string(&mut answer).unwrap();
        assert!(answer.contains("hello"), "{answer}");
    }
}
