//! What only the drop-ins and `serve_connection` can do: take tokio 1's connections as they are.

use crate::peers::{GET, any_port, connected, read_to_close, read_until, send};
use crate::tls::{Identity, says_bye};
use futures_migrate_compat::http::{Connection, Options, serve_connection};
use futures_migrate_compat::hyper012::{Http, Server, into_modern};
use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{multi_thread, on_both};
use futures01::Future as _;
use hyper012::service::{make_service_fn, service_fn_ok};
use hyper012::{Body, Response};
use std::future::pending;
use std::io::{self, Write};
use std::net::TcpListener;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::runtime::Runtime;

/// Gives one tokio 1 socket to `serve`, and returns its client.
fn client_of<F: Future<Output: Send> + Send + 'static>(
    runtime: &Runtime,
    serve: impl FnOnce(tokio::net::TcpStream) -> F + Send + 'static,
) -> std::net::TcpStream {
    let listener = runtime.block_on(tokio::net::TcpListener::bind(any_port())).unwrap();
    let client = send(listener.local_addr().unwrap(), "");
    runtime.spawn(compat::scope(async move { serve(listener.accept().await.unwrap().0).await }));
    client
}

async fn ask(mut client: DuplexStream) -> String {
    client.write_all(b"GET / HTTP/1.0\r\n\r\n").await.unwrap();
    let mut answer = String::new();
    client.read_to_string(&mut answer).await.unwrap();
    answer
}

#[test]
fn an_upgraded_new_tls_stream_sends_close_notify() {
    let (runtime, identity) = (multi_thread(), Identity::new());
    let (first, second) = (identity.new_acceptor(), identity.new_acceptor());
    identity.assert_bye_and_close_notify(client_of(&runtime, async move |socket| {
        let stream = first.accept(socket).await.unwrap();
        Http::new().serve_connection(stream, says_bye()).with_upgrades().into_modern().await
    }));
    identity.assert_bye_and_close_notify(client_of(&runtime, async move |socket| {
        let stream = second.accept(socket).await.unwrap();
        serve_connection(stream, into_modern(says_bye()), Options::default(), pending()).await
    }));
}

#[test]
fn shutdown_on_an_upgraded_socket_sends_no_fin_as_before() {
    let service = || {
        service_fn_ok(|request: hyper012::Request<Body>| {
            let tunnel = request.into_body().on_upgrade().map_err(io::Error::other);
            let written = tunnel
                .and_then(tokio01::io::shutdown)
                .and_then(|it| tokio01::io::write_all(it, "after"));
            tokio01::spawn(written.then(|_| Ok(())));
            Response::builder().status(101).body(Body::empty()).unwrap()
        })
    };
    let runtime = multi_thread();
    let (old, socket) = connected("");
    let on_old = hyper012::server::conn::Http::new().serve_connection(socket, service());
    runtime.spawn(compat::scope(on_old.with_upgrades().into_modern()));
    let ours = client_of(&runtime, move |socket| {
        serve_connection(socket, into_modern(service()), Options::default(), pending())
    });
    let hypers = client_of(&runtime, move |socket| {
        let io = hyper_util::rt::TokioIo::new(socket);
        hyper::server::conn::http1::Builder::new()
            .serve_connection(io, into_modern(service()))
            .with_upgrades()
    });
    let hyper_utils = client_of(&runtime, async move |socket| {
        let builder =
            hyper_util::server::conn::auto::Builder::new(hyper_util::rt::TokioExecutor::new());
        builder
            .serve_connection_with_upgrades(
                hyper_util::rt::TokioIo::new(socket),
                into_modern(service()),
            )
            .await
    });
    for mut client in [old, ours, hypers, hyper_utils] {
        client.write_all(b"GET / HTTP/1.1\r\nUpgrade: any\r\n\r\n").unwrap();
        assert!(read_to_close(&mut client).ends_with("after"));
    }
}

#[test]
fn both_drop_ins_take_a_new_connection_with_or_without_an_adapter() {
    on_both(|| async {
        let service012 = || service_fn_ok(|_| Response::new(Body::from("hello")));
        let (client, io) = tokio::io::duplex(64);
        compat::spawn(Http::new().serve_connection(io, service012()));
        assert!(ask(client).await.ends_with("hello"));

        let (client, io) = tokio::io::duplex(64);
        compat::spawn(Http::new().serve_connection(io.into_legacy_io(), service012()));
        assert!(ask(client).await.ends_with("hello"));

        let (client, io) = tokio::io::duplex(64);
        let incoming = futures::stream::iter([io::Result::Ok(io)]).into_legacy();
        compat::spawn(Server::builder(incoming).serve(service012));
        assert!(ask(client).await.ends_with("hello"));

        let service011 = hyper011::server::service_fn(|_| {
            Ok(hyper011::Response::<hyper011::Body>::new().with_body("hello"))
        });
        let (client, io) = tokio::io::duplex(64);
        compat::spawn(
            compat::hyper011::Http::<hyper011::Chunk>::new().serve_connection(io, service011),
        );
        assert!(ask(client).await.ends_with("hello"));
    });
}

#[cfg(unix)]
#[test]
fn serve_connection_takes_unix_sockets_of_both_generations_and_shuts_down() {
    use std::os::unix::net::UnixStream;
    let runtime = multi_thread();
    let _entered = runtime.enter();
    for is_old in [true, false] {
        let ((mut client, socket), (stop, stopped)) =
            (UnixStream::pair().unwrap(), tokio::sync::oneshot::channel());
        client.set_read_timeout(Some(futures_migrate_tests::DEADLINE)).unwrap();
        socket.set_nonblocking(true).unwrap();
        let service = into_modern(service_fn_ok(|_| Response::new(Body::from("hello"))));
        let (options, shutdown) =
            (Options::default().header_read_timeout(None), async { stopped.await.unwrap() });
        let served = if is_old {
            let socket = tokio01::net::UnixStream::from_std(socket, &Default::default()).unwrap();
            runtime.spawn(serve_connection(socket, service, options, shutdown))
        } else {
            runtime.spawn(serve_connection(
                tokio::net::UnixStream::from_std(socket).unwrap(),
                service,
                options,
                shutdown,
            ))
        };
        client.write_all(GET.as_bytes()).unwrap();
        read_until(&mut client, "hello");
        stop.send(()).unwrap();
        assert_eq!(read_to_close(&mut client), "");
        runtime.block_on(served).unwrap().unwrap();
    }
}

#[test]
fn after_from_tcp_a_factory_is_given_a_connection() {
    let factory = make_service_fn(|connection: &Connection| {
        let peer = connection.remote_addr();
        service_fn_ok(move |_| Response::new(Body::from(format!("<{peer}>"))))
    });
    let server = Server::from_tcp(TcpListener::bind(any_port()).unwrap()).unwrap().serve(factory);
    let (mut client, runtime) = (send(server.local_addr(), GET), multi_thread());
    runtime.spawn(compat::scope(server.into_modern()));
    let expected = format!("<{}>", client.local_addr().unwrap());
    assert!(read_until(&mut client, ">").ends_with(&expected));
}
