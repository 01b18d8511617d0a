//! What docs/http-client.md says is different over HTTP/1.

use crate::clients::{Pending, both, get, kinds, old_executor, text};
use crate::peer::{OK, Peer, run};
use futures_migrate_compat::http::ConvertError;
use futures_migrate_compat::hyper012::Client;
use futures_migrate_tests::deadline;
use futures01::{Future, stream};
use hyper_util::client::legacy::connect::HttpInfo;
use hyper_util::rt::TokioIo;
use hyper012::client::connect::{self as old, Connect, Connected, Destination};
use hyper012::{Body, Request};
use std::error::Error;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};

/// A connector of both generations that goes to one address whatever the URI, or fails.
#[derive(Clone)]
struct Fixed(Option<SocketAddr>);

impl Connect for Fixed {
    type Transport = tokio01::net::TcpStream;
    type Error = Box<dyn Error + Send + Sync>;
    type Future = Box<dyn Future<Item = (Self::Transport, Connected), Error = Self::Error> + Send>;

    fn connect(&self, _: Destination) -> Self::Future {
        let Some(address) = self.0 else {
            return Box::new(futures01::failed(std::fmt::Error.into()));
        };
        Box::new(Self::Transport::connect(&address).map(|io| (io, Connected::new())).from_err())
    }
}

impl tower_service::Service<http::Uri> for Fixed {
    type Response = TokioIo<tokio::net::TcpStream>;
    type Error = Box<dyn Error + Send + Sync>;
    type Future =
        Pin<Box<dyn std::future::Future<Output = Result<Self::Response, Self::Error>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, _: http::Uri) -> Self::Future {
        let address = self.0.ok_or(std::fmt::Error);
        Box::pin(async move { Ok(TokioIo::new(tokio::net::TcpStream::connect(address?).await?)) })
    }
}

fn with_connector(connector: Fixed, uri: &str) -> [Pending; 2] {
    let old = hyper012::Client::builder().executor(old_executor()).build(connector.clone());
    let new = Client::builder().build(connector);
    [Box::new(old.request(get(uri))), Box::new(new.request(get(uri)))]
}

#[test]
fn a_default_port_is_left_out_of_host() {
    let peer = Peer::new();
    let heads =
        with_connector(Fixed(Some(peer.address())), "http://example.test:80").map(|response| {
            let _running = run(response);
            peer.accept().read_head()
        });
    assert!(heads[0].contains("host: example.test:80\r\n"));
    assert!(heads[1].contains("host: example.test\r\n"));
}

#[test]
fn a_connectors_own_error_is_one_source_deeper() {
    let [old, new] = with_connector(Fixed(None), "http://example.test")
        .map(|response| deadline(|| response.wait()).unwrap_err());
    assert_eq!((kinds(&new), new.to_string()), ("connect Other".to_owned(), old.to_string()));
    assert!(old.source().unwrap().is::<std::fmt::Error>());
    assert!(new.source().unwrap().source().unwrap().is::<std::fmt::Error>());
}

#[test]
fn the_peers_address_is_among_the_new_extensions() {
    let peer = Peer::new();
    let addresses = both!().map(|client| {
        let (response, mut socket) = peer.asked_by(&client);
        socket.write(OK);
        let extensions = response.finish().unwrap().into_parts().0.extensions;
        let new = extensions.get::<http::Extensions>().and_then(|new| new.get());
        (extensions.get().map(old::HttpInfo::remote_addr), new.map(HttpInfo::remote_addr))
    });
    assert_eq!(addresses, [(Some(peer.address()), None), (None, Some(peer.address()))]);
}

#[test]
fn a_request_body_below_its_stated_length_fails_at_once() {
    let peer = Peer::new();
    let errors = both!().map(|client| {
        let body = Body::wrap_stream(stream::once::<_, String>(Ok("short")));
        let request = Request::post(peer.uri()).header("content-length", "9").body(body);
        let response = run(client.start(request.unwrap()));
        // The old client sends what it has, and waits for the server to give up.
        let _ = std::io::Read::read(&mut peer.accept().0, &mut [0; 1000]);
        kinds(&response.finish().unwrap_err())
    });
    assert_eq!(errors, ["incomplete", "user"]);
}

#[test]
fn hyper_1_judges_the_framing_of_a_response() {
    let peer = Peer::new();
    let chunked = "transfer-encoding: chunked\r\n";
    for (rest, expected) in [
        ("content-length: +2\r\n\r\nok".to_owned(), [Some("ok true"), None]),
        (format!("{chunked}\r\n2\r\nok\r\n0\r\nx-sum: 1\r\n\r\n"), [None, Some("ok false")]),
        (
            format!("{chunked}content-length: 9\r\n\r\n2\r\nok\r\n0\r\n\r\n"),
            [Some("ok true"), Some("ok false")],
        ),
    ] {
        let seen = both!().map(|client| {
            let (response, mut socket) = peer.asked_by(&client);
            socket.write(format!("HTTP/1.1 200 OK\r\n{rest}"));
            let (head, body) = response.finish().ok()?.into_parts();
            Some(format!("{} {}", text(body).ok()?, head.headers.contains_key("content-length")))
        });
        assert_eq!(seen.each_ref().map(Option::as_deref), expected);
    }
}

#[test]
fn a_header_name_that_http_1_cannot_hold_is_a_user_error() {
    let peer = Peer::new();
    let request = || Request::get(peer.uri()).header("a\"b", "c").body(Body::empty()).unwrap();
    let [old, new] = both!();
    let _running = run(old.start(request()));
    assert!(peer.accept().read_head().contains("a\"b: c"));
    let error = new.send(request()).unwrap_err();
    assert!(error.is_user() && error.source().unwrap().is::<ConvertError>());
}
