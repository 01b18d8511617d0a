//! Accepting connections, and letting them finish at shutdown.

use super::Options;
use socket2::{SockRef, TcpKeepalive};
use std::io;
use std::io::ErrorKind::{ConnectionAborted, ConnectionRefused, ConnectionReset};
use std::net::SocketAddr;
use std::time::Duration;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;

/// How long hyper 0.12 paused after an accept error such as "too many open files".
pub(crate) const PAUSE_AFTER_ERROR: Duration = Duration::from_secs(1);

/// What is known about a client. It stands in for hyper 0.12's `AddrStream`,
/// which only hyper can make. As a request extension it also tells a hyper 0.11
/// handler its peer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Connection {
    remote_addr: SocketAddr,
}

impl Connection {
    /// Describes a client that your own accept loop took.
    ///
    /// ```
    /// use futures_migrate_compat::http::Connection;
    ///
    /// let peer = "127.0.0.1:4000".parse()?; // as `accept` gave it
    /// let mut request = http::Request::new(());
    /// request.extensions_mut().insert(Connection::new(peer));
    /// assert_eq!(request.extensions().get().map(Connection::remote_addr), Some(peer));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(remote_addr: SocketAddr) -> Self {
        Self { remote_addr }
    }

    /// The client's address.
    pub fn remote_addr(&self) -> SocketAddr {
        self.remote_addr
    }
}

pub(crate) struct Acceptor {
    listener: TcpListener,
    options: Options,
    pub(crate) connections: JoinSet<()>,
    draining: watch::Sender<()>,
}

impl Acceptor {
    pub(crate) fn new(listener: TcpListener, options: Options) -> Self {
        Self { listener, options, connections: JoinSet::new(), draining: watch::Sender::new(()) }
    }

    pub(crate) async fn accept(&mut self) -> (TcpStream, Connection, Draining) {
        loop {
            let accepted = tokio::select! {
                accepted = self.listener.accept() => accepted,
                // A panic has been printed, and costs that connection only.
                Some(_) = self.connections.join_next() => continue,
            };
            match accepted {
                Ok((socket, peer)) => {
                    if let Err(error) = self.configure(&socket) {
                        log::debug!("could not set the TCP options for {peer}: {error}");
                    }
                    return (socket, Connection::new(peer), Draining(self.draining.subscribe()));
                }
                Err(error) if is_about_one_connection(&error) => {
                    log::debug!("a connection failed before it was accepted: {error}");
                }
                Err(error) => {
                    log::error!("could not accept a connection: {error}");
                    tokio::time::sleep(PAUSE_AFTER_ERROR).await;
                }
            }
        }
    }

    fn configure(&self, socket: &TcpStream) -> io::Result<()> {
        if self.options.tcp_nodelay {
            socket.set_nodelay(true)?;
        }
        if let Some(idle) = self.options.tcp_keepalive {
            SockRef::from(socket).set_tcp_keepalive(&TcpKeepalive::new().with_time(idle))?;
        }
        Ok(())
    }

    /// Closes the listener, and waits for the requests in flight.
    pub(crate) async fn drain(self) {
        let Self { listener, options, mut connections, draining } = self;
        drop((listener, draining));
        let finished = async { while connections.join_next().await.is_some() {} };
        if within(options.shutdown_timeout, finished).await.is_none() {
            log::warn!("dropping {} connection(s) at the shutdown deadline", connections.len());
            connections.shutdown().await;
        }
    }
}

/// Whether an accept error leaves the listener as good as it was.
pub(crate) fn is_about_one_connection(error: &io::Error) -> bool {
    matches!(error.kind(), ConnectionRefused | ConnectionAborted | ConnectionReset)
}

async fn within<T>(limit: Option<Duration>, future: impl Future<Output = T>) -> Option<T> {
    match limit {
        Some(limit) => tokio::time::timeout(limit, future).await.ok(),
        None => Some(future.await),
    }
}

/// Tells a connection that the server is shutting down.
pub(crate) struct Draining(watch::Receiver<()>);

impl Draining {
    pub(crate) async fn begun(mut self) {
        let _ = self.0.changed().await;
    }
}
