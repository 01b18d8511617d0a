use super::{Connection, Http};
use crate::http::respond::opaque_debug;
use crate::http::{OldIo, Transport};
use crate::hyper012::errors;
use crate::hyper012::server::accept::Accept;
use crate::hyper012::server::executor::{Exec, ModernExecutor, Streams};
use futures01::{Async, Future, Poll, Stream, try_ready};
use hyper012::service::{MakeServiceRef, Service};
use hyper012::{Body, Error};
use std::marker::PhantomData;

/// The stream of [`Http::serve_incoming`].
#[must_use = "streams do nothing unless polled"]
pub struct Serve<I, S, E = Exec, G = OldIo> {
    incoming: I,
    factory: S,
    protocol: Http<E>,
    generation: PhantomData<fn() -> G>,
}

opaque_debug!(Serve<I, S, E, G>);

impl<I, S, E, G> Serve<I, S, E, G> {
    pub(super) fn new(incoming: I, factory: S, protocol: Http<E>) -> Self {
        Self { incoming, factory, protocol, generation: PhantomData }
    }

    pub(in crate::hyper012::server) fn executor(&self) -> &E {
        &self.protocol.executor
    }

    /// Borrows the stream of connections.
    pub fn incoming_ref(&self) -> &I {
        &self.incoming
    }

    /// Borrows the stream of connections mutably.
    pub fn incoming_mut(&mut self) -> &mut I {
        &mut self.incoming
    }
}

impl<I, S, E, G> Stream for Serve<I, S, E, G>
where
    I: Accept,
    S: MakeServiceRef<I::Context, ReqBody = Body>,
    E: Clone,
{
    type Item = Connecting<I::Io, S::Future, E, G>;
    type Error = Error;

    fn poll(&mut self) -> Poll<Option<Self::Item>, Error> {
        let Self { incoming, factory, protocol, generation } = self;
        try_ready!(factory.poll_ready_ref().map_err(|error| errors::make_service(error.into())));
        let accepted = incoming.poll_accept(|context| factory.make_service_ref(context));
        Ok(Async::Ready(try_ready!(accepted.map_err(errors::accept)).map(|(io, service)| {
            Connecting {
                service,
                io: Some(io),
                protocol: protocol.clone(),
                generation: *generation,
            }
        })))
    }
}

/// A connection that waits for its service.
#[must_use = "futures do nothing unless polled"]
pub struct Connecting<I, F, E = Exec, G = OldIo> {
    service: F,
    io: Option<I>,
    protocol: Http<E>,
    generation: PhantomData<fn() -> G>,
}

opaque_debug!(Connecting<I, F, E, G>);

impl<I, F, S, E, G> Future for Connecting<I, F, E, G>
where
    I: Transport<G>,
    F: Future<Item = S>,
    S: Service<ReqBody = Body>,
    E: Clone,
    ModernExecutor<E>: Streams<S::Future, S::ResBody>,
{
    type Item = Connection<I, S, E, G>;
    type Error = F::Error;

    fn poll(&mut self) -> Poll<Self::Item, F::Error> {
        let service = try_ready!(self.service.poll());
        let io = self.io.take().expect("`Connecting` polled after completion");
        Ok(Async::Ready(self.protocol.serve_connection(io, service)))
    }
}
