//! HTTP/2 on the old server and behind the shim, as a client of h2's sees it.

use bytes::Bytes;
use futures_migrate_compat::http::{Options, from_tower, serve, with_fallback};
use futures_migrate_compat::{self as compat, hyper012 as compat012};
use futures_migrate_parity::http::Server;
use futures_migrate_tests::{current_thread, in_task, old_delay};
use futures01::sync::oneshot;
use futures01::{Async, Future as _, future, stream};
use h2::Reason;
use h2::client::SendRequest;
use hyper012::service::{Service, service_fn, service_fn_ok};
use hyper012::{Body, Request, Response};
use std::io;
use std::sync::{Arc, Mutex};
use tokio::task::JoinHandle;

trait OldService:
    Service<ReqBody = Body, Future: Send + 'static, Error: 'static> + Send + 'static
{
}

impl<S: Service<ReqBody = Body, Future: Send + 'static, Error: 'static> + Send + 'static> OldService
    for S
{
}

/// The shim's servers that give a service its requests themselves.
fn direct<S: OldService>(make: impl Fn() -> S + Clone + Send + 'static) -> Vec<Server> {
    let (first, second, third) = (make.clone(), make.clone(), make);
    let servers = [
        Server::tokio1(|listener, stop| {
            compat012::serve(listener, move || io::Result::Ok(first()), stop)
        }),
        Server::start(|listener, stop| {
            let server = compat012::Server::from_tcp(listener).unwrap();
            compat::run(
                server.serve(move || io::Result::Ok(second())).select2(stop).then(|_| Ok(())),
            );
        }),
        Server::tokio1(|listener, stop| {
            serve(listener, move |_| compat012::into_modern(third()), stop, Options::default())
        }),
    ];
    servers.map(Result::unwrap).into()
}

/// Those, and the two ways behind a router.
fn shims<S: OldService>(make: impl Fn() -> S + Clone + Send + 'static) -> Vec<Server> {
    let (first, second) = (make.clone(), make.clone());
    let routed = [
        Server::tokio1(|listener, stop| {
            let service =
                with_fallback(axum::Router::new(), move |_| compat012::into_modern(first()));
            serve(listener, service, stop, Options::default())
        }),
        Server::tokio1(|listener, stop| {
            let router =
                move || axum::Router::new().fallback_service(compat012::into_modern(second()));
            serve(listener, move |_| from_tower(router()), stop, Options::default())
        }),
    ];
    direct(make).into_iter().chain(routed.map(Result::unwrap)).collect()
}

fn old_and_shims<S: OldService>(make: impl Fn() -> S + Clone + Send + 'static) -> Vec<Server> {
    let old = Server::hyper012(make.clone()).unwrap();
    std::iter::once(old).chain(shims(make)).collect()
}

struct Client {
    sender: SendRequest<Bytes>,
    connection: JoinHandle<Result<(), h2::Error>>,
}

impl Client {
    fn send(&mut self, method: &str, path: &str) -> h2::client::ResponseFuture {
        let target = http::Uri::builder().scheme("http").authority("test").path_and_query(path);
        let request = http::Request::builder().method(method).uri(target.build().unwrap());
        self.sender.send_request(request.body(()).unwrap(), true).unwrap().0
    }

    /// The body as text, or the code of the reset.
    async fn ask(&mut self, method: &str, path: &str) -> Result<String, Option<Reason>> {
        let mut body = self.send(method, path).await.map_err(|it| it.reason())?.into_body();
        let mut text = Vec::new();
        while let Some(data) = body.data().await {
            text.extend(data.map_err(|it| it.reason())?);
        }
        Ok(String::from_utf8(text).unwrap())
    }
}

fn with_client<F: Future<Output: Send> + Send + 'static>(
    server: &Server,
    test: impl FnOnce(Client) -> F + Send + 'static,
) -> F::Output {
    let address = server.address();
    in_task(current_thread, move || async move {
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        let (sender, connection) = h2::client::handshake(socket).await.unwrap();
        test(Client { sender, connection: tokio::spawn(connection) }).await
    })
}

fn ask(
    server: &Server,
    method: &'static str,
    path: &'static str,
) -> Result<String, Option<Reason>> {
    with_client(server, async move |mut client| client.ask(method, path).await)
}

#[test]
fn a_new_handler_has_a_scope() {
    use compat::prelude::*;
    let uses_old_timer = async || format!("{:?}", old_delay(1).into_modern().await);
    let router = axum::Router::new().fallback(uses_old_timer);
    let server = Server::tokio1(|listener, stop| {
        serve(listener, move |_| from_tower(router.clone()), stop, Options::default())
    });
    assert_eq!(ask(&server.unwrap(), "GET", "/").unwrap(), "Ok(())");
}

#[test]
fn an_error_code_resets_the_stream_with_that_code() {
    let service = || {
        service_fn(|request: Request<Body>| -> Result<_, compat::http::BoxError> {
            let code = |code: h201::Reason| h201::Error::from(code);
            match request.uri().path() {
                "/refused" => Err(code(h201::Reason::REFUSED_STREAM).into()),
                "/body" => Ok(Response::new(Body::wrap_stream(stream::once::<&str, _>(Err(
                    code(h201::Reason::ENHANCE_YOUR_CALM),
                ))))),
                _ => Err("no code".into()),
            }
        })
    };
    for server in old_and_shims(service) {
        assert_eq!(ask(&server, "GET", "/refused"), Err(Some(Reason::REFUSED_STREAM)));
        assert_eq!(ask(&server, "GET", "/body"), Err(Some(Reason::ENHANCE_YOUR_CALM)));
        assert_eq!(ask(&server, "GET", "/"), Err(Some(Reason::INTERNAL_ERROR)));
        assert_eq!(ask(&server, "HEAD", "/"), Err(Some(Reason::INTERNAL_ERROR)));
    }
}

#[test]
fn under_a_server_that_is_not_ours_a_failure_behind_a_router_may_show_as_500() {
    let fails = || service_fn(|_| Err::<Response<Body>, _>(io::Error::other("failed")));
    let router = axum::Router::new().fallback_service(compat012::into_modern(fails()));
    let server = Server::tokio1(|listener, _stop| async move {
        let io = hyper_util::rt::TokioIo::new(listener.accept().await?.0);
        let builder =
            hyper::server::conn::http2::Builder::new(hyper_util::rt::TokioExecutor::new());
        builder.serve_connection(io, from_tower(router)).await.map_err(io::Error::other)
    });
    let head = async |mut client: Client| client.send("HEAD", "/").await.map(|it| it.status());
    let outcome = with_client(&server.unwrap(), head).map_err(|error| error.reason());
    let either = [Ok(http::StatusCode::INTERNAL_SERVER_ERROR), Err(Some(Reason::INTERNAL_ERROR))];
    assert!(either.contains(&outcome), "{outcome:?}");
}

#[test]
fn a_new_services_error_code_reaches_the_old_server() {
    let refuses =
        async |_| Err::<http::Response<String>, _>(h2::Error::from(Reason::REFUSED_STREAM));
    let server =
        Server::hyper012(move || compat012::into_legacy(hyper::service::service_fn(refuses)));
    assert_eq!(ask(&server.unwrap(), "GET", "/"), Err(Some(Reason::REFUSED_STREAM)));
}

#[test]
fn options_star_keeps_its_target() {
    let service = || {
        service_fn_ok(|request: Request<Body>| {
            let target = request.uri();
            Response::new(Body::from(format!("{:?} {}", target.host(), target.path())))
        })
    };
    let new = |request: http::Request<_>| {
        let text = format!("{:?} {}", request.uri().host(), request.uri().path());
        std::future::ready(io::Result::Ok(http::Response::new(text)))
    };
    let mounted = Server::hyper012(move || compat012::into_legacy(hyper::service::service_fn(new)));
    for server in old_and_shims(service).into_iter().chain([mounted.unwrap()]) {
        assert_eq!(ask(&server, "OPTIONS", "*").unwrap(), r#"Some("test") *"#);
    }
}

#[test]
fn an_empty_response_states_its_length() {
    let service = || service_fn_ok(|_| Response::new(Body::empty()));
    for server in old_and_shims(service) {
        let response = with_client(&server, async |mut client| {
            client.send("GET", "/").await.unwrap().map(drop)
        });
        assert_eq!(response.headers()["content-length"], "0");
    }
}

/// Records its calls, is not ready after every `every`th, and closes after `most`.
#[derive(Clone)]
struct Rationed {
    calls: Arc<Mutex<Vec<String>>>,
    seen: usize,
    every: usize,
    most: usize,
    is_resting: bool,
}

impl Rationed {
    fn new(every: usize, most: usize) -> Self {
        Self { calls: Arc::default(), seen: 0, every, most, is_resting: false }
    }
}

impl Service for Rationed {
    type ReqBody = Body;
    type ResBody = Body;
    type Error = io::Error;
    type Future = future::FutureResult<Response<Body>, io::Error>;

    fn poll_ready(&mut self) -> futures01::Poll<(), io::Error> {
        if self.seen == self.most {
            return Err(io::Error::other("closed"));
        }
        if std::mem::take(&mut self.is_resting) {
            futures01::task::current().notify();
            return Ok(Async::NotReady);
        }
        Ok(Async::Ready(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        assert!(!self.is_resting, "called while not ready");
        self.seen += 1;
        self.is_resting = self.seen.is_multiple_of(self.every);
        self.calls.lock().unwrap().push(request.uri().path().to_owned());
        future::ok(Response::default())
    }
}

fn assert_called_in_order(server: &Server, service: &Rationed) {
    let paths = Vec::from_iter((0..100).map(|number| format!("/{number}")));
    let sent = paths.clone();
    with_client(server, async move |mut client| {
        let responses = Vec::from_iter(sent.iter().map(|path| client.send("GET", path)));
        futures::future::try_join_all(responses).await.map(drop).unwrap();
    });
    assert_eq!(std::mem::take(&mut *service.calls.lock().unwrap()), paths);
}

#[test]
fn calls_come_in_the_order_of_the_streams() {
    let service = Rationed::new(usize::MAX, usize::MAX);
    let make = {
        let service = service.clone();
        move || service.clone()
    };
    for server in direct(make.clone()).into_iter().chain([Server::hyper012(make).unwrap()]) {
        assert_called_in_order(&server, &service);
    }
}

#[test]
fn the_order_outlasts_a_service_that_is_not_ready() {
    let service = Rationed::new(3, usize::MAX);
    let make = {
        let service = service.clone();
        move || service.clone()
    };
    for server in direct(make.clone()).into_iter().take(2).chain([Server::hyper012(make).unwrap()])
    {
        assert_called_in_order(&server, &service);
    }
}

#[test]
fn a_stream_that_is_cancelled_while_the_service_is_not_ready_is_never_called() {
    struct Gated(future::Shared<oneshot::Receiver<()>>, Rationed);

    impl Service for Gated {
        type ReqBody = Body;
        type ResBody = Body;
        type Error = io::Error;
        type Future = <Rationed as Service>::Future;

        fn poll_ready(&mut self) -> futures01::Poll<(), io::Error> {
            Ok(self.0.poll().map_or(Async::Ready(()), |it| it.map(drop)))
        }

        fn call(&mut self, request: Request<Body>) -> Self::Future {
            self.1.call(request)
        }
    }

    let ((open, opened), service) =
        (oneshot::channel::<()>(), Rationed::new(usize::MAX, usize::MAX));
    let (opened, calls) = (opened.shared(), Arc::clone(&service.calls));
    let factory = move || io::Result::Ok(Gated(opened.clone(), service.clone()));
    // On one thread, the stream's task has seen the reset by the second pong after it.
    let server = Server::start(|listener, stop| {
        current_thread().block_on(async {
            let listener = tokio::net::TcpListener::from_std(listener).unwrap();
            let stop =
                async { compat::prelude::IntoModernFuture::into_modern(stop).await.unwrap() };
            compat012::serve(listener, factory, stop).await.unwrap();
        });
    });
    let address = server.as_ref().unwrap().address();
    in_task(current_thread, move || async move {
        let socket = tokio::net::TcpStream::connect(address).await.unwrap();
        let (sender, mut connection) = h2::client::handshake(socket).await.unwrap();
        let mut pings = connection.ping_pong().unwrap();
        let mut client = Client { sender, connection: tokio::spawn(connection) };
        let mut cancelled = Some(client.send("GET", "/cancelled"));
        for round in 0..8 {
            pings.ping(h2::Ping::opaque()).await.unwrap();
            cancelled.take_if(|_| round == 3);
        }
        drop(open);
        client.ask("GET", "/kept").await.unwrap();
    });
    assert_eq!(*calls.lock().unwrap(), ["/kept"]);
}

#[test]
fn a_service_that_closes_sends_goaway() {
    let closed = || Rationed::new(usize::MAX, 0);
    let try_once = async |mut client: Client| {
        let refused = client.ask("GET", "/").await;
        // With the sender alive, only the server can end the connection.
        (refused, client.connection.await.unwrap().map_err(|it| it.reason()))
    };
    let (refused, _) = with_client(&Server::hyper012(closed).unwrap(), try_once);
    assert!(matches!(refused, Err(Some(Reason::INTERNAL_ERROR) | None)), "{refused:?}");
    for server in shims(closed) {
        let (refused, ended) = with_client(&server, try_once);
        // The second is a request that crossed the GOAWAY.
        assert!(
            matches!(refused, Err(Some(Reason::REFUSED_STREAM | Reason::NO_ERROR))),
            "{refused:?}"
        );
        assert_eq!(ended, Ok(()));
    }
}

#[test]
fn the_shims_own_servers_send_it_with_no_further_request() {
    for server in direct(|| Rationed::new(usize::MAX, 1)).into_iter().take(2) {
        with_client(&server, async |mut client| {
            assert_eq!(client.ask("GET", "/").await.unwrap(), "");
            client.connection.await.unwrap().unwrap();
        });
    }
}

#[test]
fn the_limit_on_streams_can_be_raised() {
    const STREAMS: usize = 300;
    let (all_came, came) = oneshot::channel::<()>();
    let (came, waiting) = (came.shared(), Arc::new(Mutex::new((0, Some(all_came)))));
    let factory = move || {
        let (came, waiting) = (came.clone(), Arc::clone(&waiting));
        service_fn(move |request: Request<Body>| {
            let is_first = request.uri().path() == "/first";
            let (count, all_came) = &mut *waiting.lock().unwrap();
            *count += 1;
            all_came.take_if(|_| *count > STREAMS);
            (!is_first).then(|| came.clone()).then(|_| io::Result::Ok(Response::new(Body::empty())))
        })
    };
    let options = Options::default().http2_max_concurrent_streams(None);
    let server =
        Server::tokio1(|listener, stop| compat012::serve_with(listener, factory, stop, options));
    let answered = with_client(&server.unwrap(), async |mut client| {
        // Until the server's settings have come, a client keeps to a limit of its own.
        client.ask("GET", "/first").await.unwrap();
        let responses = Vec::from_iter((0..STREAMS).map(|_| client.send("GET", "/")));
        futures::future::try_join_all(responses).await.unwrap().len()
    });
    assert_eq!(answered, STREAMS);
}

#[test]
fn a_tunnel_comes_through_on_upgrade_and_its_body_is_an_error() {
    use futures01::Stream;
    let service = || {
        service_fn_ok(|request: Request<Body>| {
            let read = request.into_body().into_future().then(|first| match first {
                Ok(_) => panic!("the tunnel passed for a body"),
                Err((_, body)) => body.on_upgrade().map_err(io::Error::other),
            });
            let echo = read.and_then(|tunnel| {
                let (reader, writer) = tokio01::io::AsyncRead::split(tunnel);
                tokio01::io::copy(reader, writer)
            });
            tokio01::spawn(echo.then(|_| Ok(())));
            Response::new(Body::empty())
        })
    };
    for server in direct(service) {
        let echoed = with_client(&server, async |mut client| {
            let request = http::Request::connect("test:443").body(()).unwrap();
            let (response, mut tunnel) = client.sender.send_request(request, false).unwrap();
            tunnel.send_data("through".into(), false).unwrap();
            response.await.unwrap().into_body().data().await.unwrap().unwrap()
        });
        assert_eq!(echoed, "through");
    }
}
