//! Response bodies and upgrades.

use crate::clients::{both, get, kinds, text};
use crate::peer::{Peer, run};
use futures_migrate_tests::deadline;
use futures01::sync::oneshot;
use futures01::{Future, Sink, Stream};
use hyper012::body::Payload;
use hyper012::{Body, Request};
use tokio01::io;

#[test]
fn a_body_that_is_still_arriving_has_its_length() {
    let peer = Peer::new();
    for client in both!() {
        let (response, mut socket) = peer.asked_by(&client);
        socket.write("HTTP/1.1 200 OK\r\ncontent-length: 6\r\n\r\none");
        let body = response.finish().unwrap().into_body();
        assert_eq!(body.content_length(), Some(6));
        let (first, body) = deadline(|| body.into_future().wait().unwrap());
        assert_eq!((&first.unwrap()[..], body.content_length()), (&b"one"[..], Some(3)));
        socket.write("two");
        assert_eq!(text(body).unwrap(), "two");
    }
}

#[test]
fn a_body_that_is_cut_short_is_an_error() {
    let peer = Peer::new();
    for rest in ["content-length: 9\r\n\r\nshort", "transfer-encoding: chunked\r\n\r\n1\r\na\r\n"] {
        for is_reset in [false, true] {
            let [old, new] = both!().map(|client| {
                let (response, mut socket) = peer.asked_by(&client);
                socket.write(format!("HTTP/1.1 200 OK\r\n{rest}"));
                let body = response.finish().unwrap().into_body();
                if is_reset {
                    socket.reset()
                } else {
                    drop(socket)
                }
                kinds(&text(body).unwrap_err())
            });
            assert_eq!(old, new, "{rest:?}");
        }
    }
}

#[test]
fn both_bodies_stream_at_once() {
    let peer = Peer::new();
    for client in both!() {
        let (mut feed, body) = Body::channel();
        let response = run(client.start(Request::post(peer.uri()).body(body).unwrap()));
        let mut socket = peer.accept();
        socket.read_head();
        socket.write("HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n");
        let mut body = response.finish().unwrap().into_body();
        for word in ["one", "two"] {
            feed = deadline(move || feed.send(word.into()).wait().unwrap());
            socket.read_until(word);
            socket.write(format!("3\r\n{word}\r\n"));
            let chunk;
            (chunk, body) = deadline(|| body.into_future().wait().unwrap());
            assert_eq!(&chunk.unwrap()[..], word.as_bytes());
        }
    }
}

#[test]
fn an_upgrade_or_a_tunnel_has_the_early_bytes() {
    let peer = Peer::new();
    for (method, status) in [("GET", 101), ("CONNECT", 200)] {
        for client in both!() {
            let mut request = Request::builder();
            request.method(method).uri(peer.uri()).header("upgrade", "test");
            let response = run(client.start(request.body(Body::empty()).unwrap()));
            let mut socket = peer.accept();
            socket.read_head();
            socket.write(format!("HTTP/1.1 {status} \r\n\r\nearly"));
            let upgrade = response.finish().unwrap().into_body().on_upgrade();
            let tunnel =
                deadline(|| io::write_all(upgrade.wait().unwrap(), "hello").wait().unwrap().0);
            assert_eq!(socket.read_until("hello"), "hello");
            socket.write(" late");
            drop(socket);
            let (_, heard) = deadline(|| io::read_to_end(tunnel, Vec::new()).wait().unwrap());
            assert_eq!(heard, b"early late");
        }
    }
}

#[test]
fn dropping_the_future_or_the_body_closes_the_connection() {
    let peer = Peer::new();
    for client in both!() {
        let (cancel, cancelled) = oneshot::channel::<()>();
        let response = client.start(get(&peer.uri()));
        std::thread::spawn(|| drop(response.select2(cancelled).wait()));
        let mut socket = peer.accept();
        socket.read_head();
        drop(cancel);
        socket.read_to_end();

        let (response, mut socket) = peer.asked_by(&client);
        socket.write("HTTP/1.1 200 OK\r\ncontent-length: 1000000000\r\n\r\n");
        drop(response.finish().unwrap());
        deadline(move || while std::io::Write::write_all(&mut socket.0, &[0; 1000]).is_ok() {});
    }
}
