//! The old servers, and the ways to serve an old handler through the shim.

use crate::case::Protocol;
use crate::handler::{Handler, spawn};
use futures_migrate_compat as compat;
use futures_migrate_parity::http::Server;
use futures01::future::{ExecuteError, Executor};
use futures01::{Future as _, Stream};
use hyper::server::conn::{http1, http2};
use hyper_util::rt::{TokioExecutor, TokioIo};
use std::io;
use tokio::net::TcpStream;
use tokio_core::reactor::Core;

type Start = fn(Handler) -> io::Result<Server>;

/// A line here puts another server under every case.
const SHIMS: &[(&str, &[Protocol], Start)] = &[
    ("hyper011::serve", &[Protocol::Hyper011], |handler| {
        Server::tokio1(|listener, stop| {
            compat::hyper011::serve(listener, move || Ok(handler.clone()), stop)
        })
    }),
    ("hyper011::into_modern", &[Protocol::Hyper011], |handler| {
        accept_loop(move |socket| {
            plain_http1().serve_connection(socket, compat::hyper011::into_modern(handler.clone()))
        })
    }),
    ("hyper011::Http::bind_connection", &[Protocol::Hyper011], |handler| {
        Server::start(move |listener, stop| {
            let mut core = Core::new().unwrap();
            let (handle, address) = (core.handle(), listener.local_addr().unwrap());
            let listener = tokio_core::net::TcpListener::from_listener(listener, &address, &handle);
            let http = compat::hyper011::Http::<hyper011::Chunk>::new();
            let accept = listener.unwrap().incoming().for_each(|(socket, peer)| {
                http.bind_connection(&handle, socket, peer, handler.clone());
                Ok(())
            });
            let _ = compat::run_core(&mut core, accept.select2(stop));
        })
    }),
    ("hyper012::serve", &[Protocol::Hyper012, Protocol::Http2], |handler| {
        Server::tokio1(|listener, stop| {
            compat::hyper012::serve(listener, move || io::Result::Ok(handler.clone()), stop)
        })
    }),
    ("hyper012::into_modern", &[Protocol::Hyper012], |handler| {
        accept_loop(move |socket| {
            plain_http1().serve_connection(socket, compat::hyper012::into_modern(handler.clone()))
        })
    }),
    ("hyper012::into_modern", &[Protocol::Http2], |handler| {
        accept_loop(move |socket| {
            http2::Builder::new(TokioExecutor::new())
                .serve_connection(socket, compat::hyper012::into_modern(handler.clone()))
        })
    }),
    ("hyper012::Server", &[Protocol::Hyper012, Protocol::Http2], |handler| {
        Server::start(|listener, stop| {
            let server = compat::hyper012::Server::from_tcp(listener).unwrap();
            let server = server.serve(move || io::Result::Ok(handler.clone()));
            compat::run(server.select2(stop).then(|_| Ok(())));
        })
    }),
    // On tokio 0.1 itself, as in a program that has changed nothing else yet.
    ("hyper012::Http", &[Protocol::Hyper012, Protocol::Http2], |handler| {
        Server::start(|listener, stop| {
            let listener = tokio01::net::TcpListener::from_std(listener, &Default::default());
            let accept = listener.unwrap().incoming().for_each(move |socket| {
                let http = compat::hyper012::Http::new();
                spawn(http.serve_connection(socket, handler.clone()).with_upgrades().map_err(drop));
                Ok(())
            });
            tokio01::run(accept.select2(stop).then(|_| Ok(())));
        })
    }),
];

/// A running server, and the handler behind it.
pub(crate) struct Subject {
    pub(crate) name: &'static str,
    pub(crate) is_old: bool,
    pub(crate) server: Server,
    pub(crate) handler: Handler,
}

impl Subject {
    fn start(name: &'static str, start: Start) -> Self {
        let handler = Handler::default();
        Self { name, is_old: false, server: start(handler.clone()).unwrap(), handler }
    }

    pub(crate) fn old(protocol: Protocol) -> Self {
        let start: Start = match protocol {
            Protocol::Hyper011 => |handler| Server::hyper011(move || handler.clone()),
            Protocol::Hyper012 | Protocol::Http2 => old012,
        };
        Self { is_old: true, ..Self::start("the old server", start) }
    }

    pub(crate) fn shims(protocol: Protocol) -> Vec<Self> {
        let speaking = SHIMS.iter().filter(|(_, protocols, _)| protocols.contains(&protocol));
        speaking.map(|&(name, _, start)| Self::start(name, start)).collect()
    }
}

/// hyper 0.12's `Server` on tokio 0.1's pool.
fn old012(handler: Handler) -> io::Result<Server> {
    Server::start(|listener, stop| {
        let server = hyper012::Server::from_tcp(listener).unwrap().executor(Pool);
        let server = server.serve(move || io::Result::Ok(handler.clone()));
        tokio01::run(server.select2(stop).then(|_| Ok(())));
    })
}

#[derive(Clone)]
struct Pool;

impl<F: futures01::Future<Item = (), Error = ()> + Send + 'static> Executor<F> for Pool {
    fn execute(&self, task: F) -> Result<(), ExecuteError<F>> {
        spawn(task);
        Ok(())
    }
}

/// hyper 1 as it comes, except that it would drop a half-closed client whatever the service.
fn plain_http1() -> http1::Builder {
    let mut builder = http1::Builder::new();
    builder.half_close(true);
    builder
}

fn accept_loop<F: Future + 'static>(
    serve: impl Fn(TokioIo<TcpStream>) -> F + Send + 'static,
) -> io::Result<Server> {
    Server::tokio1(|listener, stop| async move {
        let accept = async {
            while let Ok((socket, _)) = listener.accept().await {
                tokio::task::spawn_local(serve(TokioIo::new(socket)));
            }
        };
        tokio::select! { () = accept => {}, () = stop => {} }
    })
}
