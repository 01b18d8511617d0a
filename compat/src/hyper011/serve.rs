use super::into_modern;
use super::peer::with_peer;
use crate::http::{Acceptor, Options};
use futures01::Stream;
use hyper::server::conn::http1;
use hyper_util::rt::TokioIo;
use hyper011::server::NewService;
use hyper011::{Error, Request, Response};
use std::cell::RefCell;
use std::future::poll_fn;
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::LocalSet;

/// Serves an old factory on hyper 1 until `shutdown` completes, then lets the
/// requests in flight finish. Dropping the future drops the connections.
///
/// As with hyper 0.11's `Server`: each connection gets a service of its own,
/// all run on one thread, half-closed clients are answered, a reset drops the
/// handler, and header names go out in title case. Unlike it, an accept error,
/// a failing factory or a panic costs one connection and not the server. The
/// limits are those of [`Options::default`].
///
/// The future is `!Send`. Await it in `main`, under [`run_local`](crate::run_local)
/// if handlers call `current_thread::spawn`, or on a tokio-core `Core` through
/// `into_legacy` if they use its `Handle`.
pub async fn serve<N, B>(listener: TcpListener, factory: N, shutdown: impl Future<Output = ()>)
where
    N: NewService<Request = Request, Response = Response<B>, Error = Error, Instance: 'static>,
    B: Stream<Item: AsRef<[u8]>, Error = Error> + 'static,
{
    serve_with(listener, factory, shutdown, Options::default()).await;
}

/// [`serve`] with other limits.
pub async fn serve_with<N, B>(listener: TcpListener, factory: N, shutdown: impl Future<Output = ()>, options: Options)
where
    N: NewService<Request = Request, Response = Response<B>, Error = Error, Instance: 'static>,
    B: Stream<Item: AsRef<[u8]>, Error = Error> + 'static,
{
    let mut builder = options.http1();
    builder.title_case_headers(true);
    let server = async {
        let mut acceptor = Acceptor::new(listener, options);
        let accept = async {
            loop {
                let (socket, connection, draining) = acceptor.accept().await;
                let peer = Some(connection.remote_addr());
                let mut service = match with_peer(peer, || factory.new_service()) {
                    Ok(service) => into_modern(service),
                    Err(error) => {
                        log::error!("dropping a connection, because the factory failed: {error}");
                        continue;
                    }
                };
                service.peer = peer;
                let builder = builder.clone();
                acceptor.connections.spawn_local(async move {
                    let socket = RefCell::new(socket);
                    let connection = builder.serve_connection(TokioIo::new(Shared(&socket)), service);
                    tokio::select! {
                        biased;
                        () = draining.serve(connection, http1::Connection::graceful_shutdown) => {}
                        () = poll_fn(|cx| poll_reset(&socket.borrow(), cx)) => {}
                    }
                });
            }
        };
        tokio::select! {
            biased;
            () = shutdown => {}
            () = accept => {}
        }
        acceptor.drain().await;
    };
    // The scope is outside the set, so it covers every connection and their drop.
    crate::scope(async { LocalSet::new().run_until(server).await }).await;
}

/// hyper 0.11 kept reading while a handler ran, and so noticed a reset. With
/// half-closing allowed, hyper 1 does not.
fn poll_reset(socket: &TcpStream, cx: &mut Context<'_>) -> Poll<()> {
    match socket.poll_peek(cx, &mut ReadBuf::new(&mut [0])) {
        Poll::Ready(Err(_)) => Poll::Ready(()),
        Poll::Ready(Ok(_)) | Poll::Pending => Poll::Pending,
    }
}

/// Lends hyper the socket that `poll_reset` also looks at.
struct Shared<'a>(&'a RefCell<TcpStream>);

impl AsyncRead for Shared<'_> {
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.0.borrow_mut()).poll_read(cx, buf)
    }
}

impl AsyncWrite for Shared<'_> {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut *self.0.borrow_mut()).poll_write(cx, buf)
    }

    fn poll_write_vectored(self: Pin<&mut Self>, cx: &mut Context<'_>, slices: &[IoSlice<'_>]) -> Poll<io::Result<usize>> {
        Pin::new(&mut *self.0.borrow_mut()).poll_write_vectored(cx, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.0.borrow().is_write_vectored()
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.0.borrow_mut()).poll_flush(cx)
    }

    fn poll_shutdown(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.0.borrow_mut()).poll_shutdown(cx)
    }
}
