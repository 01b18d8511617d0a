//! The old handler, which does what its case says and reports what it sees.

use crate::case::{Answer, Case, Moment, Place};
use crate::cause::Cause;
use futures01::sync::{mpsc, oneshot};
use futures01::{Async, Future, Poll, Stream, future};
use hyper012::body::Payload;
use std::collections::HashMap;
use std::error::Error;
use std::io;
use std::sync::{Arc, Mutex};
use tokio::sync::watch;

pub(crate) type Boxed<T, E> = Box<dyn Future<Item = T, Error = E> + Send>;
type Chunks = Box<dyn Stream<Item = Vec<u8>, Error = io::Error> + Send>;
pub(crate) type Body011 = Box<dyn Stream<Item = hyper011::Chunk, Error = hyper011::Error> + Send>;

/// What the handler has seen so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Seen {
    pub(crate) head: Option<String>,
    /// `content_length()`. hyper 0.11 only tells whether there is a body, so none counts as 0.
    pub(crate) length: Option<u64>,
    pub(crate) bytes: Vec<u8>,
    pub(crate) end: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Clean,
    Error(Cause),
    /// The body was let go before it ended, by the handler or with the handler.
    Dropped,
}

/// The handler's part in one case.
pub(crate) struct Role {
    pub(crate) case: Case,
    pub(crate) seen: watch::Sender<Seen>,
    /// Reading begins when the sender is dropped.
    pub(crate) gate: oneshot::Receiver<()>,
    /// The reader is woken when the sender is dropped.
    pub(crate) nudge: oneshot::Receiver<()>,
}

/// Plays the role that was left for a request's path. Without one, it answers with the path.
#[derive(Clone, Default)]
pub(crate) struct Handler(Arc<Mutex<HashMap<String, Role>>>);

enum Reply<B> {
    Text(u16, String),
    Streamed(Chunks),
    HandedBack(B),
}

impl Handler {
    pub(crate) fn prepare(&self, path: &str, role: Role) {
        self.0.lock().unwrap().insert(path.to_owned(), role);
    }

    fn reply<B>(
        &self,
        path: &str,
        head: String,
        length: Option<u64>,
        body: B,
    ) -> Boxed<Reply<B>, io::Error>
    where
        B: Stream<Item: AsRef<[u8]>, Error: Error + 'static> + Send + 'static,
    {
        let Some(Role { case, seen, gate, nudge }) = self.0.lock().unwrap().remove(path) else {
            return Box::new(future::ok(Reply::Text(200, path.to_owned())));
        };
        seen.send_modify(|seen| (seen.head, seen.length) = (Some(head), length));
        if case.answer == Answer::HandBack {
            seen.send_modify(|seen| seen.end = Some(End::Dropped));
            return Box::new(future::ok(Reply::HandedBack(body)));
        }
        let mut chunks: Chunks = Box::new(Watched { body, seen, gate, nudge });
        if case.place == Place::Task {
            chunks = read_in_a_task(chunks);
        }
        if case.answer == Answer::Echo {
            return Box::new(future::ok(Reply::Streamed(chunks)));
        }
        let wanted = match case.moment() {
            Moment::BeforeReading => 0,
            Moment::AfterFirstChunk => 1,
            Moment::AfterEnd => u64::MAX,
        };
        Box::new(chunks.take(wanted).for_each(|_| Ok(())).then(move |read| {
            match (case.answer, read) {
                (Answer::Fail(_), _) => Err(io::Error::other("the handler failed")),
                (_, Ok(())) => Ok(Reply::Text(202, "accepted".into())),
                (_, Err(_)) => Ok(Reply::Text(400, "broken".into())),
            }
        }))
    }
}

/// Drops the task within its last poll, where tokio 0.1 catches panics. A debug assertion can fail
/// when h2 0.1 drops a connection, and would otherwise take a worker and its sockets along.
pub(crate) fn spawn(task: impl Future<Item = (), Error = ()> + Send + 'static) {
    tokio01::spawn(task.then(|result| result));
}

fn read_in_a_task(chunks: Chunks) -> Chunks {
    let (sender, receiver) = mpsc::unbounded();
    let failure = sender.clone();
    let read = chunks.for_each(move |chunk| {
        let _ = sender.unbounded_send(Ok(chunk));
        Ok(())
    });
    spawn(read.map_err(move |error| drop(failure.unbounded_send(Err(error)))));
    Box::new(receiver.then(|next| next.expect("a receiver cannot fail")))
}

struct Watched<B> {
    body: B,
    seen: watch::Sender<Seen>,
    gate: oneshot::Receiver<()>,
    nudge: oneshot::Receiver<()>,
}

impl<B> Watched<B> {
    fn end(&self, end: End) {
        self.seen.send_modify(|seen| seen.end = seen.end.or(Some(end)));
    }
}

impl<B: Stream<Item: AsRef<[u8]>, Error: Error + 'static>> Stream for Watched<B> {
    type Item = Vec<u8>;
    type Error = io::Error;

    fn poll(&mut self) -> Poll<Option<Vec<u8>>, io::Error> {
        let _ = self.nudge.poll();
        if self.gate.poll() == Ok(Async::NotReady) {
            return Ok(Async::NotReady);
        }
        loop {
            return match self.body.poll() {
                Ok(Async::NotReady) => Ok(Async::NotReady),
                // Where a body is cut into chunks is not compared, and an empty one is only a cut.
                Ok(Async::Ready(Some(chunk))) if chunk.as_ref().is_empty() => continue,
                Ok(Async::Ready(Some(chunk))) => {
                    self.seen.send_modify(|seen| seen.bytes.extend_from_slice(chunk.as_ref()));
                    Ok(Async::Ready(Some(chunk.as_ref().to_vec())))
                }
                Ok(Async::Ready(None)) => {
                    self.end(End::Clean);
                    Ok(Async::Ready(None))
                }
                Err(error) => {
                    self.end(End::Error(Cause::of(&error)));
                    Err(io::Error::other(error.to_string()))
                }
            };
        }
    }
}

impl<B> Drop for Watched<B> {
    fn drop(&mut self) {
        self.end(End::Dropped);
    }
}

fn describe(line: String, headers: impl Iterator<Item = String>) -> String {
    let mut headers: Vec<String> = headers.collect();
    headers.sort();
    format!("{line} {headers:?}")
}

impl hyper012::service::Service for Handler {
    type ReqBody = hyper012::Body;
    type ResBody = hyper012::Body;
    type Error = io::Error;
    type Future = Boxed<hyper012::Response<hyper012::Body>, io::Error>;

    fn call(&mut self, request: hyper012::Request<hyper012::Body>) -> Self::Future {
        let (head, body) = request.into_parts();
        let text = describe(
            format!("{} {} {:?}", head.method, head.uri, head.version),
            head.headers.iter().map(|(name, value)| format!("{name}: {value:?}")),
        );
        Box::new(self.reply(head.uri.path(), text, body.content_length(), body).map(|reply| {
            let (status, body) = match reply {
                Reply::Text(status, text) => (status, text.into()),
                Reply::Streamed(chunks) => (200, hyper012::Body::wrap_stream(chunks)),
                Reply::HandedBack(body) => (200, body),
            };
            hyper012::Response::builder().status(status).body(body).unwrap()
        }))
    }
}

impl hyper011::server::Service for Handler {
    type Request = hyper011::Request;
    type Response = hyper011::Response<Body011>;
    type Error = hyper011::Error;
    type Future = Boxed<Self::Response, hyper011::Error>;

    fn call(&self, request: hyper011::Request) -> Self::Future {
        let length = request.body_ref().is_none().then_some(0);
        let (method, uri, version, headers, body) = request.deconstruct();
        let text = describe(
            format!("{method} {uri} {version}"),
            headers.iter().map(|header| {
                format!("{}: {}", header.name().to_lowercase(), header.value_string())
            }),
        );
        Box::new(self.reply(uri.path(), text, length, body).from_err().map(|reply| {
            let response = hyper011::Response::<Body011>::new();
            match reply {
                Reply::Text(status, text) => response
                    .with_status(hyper011::StatusCode::try_from(status).unwrap())
                    .with_header(hyper011::header::ContentLength(text.len() as u64))
                    .with_body(Box::new(hyper011::Body::from(text)) as Body011),
                Reply::Streamed(chunks) => {
                    response.with_body(Box::new(chunks.map(Into::into).from_err()) as Body011)
                }
                Reply::HandedBack(body) => response.with_body(Box::new(body) as Body011),
            }
        }))
    }
}
