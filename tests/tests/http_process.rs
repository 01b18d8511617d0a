//! Peak memory and the descriptor limit belong to the whole process, so this binary has a single test.
#![cfg(target_os = "linux")]

use futures_migrate_compat::{hyper011 as compat011, hyper012 as compat012};
use futures_migrate_parity::http::Server;
use futures_migrate_tests::{DEADLINE, eventually, process_status};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

const GIB: u64 = 1 << 30;

fn servers() -> [Server; 2] {
    let echo012 =
        || hyper012::service::service_fn_ok(|request| hyper012::Response::new(request.into_body()));
    let echo011 = |request: hyper011::Request| {
        let length = request.headers().get::<hyper011::header::ContentLength>().copied().unwrap();
        Ok(hyper011::Response::<hyper011::Body>::new()
            .with_header(length)
            .with_body(request.body()))
    };
    [
        Server::tokio1(move |listener, stop| compat012::serve(listener, echo012, stop)).unwrap(),
        Server::tokio1(move |listener, stop| {
            compat011::serve(listener, move || Ok(hyper011::server::service_fn(echo011)), stop)
        })
        .unwrap(),
    ]
}

fn echo(socket: &TcpStream, length: u64) {
    socket.set_read_timeout(Some(DEADLINE)).unwrap();
    socket.set_write_timeout(Some(DEADLINE)).unwrap();
    std::thread::scope(|threads| {
        threads.spawn(|| {
            let (mut socket, block) = (socket, vec![7; 1 << 16]);
            write!(socket, "POST / HTTP/1.1\r\nContent-Length: {length}\r\n\r\n").unwrap();
            (0..length >> 16).for_each(|_| socket.write_all(&block).unwrap());
        });
        let mut reader = BufReader::with_capacity(1 << 16, socket);
        let head: Vec<_> = reader
            .by_ref()
            .lines()
            .map(Result::unwrap)
            .take_while(|line| !line.is_empty())
            .collect();
        assert!(
            head.iter().any(|line| line.eq_ignore_ascii_case(&format!("content-length: {length}"))),
            "{head:?}"
        );
        assert_eq!(std::io::copy(&mut reader.take(length), &mut std::io::sink()).unwrap(), length);
    });
}

#[test]
fn a_gibibyte_streams_in_64_mib_and_accept_errors_are_survived() {
    for server in servers() {
        echo(&TcpStream::connect(server.address()).unwrap(), GIB);
        assert!(
            process_status("VmHWM") < 64 * 1024,
            "the peak was {} KiB",
            process_status("VmHWM")
        );

        // With every descriptor taken, the server's `accept` fails.
        let client =
            socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
        let limits = rlimit::Resource::NOFILE.get().unwrap();
        rlimit::Resource::NOFILE.set(1, limits.1).unwrap();
        eventually("no descriptor can be had", || std::fs::File::open("/dev/null").is_err());
        client.connect(&server.address().into()).unwrap();
        let mut client = TcpStream::from(client);
        client.set_read_timeout(Some(std::time::Duration::from_millis(200))).unwrap();
        assert_eq!(client.read(&mut [0]).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
        rlimit::Resource::NOFILE.set(limits.0, limits.1).unwrap();
        echo(&client, 1 << 16);
    }
}
