use crate::{connect, pair011, pair012, read_until};
use bytes::Bytes;
use futures::{StreamExt, stream};
use futures_migrate_compat::{self as compat, hyper011 as compat011, hyper012 as compat012};
use futures_migrate_tests::{deadline, in_task};
use futures01::{Future, Stream};
use http_body_util::StreamBody;
use hyper::body::{Body, Frame, SizeHint};
use std::io::{self, Write};
use std::pin::Pin;
use std::task::{Context, Poll};

/// Claims a length, and gives these frames.
struct Claims(u64, std::vec::IntoIter<io::Result<&'static str>>);

impl Body for Claims {
    type Data = Bytes;
    type Error = io::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<io::Result<Frame<Bytes>>>> {
        Poll::Ready(self.1.next()).map_ok(|text| Frame::data(text.into()))
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.0)
    }
}

#[test]
fn a_failed_short_or_long_body_is_never_a_success() {
    deadline(|| {
        let broken = || Err(io::Error::other("broken"));
        let cases = || {
            [
                vec![Ok("ab"), broken()],
                vec![Ok("ab")],
                vec![Ok("ab"), Ok("cd"), broken()],
                vec![Ok("ab"), Ok("cde")],
            ]
        };
        for frames in cases() {
            assert!(
                compat012::body_into_legacy(Claims(4, frames.into_iter()))
                    .concat2()
                    .wait()
                    .is_err()
            );
        }
        for frames in cases() {
            assert!(
                compat011::body_into_legacy(Claims(4, frames.into_iter()))
                    .concat2()
                    .wait()
                    .is_err()
            );
        }
        let whole = compat012::body_into_legacy(Claims(4, vec![Ok("ab"), Ok("cd")].into_iter()));
        assert_eq!(hyper012::body::Payload::content_length(&whole), Some(4));
        assert_eq!(&*whole.concat2().wait().unwrap(), b"abcd");
    });
}

#[test]
fn a_body_that_panics_is_an_error() {
    deadline(|| {
        let panics = || {
            let frames = stream::iter([Some("ab"), None]).map(|text| match text {
                Some(text) => io::Result::Ok(Frame::data(Bytes::from(text))),
                None => std::panic::resume_unwind(Box::new("expected")),
            });
            Sized(StreamBody::new(frames))
        };
        assert!(compat012::body_into_legacy(panics()).concat2().wait().is_err());
        assert!(compat011::body_into_legacy(panics()).concat2().wait().is_err());
    });
}

#[test]
fn a_body_keeps_the_cause_of_its_error() {
    use std::error::Error;
    deadline(|| {
        let fails =
            || Sized(StreamBody::new(stream::iter([Err::<Frame<Bytes>, _>(std::fmt::Error)])));
        let error = compat012::body_into_legacy(fails()).concat2().wait().unwrap_err();
        let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
        assert!(causes.any(|cause| cause.is::<std::fmt::Error>()), "{error:?}");
    });
}

/// The reader has taken nothing, so the old body has no room for the error when the runtime ends.
#[test]
fn a_body_that_is_full_when_its_runtime_ends_fails_later() {
    deadline(|| {
        let first = stream::iter([io::Result::Ok(Frame::data(Bytes::from("ab")))]);
        let runtime = futures_migrate_tests::current_thread();
        let stalls = Sized(StreamBody::new(first.chain(stream::pending())));
        let old = runtime.block_on(async { compat012::body_into_legacy(stalls) });
        drop(runtime);
        let read: Vec<_> = old.wait().map(|chunk| chunk.map(|it| it.to_vec()).ok()).collect();
        assert_eq!(read, [Some(b"ab".to_vec()), None]);
    });
}

#[test]
fn a_body_that_has_all_come_when_its_runtime_ends_is_whole() {
    deadline(|| {
        let halves = || {
            let frames =
                ["first", "final"].map(|text| io::Result::Ok(Frame::data(Bytes::from(text))));
            Sized(StreamBody::new(stream::iter(frames)))
        };
        let runtime = futures_migrate_tests::current_thread();
        let (old011, old012) = runtime.block_on(async {
            (compat011::body_into_legacy(halves()), compat012::body_into_legacy(halves()))
        });
        drop(runtime);
        assert_eq!(&*old011.concat2().wait().unwrap(), b"firstfinal");
        assert_eq!(&*old012.concat2().wait().unwrap(), b"firstfinal");
    });
}

#[test]
fn a_body_whose_feeding_task_dies_with_its_runtime_fails() {
    deadline(|| {
        let silent = || StreamBody::new(stream::pending::<io::Result<Frame<Bytes>>>());
        let sized = || Sized(silent());
        let runtime = futures_migrate_tests::current_thread();
        let (old011, old012) = runtime.block_on(async {
            (compat011::body_into_legacy(silent()), compat012::body_into_legacy(sized()))
        });
        drop(runtime);
        assert!(old011.concat2().wait().is_err());
        assert!(old012.concat2().wait().is_err());
    });
}

struct Sized<B>(B);

impl<B: Body + Unpin> Body for Sized<B> {
    type Data = B::Data;
    type Error = B::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<B::Data>, B::Error>>> {
        Pin::new(&mut self.0).poll_frame(cx)
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(10)
    }
}

#[test]
fn an_echo_answers_before_the_request_has_ended() {
    for [_, shim] in [pair012(), pair011()] {
        let mut socket = connect(&shim);
        socket.write_all(b"POST /echo HTTP/1.1\r\nContent-Length: 10\r\n\r\nfirst").unwrap();
        read_until(&mut socket, "first");
        socket.write_all(b"final").unwrap();
        read_until(&mut socket, "final");
    }
}

/// The second request is read while the first response waits for room. There is no control,
/// since hyper 0.12 fails a debug assertion here.
#[test]
fn a_request_behind_an_early_answer_that_is_not_yet_sent_is_served() {
    use hyper012::{Body, Request, Response, service::service_fn_ok};
    use tokio::io::{AsyncReadExt, AsyncWriteExt};
    in_task(futures_migrate_tests::current_thread, || async {
        let (read, mut was_read) = tokio::sync::mpsc::unbounded_channel();
        let service = service_fn_ok(move |request: Request<Body>| {
            let read = read.clone();
            tokio01::spawn(
                request.into_body().into_future().then(move |_| read.send(()).map_err(drop)),
            );
            Response::new(Body::from(vec![b'x'; 1000]))
        });
        let (mut client, io) = tokio::io::duplex(200);
        compat::spawn(compat012::Http::new().serve_connection(io, service));
        client.write_all(b"POST / HTTP/1.1\r\nContent-Length: 4\r\n\r\n").await.unwrap();
        client.read_u8().await.unwrap();
        client.write_all(b"bodyGET / HTTP/1.0\r\n\r\n").await.unwrap();
        was_read.recv().await.unwrap();
        let mut answers = String::new();
        client.read_to_string(&mut answers).await.unwrap();
        assert_eq!(answers.matches("200 OK").count(), 2);
    });
}

#[test]
fn continue_is_sent_before_the_client_sends_its_body() {
    for server in pair012().into_iter().chain(pair011()) {
        let mut socket = connect(&server);
        socket
            .write_all(b"POST /empty HTTP/1.1\r\nContent-Length: 4\r\nExpect: 100-continue\r\n\r\n")
            .unwrap();
        assert_eq!(read_until(&mut socket, "\r\n\r\n"), "HTTP/1.1 100 Continue\r\n\r\n");
    }
}

#[test]
fn an_old_body_keeps_its_length_and_its_error() {
    use http_body_util::BodyExt;
    assert_eq!(
        compat012::body_into_modern(hyper012::Body::from("four")).size_hint().exact(),
        Some(4)
    );
    assert!(compat012::body_into_modern(hyper012::Body::empty()).is_end_stream());
    let (sender, aborted) = hyper012::Body::channel();
    sender.abort();
    assert!(compat::wait(compat012::body_into_modern(aborted).collect()).is_err());
}
