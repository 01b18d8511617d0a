//! The closure's answers on each generation's server, and the accept loop round it.

use crate::server::{
    ServeLines, Serving, Shutdown, check_http, check_http_in_time, in_main, visit,
};
use crate::support::*;
use futures_migrate_compat::{hyper011, hyper012};
use futures_migrate_legacy::hello_service_fn as old;
use futures_migrate_legacy::server::{serve011, serve012};
use futures_migrate_modern::hello_service_fn as new;
use futures_migrate_modern::server::serve;
use futures_migrate_parity::http::Server;
use hyper::{Request, Response, body::Incoming};
use std::net::TcpListener;
use tokio::io::AsyncWriteExt;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) serve:
        fn(tokio::net::TcpListener, &'static str, Shutdown) -> LocalBoxFuture<'static, ()>,
    pub(crate) serve_upgrades: ServeLines,
}

pub(crate) const SHIPPED: Port = Port {
    serve: |listener, text, shutdown| new::serve(listener, text, shutdown).boxed_local(),
    serve_upgrades: |listener, shutdown| {
        serve(listener, || hyper::service::service_fn(upgrade), shutdown).boxed()
    },
};

/// Switches protocols, and says one line in the new one.
pub(crate) async fn upgrade(request: Request<Incoming>) -> hyper::http::Result<Response<String>> {
    tokio::spawn(async {
        let socket = hyper::upgrade::on(request).await.ok()?;
        hyper_util::rt::TokioIo::new(socket).write_all(b"upgraded\n").await.ok()
    });
    Response::builder().status(101).header("upgrade", "lines").body(String::new())
}

pub(crate) fn check(run: &Run, port: Port) {
    use Generation::{New, Old};
    // A crossed way has the service of one generation in the accept loop of the other.
    let (code, host) = (run.code, run.host);
    let start = |listener: TcpListener, text| {
        Serving::thread(listener, move |listener, stop| match (code, host) {
            (Old, Old) => old::v012::serve(listener, text, stop.old).or_end(),
            (New, New) => in_main(listener, |it| (port.serve)(it, text, stop.new)),
            (Old, New) => in_main(listener, |it| {
                serve(it, move || hyper012::into_modern(old::v012::service(text)), stop.new)
            }),
            (New, Old) => {
                serve012(listener, move || hyper012::into_legacy(new::service(text)), stop.old)
                    .or_end()
            }
        })
    };
    let text = if code == Old { old::TEXT } else { new::TEXT };
    match (code, host) {
        (New, New) => start(listen().0, text).visit(run),
        // hyper 0.11's services are not `Send`, which the new accept loop asks for.
        (Old, New) => {
            let server = Server::hyper1(move || hyper011::into_modern(old::service(text))).or_end();
            visit(run, server.address());
        }
        (_, Old) => Serving::thread(listen().0, move |listener, stop| {
            let factory = || Ok(hyper011::into_legacy(new::service(text)));
            match code {
                Old => old::serve(listener, text, stop.old).or_end(),
                New => serve011(listener, factory, stop.old).or_end(),
            }
        })
        .visit(run),
    }
    start(listen().0, text).visit(run);

    check_http(run, start);
    check_http_in_time(run, port.serve);
    run.promise("a connection can be upgraded", true, move || {
        let server = Serving::thread(listen().0, move |listener, stop| {
            in_main(listener, |it| (port.serve_upgrades)(it, stop.new));
        });
        let request = "GET / HTTP/1.1\r\nconnection: upgrade\r\nupgrade: lines\r\n\r\n";
        Peer::connect(server.address).say(request).rest().ends_with(b"upgraded\n")
    });
}
