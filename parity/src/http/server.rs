//! Puts a service on its own generation's real server.

use futures_migrate_compat::prelude::*;
use futures01::Future as _;
use futures01::sync::oneshot;
use std::io;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};

type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// A server on a loopback port that the OS chose, with a thread and a runtime
/// of its own. Dropping it tells it to stop, and does not wait.
#[derive(Debug)]
pub struct Server {
    address: SocketAddr,
    _stop_on_drop: oneshot::Sender<()>,
}

impl Server {
    /// Runs `serve` on a thread, with a non-blocking listener and a 0.1 future
    /// that completes when the server should stop. Use it for any other kind of server.
    ///
    /// ```
    /// use futures_migrate_parity::http::{Exchange, Request, Server};
    /// use std::io::{BufRead, BufReader, Write};
    /// use std::time::Duration;
    ///
    /// // A blocking server, which ends after one request and so needs no signal.
    /// let server = Server::start(|listener, _stop| {
    ///     listener.set_nonblocking(false).unwrap();
    ///     let (mut socket, _) = listener.accept().unwrap();
    ///     BufReader::new(&socket).lines().map_while(Result::ok).find(String::is_empty);
    ///     socket.write_all(b"HTTP/1.1 204 No Content\r\n\r\n").unwrap();
    /// })?;
    /// let get = Exchange::from(Request::new("GET", "/"));
    /// let trace = get.send(server.address(), Duration::from_secs(60))?;
    /// assert_eq!(trace.lines(), ["HTTP/1.1 204 No Content"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Like every constructor here: if the OS refuses a port or a thread.
    pub fn start(
        serve: impl FnOnce(TcpListener, Box<dyn futures01::Future<Item = (), Error = ()> + Send>)
        + Send
        + 'static,
    ) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let (stop, stopped) = oneshot::channel();
        std::thread::Builder::new()
            .spawn(move || serve(listener, Box::new(stopped.then(|_| Ok(())))))?;
        Ok(Self { address, _stop_on_drop: stop })
    }

    /// Serves what `make_service` returns, once for each connection, with hyper 0.12 on tokio 0.1.
    ///
    /// ```
    /// use futures_migrate_parity::Check;
    /// use futures_migrate_parity::http::{Exchange, Request, Server};
    /// use hyper012::{Body, Response, service::service_fn_ok};
    ///
    /// let old = Server::hyper012(|| service_fn_ok(|_| Response::new(Body::from("hi"))))?;
    /// let port = |_| async { hyper::Response::builder().body(String::from("hi")) };
    /// let new = Server::hyper1(move || hyper::service::service_fn(port))?;
    ///
    /// let get = Exchange::from(Request::new("GET", "/"));
    /// assert!(Check::on([get]).servers(old.address(), new.address()).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`start`](Self::start).
    #[cfg(feature = "hyper012")]
    pub fn hyper012<S>(make_service: impl Fn() -> S + Send + 'static) -> io::Result<Self>
    where
        S: hyper012::service::Service<
                ReqBody = hyper012::Body,
                Future: Send + 'static,
                Error: 'static,
            > + Send
            + 'static,
    {
        Self::start(|listener, stop| {
            if let Ok(server) = hyper012::Server::from_tcp(listener) {
                let server = server.serve(move || Ok::<_, BoxError>(make_service()));
                tokio01::run(server.with_graceful_shutdown(stop).map_err(drop));
            }
        })
    }

    /// Serves what `make_service` returns, once for each connection, with hyper 0.11 on one thread.
    ///
    /// hyper 0.11 sent a body in chunks unless the handler gave its length, and hyper 1 does not:
    ///
    /// ```
    /// use futures_migrate_parity::Check;
    /// use futures_migrate_parity::http::{Exchange, Request, Server};
    /// use hyper011::{Response, server::service_fn};
    ///
    /// let hello = |_: hyper011::Request| Ok(Response::<hyper011::Body>::new().with_body("hi"));
    /// let old = Server::hyper011(move || service_fn(hello))?;
    /// let port = |_| async { hyper::Response::builder().body(String::from("hi")) };
    /// let new = Server::hyper1(move || hyper::service::service_fn(port))?;
    ///
    /// let get = Exchange::from(Request::new("GET", "/"));
    /// let divergence = Check::on([get]).servers(old.address(), new.address()).unwrap_err();
    /// assert!(divergence.to_string().contains("transfer-encoding: chunked"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`start`](Self::start).
    #[cfg(feature = "hyper011")]
    pub fn hyper011<S, B>(make_service: impl Fn() -> S + Send + 'static) -> io::Result<Self>
    where
        S: hyper011::server::Service<
                Request = hyper011::Request,
                Response = hyper011::Response<B>,
                Error = hyper011::Error,
            > + 'static,
        B: futures01::Stream<Item: AsRef<[u8]>, Error = hyper011::Error> + 'static,
    {
        use futures01::Stream;
        use tokio01::runtime::current_thread;
        Self::start(|listener, stop| {
            let Ok(listener) = tokio01::net::TcpListener::from_std(listener, &Default::default())
            else {
                return;
            };
            let accept = listener.incoming().map_err(drop).for_each(move |socket| {
                let connection = hyper011::server::Http::<B::Item>::new()
                    .serve_connection(socket, make_service());
                current_thread::spawn(
                    std::panic::AssertUnwindSafe(connection).catch_unwind().then(|_| Ok(())),
                );
                Ok(())
            });
            let _ = current_thread::block_on_all(accept.select(stop).then(|_| Ok::<_, ()>(())));
        })
    }

    /// Serves what `make_service` returns, once for each connection, with
    /// hyper 1's `http1::Builder` as it comes.
    ///
    /// ```
    /// use futures_migrate_parity::http::{Exchange, Request, Server};
    /// use hyper::{Response, service::service_fn};
    /// use std::time::Duration;
    ///
    /// let not_found = |_| async { Response::builder().status(404).body(String::new()) };
    /// let server = Server::hyper1(move || service_fn(not_found))?;
    ///
    /// let get = Exchange::from(Request::new("GET", "/"));
    /// let trace = get.send(server.address(), Duration::from_secs(60))?;
    /// assert_eq!(trace.lines()[0], "HTTP/1.1 404 Not Found");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`start`](Self::start).
    pub fn hyper1<S, B>(make_service: impl Fn() -> S + Send + 'static) -> io::Result<Self>
    where
        S: hyper::service::HttpService<hyper::body::Incoming, ResBody = B, Error: Into<BoxError>>
            + 'static,
        B: hyper::body::Body<Error: Into<BoxError>> + 'static,
    {
        Self::tokio1(move |listener, stop| async move {
            let accept = async {
                while let Ok((socket, _)) = listener.accept().await {
                    let io = hyper_util::rt::TokioIo::new(socket);
                    tokio::task::spawn_local(
                        hyper::server::conn::http1::Builder::new()
                            .serve_connection(io, make_service()),
                    );
                }
            };
            tokio::select! { () = accept => {}, () = stop => {} }
        })
    }

    /// Runs a whole tokio 1 server, such as axum's or the shim's `serve`, given
    /// its listener and its shutdown future.
    ///
    /// ```
    /// use futures_migrate_parity::http::{Exchange, Request, Server};
    /// use std::time::Duration;
    ///
    /// let server = Server::tokio1(|listener, shutdown| {
    ///     let router = axum::Router::new().route("/items", axum::routing::get("hi"));
    ///     axum::serve(listener, router).with_graceful_shutdown(shutdown).into_future()
    /// })?;
    ///
    /// let delete = Exchange::from(Request::new("DELETE", "/items"));
    /// let trace = delete.send(server.address(), Duration::from_secs(60))?;
    /// assert_eq!(trace.lines()[0], "HTTP/1.1 405 Method Not Allowed");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`start`](Self::start).
    pub fn tokio1<F: Future>(
        serve: impl FnOnce(tokio::net::TcpListener, futures::future::BoxFuture<'static, ()>) -> F
        + Send
        + 'static,
    ) -> io::Result<Self> {
        let runtime = tokio::runtime::Runtime::new()?;
        Self::start(move |listener, stop| {
            runtime.block_on(tokio::task::LocalSet::new().run_until(async {
                if let Ok(listener) = tokio::net::TcpListener::from_std(listener) {
                    serve(listener, Box::pin(async { stop.into_modern().await.unwrap_or(()) }))
                        .await;
                }
            }));
        })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}
