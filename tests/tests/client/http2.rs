//! HTTP/2 by prior knowledge, against the h2 crate's server.

use crate::clients::{AnyClient, both, get, kinds, text};
use crate::peer::{Peer, run};
use bytes::Bytes;
use futures_migrate_compat::http::Trailers;
use futures_migrate_parity::http::Server;
use futures_migrate_tests::multi_thread;
use futures01::Future;
use h2::server::SendResponse;
use http::header::CONTENT_LENGTH;
use hyper012::body::Payload;
use hyper012::{Body, Request, Version};
use std::error::Error as _;

fn server(answer: fn(SendResponse<Bytes>)) -> (Server, String) {
    let server = Server::tokio1(move |listener, stop| async move {
        tokio::spawn(async move {
            while let Ok((socket, _)) = listener.accept().await {
                tokio::spawn(async move {
                    let mut connection = h2::server::handshake(socket).await.unwrap();
                    let mut open = Vec::new();
                    while let Some(Ok((request, respond))) = connection.accept().await {
                        open.push(request);
                        answer(respond);
                    }
                });
            }
        });
        stop.await;
    });
    let server = server.unwrap();
    let uri = format!("http://{}", server.address());
    (server, uri)
}

fn clients() -> [AnyClient; 2] {
    both!(.http2_only(true))
}

#[test]
fn a_response_looks_the_same_with_a_large_head_too() {
    let (_server, uri) = server(|mut respond| {
        let head = http::Response::builder().header("content-length", "2");
        let head = (0..4).fold(head, |head, n| head.header(format!("x-{n}"), "x".repeat(8000)));
        let mut body = respond.send_response(head.body(()).unwrap(), false).unwrap();
        body.send_data("ok".into(), true).unwrap();
    });
    let [old, new] = clients().map(|client| {
        let (head, body) = client.send(get(&uri)).unwrap().into_parts();
        assert_eq!(head.version, Version::HTTP_2);
        (head.headers, body.content_length(), text(body).unwrap())
    });
    assert!(old == new);
}

#[test]
fn a_reset_stream_gives_the_old_h2_error() {
    let refusing = server(|mut respond| respond.send_reset(h2::Reason::REFUSED_STREAM));
    let quiet = server(|mut respond| respond.send_reset(h2::Reason::NO_ERROR));
    for ((_server, uri), reason) in [(refusing, 7), (quiet, 0)] {
        let [old, new] = clients().map(|client| {
            let error = client.send(get(&uri)).unwrap_err();
            let cause = error.source().unwrap().downcast_ref::<h201::Error>().unwrap();
            assert_eq!(cause.reason(), Some(reason.into()));
            format!("{error:?}")
        });
        assert_eq!(old, new);
    }
}

#[test]
fn a_reset_in_the_body_has_the_old_h2_error() {
    for has_length in [false, true] {
        let found = clients().map(|client| {
            let peer = Peer::new();
            let response = run(client.start(get(&peer.uri())));
            let (runtime, socket) = (multi_thread(), peer.accept().0);
            socket.set_nonblocking(true).unwrap();
            let answering = runtime.spawn(async move {
                let socket = tokio::net::TcpStream::from_std(socket).unwrap();
                let mut connection = h2::server::handshake(socket).await.unwrap();
                let (_, mut respond) = connection.accept().await.unwrap().unwrap();
                tokio::spawn(async move { while connection.accept().await.is_some() {} });
                let mut head = http::Response::new(());
                head.headers_mut().extend(has_length.then(|| (CONTENT_LENGTH, 9.into())));
                respond.send_response(head, false).unwrap()
            });
            let body = response.finish().unwrap().into_body();
            runtime.block_on(answering).unwrap().send_reset(h2::Reason::CANCEL);
            let cause = text(body).unwrap_err().into_cause().unwrap();
            let inner = cause.downcast_ref::<std::io::Error>().and_then(|io| io.source());
            let reason = inner.unwrap_or(&*cause).downcast_ref().and_then(h201::Error::reason);
            assert_eq!(reason, Some(h201::Reason::CANCEL), "{cause:?}");
            inner.is_some()
        });
        assert_eq!(found, [false, has_length], "whether it is behind an io::Error");
    }
}

#[test]
fn the_windows_are_the_old_ones_unless_they_are_set() {
    let peer = Peer::new();
    let larger = both!(.http2_only(true).http2_initial_stream_window_size(70_000).http2_initial_connection_window_size(200_000).http2_initial_stream_window_size(None));
    for (clients, expected) in [(clients(), (65_535, 65_535)), (larger, (70_000, 200_000))] {
        for client in clients {
            let _response = run(client.start(get(&peer.uri())));
            let mut socket = peer.accept();
            socket.read_until("SM\r\n\r\n");
            let (mut windows, mut has_headers) = ((65_535, 65_535), false);
            let number = |bytes: &[u8]| bytes.iter().fold(0, |n, byte| n << 8 | usize::from(*byte));
            loop {
                let mut head = [0; 9];
                std::io::Read::read_exact(&mut socket.0, &mut head).unwrap();
                let mut payload = vec![0; number(&head[..3])];
                std::io::Read::read_exact(&mut socket.0, &mut payload).unwrap();
                match head[3] {
                    1 if !has_headers => {
                        has_headers = true;
                        // Empty settings, and a ping whose answer comes after any window update.
                        socket.write(b"\0\0\0\x04\0\0\0\0\0\0\0\x08\x06\0\0\0\0\0pingping");
                    }
                    4 => {
                        let window = payload.chunks(6).find(|setting| setting[1] == 4);
                        windows.0 = window.map_or(windows.0, |setting| number(&setting[2..]));
                    }
                    6 => break,
                    8 => windows.1 += number(&payload),
                    _ => {}
                }
            }
            assert_eq!(windows, expected);
        }
    }
}

#[test]
fn trailers_move_from_the_body_to_an_extension() {
    let (_server, uri) = server(|mut respond| {
        let mut body = respond.send_response(http::Response::new(()), false).unwrap();
        body.send_data("ok".into(), false).unwrap();
        let status = (http::HeaderName::from_static("grpc-status"), 0.into());
        body.send_trailers(http::HeaderMap::from_iter([status])).unwrap();
    });
    let places = clients().map(|client| {
        let (head, mut body) = client.send(get(&uri)).unwrap().into_parts();
        let in_body = futures_migrate_tests::deadline(move || {
            futures01::Stream::concat2(&mut body).wait().unwrap();
            futures01::future::poll_fn(|| body.poll_trailers()).wait().unwrap()
        });
        (in_body.is_some(), head.extensions.get().and_then(Trailers::get).is_some())
    });
    assert_eq!(places, [(true, false), (false, true)]);
}

#[test]
fn connect_is_sent_where_the_old_client_refused_it() {
    let (_server, uri) = server(|mut respond| {
        respond
            .send_response(http::Response::builder().status(403).body(()).unwrap(), true)
            .unwrap();
    });
    let [old, new] =
        clients().map(|client| client.send(Request::connect(&uri).body(Body::empty()).unwrap()));
    assert_eq!(kinds(&old.unwrap_err()), "user");
    assert_eq!(new.unwrap().status(), 403);
}
