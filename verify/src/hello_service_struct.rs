//! The service's clones share one count, which goes up at the call.

use crate::server::{Serving, Shutdown, check_http, check_http_in_time, in_main, visit};
use crate::support::*;
use futures_migrate_compat::{hyper011, hyper012};
use futures_migrate_legacy::hello_service_struct as old;
use futures_migrate_legacy::server::{serve011, serve012};
use futures_migrate_modern::hello_service_struct as new;
use futures_migrate_modern::server::serve;
use futures_migrate_parity::http::Server;
use std::net::TcpListener;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) call: fn(&new::Hello) -> BoxFuture<'static, ()>,
    pub(crate) serve:
        fn(tokio::net::TcpListener, new::Hello, Shutdown) -> LocalBoxFuture<'static, ()>,
}

pub(crate) const SHIPPED: Port = Port {
    call: |hello| hyper::service::Service::call(hello, hyper::Request::new(())).map(drop).boxed(),
    serve: |listener, hello, shutdown| new::serve(listener, hello, shutdown).boxed_local(),
};

/// One of each generation, of which a way uses one.
type Hellos = (old::Hello, new::Hello);

pub(crate) fn check(run: &Run, port: Port) {
    use Generation::{New, Old};
    // A crossed way has the service of one generation in the accept loop of the other.
    let (code, host) = (run.code, run.host);
    let start = |listener: TcpListener, (old, new): Hellos| {
        Serving::thread(listener, move |listener, stop| match (code, host) {
            (Old, Old) => old::v012::serve(listener, old, stop.old).or_end(),
            (New, New) => in_main(listener, |it| (port.serve)(it, new, stop.new)),
            (Old, New) => {
                in_main(listener, |it| serve(it, || hyper012::into_modern(old.clone()), stop.new))
            }
            (New, Old) => {
                serve012(listener, move || hyper012::into_legacy(new.clone()), stop.old).or_end()
            }
        })
    };
    let visit011 = |(old, new): Hellos| match (code, host) {
        (New, New) => start(listen().0, (old, new)).visit(run),
        (Old, New) => {
            let server = Server::hyper1(move || hyper011::into_modern(old.clone())).or_end();
            visit(run, server.address());
        }
        (_, Old) => Serving::thread(listen().0, move |listener, stop| match code {
            Old => old::serve(listener, old, stop.old).or_end(),
            New => serve011(listener, || Ok(hyper011::into_legacy(new.clone())), stop.old).or_end(),
        })
        .visit(run),
    };
    let counted = |label, visit: &dyn Fn(Hellos)| {
        let hellos = Hellos::default();
        visit(hellos.clone());
        run.see(label, hellos.0.requests() + hellos.1.requests());
    };
    counted("requests", &visit011);
    counted("requests", &|hellos| start(listen().0, hellos).visit(run));
    counted("requests on two connections", &|hellos| {
        let server = start(listen().0, hellos);
        for _ in 0..2 {
            Peer::connect(server.address).say("POST /a HTTP/1.1\r\n\r\n").hear();
        }
    });
    run.alike(
        "a request is counted at the call",
        || {
            let mut hello = old::Hello::default();
            drop(::hyper012::service::Service::call(&mut hello, Default::default()));
            hello.requests()
        },
        move || {
            let hello = new::Hello::default();
            drop((port.call)(&hello));
            hello.requests()
        },
    );

    check_http(run, |listener, text| {
        start(listener, (old::Hello::new(text), new::Hello::new(text)))
    });
    check_http_in_time(run, move |listener, text, shutdown| {
        (port.serve)(listener, new::Hello::new(text), shutdown)
    });
}
