//! The task of one connection, and how a graceful shutdown reaches it.

use super::conn::{Connecting, UpgradeableConnection};
use super::executor::{ModernExecutor, Streams};
use crate::http::respond::opaque_debug;
use crate::http::{BoxError, Transport};
use futures01::sync::mpsc;
use futures01::{Async, Future, Poll, Stream, try_ready};
use hyper012::Body;
use hyper012::service::Service;
use std::convert::Infallible;
use tokio_sync::watch;

/// A connection's end of a graceful shutdown.
#[derive(Clone)]
pub(super) struct Watch {
    /// Not a `Shared`, whose notifier today's compiler may break in an optimised build.
    signal: Option<watch::Receiver<()>>,
    _still_open: mpsc::UnboundedSender<Infallible>,
}

/// The server's end. As with the old server, dropping it begins the shutdown too.
pub(super) struct Drain {
    signal: Option<watch::Sender<()>>,
    open: mpsc::UnboundedReceiver<Infallible>,
}

pub(super) fn drain() -> (Watch, Drain) {
    let ((signal, signalled), (still_open, open)) = (watch::channel(()), mpsc::unbounded());
    let watch = Watch { signal: Some(signalled), _still_open: still_open };
    (watch, Drain { signal: Some(signal), open })
}

impl Drain {
    /// Tells the connections, and is ready when none is left.
    pub(super) fn poll(&mut self) -> Async<()> {
        self.signal = None;
        self.open.poll().unwrap_or(Async::Ready(None)).map(drop)
    }
}

fn has_closed(signal: &mut watch::Receiver<()>) -> bool {
    // The first poll gives the value with which the channel was made.
    match signal.poll() {
        Ok(Async::Ready(Some(()))) => has_closed(signal),
        polled => !matches!(polled, Ok(Async::NotReady)),
    }
}

/// What a `Server` gives its executor for each connection.
pub struct ConnectionTask<I: Transport<G>, F, S: Service<ReqBody = Body>, E, G> {
    state: State<I, F, S, E, G>,
    watch: Option<Watch>,
}

opaque_debug!(ConnectionTask<I: Transport<G>, F, S: Service<ReqBody = Body>, E, G>);

#[expect(clippy::large_enum_variant, reason = "every task becomes the large one")]
enum State<I: Transport<G>, F, S: Service<ReqBody = Body>, E, G> {
    Connecting(Connecting<I, F, E, G>),
    Connected(UpgradeableConnection<I, S, E, G>),
}

impl<I: Transport<G>, F, S: Service<ReqBody = Body>, E, G> ConnectionTask<I, F, S, E, G> {
    pub(super) fn new(connecting: Connecting<I, F, E, G>, watch: Option<Watch>) -> Self {
        Self { state: State::Connecting(connecting), watch }
    }
}

impl<I, F, S, E, G> Future for ConnectionTask<I, F, S, E, G>
where
    I: Transport<G, Modern: Send + 'static>,
    F: Future<Item = S, Error: Into<BoxError>>,
    S: Service<ReqBody = Body>,
    E: Clone,
    ModernExecutor<E>: Streams<S::Future, S::ResBody>,
{
    type Item = ();
    type Error = ();

    fn poll(&mut self) -> Poll<(), ()> {
        let failed = |error: BoxError| log::debug!("a connection ended with an error: {error}");
        loop {
            match &mut self.state {
                State::Connecting(connecting) => {
                    let connection = try_ready!(connecting.poll().map_err(|it| failed(it.into())));
                    self.state = State::Connected(connection.with_upgrades());
                }
                State::Connected(connection) => {
                    // The connection goes first, so that a request that has arrived is served.
                    let polled = connection.poll().map_err(|error| failed(error.into()))?;
                    let signal = self.watch.as_mut().filter(|_| polled.is_not_ready());
                    if signal.and_then(|it| it.signal.take_if(has_closed)).is_none() {
                        return Ok(polled);
                    }
                    connection.graceful_shutdown();
                }
            }
        }
    }
}
