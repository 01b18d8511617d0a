//! The connections to the old server that stand for one network connection.
//!
//! The old servers close a connection without saying so, as when a handler leaves a body unread.
//! A request that is written to such a connection is lost. So one is used again only when the old
//! server has read the last request to its end and is waiting to read the next.

use super::body::Upload;
use super::incoming::Backlog;
use super::pipe::Pipe;
use crate::blocking::fallback::current_or_fallback;
use crate::support::lock;
use http::{Request, Response, Version};
use hyper::body::Incoming;
use hyper::client::conn::http1::{Builder, SendRequest};
use hyper_util::rt::TokioIo;
use std::convert::Infallible;
use std::future::poll_fn;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex, Weak};
use tokio::sync::oneshot;

/// How many connections a burst of HTTP/2 streams leaves open.
const MOST_KEPT: usize = 8;

/// The old servers had no limit for a response, and hyper's client has one of 100.
const MOST_RESPONSE_HEADERS: usize = 1024;

#[derive(Debug)]
struct Link {
    sender: SendRequest<Upload>,
    pipe: Pipe,
    /// That of the last response. hyper's client lowers later requests to it, and HTTP/1.0 would
    /// lose a body that has no length.
    version: Version,
}

impl Link {
    fn is_idle(&self) -> bool {
        self.sender.is_ready() && self.pipe.is_idle()
    }

    /// Waits for the last request to be through, and returns whether the connection outlived it.
    async fn becomes_idle(&mut self) -> bool {
        self.sender.ready().await.is_ok() && poll_fn(|cx| self.pipe.poll_idle(cx)).await
    }
}

/// Why a request got no response.
pub(super) enum Failure {
    /// The old server has stopped, and has not seen the request.
    NoServer,
    NoAnswer(hyper::Error),
}

#[derive(Debug)]
pub(super) struct Links {
    backlog: Backlog,
    pub(super) peer: SocketAddr,
    kept: Mutex<Vec<Link>>,
}

impl Links {
    pub(super) fn new(backlog: Backlog, peer: SocketAddr) -> Self {
        Self { backlog, peer, kept: Mutex::default() }
    }

    /// A request that is `in_turn` waits for the connection of the one before, as HTTP/1 does.
    pub(super) async fn send(
        self: &Arc<Self>,
        mut request: Request<Upload>,
        in_turn: bool,
    ) -> Result<(Response<Incoming>, Lease), Failure> {
        let kept = if in_turn { self.wait_for_kept().await } else { self.take_idle() };
        let mut kept = kept.filter(|link| link.version >= request.version());
        loop {
            let is_new = kept.is_none();
            let mut link = match kept.take() {
                Some(link) => link,
                None => self.open().await?,
            };
            let _answering = request.body_mut().attach(&link.pipe);
            match link.sender.try_send_request(request).await {
                Ok(response) => {
                    link.version = response.version();
                    let lease = Lease { link: Some(link), links: Arc::downgrade(self), _answering };
                    return Ok((response, lease));
                }
                Err(mut error) => match error.take_message() {
                    Some(unsent) if !is_new => request = unsent,
                    _ => return Err(Failure::NoAnswer(error.into_error())),
                },
            }
        }
    }

    async fn wait_for_kept(&self) -> Option<Link> {
        let mut link = lock(&self.kept).pop()?;
        link.becomes_idle().await.then_some(link)
    }

    fn take_idle(&self) -> Option<Link> {
        let mut kept = lock(&self.kept);
        kept.iter().position(Link::is_idle).map(|index| kept.swap_remove(index))
    }

    async fn open(&self) -> Result<Link, Failure> {
        let io = self.backlog.connect(self.peer).await.ok_or(Failure::NoServer)?;
        let pipe = io.pipe();
        // With `writev`, the client is not ready for a request while it holds part of the last.
        let handshake = Builder::new()
            .writev(true)
            .max_headers(MOST_RESPONSE_HEADERS)
            .handshake(TokioIo::new(io));
        let (sender, connection) = handshake.await.map_err(Failure::NoAnswer)?;
        // A task of its own, since an upload may go on after the response has ended.
        current_or_fallback().spawn(async move {
            if let Err(error) = connection.with_upgrades().await {
                log::debug!("a connection to the old server ended with an error: {error:?}");
            }
        });
        Ok(Link { sender, pipe, version: Version::HTTP_11 })
    }
}

/// A connection whose response is being read. Dropping this keeps it for another request.
#[derive(Debug)]
pub(super) struct Lease {
    link: Option<Link>,
    links: Weak<Links>,
    _answering: oneshot::Sender<Infallible>,
}

impl Lease {
    /// Gives up the connection, which speaks HTTP no more.
    pub(super) fn into_pipe(mut self) -> Option<Pipe> {
        self.link.take().map(|link| link.pipe)
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let (Some(link), Some(links)) = (self.link.take(), self.links.upgrade()) else { return };
        let mut kept = lock(&links.kept);
        kept.retain(|link| !link.sender.is_closed());
        if kept.len() < MOST_KEPT {
            kept.push(link);
        }
    }
}
