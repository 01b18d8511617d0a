//! What the old server has in place of a listener and its sockets.

use super::pipe::{self, FrontEnd, OldEnd};
use crate::bridge::{ToLegacy, legacy_poll};
use crate::io::LegacyIo;
use crate::prelude::IntoLegacyIo;
use futures01::{Async, try_ready};
use std::io::{self, Read, Write};
use std::net::SocketAddr;
use tokio::sync::{mpsc, oneshot};

/// Bounds what cancelled requests leave behind while nothing accepts. Others wait for room.
const BACKLOG: usize = 128;

/// Asks for a connection from a peer.
type Call = (SocketAddr, oneshot::Sender<FrontEnd>);

pub(super) fn channel() -> (Backlog, FrontIncoming) {
    let (sender, calls) = mpsc::channel(BACKLOG);
    (Backlog(sender), FrontIncoming { calls, bridge: ToLegacy::default() })
}

#[derive(Clone, Debug)]
pub(super) struct Backlog(mpsc::Sender<Call>);

impl Backlog {
    /// Waits for the old server to accept. `None` means that it never will.
    pub(super) async fn connect(&self, peer: SocketAddr) -> Option<FrontEnd> {
        let (accept, accepted) = oneshot::channel();
        self.0.send((peer, accept)).await.ok()?;
        accepted.await.ok()
    }
}

/// The connections of a [`Front`](super::Front), as the 0.1 stream that `serve_incoming` takes.
///
/// It never fails. It ends when the front, its clones, its services and their futures are gone.
///
/// Until it is polled, requests wait, as they do in a listener's backlog. Once it is dropped,
/// those that need a new connection get 502.
#[derive(Debug)]
#[must_use = "requests wait until an old server polls this"]
pub struct FrontIncoming {
    calls: mpsc::Receiver<Call>,
    bridge: ToLegacy,
}

impl futures01::Stream for FrontIncoming {
    type Item = FrontIo;
    type Error = io::Error;

    fn poll(&mut self) -> futures01::Poll<Option<FrontIo>, io::Error> {
        loop {
            let call = self.bridge.poll(|cx| self.calls.poll_recv(cx));
            let Some((remote_addr, accept)) = try_ready!(legacy_poll(call.map(io::Result::Ok)))
            else {
                return Ok(Async::Ready(None));
            };
            let (front, old) = pipe::new();
            if accept.send(front).is_ok() {
                return Ok(Async::Ready(Some(FrontIo { io: old.into_legacy_io(), remote_addr })));
            }
        }
    }
}

/// A connection in memory, with tokio-io's `AsyncRead` and `AsyncWrite`.
///
/// As with a tokio 0.1 socket, the client sees its end when it is dropped, and not at `shutdown`.
#[derive(Debug)]
pub struct FrontIo {
    io: LegacyIo<OldEnd>,
    remote_addr: SocketAddr,
}

impl FrontIo {
    /// The address of the client on the network.
    pub fn remote_addr(&self) -> SocketAddr {
        self.remote_addr
    }
}

impl Read for FrontIo {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.io.read(buf)
    }
}

impl tokio_io::AsyncRead for FrontIo {}

impl Write for FrontIo {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        self.io.write(buf)
    }

    fn write_vectored(&mut self, slices: &[io::IoSlice<'_>]) -> io::Result<usize> {
        self.io.write_vectored(slices)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.io.flush()
    }
}

impl tokio_io::AsyncWrite for FrontIo {
    fn shutdown(&mut self) -> futures01::Poll<(), io::Error> {
        self.io.shutdown()
    }

    fn write_buf<B: bytes04::Buf>(&mut self, buf: &mut B) -> futures01::Poll<usize, io::Error> {
        self.io.write_buf(buf)
    }
}
