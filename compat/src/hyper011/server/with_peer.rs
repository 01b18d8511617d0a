//! Gives requests their `remote_addr`, which only hyper 0.11 itself can set.
//!
//! Beside each real connection runs an old one in memory that was told the same address. For each
//! real request it is sent a fixed empty one, and that is then filled with the real one's parts.

use crate::hyper011::peer::with_peer;
use futures01::unsync::{mpsc, oneshot};
use futures01::{Async, Future, Poll, Stream};
use hyper011::server::{Http, Service, service_fn};
use hyper011::{Body, Chunk, Error, Request, Response};
use std::cell::Cell;
use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::rc::Rc;
use tokio_core::reactor::Handle;

type Reply = oneshot::Sender<Request>;

pub(super) struct WithPeer<S> {
    service: Rc<S>,
    peer: SocketAddr,
    asks: mpsc::UnboundedSender<Reply>,
}

impl<S> WithPeer<S> {
    /// The old connection is a task of `handle`, and ends when this is dropped.
    pub(super) fn new(service: S, peer: SocketAddr, handle: &Handle) -> Self {
        let ((asks, asked), reply) = (mpsc::unbounded(), Rc::new(Cell::new(None::<Reply>)));
        let wire = Wire { asked, reply: Rc::clone(&reply), unread: &[] };
        let hand_over = service_fn(move |blank: Request| {
            if let Some(reply) = reply.take() {
                let _unless_gone = reply.send(blank);
            }
            Ok(Response::<Body>::new())
        });
        #[expect(deprecated, reason = "nothing else takes an address")]
        Http::<Chunk>::new().bind_connection(handle, wire, peer, hand_over);
        Self { service: Rc::new(service), peer, asks }
    }
}

impl<S: Service<Request = Request, Error = Error> + 'static> Service for WithPeer<S> {
    type Request = Request;
    type Response = S::Response;
    type Error = Error;
    type Future = Box<dyn Future<Item = S::Response, Error = Error>>;

    fn call(&self, mut real: Request) -> Self::Future {
        let (service, peer, (reply, blank)) =
            (Rc::clone(&self.service), self.peer, oneshot::channel());
        // If the old connection has gone with its `Core`, `reply` is dropped and `blank` fails.
        let _ = self.asks.unbounded_send(reply);
        Box::new(blank.map_err(|_| Error::Closed).and_then(move |mut request: Request| {
            request.set_method(real.method().clone());
            request.set_uri(real.uri().clone());
            request.set_version(real.version());
            std::mem::swap(request.headers_mut(), real.headers_mut());
            *request.body_mut() = real.body_mut().take();
            with_peer(Some(peer), || service.call(request))
        }))
    }
}

/// Reads one empty request for each that is asked for, and swallows the responses.
struct Wire {
    asked: mpsc::UnboundedReceiver<Reply>,
    /// A connection has one request at a time, so one place is enough.
    reply: Rc<Cell<Option<Reply>>>,
    unread: &'static [u8],
}

impl Read for Wire {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            match self.asked.poll() {
                Ok(Async::NotReady) => return Err(io::ErrorKind::WouldBlock.into()),
                Ok(Async::Ready(Some(reply))) => self.reply.set(Some(reply)),
                Ok(Async::Ready(None)) | Err(()) => return Ok(0),
            }
            self.unread = b"GET / HTTP/1.1\r\n\r\n";
        }
        self.unread.read(buf)
    }
}

impl Write for Wire {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        Ok(buf.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl tokio_io::AsyncRead for Wire {}

impl tokio_io::AsyncWrite for Wire {
    fn shutdown(&mut self) -> Poll<(), io::Error> {
        Ok(Async::Ready(()))
    }
}
