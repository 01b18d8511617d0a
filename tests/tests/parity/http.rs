use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_parity::{Check, DivergenceKind, Event};
use std::io::{Read, Write};
use std::time::Duration;

fn old() -> Server {
    let answer = |request: hyper012::Request<_>| {
        hyper012::Response::builder()
            .header("x-by", "old")
            .body(hyper012::Body::from(format!("at {}", request.uri())))
    };
    Server::hyper012(move || hyper012::service::service_fn(answer)).unwrap()
}

fn port(describe: fn(&hyper::Uri) -> String) -> Server {
    let answer = move |request: hyper::Request<_>| async move {
        hyper::Response::builder()
            .header("x-by", "new")
            .body(format!("at {}", describe(request.uri())))
    };
    Server::hyper1(move || hyper::service::service_fn(answer)).unwrap()
}

#[test]
fn services_are_compared_under_the_users_normaliser() {
    let (old, right, wrong) = (old(), port(ToString::to_string), port(|uri| uri.path().into()));
    let check = || Check::<Exchange>::new().cases(64);
    let without_author = |event| {
        Some(event).filter(|event| !matches!(event, Event::Header(name, _) if name == "x-by"))
    };
    check().servers(old.address(), right.address()).unwrap_err();
    check().normalize(without_author).servers(old.address(), right.address()).unwrap();
    let divergence =
        check().normalize(without_author).servers(old.address(), wrong.address()).unwrap_err();
    assert!(
        divergence.input().contains(r"GET /?a= HTTP/1.1\r\nHost: parity\r\n\r\n"),
        "{divergence}"
    );
}

#[test]
fn whatever_a_server_sends_is_a_trace() {
    let answers: [(&[u8], &str); 5] = [
        (b"\xff\x00\r\n", r#"Err("not a status line")"#),
        (b"HTTP/1.1 200 OK\r\nno colon\r\n\r\n", r#"Err("not a header block")"#),
        (
            b"HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\nzz\r\n",
            r#"Err("not a chunk size")"#,
        ),
        (b"HTTP/1.1 200 OK\r\ncontent-length: -1\r\n\r\n", r#"Err("not a content length")"#),
        (b"HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\nshort", "HANG"),
    ];
    for (answer, last) in answers {
        let server = Server::start(move |listener, _| {
            listener.set_nonblocking(false).unwrap();
            let (mut socket, _) = listener.accept().unwrap();
            socket.write_all(answer).unwrap();
            let _ = socket.read_to_end(&mut Vec::new());
        });
        let patience = if last == "HANG" {
            Duration::from_millis(100)
        } else {
            futures_migrate_tests::DEADLINE
        };
        let trace = Exchange::from(Request::new("GET", "/"))
            .send(server.unwrap().address(), patience)
            .unwrap();
        assert_eq!(trace.lines().last().unwrap(), last);
    }
}

#[test]
fn a_server_out_of_reach_is_not_a_pass() {
    // Bound by this test and not listening.
    let closed = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    closed.bind(&std::net::SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    let address = closed.local_addr().unwrap().as_socket().unwrap();
    assert_eq!(
        Check::<Exchange>::new().servers(address, address).unwrap_err().kind(),
        DivergenceKind::NotRun
    );
}
