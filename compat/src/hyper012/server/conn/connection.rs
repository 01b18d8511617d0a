use super::Http;
use crate::bridge::{ToLegacy, legacy_poll};
use crate::http::respond::opaque_debug;
use crate::http::{OldIo, Transport};
use crate::hyper012::errors;
use crate::hyper012::served::{Ended, Served};
use crate::hyper012::server::executor::{Exec, ModernExecutor, Refusal, Streams};
use futures01::{Async, Future, Poll, try_ready};
use hyper012::service::Service;
use hyper012::{Body, Error};
use std::sync::{Arc, OnceLock};
use std::task::{self, Context};

/// The future of [`Http::serve_connection`], which completes when the connection has ended.
#[must_use = "futures do nothing unless polled"]
pub struct Connection<I: Transport<G>, S: Service<ReqBody = Body>, E = Exec, G = OldIo> {
    served: Served<I::Modern, S, ModernExecutor<E>>,
    bridge: ToLegacy,
    refusal: Arc<OnceLock<Refusal>>,
}

opaque_debug!(Connection<I: Transport<G>, S: Service<ReqBody = Body>, E, G>);

/// What an HTTP/1 [`Connection`] is made of.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parts<I, S> {
    /// The transport.
    pub io: I,
    /// What has been read from it and not used.
    pub read_buf: bytes04::Bytes,
    /// The service.
    pub service: S,
}

impl<I, S, E, G> Connection<I, S, E, G>
where
    I: Transport<G>,
    S: Service<ReqBody = Body>,
    E: Clone,
    ModernExecutor<E>: Streams<S::Future, S::ResBody>,
{
    pub(super) fn new(io: I, service: S, http: &Http<E>) -> Self {
        let refusal = Arc::default();
        let executor =
            ModernExecutor { executor: http.executor.clone(), refusal: Arc::clone(&refusal) };
        let served =
            Served::new(io.into_transport_of_old_task(), service, http.options.clone(), executor);
        Self { served, bridge: ToLegacy::default(), refusal }
    }

    fn poll_with(
        &mut self,
        poll: impl FnOnce(
            &mut Served<I::Modern, S, ModernExecutor<E>>,
            &mut Context<'_>,
        ) -> task::Poll<Result<(), Ended>>,
    ) -> Poll<(), Error> {
        let polled = self.bridge.poll(|cx| poll(&mut self.served, cx));
        if let Some(refusal) = self.refusal.get() {
            return Err(refusal.into_error());
        }
        legacy_poll(polled).map_err(|ended| match ended {
            Ended::Hyper(error) => errors::into_legacy(error),
            Ended::Service(error) => errors::service(error),
        })
    }

    /// Lets the requests in flight finish, and then closes. Go on polling until it has.
    /// A connection that has had no request yet waits for one, as before.
    pub fn graceful_shutdown(&mut self) {
        self.served.shut_down();
    }

    /// Lets `Body::on_upgrade` work.
    pub fn with_upgrades(self) -> UpgradeableConnection<I, S, E, G> {
        UpgradeableConnection(self)
    }

    /// Polls, and leaves the transport open at the end for [`into_parts`](Self::into_parts).
    ///
    /// # Errors
    ///
    /// As the future's.
    pub fn poll_without_shutdown(&mut self) -> Poll<(), Error> {
        self.poll_with(Served::poll_without_shutdown)
    }

    /// A future that does the same, and then gives the parts.
    ///
    /// # Panics
    ///
    /// The future does on HTTP/2, as the old one did.
    pub fn without_shutdown(self) -> impl Future<Item = Parts<I, S>, Error = Error> {
        let mut slot = Some(self);
        futures01::future::poll_fn(move || {
            try_ready!(slot.as_mut().map_or(Ok(Async::NotReady), Self::poll_without_shutdown));
            Ok(slot.take().map_or(Async::NotReady, |ended| Async::Ready(ended.into_parts())))
        })
    }

    /// Takes an HTTP/1 connection apart. An HTTP/2 one gives `None`.
    pub fn try_into_parts(self) -> Option<Parts<I, S>> {
        let (io, read_buf, service) = self.served.into_parts()?;
        Some(Parts { io: I::from_transport(io), read_buf, service })
    }

    /// Takes an HTTP/1 connection apart.
    ///
    /// # Panics
    ///
    /// On HTTP/2, as the old one did.
    pub fn into_parts(self) -> Parts<I, S> {
        self.try_into_parts().expect("an HTTP/2 connection cannot be taken apart")
    }
}

impl<I, S, E, G> Future for Connection<I, S, E, G>
where
    I: Transport<G>,
    S: Service<ReqBody = Body>,
    E: Clone,
    ModernExecutor<E>: Streams<S::Future, S::ResBody>,
{
    type Item = ();
    type Error = Error;

    fn poll(&mut self) -> Poll<(), Error> {
        self.poll_with(Served::poll)
    }
}

/// The future of [`Connection::with_upgrades`].
#[must_use = "futures do nothing unless polled"]
pub struct UpgradeableConnection<I: Transport<G>, S: Service<ReqBody = Body>, E = Exec, G = OldIo>(
    Connection<I, S, E, G>,
);

opaque_debug!(UpgradeableConnection<I: Transport<G>, S: Service<ReqBody = Body>, E, G>);

impl<I, S, E, G> UpgradeableConnection<I, S, E, G>
where
    I: Transport<G>,
    S: Service<ReqBody = Body>,
    E: Clone,
    ModernExecutor<E>: Streams<S::Future, S::ResBody>,
{
    /// See [`Connection::graceful_shutdown`].
    pub fn graceful_shutdown(&mut self) {
        self.0.graceful_shutdown();
    }
}

impl<I, S, E, G> Future for UpgradeableConnection<I, S, E, G>
where
    I: Transport<G, Modern: Send + 'static>,
    S: Service<ReqBody = Body>,
    E: Clone,
    ModernExecutor<E>: Streams<S::Future, S::ResBody>,
{
    type Item = ();
    type Error = Error;

    fn poll(&mut self) -> Poll<(), Error> {
        self.0.poll_with(Served::poll_with_upgrades)
    }
}
