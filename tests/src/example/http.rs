//! One small service on each version of hyper, and clients that ask it one thing each.

pub use futures_migrate_parity::http::{Exchange, Request, Server};
pub use hyper::server::conn::http1;

use super::system::A_WHILE;
use crate::DEADLINE;
use futures01::Future as _;
use hyper::body::Incoming;
use hyper_util::rt::TokioIo;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::Duration;

pub fn service() -> impl hyper::service::Service<
    hyper::Request<Incoming>,
    Response = hyper::Response<String>,
    Error = http::Error,
    Future: Send,
> {
    hyper::service::service_fn(async |request: hyper::Request<Incoming>| {
        let response = hyper::Response::builder();
        match request.uri().path() {
            "/slow" => tokio::time::sleep(A_WHILE).await,
            "/upgrade" => {
                tokio::spawn(async {
                    tokio::io::AsyncWriteExt::write_all(
                        &mut TokioIo::new(hyper::upgrade::on(request).await.ok()?),
                        b"upgraded",
                    )
                    .await
                    .ok()
                });
                return response.status(101).body(String::new());
            }
            _ => {}
        }
        response.body("ok".into())
    })
}

pub fn service012() -> impl hyper012::service::Service<
    ReqBody = hyper012::Body,
    ResBody = hyper012::Body,
    Error = http01::Error,
    Future: Send,
> {
    hyper012::service::service_fn(|request: hyper012::Request<hyper012::Body>| {
        let path = request.uri().path().to_owned();
        let (status, text) = if path == "/upgrade" { (101, "") } else { (200, "ok") };
        let delay = crate::old_delay(if path == "/slow" { A_WHILE.as_millis() as u64 } else { 0 });
        let body = request.into_body();
        let unread =
            if status == 101 {
                tokio01::spawn(body.on_upgrade().map_err(drop).and_then(|tunnel| {
                    tokio01::io::write_all(tunnel, b"upgraded").then(|_| Ok(()))
                }));
                None
            } else {
                Some(body)
            };
        delay.then(move |_| {
            (hyper012::Response::builder().status(status).body(text.into()), unread).0
        })
    })
}

pub fn hyper012_server() -> Server {
    Server::hyper012(service012).unwrap()
}

pub fn hyper011_server() -> Server {
    let answer = |_| {
        let response = hyper011::Response::<hyper011::Body>::new().with_body("ok");
        Ok(response.with_header(hyper011::header::ContentLength(2)))
    };
    Server::hyper011(move || hyper011::server::service_fn(answer)).unwrap()
}

pub fn hyper1_server(configure: fn(&mut http1::Builder) -> &mut http1::Builder) -> Server {
    serve_each(move |io| async move {
        drop(configure(&mut http1::Builder::new()).serve_connection(io, service()).await)
    })
}

pub fn serve_each<F: Future + 'static>(
    serve: impl Fn(TokioIo<tokio::net::TcpStream>) -> F + Send + 'static,
) -> Server {
    let start = move |socket| drop(tokio::task::spawn_local(serve(TokioIo::new(socket))));
    Server::tokio1(|listener, stop| {
        futures_migrate_modern::server::accept_until(listener, stop, start)
    })
    .unwrap()
}

pub fn ask(server: &Server, exchange: impl Into<Exchange>) -> String {
    exchange.into().send(server.address(), DEADLINE).unwrap().lines().join(" | ")
}

pub fn status(server: &Server, request: Request) -> u16 {
    ask(server, request).split(' ').nth(1).unwrap().parse().unwrap()
}

/// Sends `bytes`, and reads up to `most` bytes of the answer.
fn answer(server: &Server, bytes: &[u8], most: u64) -> Vec<u8> {
    let (mut socket, mut answer) = (TcpStream::connect(server.address()).unwrap(), Vec::new());
    socket.write_all(bytes).unwrap();
    let _ = socket.take(most).read_to_end(&mut answer);
    answer
}

pub fn speaks_http2(server: &Server) -> bool {
    const SETTINGS: u8 = 4;
    answer(server, b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0", 4).get(3)
        == Some(&SETTINGS)
}

pub fn upgrades(server: &Server) -> bool {
    let answer =
        answer(server, &Request::new("GET", "/upgrade").header("Upgrade", "any").to_bytes(), 1000);
    assert!(answer.starts_with(b"HTTP/1.1 101"));
    answer.ends_with(b"upgraded")
}

/// Answers one request of `client`, and returns its head and the connection.
fn one_request(client: impl FnOnce(String, SocketAddr)) -> (String, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let server = std::thread::spawn(move || {
        let mut socket = listener.accept().unwrap().0;
        let head: Vec<_> = BufReader::new(&socket)
            .lines()
            .map(Result::unwrap)
            .take_while(|line| !line.is_empty())
            .collect();
        socket.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 0\r\n\r\n").unwrap();
        (head.join(" | ").replace(&address.to_string(), "ADDRESS"), socket)
    });
    client(format!("http://{address}/p"), address);
    server.join().unwrap()
}

pub fn sent_by(client: impl FnOnce(String, SocketAddr)) -> String {
    one_request(client).0
}

pub fn closes_idle_connection(client: impl FnOnce(String)) -> bool {
    let socket = one_request(|url, _| client(url)).1;
    socket.set_read_timeout(Some(Duration::from_secs(2))).unwrap();
    super::sees_end(socket)
}

/// Connects while this process can open no descriptor, so that the server's `accept` fails.
#[cfg(target_os = "linux")]
pub fn survives_an_accept_error(server: &Server) -> bool {
    assert_eq!(status(server, Request::new("GET", "/")), 200);
    let client = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    let (soft, hard) = rlimit::Resource::NOFILE.get().unwrap();
    rlimit::Resource::NOFILE.set(1, hard).unwrap();
    let connected = client.connect(&server.address().into());
    let mut client = TcpStream::from(client);
    client.set_read_timeout(Some(A_WHILE)).unwrap();
    let waits = client.read(&mut [0]).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock);
    rlimit::Resource::NOFILE.set(soft, hard).unwrap();
    client.set_read_timeout(Some(DEADLINE)).unwrap();
    connected.is_ok()
        && waits
        && client.write_all(b"GET / HTTP/1.1\r\n\r\n").is_ok()
        && !super::sees_end(client)
}
