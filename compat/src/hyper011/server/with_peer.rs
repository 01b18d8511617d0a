//! Gives requests their `remote_addr`, which only hyper 0.11 itself can set.
//!
//! Beside each real connection runs an old one in memory that was told the same address. It is
//! sent fixed empty requests, and each of those is later filled with the parts of a real one.
//! That connection is a task of its own, so it is asked for several at a time.

use crate::hyper011::peer::with_peer;
use futures01::unsync::mpsc;
use futures01::{Async, Future, Poll, Stream, future};
use hyper011::server::{Http, Service, service_fn};
use hyper011::{Body, Chunk, Error, Request, Response};
use std::cell::{Cell, RefCell};
use std::io::{self, Cursor, Read, Write};
use std::net::SocketAddr;
use std::rc::Rc;
use tokio_core::reactor::Handle;

const EMPTY_REQUEST: &str = "GET / HTTP/1.1\r\n\r\n";

/// The first batch has one request, and each next one twice as many, up to this.
const LARGEST_BATCH: usize = 16;

pub(super) struct WithPeer<S> {
    shared: Rc<Shared<S>>,
    orders: mpsc::UnboundedSender<usize>,
    /// How many empty requests have been ordered and not yet spoken for.
    ordered: Cell<usize>,
    batch: Cell<usize>,
}

struct Shared<S> {
    service: S,
    peer: SocketAddr,
    /// A connection has one request at a time, so one task at most waits here.
    empty_requests: RefCell<mpsc::UnboundedReceiver<Request>>,
}

impl<S> WithPeer<S> {
    /// The old connection is a task of `handle`, and ends when this is dropped.
    pub(super) fn new(service: S, peer: SocketAddr, handle: &Handle) -> Self {
        let ((orders, ordered), (deliver, delivered)) = (mpsc::unbounded(), mpsc::unbounded());
        let hand_over = service_fn(move |empty: Request| {
            let _unless_gone = deliver.unbounded_send(empty);
            Ok(Response::<Body>::new())
        });
        let wire = Wire { orders: ordered, unread: Cursor::default() };
        #[expect(deprecated, reason = "nothing else takes an address")]
        Http::<Chunk>::new().bind_connection(handle, wire, peer, hand_over);
        let shared = Rc::new(Shared { service, peer, empty_requests: RefCell::new(delivered) });
        Self { shared, orders, ordered: Cell::new(0), batch: Cell::new(1) }
    }

    fn reserve_one(&self) {
        if self.ordered.get() == 0 {
            let count = self.batch.replace(LARGEST_BATCH.min(self.batch.get() * 2));
            // If the old connection has gone with its `Core`, the deliveries end too.
            let _ = self.orders.unbounded_send(count);
            self.ordered.set(count);
        }
        self.ordered.update(|count| count - 1);
    }
}

impl<S: Service<Request = Request, Error = Error> + 'static> Service for WithPeer<S> {
    type Request = Request;
    type Response = S::Response;
    type Error = Error;
    type Future = Box<dyn Future<Item = S::Response, Error = Error>>;

    fn call(&self, mut real: Request) -> Self::Future {
        self.reserve_one();
        let shared = Rc::clone(&self.shared);
        let called = future::poll_fn(move || {
            let mut request = match shared.empty_requests.borrow_mut().poll() {
                Ok(Async::Ready(Some(empty))) => empty,
                Ok(Async::NotReady) => return Ok(Async::NotReady),
                Ok(Async::Ready(None)) | Err(()) => return Err(Error::Closed),
            };
            request.set_method(real.method().clone());
            request.set_uri(real.uri().clone());
            request.set_version(real.version());
            std::mem::swap(request.headers_mut(), real.headers_mut());
            *request.body_mut() = real.body_mut().take();
            Ok(Async::Ready(with_peer(Some(shared.peer), || shared.service.call(request))))
        });
        Box::new(called.flatten())
    }
}

/// Reads as many empty requests as are ordered, and swallows the responses.
struct Wire {
    orders: mpsc::UnboundedReceiver<usize>,
    unread: Cursor<String>,
}

impl Read for Wire {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if let count @ 1.. = self.unread.read(buf)? {
            return Ok(count);
        }
        self.unread = match self.orders.poll() {
            Ok(Async::NotReady) => return Err(io::ErrorKind::WouldBlock.into()),
            Ok(Async::Ready(Some(count))) => Cursor::new(EMPTY_REQUEST.repeat(count)),
            Ok(Async::Ready(None)) | Err(()) => return Ok(0),
        };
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
