//! Factories, readiness, limits, vanishing clients and shutdown.

use crate::{ask, connect, read_until};
use futures_migrate_compat::http::{Connection, Options};
use futures_migrate_compat::{hyper011 as compat011, hyper012 as compat012};
use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_tests::{DEADLINE, eventually, on_both, on_drop};
use futures01::{Async, Future, future};
use hyper012::service::{make_service_fn, service_fn, service_fn_ok};
use hyper012::{Body, Response};
use std::cell::Cell;
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

fn get() -> Request {
    Request::new("GET", "/")
}

#[test]
fn each_connection_has_its_own_service_and_knows_its_peer() {
    let server012 = Server::tokio1(|listener, stop| {
        let factory = make_service_fn(|connection: &Connection| {
            let (peer, mut count) = (connection.remote_addr(), 0);
            service_fn_ok(move |_| {
                count += 1;
                Response::new(Body::from(format!("<{count} {peer}>")))
            })
        });
        compat012::serve(listener, factory, stop)
    });
    let server011 = Server::tokio1(|listener, stop| {
        let factory = || {
            let count = Rc::new(Cell::new(0));
            Ok(hyper011::server::service_fn(move |_: hyper011::Request| {
                count.set(count.get() + 1);
                Ok(hyper011::Response::<hyper011::Body>::new().with_body(format!(
                    "<{} {}>",
                    count.get(),
                    compat011::remote_addr().unwrap()
                )))
            }))
        };
        compat011::serve(listener, factory, stop)
    });
    for server in [server012.unwrap(), server011.unwrap()] {
        for mut socket in [connect(&server), connect(&server)] {
            for count in 1..=2 {
                socket.write_all(&get().to_bytes()).unwrap();
                let expected = format!("<{count} {}>", socket.local_addr().unwrap());
                assert!(read_until(&mut socket, ">").ends_with(&expected));
            }
        }
    }
}

/// Takes one call for each permit, and remembers only the last task, as old services do.
#[derive(Clone, Default)]
struct Rationed(Arc<Mutex<(usize, Option<futures01::task::Task>)>>);

impl hyper012::service::Service for Rationed {
    type ReqBody = Body;
    type ResBody = Body;
    type Error = io::Error;
    type Future = future::FutureResult<Response<Body>, io::Error>;

    fn poll_ready(&mut self) -> futures01::Poll<(), io::Error> {
        let mut state = self.0.lock().unwrap();
        state.1 = Some(futures01::task::current());
        Ok(if state.0 > 0 { Async::Ready(()) } else { Async::NotReady })
    }

    fn call(&mut self, _: hyper012::Request<Body>) -> Self::Future {
        let permits = &mut self.0.lock().unwrap().0;
        *permits = permits.checked_sub(1).expect("called while not ready");
        future::ok(Response::default())
    }
}

#[test]
fn poll_ready_is_honoured_and_wakes_every_waiter() {
    use futures::{StreamExt, stream::FuturesUnordered};
    on_both(|| async {
        let rationed = Rationed::default();
        let service = compat012::into_modern(rationed.clone());
        let call = |_| {
            hyper::service::Service::call(
                &service,
                http::Request::new(http_body_util::Empty::new()),
            )
        };
        let mut calls: FuturesUnordered<_> = (0..3).map(call).collect();
        for _ in 0..3 {
            assert!(futures::poll!(calls.next()).is_pending());
            let waiter = std::mem::replace(&mut *rationed.0.lock().unwrap(), (1, None)).1;
            waiter.unwrap().notify();
            assert_eq!(calls.next().await.unwrap().unwrap().status(), 200);
        }
    });
}

fn hello(options: Options) -> Server {
    Server::tokio1(|listener, stop| {
        compat012::serve_with(
            listener,
            || service_fn_ok(|_| Response::new(Body::empty())),
            stop,
            options,
        )
    })
    .unwrap()
}

#[test]
fn the_limits_on_a_head_can_be_set() {
    let large = || get().header("x-large", "x".repeat(2000));
    assert!(ask(&hello(Options::default()), large()).starts_with("HTTP/1.1 200"));
    assert!(
        ask(&hello(Options::default().max_header_size(1000)), large()).starts_with("HTTP/1.1 431")
    );

    assert!(
        ask(&hello(Options::default().header_read_timeout(Duration::MAX)), get())
            .starts_with("HTTP/1.1 200")
    );

    let impatient = hello(Options::default().header_read_timeout(Duration::from_millis(20)));
    for sent in ["", "PRI * HT", "GET / HTTP/1.1\r\nx-slow: "] {
        assert_eq!(ask(&impatient, Request::raw(sent)), "end");
    }
}

/// A handler that says when it starts and when it is dropped, and answers when it is told to.
#[derive(Clone)]
struct Held {
    events: mpsc::Sender<&'static str>,
    release: future::Shared<futures01::sync::oneshot::Receiver<()>>,
}

impl Held {
    fn new() -> (Self, mpsc::Receiver<&'static str>, futures01::sync::oneshot::Sender<()>) {
        let ((events, seen), (release, released)) =
            (mpsc::channel(), futures01::sync::oneshot::channel());
        (Self { events, release: released.shared() }, seen, release)
    }

    fn start<R, E>(&self, response: R) -> impl Future<Item = R, Error = E> + use<R, E> {
        let events = self.events.clone();
        events.send("started").unwrap();
        let guard = on_drop(move || events.send("dropped").unwrap_or(()));
        self.release.clone().then(move |_| Ok((response, guard).0))
    }

    fn on_shim(self, is012: bool, options: Options) -> Server {
        let (for011, for012) = (self.clone(), self);
        let server = if is012 {
            Server::tokio1(|listener, stop| {
                compat012::serve_with(
                    listener,
                    move || Ok::<_, io::Error>(for012.service012()),
                    stop,
                    options,
                )
            })
        } else {
            Server::tokio1(|listener, stop| {
                compat011::serve_with(listener, move || Ok(for011.service011()), stop, options)
            })
        };
        server.unwrap()
    }

    fn service012(
        &self,
    ) -> impl hyper012::service::Service<
        ReqBody = Body,
        ResBody = Body,
        Error = io::Error,
        Future: Send,
    > + use<> {
        let held = self.clone();
        service_fn(move |_| held.start(Response::new(Body::from("done"))))
    }

    fn service011(
        &self,
    ) -> impl hyper011::server::Service<
        Request = hyper011::Request,
        Response = hyper011::Response,
        Error = hyper011::Error,
    > + use<> {
        let held = self.clone();
        hyper011::server::service_fn(move |_| {
            held.start(hyper011::Response::new().with_body("done"))
        })
    }
}

#[test]
fn an_http1_handler_outlives_a_reset_as_it_did() {
    let starts: [fn(Held) -> Server; 4] = [
        |held| Server::hyper011(move || held.service011()).unwrap(),
        |held| Server::hyper012(move || held.service012()).unwrap(),
        |held| held.on_shim(false, Options::default()),
        |held| held.on_shim(true, Options::default()),
    ];
    for start in starts {
        let (held, seen, release) = Held::new();
        let server = start(held);
        let mut socket = connect(&server);
        socket.write_all(&get().to_bytes()).unwrap();
        assert_eq!(seen.recv_timeout(DEADLINE), Ok("started"));
        socket2::SockRef::from(&socket).set_linger(Some(Duration::ZERO)).unwrap();
        drop(socket);
        assert!(seen.recv_timeout(Duration::from_millis(50)).is_err());
        release.send(()).unwrap();
        assert_eq!(seen.recv_timeout(DEADLINE), Ok("dropped"));
    }
}

#[test]
fn a_cancelled_http2_stream_drops_a_hyper012_handler_as_it_did() {
    let (held, seen, _release) = Held::new();
    for server in [
        held.clone().on_shim(true, Options::default()),
        Server::hyper012(move || held.service012()).unwrap(),
    ] {
        let runtime = futures_migrate_tests::multi_thread();
        let address = server.address();
        runtime.spawn(async move {
            crate::protocols::http2(address)
                .await
                .send_request(crate::protocols::with_trailers(true))
                .await
        });
        assert_eq!(seen.recv_timeout(DEADLINE), Ok("started"));
        drop(runtime);
        assert_eq!(seen.recv_timeout(DEADLINE), Ok("dropped"));
    }
}

#[test]
fn shutdown_closes_the_listener_and_idle_connections_and_finishes_requests() {
    for is012 in [true, false] {
        let (held, seen, release) = Held::new();
        let server = held.on_shim(is012, Options::default());
        let (mut idle, mut busy, address) = (connect(&server), connect(&server), server.address());
        busy.write_all(&get().to_bytes()).unwrap();
        assert_eq!(seen.recv_timeout(DEADLINE), Ok("started"));
        drop(server);
        assert_eq!(idle.read(&mut [0]).unwrap(), 0);
        eventually("the port is free", || std::net::TcpListener::bind(address).is_ok());
        release.send(()).unwrap();
        assert!(read_until(&mut busy, "done").starts_with("HTTP/1.1 200"));
    }
}

#[test]
fn the_shutdown_deadline_drops_what_is_left() {
    for is012 in [true, false] {
        let (held, seen, _release) = Held::new();
        let server =
            held.on_shim(is012, Options::default().shutdown_timeout(Duration::from_millis(10)));
        let mut busy = connect(&server);
        busy.write_all(&get().to_bytes()).unwrap();
        assert_eq!(seen.recv_timeout(DEADLINE), Ok("started"));
        drop(server);
        assert_eq!(seen.recv_timeout(DEADLINE), Ok("dropped"));
    }
}

#[test]
fn a_failing_factory_costs_one_connection() {
    let server = Server::tokio1(|listener, stop| {
        let mut failing = true;
        let factory = make_service_fn(move |_: &Connection| match std::mem::take(&mut failing) {
            true => Err(io::Error::other("not now")),
            false => Ok(service_fn_ok(|_| Response::new(Body::empty()))),
        });
        compat012::serve(listener, factory, stop)
    });
    let server = server.unwrap();
    assert_eq!(
        [ask(&server, get()), ask(&server, Exchange::from(get()))],
        ["end", "HTTP/1.1 200 OK | content-length: 0"]
    );
}
