//! Each way serves twice: once for hyper 0.11 and once for hyper 0.12.

use super::Recipe;
use super::runtimes::see;
use futures_migrate_compat::{hyper011 as compat011, hyper012 as compat012};
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::Probe;
use futures_migrate_parity::http::{Exchange, Request, Server};
use std::io;
use std::time::Duration;

fn visit(probe: &Probe, server: io::Result<Server>) {
    let server = server.expect("a loopback server");
    let exchange = Exchange::new([Request::new("GET", "/"), Request::new("HEAD", "/any?thing")]);
    let trace = exchange.send(server.address(), Duration::from_secs(5)).expect("a connection");
    trace.events().for_each(|event| probe.record(event.clone()));
}

pub(super) const SERVICE_FN: Recipe = {
    use new::hello_service_fn as n;
    use old::hello_service_fn as o;
    Recipe {
        name: "hello_service_fn",
        old: |probe| {
            visit(probe, Server::start(|listener, stop| drop(o::serve(listener, o::TEXT, stop))));
            visit(
                probe,
                Server::start(|listener, stop| drop(o::v012::serve(listener, o::TEXT, stop))),
            );
        },
        new: |probe| {
            (0..2).for_each(|_| {
                visit(probe, Server::tokio1(|listener, stop| n::serve(listener, n::TEXT, stop)))
            })
        },
        old_in_new: |probe| {
            visit(probe, Server::hyper1(|| compat011::into_modern(o::service(o::TEXT))));
            visit(probe, Server::hyper1(|| compat012::into_modern(o::v012::service(o::TEXT))));
        },
        new_in_old: |probe| {
            visit(probe, Server::hyper011(|| compat011::into_legacy(n::service(n::TEXT))));
            visit(probe, Server::hyper012(|| compat012::into_legacy(n::service(n::TEXT))));
        },
    }
};

pub(super) const SERVICE_STRUCT: Recipe = {
    use new::hello_service_struct as n;
    use old::hello_service_struct as o;

    fn count<H: Clone + Default>(
        probe: &Probe,
        requests: fn(&H) -> usize,
        start: fn(H) -> io::Result<Server>,
    ) {
        let hello = H::default();
        visit(probe, start(hello.clone()));
        see(probe, "requests", requests(&hello));
    }

    Recipe {
        name: "hello_service_struct",
        old: |probe| {
            count(probe, o::Hello::requests, |hello| {
                Server::start(|listener, stop| drop(o::serve(listener, hello, stop)))
            });
            count(probe, o::Hello::requests, |hello| {
                Server::start(|listener, stop| drop(o::v012::serve(listener, hello, stop)))
            });
        },
        new: |probe| {
            (0..2).for_each(|_| {
                count(probe, n::Hello::requests, |hello| {
                    Server::tokio1(|listener, stop| n::serve(listener, hello, stop))
                })
            })
        },
        old_in_new: |probe| {
            count(probe, o::Hello::requests, |hello| {
                Server::hyper1(move || compat011::into_modern(hello.clone()))
            });
            count(probe, o::Hello::requests, |hello| {
                Server::hyper1(move || compat012::into_modern(hello.clone()))
            });
        },
        new_in_old: |probe| {
            count(probe, n::Hello::requests, |hello| {
                Server::hyper011(move || compat011::into_legacy(hello.clone()))
            });
            count(probe, n::Hello::requests, |hello| {
                Server::hyper012(move || compat012::into_legacy(hello.clone()))
            });
        },
    }
};
