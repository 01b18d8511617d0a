//! `Server` and its `Builder`.

use super::run;
use super::server012::Server;
use crate::peers::{
    Fails, GET, Scripted, any_port, http2_settings, read_to_close, read_until, send,
};
use futures_migrate_tests::{DEADLINE, deadline, eventually};
use futures01::sync::oneshot;
use futures01::{Future, Stream, future, stream};
use hyper012::server::conn::AddrStream;
use hyper012::service::{MakeService, Service, make_service_fn, service_fn, service_fn_ok};
use hyper012::{Body, Client, Response};
use std::io::{self, Write};
use std::net::TcpListener;
use std::rc::Rc;
use std::sync::mpsc;
use tokio01::runtime::current_thread;

fn hello()
-> io::Result<impl Service<ReqBody = Body, ResBody = Body, Future: Send, Error: 'static> + Send> {
    Ok(service_fn_ok(|_| Response::new(Body::from("hello"))))
}

/// Runs `server` until the result is dropped.
fn start(
    server: impl Future<Item = (), Error = hyper012::Error> + Send + 'static,
) -> oneshot::Sender<()> {
    let (stop, stopped) = oneshot::channel();
    std::thread::spawn(|| run(server.select2(stopped).then(|_| Ok(()))));
    stop
}

#[test]
fn a_factory_is_given_the_real_addr_stream() {
    let server = Server::bind(&any_port()).serve(make_service_fn(|socket: &AddrStream| {
        let peer = socket.remote_addr();
        service_fn_ok(move |_| Response::new(Body::from(format!("<{peer}>"))))
    }));
    let mut client = send(server.local_addr(), GET);
    let _running = start(server);
    let expected = format!("<{}>", client.local_addr().unwrap());
    assert!(read_until(&mut client, ">").ends_with(&expected));
}

#[test]
fn a_port_that_is_taken_is_an_error() {
    let taken = TcpListener::bind(any_port()).unwrap();
    let error = Server::try_bind(&taken.local_addr().unwrap()).err().unwrap();
    assert!(error.to_string().starts_with("error creating server listener"), "{error}");
}

#[test]
fn a_graceful_shutdown_closes_the_listener_and_idle_connections_and_waits_for_the_rest() {
    let ((called, was_called), (release, released)) = (mpsc::channel(), oneshot::channel::<()>());
    let released = released.shared();
    let factory = move || {
        let (called, released) = (called.clone(), released.clone());
        service_fn(move |request: hyper012::Request<Body>| {
            called.send(()).unwrap();
            let held = (request.uri() == "/held").then(|| released.clone());
            held.then(|_| io::Result::Ok(Response::new(Body::from("done"))))
        })
    };
    let server = Server::from_tcp(TcpListener::bind(any_port()).unwrap()).unwrap().serve(factory);
    let (address, (signal, signalled), (ended, has_ended)) =
        (server.local_addr(), oneshot::channel(), mpsc::channel());
    let _running =
        start(server.with_graceful_shutdown(signalled).map(move |()| ended.send(()).unwrap()));
    let (mut idle, mut busy) = (send(address, GET), send(address, "GET /held HTTP/1.1\r\n\r\n"));
    read_until(&mut idle, "done");
    (0..2).for_each(|_| was_called.recv_timeout(DEADLINE).unwrap());

    signal.send(()).unwrap();
    assert_eq!(read_to_close(&mut idle), "");
    eventually("the port is free", || TcpListener::bind(address).is_ok());
    assert!(has_ended.try_recv().is_err());
    release.send(()).unwrap();
    assert!(read_to_close(&mut busy).ends_with("done"));
    has_ended.recv_timeout(DEADLINE).unwrap();
}

#[test]
fn connections_outlive_a_server_that_is_dropped() {
    let server = Server::bind(&any_port()).serve(hello);
    let (address, running) = (server.local_addr(), start(server));
    let mut client = send(address, GET);
    read_until(&mut client, "hello");
    drop(running);
    eventually("the port is free", || TcpListener::bind(address).is_ok());
    client.write_all(GET.as_bytes()).unwrap();
    read_until(&mut client, "hello");
}

#[test]
fn http2_has_the_old_defaults_and_takes_settings() {
    const STREAMS: u16 = 3;
    const WINDOW: u16 = 4;
    let announced = |server: super::server012::Builder<hyper012::server::conn::AddrIncoming>| {
        let server = server.serve(hello);
        let (address, _running) = (server.local_addr(), start(server));
        let (settings, connection_window) = http2_settings(&mut send(address, ""));
        let setting = |id| settings.iter().find(|it| it.0 == id).map(|it| it.1);
        (setting(STREAMS), setting(WINDOW).unwrap_or(65_535), connection_window)
    };
    assert_eq!(announced(Server::bind(&any_port())), (None, 65_535, 65_535));
    let tuned = Server::bind(&any_port())
        .http2_max_concurrent_streams(1000)
        .http2_initial_stream_window_size_(100_000)
        .http2_initial_stream_window_size_(None)
        .http2_initial_connection_window_size_(200_000);
    assert_eq!(announced(tuned), (Some(1000), 100_000, 200_000));
}

#[test]
fn on_one_thread_nothing_need_be_send() {
    let text = deadline(|| {
        let factory = || {
            service_fn(|_| {
                let text = Rc::new("local");
                future::lazy(move || io::Result::Ok(Response::new(Body::from(*text))))
            })
        };
        let executor = current_thread::TaskExecutor::current();
        let server = Server::bind(&any_port()).executor(executor).serve(factory);
        let url = format!("http://{}", server.local_addr()).parse().unwrap();
        let mut runtime = current_thread::Runtime::new().unwrap();
        runtime.spawn(server.map_err(drop));
        let client = Client::builder().http2_only(true).build_http::<Body>();
        runtime.block_on(client.get(url).and_then(|response| response.into_body().concat2()))
    });
    assert_eq!(&*text.unwrap(), b"local");
}

#[cfg(unix)]
#[test]
fn any_stream_of_connections_will_do() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("socket");
    let incoming = tokio01::net::UnixListener::bind(&path).unwrap().incoming();
    let _running = start(Server::builder(incoming).http1_keepalive(false).serve(hello));
    let mut client = std::os::unix::net::UnixStream::connect(path).unwrap();
    client.set_read_timeout(Some(DEADLINE)).unwrap();
    client.write_all(GET.as_bytes()).unwrap();
    assert!(read_to_close(&mut client).ends_with("hello"));
}

#[test]
fn a_server_ends_with_the_old_errors() {
    struct NeverReady;

    impl Service for NeverReady {
        type ReqBody = Body;
        type ResBody = Body;
        type Error = io::Error;
        type Future = future::Empty<Response<Body>, io::Error>;

        fn call(&mut self, _: hyper012::Request<Body>) -> Self::Future {
            future::empty()
        }
    }

    impl<C> MakeService<C> for NeverReady {
        type ReqBody = Body;
        type ResBody = Body;
        type Error = io::Error;
        type Service = Self;
        type Future = future::Empty<Self::Service, io::Error>;
        type MakeError = io::Error;

        fn poll_ready(&mut self) -> futures01::Poll<(), io::Error> {
            Err(io::Error::other("mine"))
        }

        fn make_service(&mut self, _: C) -> Self::Future {
            future::empty()
        }
    }

    let texts = deadline(|| {
        let one = || stream::once::<_, io::Error>(Ok(Scripted::new(GET, Fails::Never)));
        let broken = stream::once::<Scripted, _>(Err(io::Error::other("mine")));
        [
            Server::builder(broken).serve(hello).wait(),
            Server::builder(one()).serve(NeverReady).wait(),
            Server::builder(one()).serve(hello).wait(),
        ]
        .map(|ended| ended.unwrap_err().to_string())
    });
    assert_eq!(
        texts[..2],
        ["error accepting connection: mine", "error from user's MakeService: mine"]
    );
    assert!(texts[2].contains("is a tokio runtime running this future?"), "{texts:?}");
}
