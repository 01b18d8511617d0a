//! warp 0.1 beside a ported axum route, and on its own server.

use crate::{ask, read_until, send};
use axum::Router;
use futures_migrate_compat as compat;
use futures_migrate_compat::http::{Front, Options, serve, with_fallback};
use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_tests::{DEADLINE, current_thread, deadline, multi_thread};
use futures01::sync::oneshot;
use futures01::{Future, Stream, stream};
use hyper012::{Body, Response};
use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use warp::filters::BoxedFilter;
use warp::{Filter, Reply, path};

fn routes() -> BoxedFilter<(impl Reply,)> {
    let head = path("head")
        .and(warp::method())
        .and(warp::path::full())
        .and(warp::header::headers_cloned())
        .map(|method, path: warp::path::FullPath, mut headers: http01::HeaderMap| {
            headers.remove(Front::REMOTE_ADDR_HEADER);
            let mut lines = Vec::from_iter(headers.iter().map(|header| format!("{header:?}")));
            lines.sort();
            format!("{method} {} {lines:?}", path.as_str())
        });
    let echo = path("echo")
        .and(warp::body::concat())
        .map(|body: warp::body::FullBody| bytes04::Buf::collect::<Vec<u8>>(body))
        .map(|body| Response::new(Body::from(body)));
    let small = path("small").and(warp::body::content_length_limit(4)).map(|| "fits");
    let streamed = path("streamed")
        .map(|| Response::new(Body::wrap_stream(stream::iter_ok::<_, String>(["a", "b"]))));
    let status = path!("status" / u16).map(|status| Response::builder().status(status).body(""));
    let headers = path("headers").map(|| {
        let mut response = Response::builder();
        for n in 0..150 {
            response.header("set-cookie", format!("c{n}=v"));
        }
        response.body("")
    });
    let panics = path("panic").map(|| -> String { std::panic::resume_unwind(Box::new(())) });
    let peer =
        path("peer").and(warp::header::headers_cloned()).map(|headers: http01::HeaderMap| {
            format!("{:?}.", Vec::from_iter(headers.get_all(Front::REMOTE_ADDR_HEADER)))
        });
    let socket = path("ws").and(warp::ws2()).map(|upgrade: warp::ws::Ws2| {
        upgrade.on_upgrade(|socket| {
            let (sink, messages) = socket.split();
            messages.forward(sink).then(|_| Ok(()))
        })
    });
    head.or(echo)
        .or(small)
        .or(streamed)
        .or(status)
        .or(headers)
        .or(panics)
        .or(peer)
        .or(socket)
        .boxed()
}

/// warp binds its own port, so this is not a `Server`.
struct OwnServer {
    address: SocketAddr,
    _stop: oneshot::Sender<()>,
}

fn own_server() -> OwnServer {
    let (stop, stopped) = oneshot::channel();
    let (address, server) =
        warp::serve(routes()).bind_with_graceful_shutdown(([127, 0, 0, 1], 0), stopped);
    std::thread::spawn(|| tokio01::run(server));
    OwnServer { address, _stop: stop }
}

async fn serve_beside_axum(
    listener: tokio::net::TcpListener,
    stop: impl std::future::Future<Output = ()>,
) {
    let (front, incoming) = Front::new();
    let old = compat::spawn(warp::serve(routes()).serve_incoming(incoming));
    let router = Router::new().route("/ported", axum::routing::get("from axum"));
    let service = with_fallback(router, move |connection| front.connect(connection));
    serve(listener, service, stop, Options::default()).await;
    old.await.unwrap().unwrap();
}

fn beside_axum() -> Server {
    Server::tokio1(serve_beside_axum).unwrap()
}

fn get(target: &str) -> Request {
    Request::new("GET", target)
}

fn table() -> Vec<Exchange> {
    let post = |target| Request::new("POST", target);
    let mut requests = Vec::new();
    for target in
        ["/head", "/streamed", "/headers", "/panic", "/missing", "/status/304", "/status/599"]
    {
        let old = format!("GET {target} HTTP/1.0\r\n\r\n");
        requests.extend([get(target), Request::new("HEAD", target), Request::raw(old)]);
    }
    requests.extend([
        get("http://example.test:81/head?b=c"),
        get("/head/a%20b//c")
            .header("X-Tag", "2")
            .header("Accept", b"caf\xe9")
            .header("x-tag", "1"),
        get("/head").header("Cookie", "a=1").header("Cookie", "b=2"),
        get("/head").header("Connection", "close"),
        get("/head/caf\u{e9}"),
        get("/ws"),
        get("/echo").chunked(["a GET ", "with a body"]),
        Request::new("OPTIONS", "*"),
        Request::new("PURGE", "/head"),
        Request::raw("POST /echo HTTP/1.0\r\ncontent-length: 2\r\n\r\nab"),
        post("/head").body(""),
        post("/small").body("fits"),
        post("/small").body("too long"),
        post("/small").chunked(["no length"]),
        post("/echo").body(vec![b'x'; 300_000]),
        post("/echo").chunked(["a", "b"]),
        post("/echo").header("Expect", "100-continue").body("sized"),
    ]);
    let mut table = Vec::from_iter(requests.into_iter().map(Exchange::from));
    let several = || Exchange::new([get("/head"), post("/echo").body("a"), get("/streamed")]);
    let kept = || Request::raw("GET /head HTTP/1.0\r\nconnection: keep-alive\r\n\r\n");
    let cut = Request::raw("POST /echo HTTP/1.1\r\ncontent-length: 9\r\n\r\nshort");
    table.extend([
        several(),
        several().pipelined(),
        several().pipelined().half_close(),
        Exchange::new([kept(), kept(), post("/echo").chunked(["after HTTP/1.0"])]),
        Exchange::from(cut).pipelined().half_close(),
    ]);
    table
}

#[test]
fn a_client_gets_what_it_got_from_warps_own_server() {
    let (control, front) = (own_server(), beside_axum());
    for exchange in table() {
        let [old, new] = [control.address, front.address()].map(|address| {
            let mut lines = exchange.send(address, DEADLINE).unwrap().lines();
            // hyper 1 announces a close.
            lines.retain(|line| {
                !(line.contains("connection") && line.contains("close") && !line.contains("/head"))
            });
            lines
        });
        assert_eq!(old, new, "{exchange:?}");
    }
}

#[test]
fn ported_and_old_routes_share_a_connection() {
    let trace =
        ask(&beside_axum(), Exchange::new([get("/head"), get("/ported"), get("/streamed")]));
    assert_eq!(trace.matches("200 OK").count(), 3, "{trace}");
    assert!(trace.contains("GET /head") && trace.contains("from axum"), "{trace}");
}

#[test]
fn a_client_cannot_choose_or_remove_its_address() {
    let name = Front::REMOTE_ADDR_HEADER;
    let upper = name.to_uppercase();
    let server = beside_axum();
    let head =
        format!("GET /peer HTTP/1.1\r\n{name}: a\r\n{upper}: b\r\nconnection: {name}\r\n\r\n");
    let mut socket = send(&server, &head);
    let expected = format!("\r\n\r\n[\"{}\"].", socket.local_addr().unwrap());
    assert!(read_until(&mut socket, "].").ends_with(&expected));
}

/// The first message travels with the handshake.
fn talk(address: SocketAddr) -> (Vec<String>, Vec<u8>) {
    let mut socket = TcpStream::connect(address).unwrap();
    let handshake = "GET /ws HTTP/1.1\r\nconnection: upgrade\r\nupgrade: websocket\r\n\
        sec-websocket-version: 13\r\nsec-websocket-key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n";
    socket.write_all(&[handshake.as_bytes(), b"\x81\x85\0\0\0\0early"].concat()).unwrap();
    let head = read_until(&mut socket, "\r\n\r\n");
    let is_kept = |line: &&str| !line.starts_with("date") && !line.starts_with("content-length");
    let head = head.lines().filter(is_kept).map(String::from).collect();
    let mut frames = vec![0; 13];
    socket.read_exact(&mut frames[..7]).unwrap();
    socket.write_all(b"\x81\x84\0\0\0\0late").unwrap();
    socket.read_exact(&mut frames[7..]).unwrap();
    socket.write_all(b"\x88\x80\0\0\0\0").unwrap();
    socket.read_to_end(&mut frames).unwrap();
    (head, frames)
}

#[test]
fn a_websocket_works_as_on_warps_own_server() {
    deadline(|| {
        let (control, front) = (own_server(), beside_axum());
        let (head, frames) = talk(front.address());
        assert!(frames.starts_with(b"\x81\x05early\x81\x04late"), "{frames:?}");
        assert_eq!((head, frames), talk(control.address));
    });
}

#[test]
fn warp_ends_after_the_shutdown_on_both_kinds_of_runtime() {
    for runtime in [multi_thread, current_thread] {
        deadline(move || {
            runtime().block_on(async {
                let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
                let address = listener.local_addr().unwrap();
                let client = tokio::task::spawn_blocking(move || {
                    let mut idle = TcpStream::connect(address).unwrap();
                    idle.write_all(b"GET /peer HTTP/1.1\r\n\r\n").unwrap();
                    read_until(&mut idle, "].");
                    talk(address);
                    idle
                });
                let mut idle = None;
                serve_beside_axum(listener, async { idle = Some(client.await) }).await;
                compat::idle().await;
                idle.unwrap().unwrap();
            });
        });
    }
}
