//! The bytes that the clients send, and what they make of the same bytes back.

use crate::clients::{AnyClient, both, get, text};
use crate::peer::{OK, Peer, run};
use futures01::{Async, stream};
use hyper012::body::Payload;
use hyper012::{Body, Chunk, Request, Version};

fn streamed() -> Body {
    Body::wrap_stream(stream::iter_ok::<_, String>(["a", "", "bc"]))
}

/// What each client sends, up to `end`.
fn sent<B: Payload>(
    clients: [AnyClient<B>; 2],
    end: &str,
    request: impl Fn(&str) -> Request<B>,
) -> [String; 2] {
    let peer = Peer::new();
    clients.map(|client| {
        let response = run(client.start(request(&peer.uri())));
        let mut socket = peer.accept();
        let mut sent = socket.read_until(end);
        socket.write("HTTP/1.1 404 \r\nconnection: close\r\ncontent-length: 0\r\n\r\n");
        response.finish().unwrap();
        sent.extend(socket.read_to_end().into_iter().map(char::from));
        sent
    })
}

#[test]
fn requests_are_the_same_bytes() {
    type Make = fn(&str) -> http01::Result<Request<Body>>;
    let table: [(&str, Make); 14] = [
        ("\r\n\r\n", |uri| Request::get(uri).body(Body::empty())),
        ("\r\n\r\n", |uri| Request::get(format!("{uri}/a%20b//c?d={{e}}#f")).body(Body::empty())),
        ("\r\n\r\n", |uri| Request::get(format!("{uri}?a")).body(Body::empty())),
        ("\r\n\r\n", |uri| Request::get(uri.replace("//", "//me:pw@")).body(Body::empty())),
        ("\r\n\r\n", |uri| Request::get(uri).version(Version::HTTP_10).body(Body::empty())),
        ("\r\n\r\n", |uri| Request::get(uri).body(streamed())),
        ("\r\n\r\n", |uri| Request::connect(&uri["http://".len()..]).body(Body::empty())),
        ("\r\n\r\n", |uri| Request::post(uri).body(Body::empty())),
        ("\r\n\r\n", |uri| Request::post(uri).body("".into())),
        ("\r\n\r\n", |uri| {
            let mut request = Request::builder();
            request.method("PURGE").uri(uri).header("host", "other").header("x-tag", "2");
            request.header("accept", &b"caf\xe9"[..]).header("x-tag", "1").body(Body::empty())
        }),
        ("sized", |uri| Request::post(uri).body("sized".into())),
        ("sized", |uri| Request::put(uri).header("expect", "100-continue").body("sized".into())),
        ("\r\n0\r\n\r\n", |uri| Request::post(uri).body(streamed())),
        ("abc", |uri| Request::post(uri).header("content-length", "3").body(streamed())),
    ];
    for (end, make) in table {
        let [old, new] = sent(both!(), end, |uri| make(uri).unwrap());
        assert_eq!(old, new);
    }
}

#[test]
fn settings_change_the_same_bytes() {
    for (clients, expected) in [
        (both!(.http1_title_case_headers(true)), "\r\nHost: "),
        (both!(.set_host(false)), "HTTP/1.1\r\n\r\n"),
        (
            both!(.keep_alive(false).http1_writev(false).retry_canceled_requests(false)),
            "\r\nhost: ",
        ),
    ] {
        let [old, new] = sent(clients, "\r\n\r\n", get);
        assert!(new.contains(expected), "{new}");
        assert_eq!(old, new);
    }
}

#[test]
fn any_payload_can_be_sent() {
    struct Letters(Vec<&'static str>);

    impl Payload for Letters {
        type Data = Chunk;
        type Error = std::io::Error;

        fn poll_data(&mut self) -> futures01::Poll<Option<Chunk>, Self::Error> {
            Ok(Async::Ready(self.0.pop().map(Chunk::from)))
        }

        fn content_length(&self) -> Option<u64> {
            Some(self.0.len() as u64)
        }
    }

    let [old, new] =
        sent(both!(), "xyz", |uri| Request::post(uri).body(Letters(vec!["z", "y", "x"])).unwrap());
    assert_eq!(old, new);
}

#[test]
fn responses_look_the_same() {
    let peer = Peer::new();
    for (method, reply) in [
        ("GET", OK),
        ("HEAD", "HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n"),
        ("GET", "HTTP/1.1 204 No Content\r\n\r\n"),
        ("GET", "HTTP/1.1 304 Not Modified\r\ncontent-length: 2\r\n\r\n"),
        (
            "GET",
            "HTTP/1.1 599 Odd\r\nX-Tag: 2\r\nA: caf\u{e9}\r\nx-tag: 1\r\ncontent-length: 0\r\n\r\n",
        ),
        (
            "GET",
            "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n1\r\na\r\n1;x\r\nb\r\n0\r\n\r\n",
        ),
        ("GET", "HTTP/1.0 200 OK\r\n\r\nuntil the close"),
        ("GET", "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\ncontent-length: 1\r\n\r\na"),
    ] {
        let [old, new] = both!().map(|client| {
            let request = Request::builder().method(method).uri(peer.uri()).body(Body::empty());
            let response = run(client.start(request.unwrap()));
            let mut socket = peer.accept();
            socket.read_head();
            socket.write(reply);
            drop(socket);
            let (head, body) = response.finish().unwrap().into_parts();
            (format!("{head:?}"), body.content_length(), body.is_end_stream(), text(body).unwrap())
        });
        assert_eq!(old, new);
    }
}
