//! The servers that are measured, each in a child process.
#![allow(dead_code, reason = "each benchmark uses a part")]

use crate::process;
use futures_migrate_compat as compat;
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures01::{Future, Stream, future};
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Incoming};
use hyper::service::HttpService;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use std::io::{BufRead, BufReader, Lines, Write};
use std::net::{SocketAddr, TcpListener};
use std::process::{Child, ChildStdout, Command, Stdio};

pub(crate) const TEXT: &str = "Hello World!";
const TYPE: &str = "text/plain; charset=utf-8";

/// After a server's name, this asks for a runtime with no other thread.
pub(crate) const ONE_THREAD: &str = " on one thread";

// Every handler reads the request's body, and answers as the hello recipes do.

fn service012() -> impl hyper012::service::Service<
    ReqBody = hyper012::Body,
    ResBody = hyper012::Body,
    Error = hyper012::Error,
    Future: Send,
> {
    hyper012::service::service_fn(|request: hyper012::Request<hyper012::Body>| {
        request.into_body().for_each(|_| Ok(())).map(|()| {
            hyper012::Response::builder().header("content-type", TYPE).body(TEXT.into()).unwrap()
        })
    })
}

fn service011() -> impl hyper011::server::Service<
    Request = hyper011::Request,
    Response = hyper011::Response,
    Error = hyper011::Error,
> {
    use hyper011::header::{ContentLength, ContentType};
    hyper011::server::service_fn(|request: hyper011::Request| {
        let response = hyper011::Response::new()
            .with_header(ContentLength(TEXT.len() as u64))
            .with_header(ContentType::plaintext());
        request.body().for_each(|_| Ok(())).map(|()| response.with_body(TEXT))
    })
}

async fn rewrite(
    mut request: hyper::Request<hyper::body::Incoming>,
) -> hyper::Result<hyper::Response<Full<hyper::body::Bytes>>> {
    while request.frame().await.transpose()?.is_some() {}
    Ok(hyper::Response::builder().header("content-type", TYPE).body(TEXT.into()).unwrap())
}

/// As `Http::bind` serves, which cannot be given a listener.
fn bind_connections011(listener: TcpListener) {
    let mut core = tokio_core::reactor::Core::new().unwrap();
    let (handle, address) = (core.handle(), listener.local_addr().unwrap());
    let listener = tokio_core::net::TcpListener::from_listener(listener, &address, &handle);
    let accept = listener.unwrap().incoming().for_each(|(socket, peer)| {
        compat::hyper011::Http::new().bind_connection(&handle, socket, peer, service011());
        Ok(())
    });
    compat::run_core(&mut core, accept).unwrap();
}

fn serve(name: &str, listener: TcpListener) {
    let factory012 = || Ok::<_, hyper012::Error>(service012());
    let whole012 = |listener| {
        future::lazy(move || {
            hyper012::Server::from_tcp(listener).unwrap().serve(factory012).map_err(drop)
        })
    };
    let drop_in = |listener| {
        future::lazy(move || {
            compat::hyper012::Server::from_tcp(listener).unwrap().serve(factory012).map_err(drop)
        })
    };
    let (name, one_thread) = name.strip_suffix(ONE_THREAD).map_or((name, false), |it| (it, true));
    match (name, one_thread) {
        ("0.12", false) => return tokio01::run(whole012(listener)),
        ("0.12", true) => return tokio01::runtime::current_thread::run(whole012(listener)),
        ("0.12 on tokio-compat", _) => return tokio_compat::run(whole012(listener)),
        ("0.12 hosted", _) => return compat::run(whole012(listener)),
        ("0.12 drop-in", false) => return compat::run(drop_in(listener)),
        ("0.12 drop-in", true) => return compat::runtime01::current_thread::run(drop_in(listener)),
        ("0.11", _) => {
            return old::server::serve011(listener, || Ok(service011()), future::empty::<(), ()>())
                .unwrap();
        }
        ("0.11 drop-in", _) => return bind_connections011(listener),
        _ => listener.set_nonblocking(true).unwrap(),
    }
    let mut builder = if one_thread || name == "0.11 serve" {
        tokio::runtime::Builder::new_current_thread()
    } else {
        tokio::runtime::Builder::new_multi_thread()
    };
    builder.enable_all().build().unwrap().block_on(async {
        let (listener, never) =
            (tokio::net::TcpListener::from_std(listener).unwrap(), std::future::pending());
        match name {
            "0.12 serve" => compat::hyper012::serve(listener, factory012, never).await.unwrap(),
            "0.11 serve" => compat::hyper011::serve(listener, || Ok(service011()), never).await,
            "0.12 into_modern" => {
                http1(listener, || compat::hyper012::into_modern(service012())).await
            }
            "1" => http1(listener, || hyper::service::service_fn(rewrite)).await,
            _ => panic!("there is no server {name:?}"),
        }
    });
}

/// In a child: serves, prints its CPU time for each line of input, and exits with the input.
pub(crate) fn serve_if_child() {
    let Ok([_, role, name]) = <[String; 3]>::try_from(Vec::from_iter(std::env::args())) else {
        return;
    };
    if role == "serve" {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        println!("{}", listener.local_addr().unwrap());
        std::thread::spawn(move || serve(&name, listener));
        std::io::stdin().lines().for_each(|_| println!("{}", process::own_cpu().as_secs_f64()));
        std::process::exit(0);
    }
}

/// A child that serves.
pub(crate) struct Running {
    pub(crate) child: Child,
    pub(crate) address: SocketAddr,
    answers: Lines<BufReader<ChildStdout>>,
}

impl Running {
    /// Starts the server `name`, behind the words of `launcher`.
    pub(crate) fn start(launcher: &[&str], name: &str) -> Self {
        let this = std::env::current_exe().unwrap();
        let words = [launcher, &[this.to_str().unwrap(), "serve", name]].concat();
        let mut child = Command::new(words[0])
            .args(&words[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap_or_else(|error| panic!("could not run {}: {error}", words[0]));
        let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
        let address = answers.next().unwrap().unwrap().parse().unwrap();
        Self { child, address, answers }
    }

    /// The CPU time that the server has used.
    pub(crate) fn seconds(&mut self) -> f64 {
        writeln!(self.child.stdin.as_mut().unwrap()).unwrap();
        self.answers.next().unwrap().unwrap().parse().unwrap()
    }

    pub(crate) fn stop(mut self) {
        assert!(self.child.wait().unwrap().success());
    }
}

/// hyper 1's server for HTTP/1 alone, with its header timer and a graceful shutdown.
async fn http1<S, B>(listener: tokio::net::TcpListener, make_service: impl Fn() -> S)
where
    S: HttpService<Incoming, ResBody = B, Future: Send, Error: Into<BoxError>> + Send + 'static,
    B: Body<Data: Send, Error: Into<BoxError>> + Send + 'static,
{
    let (connections, mut builder) =
        (GracefulShutdown::new(), hyper::server::conn::http1::Builder::new());
    builder.half_close(true).timer(TokioTimer::new());
    new::server::accept_until(listener, std::future::pending::<()>(), |socket| {
        tokio::spawn(
            connections.watch(builder.serve_connection(TokioIo::new(socket), make_service())),
        );
    })
    .await;
}

type BoxError = Box<dyn std::error::Error + Send + Sync>;
