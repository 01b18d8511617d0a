//! HTTP/2 on the network, which the old server gets as HTTP/1.1.

use crate::servers::{Call, Calls, behind_front, text, without_network};
use bytes::Bytes;
use futures_migrate_parity::http::Server;
use futures_migrate_tests::{deadline, multi_thread};
use futures01::Future;
use h2::SendStream;
use h2::client::{ResponseFuture, SendRequest};
use http::request::Builder;
use http::{Request, Version};
use http_body_util::Empty;
use hyper::service::Service;
use tokio::runtime::Runtime;

struct Client {
    sender: SendRequest<Bytes>,
    runtime: Runtime,
    _server: Server,
}

fn start() -> (Client, Calls) {
    let (runtime, (server, calls)) = (multi_thread(), behind_front());
    let socket = runtime.block_on(tokio::net::TcpStream::connect(server.address())).unwrap();
    let (sender, connection) = runtime.block_on(h2::client::handshake(socket)).unwrap();
    runtime.spawn(connection);
    (Client { sender, runtime, _server: server }, calls)
}

impl Client {
    fn send(&self, head: Builder, is_end: bool) -> (ResponseFuture, SendStream<Bytes>) {
        let mut sender = self.runtime.block_on(self.sender.clone().ready()).unwrap();
        sender.send_request(head.body(()).unwrap(), is_end).unwrap()
    }

    fn read(&self, response: ResponseFuture) -> Result<String, h2::Error> {
        self.runtime.block_on(async {
            let (mut body, mut all) = (response.await?.into_body(), Vec::new());
            while let Some(data) = body.data().await {
                all.extend(data?);
            }
            Ok(String::from_utf8(all).unwrap())
        })
    }
}

const URL: &str = "http://example.test:81/a?b";

#[test]
fn the_head_becomes_that_of_http_11() {
    deadline(|| {
        let (client, calls) = start();
        let head = Request::get(URL)
            .header("host", "other")
            .header("cookie", "a=1")
            .header("cookie", "b=2");
        let (response, _) = client.send(head, true);
        let Call { request, answer, .. } = calls.next();
        let values = |name| Vec::from_iter(request.headers().get_all(name));
        assert_eq!(request.version(), http01::Version::HTTP_11);
        assert_eq!(request.uri().to_string(), "/a?b");
        assert_eq!(values("host"), ["example.test:81"]);
        assert_eq!(values("cookie"), ["a=1; b=2"]);
        answer.body("ok");
        assert_eq!(client.read(response).unwrap(), "ok");
    });
}

#[test]
fn streams_do_not_wait_for_each_other() {
    deadline(|| {
        let (client, calls) = start();
        let open = |_| (client.send(Request::get(URL), true).0, calls.next());
        for (n, (response, call)) in Vec::from_iter((0..20).map(open)).into_iter().enumerate().rev()
        {
            call.answer.body(n.to_string());
            assert_eq!(client.read(response).unwrap(), n.to_string());
        }
        assert!(open(0).1.connection < 20, "no connection was kept");
    });
}

#[test]
fn a_body_of_no_stated_length_is_never_read_as_a_request() {
    deadline(|| {
        let (client, calls) = start();
        let (_response, mut upload) = client.send(Request::get(URL), false);
        let Call { request, answer: _answer, .. } = calls.next();
        let inner = "GET /other HTTP/1.1\r\n\r\n";
        upload.send_data(inner.into(), true).unwrap();
        assert_eq!(text(request.into_body()).unwrap(), inner);
    });
}

#[test]
fn a_reset_fails_the_body_and_leaves_the_handler_running() {
    deadline(|| {
        for reason in [h2::Reason::CANCEL, h2::Reason::NO_ERROR] {
            let (client, calls) = start();
            let (_response, mut upload) = client.send(Request::post(URL), false);
            upload.send_data("part".into(), false).unwrap();
            let Call { request, answer, .. } = calls.next();
            upload.send_reset(reason);
            assert!(text(request.into_body()).is_err());
            answer.status(400);
        }
    });
}

#[test]
fn a_failed_handler_or_a_101_costs_one_stream() {
    deadline(|| {
        let (client, calls) = start();
        let (failed, _) = client.send(Request::get(URL), true);
        drop(calls.next());
        assert!(client.read(failed).is_err());
        let (switched, _) = client.send(Request::get(URL), true);
        calls.next().answer.status(101);
        assert!(client.read(switched).is_err());
        let (next, _) = client.send(Request::get(URL), true);
        calls.next().answer.body("ok");
        assert_eq!(client.read(next).unwrap(), "ok");
    });
}

#[test]
fn connect_makes_a_tunnel() {
    deadline(|| {
        let (client, calls) = start();
        let (response, mut upload) = client.send(Request::connect("example.test:443"), false);
        let Call { request, answer, .. } = calls.next();
        assert_eq!(request.uri().to_string(), "example.test:443");
        answer.status(200);
        upload.send_data("there".into(), true).unwrap();
        let tunnel = request.into_body().on_upgrade().wait().unwrap();
        let (tunnel, heard) = tokio01::io::read_to_end(tunnel, Vec::new()).wait().unwrap();
        assert_eq!(heard, b"there");
        drop(tokio01::io::write_all(tunnel, "back").wait().unwrap());
        assert_eq!(client.read(response).unwrap(), "back");
    });
}

#[test]
fn what_http_11_cannot_say_is_refused() {
    deadline(|| {
        let (service, _calls) = without_network();
        let extended =
            Request::connect(URL).extension(hyper::ext::Protocol::from_static("websocket"));
        for (head, status) in [(extended, 501), (Request::get("example.test"), 400)] {
            let request = head.version(Version::HTTP_2).body(Empty::new()).unwrap();
            assert_eq!(multi_thread().block_on(service.call(request)).unwrap().status(), status);
        }
    });
}
