//! Upgrades and `CONNECT`, byte by byte.

use crate::servers::{Call, Calls, both};
use crate::{read_to_end, read_until, send};
use futures_migrate_parity::http::Server;
use futures_migrate_tests::deadline;
use futures01::Future;
use hyper012::upgrade::Upgraded;
use std::io::{ErrorKind, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;
use tokio01::io;

const UPGRADE: &str = "GET / HTTP/1.1\r\nconnection: upgrade\r\nupgrade: test\r\n\r\n";
const CONNECT: &str = "CONNECT example.test:443 HTTP/1.1\r\n\r\n";

fn open(server: &Server, calls: &Calls, bytes: &str) -> (TcpStream, Upgraded) {
    let socket = send(server, bytes);
    let Call { request, answer, .. } = calls.next();
    answer.status(if request.method() == "CONNECT" { 200 } else { 101 });
    (socket, request.into_body().on_upgrade().wait().unwrap())
}

#[test]
fn early_bytes_arrive_and_a_half_closed_client_is_answered() {
    deadline(|| {
        for head in [UPGRADE, CONNECT] {
            for (server, calls) in both() {
                let (mut socket, tunnel) = open(&server, &calls, &format!("{head}early"));
                let (tunnel, _) = io::write_all(tunnel, "hello").wait().unwrap();
                read_until(&mut socket, "\r\n\r\nhello");
                socket.write_all(b" late").unwrap();
                socket.shutdown(Shutdown::Write).unwrap();
                let (tunnel, heard) = io::read_to_end(tunnel, Vec::new()).wait().unwrap();
                assert_eq!(heard, b"early late");
                let reader = std::thread::spawn(move || read_to_end(&mut socket).len());
                drop(io::write_all(tunnel, vec![b'x'; 1 << 20]).wait().unwrap());
                assert_eq!(reader.join().unwrap(), 1 << 20);
            }
        }
    });
}

#[test]
fn the_old_side_ends_a_tunnel_by_its_drop_and_not_by_shutdown() {
    deadline(|| {
        for (server, calls) in both() {
            let (mut socket, tunnel) = open(&server, &calls, UPGRADE);
            let tunnel = io::shutdown(tunnel).wait().unwrap();
            read_until(&mut socket, "\r\n\r\n");
            drop(io::write_all(tunnel, "after").wait().unwrap());
            assert_eq!(read_to_end(&mut socket), "after");
        }
    });
}

#[test]
fn a_reset_is_an_error_in_the_tunnel() {
    deadline(|| {
        for (server, calls) in both() {
            let (mut socket, tunnel) = open(&server, &calls, CONNECT);
            read_until(&mut socket, "\r\n\r\n");
            socket2::SockRef::from(&socket).set_linger(Some(Duration::ZERO)).unwrap();
            drop(socket);
            let error = io::read_to_end(tunnel, Vec::new()).wait().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::ConnectionReset);
        }
    });
}

#[test]
fn a_refused_upgrade_leaves_the_connection_to_http() {
    for (server, calls) in both() {
        let mut socket = send(&server, UPGRADE);
        calls.next().answer.body("no");
        read_until(&mut socket, "\r\n\r\nno");
        socket.write_all(b"GET / HTTP/1.1\r\n\r\n").unwrap();
        calls.next().answer.body("next");
        read_until(&mut socket, "next");
    }
}
