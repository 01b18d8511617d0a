//! Runs the same old code with either client.

use futures_migrate_tests::deadline;
use futures01::{Future, Stream};
use hyper012::body::Payload;
use hyper012::{Body, Error, Request, Response};
use std::error::Error as _;
use std::sync::{Arc, LazyLock};
use tokio01::runtime::{Builder, Runtime, TaskExecutor};

pub(crate) type Pending = Box<dyn Future<Item = Response<Body>, Error = Error> + Send>;

/// Either client.
pub(crate) struct AnyClient<B = Body>(pub(crate) Arc<dyn Fn(Request<B>) -> Pending + Send + Sync>);

impl<B: Payload> AnyClient<B> {
    pub(crate) fn start(&self, request: Request<B>) -> Pending {
        (self.0)(request)
    }

    pub(crate) fn send(&self, request: Request<B>) -> Result<Response<Body>, Error> {
        let response = self.start(request);
        deadline(|| response.wait())
    }
}

/// The real client needs a runtime for its connections.
pub(crate) fn old_executor() -> TaskExecutor {
    static RUNTIME: LazyLock<Runtime> =
        LazyLock::new(|| Builder::new().core_threads(2).build().unwrap());
    RUNTIME.executor()
}

/// The real client and then the drop-in, each built with the given calls.
macro_rules! both {
    ($($calls:tt)*) => {{
        use $crate::clients::{AnyClient, old_executor};
        let old = hyper012::Client::builder() $($calls)* .build_http();
        let new = futures_migrate_compat::hyper012::Client::builder() $($calls)* .build_http();
        [
            AnyClient(std::sync::Arc::new(move |request| {
                Box::new(futures01::sync::oneshot::spawn(old.request(request), &old_executor()))
            })),
            AnyClient(std::sync::Arc::new(move |request| Box::new(new.request(request)))),
        ]
    }};
}

pub(crate) use both;

pub(crate) fn get(uri: &str) -> Request<Body> {
    Request::get(uri).body(Body::empty()).unwrap()
}

pub(crate) fn text(body: Body) -> Result<String, Error> {
    deadline(|| body.concat2().wait().map(|bytes| String::from_utf8(bytes.to_vec()).unwrap()))
}

/// The predicates that hold, and the kind of `io::Error` that is the source.
pub(crate) fn kinds(error: &Error) -> String {
    let predicates = [
        ("connect", error.is_connect()),
        ("canceled", error.is_canceled()),
        ("closed", error.is_closed()),
        ("parse", error.is_parse()),
        ("user", error.is_user()),
        ("incomplete", error.is_incomplete_message()),
        ("aborted", error.is_body_write_aborted()),
    ];
    let held = predicates.iter().filter(|(_, holds)| *holds).map(|(name, _)| name.to_string());
    let io = error.source().and_then(|source| source.downcast_ref::<std::io::Error>());
    Vec::from_iter(held.chain(io.map(|io| format!("{:?}", io.kind())))).join(" ")
}
