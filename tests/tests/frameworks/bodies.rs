//! Streaming, back-pressure, and bodies that fail.

use crate::servers::{Call, behind_front, both, fed_body, text, without_network};
use crate::{read_to_end, read_until, send};
use bytes::Bytes;
use futures_migrate_tests::{deadline, multi_thread};
use futures01::{Future, Sink, Stream, stream};
use http_body_util::{BodyExt, Empty, StreamBody};
use hyper::body::Frame;
use hyper::service::Service;
use hyper012::{Body, Response};
use std::io::{ErrorKind, Read, Write};
use std::net::Shutdown;
use std::time::Duration;

const CHUNKED: &str = "POST / HTTP/1.1\r\ntransfer-encoding: chunked\r\n\r\n";

fn frames(
    chunks: impl IntoIterator<Item = Result<&'static str, ()>, IntoIter: Send + 'static>,
) -> impl hyper::body::Body<Data = Bytes> + Send + 'static {
    let frames = chunks.into_iter().map(|chunk| chunk.map(|text| Frame::data(Bytes::from(text))));
    StreamBody::new(futures::stream::iter(frames))
}

#[test]
fn each_chunk_comes_back_before_the_next_is_sent() {
    for (server, calls) in both() {
        let mut socket = send(&server, CHUNKED);
        let Call { request, answer, .. } = calls.next();
        answer.body(request.into_body());
        for word in ["one", "two"] {
            write!(socket, "3\r\n{word}\r\n").unwrap();
            read_until(&mut socket, word);
        }
        socket.write_all(b"0\r\n\r\n").unwrap();
        read_until(&mut socket, "0\r\n\r\n");
    }
}

/// Whether the answer is read before the upload is flushed is a race, so this has many tries.
#[test]
fn an_upload_that_outlasts_its_answer_always_ends() {
    deadline(|| {
        let (server, calls) = behind_front();
        let request =
            format!("POST / HTTP/1.1\r\ncontent-length: 100000\r\n\r\n{}", "a".repeat(100_000));
        for _ in 0..120 {
            let mut socket = send(&server, &request);
            let Call { request, answer, .. } = calls.next();
            let reader = std::thread::spawn(|| text(request.into_body()));
            answer.body("early");
            read_until(&mut socket, "early");
            drop(socket);
            assert_eq!(reader.join().unwrap().unwrap().len(), 100_000);
        }
    });
}

#[test]
fn a_client_that_waits_for_100_continue_gets_one() {
    for (server, calls) in both() {
        let head = "POST / HTTP/1.1\r\nexpect: 100-continue\r\ncontent-length: 2\r\n\r\n";
        let mut socket = send(&server, head);
        assert_eq!(read_until(&mut socket, "\r\n\r\n"), "HTTP/1.1 100 Continue\r\n\r\n");
        socket.write_all(b"ok").unwrap();
        let Call { request, answer, .. } = calls.next();
        answer.body(request.into_body());
        assert!(read_until(&mut socket, "\r\n\r\nok").starts_with("HTTP/1.1 200"));
    }
}

#[test]
fn expect_without_a_body_is_answered() {
    let (server, calls) = behind_front();
    let mut socket = send(&server, "GET / HTTP/1.1\r\nexpect: 100-continue\r\n\r\n");
    let call = calls.next();
    assert!(!call.request.headers().contains_key("expect"));
    call.answer.body("ok");
    read_until(&mut socket, "ok");
}

/// The echo is not read, so both directions must fill up.
#[test]
fn a_client_that_does_not_read_is_stopped_and_loses_nothing() {
    deadline(|| {
        const TOO_MUCH: usize = 256 << 20;
        let (server, calls) = behind_front();
        let mut socket =
            send(&server, &format!("POST / HTTP/1.1\r\ncontent-length: {TOO_MUCH}\r\n\r\n"));
        let Call { request, answer, .. } = calls.next();
        answer.body(request.into_body());
        read_until(&mut socket, "\r\n\r\n");
        let pattern = Vec::from_iter((0..251 * 1024).map(|n| (n % 251) as u8));
        socket.set_write_timeout(Some(Duration::from_millis(300))).unwrap();
        let mut sent = 0;
        loop {
            match socket.write(&pattern[sent % 251..]) {
                Ok(count) => sent += count,
                Err(error)
                    if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) =>
                {
                    break;
                }
                Err(error) => panic!("{error}"),
            }
            assert!(sent < TOO_MUCH / 2);
        }
        let mut echo = vec![0; sent];
        socket.read_exact(&mut echo).unwrap();
        assert!(echo.chunks(pattern.len()).all(|part| pattern.starts_with(part)));
    });
}

#[test]
fn a_request_that_is_cut_short_fails_and_can_be_answered() {
    deadline(|| {
        let sized = "POST / HTTP/1.1\r\ncontent-length: 9\r\n\r\nshort";
        for cut in [sized, &format!("{CHUNKED}1\r\na\r\n"), &format!("{CHUNKED}1\r\na\r\nzz\r\n")] {
            for (server, calls) in both() {
                let mut socket = send(&server, cut);
                socket.shutdown(Shutdown::Write).unwrap();
                let Call { request, answer, .. } = calls.next();
                assert!(text(request.into_body()).is_err());
                answer.status(400);
                assert!(read_to_end(&mut socket).starts_with("HTTP/1.1 400"));
            }
        }
    });
}

#[test]
fn a_body_that_breaks_its_stated_length_fails() {
    deadline(|| {
        let runtime = multi_thread();
        for (length, expected) in [("3", None), ("4", Some("abcd")), ("5", None)] {
            let (service, calls) = without_network();
            let request = http::Request::post("/").header("content-length", length);
            runtime.spawn(service.call(request.body(frames([Ok("ab"), Ok("cd")])).unwrap()));
            let Call { request, answer: _answer, .. } = calls.next();
            assert_eq!(request.headers()["content-length"], length);
            assert_eq!(text(request.into_body()).ok().as_deref(), expected);
        }
    });
}

/// hyper 0.12 ends the body cleanly if its connection fails on a write first.
#[test]
fn a_slow_reader_learns_that_the_upload_was_abandoned() {
    deadline(|| {
        let runtime = multi_thread();
        let (service, calls) = without_network();
        let endless = frames(std::iter::repeat(Ok("0123456789")));
        let response = runtime.spawn(service.call(http::Request::post("/").body(endless).unwrap()));
        let Call { request, answer, .. } = calls.next();
        let (mut feed, body) = fed_body();
        answer.body(body);
        drop(runtime.block_on(response));
        drop(runtime);
        for _ in 0..20 {
            feed = feed.send(Ok(b"to nobody".to_vec())).wait().unwrap();
            std::thread::yield_now();
        }
        assert!(text(request.into_body()).is_err());
    });
}

#[test]
fn a_response_that_is_cut_short_fails_whatever_its_framing() {
    deadline(|| {
        let runtime = multi_thread();
        for framing in ["chunks", "length", "close"] {
            for is_whole in [true, false] {
                let (service, calls) = without_network();
                let response = runtime.spawn(service.call(http::Request::new(Empty::new())));
                let (feed, body) = fed_body();
                let mut old = Response::new(body);
                match framing {
                    "length" => drop(old.headers_mut().insert("content-length", 2.into())),
                    "close" => *old.version_mut() = http01::Version::HTTP_10,
                    _ => {}
                }
                calls.next().answer.send(old);
                let feed = feed.send(Ok(b"a".to_vec())).wait().unwrap();
                let body = runtime.block_on(response).unwrap().unwrap().into_body();
                drop(feed.send(if is_whole { Ok(b"b".to_vec()) } else { Err("broken") }).wait());
                let read = runtime.block_on(body.collect()).ok().map(|all| all.to_bytes());
                assert_eq!(read, is_whole.then(|| Bytes::from("ab")), "{framing}");
            }
        }
    });
}

#[test]
fn an_upload_goes_on_after_the_answer() {
    deadline(|| {
        for head in [CHUNKED, &CHUNKED.replace("\r\n\r\n", "\r\nconnection: close\r\n\r\n")] {
            for (server, calls) in both() {
                let mut socket = send(&server, head);
                let Call { request, answer, .. } = calls.next();
                answer.body("accepted");
                read_until(&mut socket, "accepted");
                socket.write_all(b"4\r\nlate\r\n0\r\n\r\n").unwrap();
                assert_eq!(text(request.into_body()).unwrap(), "late");
            }
        }
    });
}

#[test]
fn a_refusal_arrives_whole_while_the_upload_never_ends() {
    deadline(|| {
        let runtime = multi_thread();
        let (service, calls) = without_network();
        for _ in 0..50 {
            let endless = frames(std::iter::repeat(Ok("0123456789")));
            let response =
                runtime.spawn(service.call(http::Request::post("/").body(endless).unwrap()));
            let Call { request, answer, .. } = calls.next();
            drop(request);
            answer.body(vec![b'x'; 100_000]);
            let body = runtime.block_on(response).unwrap().unwrap().into_body();
            assert_eq!(runtime.block_on(body.collect()).unwrap().to_bytes().len(), 100_000);
        }
    });
}

#[test]
fn an_endless_response_is_dropped_when_its_client_goes() {
    deadline(|| {
        for (server, calls) in both() {
            let mut socket = send(&server, "GET / HTTP/1.1\r\n\r\n");
            let (feed, body) = fed_body();
            calls.next().answer.body(body);
            read_until(&mut socket, "\r\n\r\n");
            drop(socket);
            assert!(
                stream::repeat::<_, ()>(Ok(vec![0; 100]))
                    .forward(feed.sink_map_err(drop))
                    .wait()
                    .is_err()
            );
        }
    });
}

#[test]
fn request_trailers_are_dropped() {
    deadline(|| {
        let (server, calls) = behind_front();
        let head = CHUNKED.replace("\r\n\r\n", "\r\ntrailer: x-sum\r\n\r\n");
        let _socket = send(&server, &format!("{head}1\r\na\r\n0\r\nx-sum: 1\r\n\r\n"));
        let Call { request, answer, .. } = calls.next();
        assert_eq!(text(request.into_body()).unwrap(), "a");
        answer.body(Body::empty());
    });
}
