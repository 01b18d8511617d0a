//! The loopback site that the HTTP clients visit.

use crate::support::*;
use bytes::Bytes;
use futures_migrate_compat::hyper012::into_legacy;
use futures_migrate_parity::http::Server;
use http_body_util::StreamBody;
use hyper::body::Frame;
use hyper::service::{Service, service_fn};
use hyper::{Request, Response};
use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

/// A status and the pieces of a body, among which `None` breaks it off.
pub(crate) struct Page(pub(crate) u16, pub(crate) Vec<Option<Bytes>>);

impl Page {
    pub(crate) fn new(status: u16, text: impl Into<String>) -> Self {
        Self(status, vec![Some(text.into().into())])
    }

    /// The pages that every site has. `None` closes the connection with no answer.
    pub(crate) async fn common(path: String) -> Option<Self> {
        Some(match path.as_str() {
            "/" => Self::new(
                200,
                r#"<title>Home</title><a href="/a"></a><a href="/b"></a><a href="mailto:x"></a>"#,
            ),
            "/a" => Self::new(200, r#"<title>A</title><a href="/"></a><a href="/gone"></a>"#),
            "/b" => Self::new(200, r#"<a href="/a"></a>"#),
            "/silent" => std::future::pending().await,
            "/broken" => return None,
            "/cut" => Self(200, vec![Some("<title>Cut</title>".into()), None]),
            _ => Self::new(404, ""),
        })
    }

    fn response(self) -> io::Result<Response<Body>> {
        let frames = futures::stream::iter(self.1).enumerate().then(async |(index, piece)| {
            // So that each piece is a write of its own.
            if index > 0 {
                tokio::task::yield_now().await;
            }
            piece.map(Frame::data).ok_or_else(|| io::Error::other("cut"))
        });
        Response::builder()
            .status(self.0)
            .body(StreamBody::new(frames.boxed()))
            .map_err(io::Error::other)
    }
}

type Body = StreamBody<BoxStream<'static, io::Result<Frame<Bytes>>>>;

fn service<B: hyper::body::Body, F: Future<Output = Option<Page>> + Send>(
    page: impl Fn(String) -> F,
) -> impl Service<Request<B>, Response = Response<Body>, Error = io::Error, Future: Send> {
    service_fn(move |request: Request<B>| {
        page(request.uri().path().into()).map(|page| page.ok_or(io::ErrorKind::Other)?.response())
    })
}

pub(crate) struct Site {
    server: Server,
    connections: Arc<AtomicUsize>,
}

impl Site {
    /// Is on hyper 1, except that a new client on the old runtime gets hyper 0.12.
    pub(crate) fn start<F>(run: &Run, page: impl Fn(String) -> F + Clone + Send + 'static) -> Self
    where
        F: Future<Output = Option<Page>> + Send + 'static,
    {
        let connections = Arc::<AtomicUsize>::default();
        let count = Arc::clone(&connections);
        let connect = move || {
            count.fetch_add(1, SeqCst);
            page.clone()
        };
        let server = match (run.code, run.host) {
            (Generation::New, Generation::Old) => {
                Server::hyper012(move || into_legacy(service(connect())))
            }
            _ => Server::hyper1(move || service(connect())),
        };
        Self { server: server.or_end(), connections }
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.server.address()
    }

    pub(crate) fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address())
    }

    pub(crate) fn connections(&self) -> usize {
        self.connections.load(SeqCst)
    }
}

/// Cancels a client whose request has no answer yet, and waits until it has hung up.
pub(crate) fn check_cancelled<O, N>(
    run: &Run,
    old: impl Fn(SocketAddr) -> O + Copy + Send + Sync + 'static,
    new: impl Fn(SocketAddr) -> N + Copy + Send + Sync + 'static,
) where
    O: Future01 + Send + 'static,
    N: Future + Send + 'static,
{
    let until = run.futures(
        move |(site, stop): (_, OldFuture<(), ()>)| {
            old(site).select2(stop).then(|_| Ok::<(), ()>(()))
        },
        move |(site, stop)| futures::future::select(Box::pin(new(site)), stop).map(|_| Ok(())),
    );
    let ((listener, address), (cancel, signal)) = (listen(), stop());
    let results = until.start((Plain(address), signal));
    let mut server = Peer::accept(listener);
    server.hear();
    drop(cancel);
    server.rest();
    run.see("a cancellation closes the connection", results());
}
