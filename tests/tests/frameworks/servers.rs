//! A hyper 0.12 server whose handler is the test itself.

use futures_migrate_compat::http::{
    Connection, Front, FrontIncoming, FrontService, Options, serve,
};
use futures_migrate_parity::http::Server;
use futures_migrate_tests::DEADLINE;
use futures01::sync::oneshot;
use futures01::{Future, Stream};
use hyper012::service::{Service, service_fn};
use hyper012::{Body, Request, Response};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc;

/// A request that waits for its answer. Dropping `answer` is the handler's failure.
pub(crate) struct Call {
    pub(crate) request: Request<Body>,
    pub(crate) answer: Answer,
    /// Counts the connections that the old server has accepted, from 0.
    pub(crate) connection: usize,
}

pub(crate) struct Answer(oneshot::Sender<Response<Body>>);

impl Answer {
    pub(crate) fn send(self, response: Response<Body>) {
        self.0.send(response).unwrap();
    }

    pub(crate) fn body(self, body: impl Into<Body>) {
        self.send(Response::new(body.into()));
    }

    pub(crate) fn status(self, status: u16) {
        self.send(Response::builder().status(status).body(Body::empty()).unwrap());
    }
}

pub(crate) struct Calls(mpsc::Receiver<Call>);

impl Calls {
    pub(crate) fn next(&self) -> Call {
        self.0.recv_timeout(DEADLINE).unwrap()
    }
}

type Handler = Box<dyn FnMut(Request<Body>) -> oneshot::Receiver<Response<Body>> + Send>;

fn handlers() -> (impl Fn() -> Handler + Send + 'static, Calls) {
    let (sender, calls) = mpsc::channel();
    let count = AtomicUsize::new(0);
    let make = move || -> Handler {
        let (sender, connection) = (sender.clone(), count.fetch_add(1, SeqCst));
        Box::new(move |request| {
            let (answer, answered) = oneshot::channel();
            let _ = sender.send(Call { request, answer: Answer(answer), connection });
            answered
        })
    };
    (make, Calls(calls))
}

fn service(
    handler: Handler,
) -> impl Service<
    ReqBody = Body,
    ResBody = Body,
    Error = oneshot::Canceled,
    Future = oneshot::Receiver<Response<Body>>,
> + Send {
    service_fn(handler)
}

/// Serves `incoming` on a real tokio 0.1 runtime.
pub(crate) fn old_server(incoming: FrontIncoming) -> Calls {
    let (make, calls) = handlers();
    let factory = move || Ok::<_, std::io::Error>(service(make()));
    let server = hyper012::Server::builder(incoming).serve(factory);
    std::thread::spawn(|| tokio01::run(server.map_err(drop)));
    calls
}

pub(crate) fn on_the_network(front: Front) -> Server {
    let connect = move |connection: &Connection| front.connect(connection);
    Server::tokio1(|listener, stop| serve(listener, connect, stop, Options::default())).unwrap()
}

pub(crate) fn behind_front() -> (Server, Calls) {
    let (front, incoming) = Front::new();
    (on_the_network(front), old_server(incoming))
}

/// The control, and then the same server behind the front.
pub(crate) fn both() -> [(Server, Calls); 2] {
    let (make, calls) = handlers();
    [(Server::hyper012(move || service(make())).unwrap(), calls), behind_front()]
}

pub(crate) fn connect(front: &Front) -> FrontService {
    front.connect(&Connection::new(([127, 0, 0, 1], 7).into()))
}

/// For tests that call the service themselves.
pub(crate) fn without_network() -> (FrontService, Calls) {
    let (front, incoming) = Front::new();
    (connect(&front), old_server(incoming))
}

pub(crate) fn text(body: Body) -> hyper012::Result<String> {
    body.concat2().wait().map(|bytes| String::from_utf8(bytes.to_vec()).unwrap())
}

/// A body that the test feeds, with back-pressure, and can fail.
pub(crate) fn fed_body() -> (futures01::sync::mpsc::Sender<Result<Vec<u8>, &'static str>>, Body) {
    let (sender, chunks) = futures01::sync::mpsc::channel(0);
    (sender, Body::wrap_stream(chunks.then(Result::unwrap)))
}
