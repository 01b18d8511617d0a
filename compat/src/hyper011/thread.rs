//! A `!Send` service behind a `Send` handle.

use super::body::{Pump, into_chunk};
use super::peer::{remote_addr, with_peer};
use futures01::future::{self, Either};
use futures01::sync::{mpsc, oneshot};
use futures01::{Future, Stream};
use hyper011::server::Service;
use hyper011::{Error, Request, Response};
use std::io;
use std::net::SocketAddr;
use std::panic::AssertUnwindSafe;
use tokio_core::reactor::{Core, Handle};

/// Builds a service on a thread of its own, with a real tokio-core `Core`, and
/// returns a handle that is `Send`, `Sync` and `Clone`, as axum requires.
///
/// Use it for a service that is `!Send`, or that needs the `Handle`, as the
/// hyper 0.11 client does. All requests share the one instance. The thread ends
/// when the last handle is dropped and the last response has been sent.
///
/// ```
/// use futures_migrate_compat::hyper011::{into_modern, on_thread};
/// use futures01::Future;
/// use hyper::service::Service;
/// use hyper011::server::{Request, Response, service_fn};
/// use std::time::Duration;
/// use tokio_core::reactor::Timeout;
///
/// # #[tokio::main]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let old = on_thread(|handle| {
///     let handle = handle.clone(); // not `Send`
///     service_fn(move |_: Request| {
///         let pause = Timeout::new(Duration::from_millis(1), &handle).unwrap();
///         pause.from_err().map(|()| Response::<hyper011::Body>::new())
///     })
/// })?;
/// let response = tokio::spawn(into_modern(old).call(http::Request::new(String::new())));
/// assert_eq!(response.await??.status(), 200);
/// # Ok(()) }
/// ```
///
/// # Errors
///
/// If the OS refuses the thread or the reactor, or `make` panics.
pub fn on_thread<S, B>(
    make: impl FnOnce(&Handle) -> S + Send + 'static,
) -> io::Result<ThreadService>
where
    S: Service<Request = Request, Response = Response<B>, Error = Error> + 'static,
    B: Stream<Item: AsRef<[u8]>, Error = Error> + 'static,
{
    let (jobs, queue) = mpsc::unbounded();
    let (started, has_started) = std::sync::mpsc::channel();
    std::thread::Builder::new().name("compat-hyper011".into()).spawn(move || {
        let mut core = match Core::new() {
            Ok(core) => core,
            Err(error) => return drop(started.send(Err(error))),
        };
        let handle = core.handle();
        let service = make(&handle);
        let _ = started.send(Ok(()));
        let _ = core.run(queue.for_each(|job: Job| {
            let call = AssertUnwindSafe(|| with_peer(job.peer, || service.call(job.request)));
            if let Ok(response) = std::panic::catch_unwind(call) {
                let answer = answer(response, job.reply, job.keep_running);
                handle.spawn(AssertUnwindSafe(answer).catch_unwind().then(|_| Ok(())));
            }
            Ok(())
        }));
    })?;
    has_started.recv().map_err(|_| io::Error::other("building the service panicked"))??;
    Ok(ThreadService { jobs })
}

/// The handle of [`on_thread`]: a hyper 0.11 service for [`into_modern`](super::into_modern).
#[derive(Clone, Debug)]
pub struct ThreadService {
    jobs: mpsc::UnboundedSender<Job>,
}

#[derive(Debug)]
struct Job {
    request: Request,
    peer: Option<SocketAddr>,
    reply: Reply,
    keep_running: ThreadService,
}

type Reply = oneshot::Sender<hyper011::Result<Response>>;

impl Service for ThreadService {
    type Request = Request;
    type Response = Response;
    type Error = Error;
    type Future = Box<dyn Future<Item = Response, Error = Error> + Send>;

    fn call(&self, request: Request) -> Self::Future {
        let (reply, response) = oneshot::channel();
        // If the thread is gone, `reply` is dropped and the future says so.
        let _ = self.jobs.unbounded_send(Job {
            request,
            peer: remote_addr(),
            reply,
            keep_running: self.clone(),
        });
        Box::new(
            response.map_err(|_| Error::Io(io::Error::other("the handler panicked"))).flatten(),
        )
    }
}

/// Drives the handler unless the caller gives up, then pumps the body, which may be `!Send` too.
fn answer<F, B>(
    mut response: F,
    reply: Reply,
    keep_running: ThreadService,
) -> impl Future<Item = (), Error = ()>
where
    F: Future<Item = Response<B>, Error = Error>,
    B: Stream<Item: AsRef<[u8]> + 'static, Error = Error>,
{
    let mut reply = Some(reply);
    let responded = future::poll_fn(move || {
        if reply.as_mut().ok_or(())?.poll_cancel()?.is_ready() {
            return Err(());
        }
        let result = match response.poll() {
            Ok(futures01::Async::NotReady) => return Ok(futures01::Async::NotReady),
            Ok(futures01::Async::Ready(response)) => Ok(response),
            Err(error) => Err(error),
        };
        Ok((result, reply.take().ok_or(())?).into())
    });
    let pumped = responded.and_then(|(result, reply)| {
        let mut pump = None;
        let _ = reply.send(result.map(|mut old: Response<B>| {
            let mut new = Response::new()
                .with_status(old.status())
                .with_headers(std::mem::take(old.headers_mut()));
            if let Some(chunks) = super::convert::take_body(old) {
                let (feed, body) = Pump::new(chunks.map(into_chunk));
                pump = Some(feed);
                new.set_body(body);
            }
            new
        }));
        pump.map_or(Either::B(future::ok(())), Either::A)
    });
    pumped.map(move |()| drop(keep_running))
}
