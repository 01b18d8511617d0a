//! Which connections are kept, and for how long.

use crate::clients::{both, get, old_executor, text};
use crate::peer::{OK, Peer, run};
use futures_migrate_compat::hyper012::{Client, client::HttpConnector};
use futures_migrate_parity::http::Server;
use futures_migrate_tests::deadline;
use futures01::Future;
use futures01::future::{ExecuteError, Executor};
use hyper_util::{client::legacy, rt::TokioExecutor};
use hyper012::{Body, Response, service::service_fn_ok};
use std::sync::mpsc;
use std::time::Duration;

/// hyper-util may open a spare while the last connection is on its way back to the pool.
#[test]
fn requests_in_turn_share_a_few_connections() {
    let counts = both!().map(|client| {
        let (opened, connections) = mpsc::channel();
        let server = Server::hyper012(move || {
            let _ = opened.send(());
            service_fn_ok(|_| Response::new(Body::from("ok")))
        });
        let server = server.unwrap();
        for _ in 0..200 {
            let response = client.send(get(&format!("http://{}", server.address())));
            text(response.unwrap().into_body()).unwrap();
        }
        connections.try_iter().count()
    });
    assert!(counts.iter().all(|count| *count < 20), "{counts:?}");
}

#[test]
fn an_idle_connection_closes_with_the_client() {
    let peer = Peer::new();
    for client in both!() {
        let (response, mut socket) = peer.asked_by(&client);
        socket.write(OK);
        text(response.finish().unwrap().into_body()).unwrap();
        drop(client);
        assert_eq!(socket.read_to_end(), b"");
    }
}

#[test]
fn the_settings_close_an_idle_connection() {
    // The old client cannot connect with less, as it sets TCP's keep-alive to the same.
    let (peer, soon) = (Peer::new(), Duration::from_secs(1));
    let clients =
        [both!(.keep_alive(false)), both!(.max_idle_per_host(0)), both!(.keep_alive_timeout(soon))];
    for client in clients.iter().flatten() {
        let (response, mut socket) = peer.asked_by(client);
        socket.write(OK);
        text(response.finish().unwrap().into_body()).unwrap();
        assert_eq!(socket.read_to_end(), b"");
    }
}

#[test]
fn a_connection_that_the_server_closed_is_replaced() {
    let peer = Peer::new();
    for client in both!() {
        for _ in 0..2 {
            let (response, mut socket) = peer.asked_by(&client);
            socket.write(OK);
            text(response.finish().unwrap().into_body()).unwrap();
            socket.0.shutdown(std::net::Shutdown::Write).unwrap();
            socket.read_to_end();
        }
    }
}

#[test]
fn an_old_executor_gets_the_connections() {
    type Task = Box<dyn Future<Item = (), Error = ()> + Send>;
    struct Telling(mpsc::Sender<()>);

    impl Executor<Task> for Telling {
        fn execute(&self, task: Task) -> Result<(), ExecuteError<Task>> {
            let _ = self.0.send(());
            old_executor().execute(task)
        }
    }

    let (peer, (tell, told)) = (Peer::new(), mpsc::channel());
    for client in both!(.executor(Telling(tell.clone())).keep_alive(false)) {
        let (response, mut socket) = peer.asked_by(&client);
        socket.write(OK);
        assert_eq!(text(response.finish().unwrap().into_body()).unwrap(), "ok");
        assert!(told.try_iter().count() > 0);
    }
}

#[test]
fn an_executor_that_refuses_fails_the_request() {
    let (peer, runtime) = (Peer::new(), tokio01::runtime::Runtime::new().unwrap());
    let executor = runtime.executor();
    runtime.shutdown_now().wait().unwrap();
    let errors = both!(.executor(executor.clone())).map(|client| client.send(get(&peer.uri())));
    assert_eq!(
        errors.map(|result| crate::clients::kinds(&result.unwrap_err())),
        ["user", "closed"]
    );
}

#[test]
fn a_hyper_util_client_keeps_its_settings() {
    let peer = Peer::new();
    let new = legacy::Client::builder(TokioExecutor::new()).http09_responses(true).build_http();
    let client: Client<HttpConnector> = new.into();
    let response = run(Box::new(client.clone().get(peer.uri().parse().unwrap())));
    let mut socket = peer.accept();
    socket.read_head();
    socket.write("no head");
    drop(socket);
    assert_eq!(deadline(|| text(response.finish().unwrap().into_body())).unwrap(), "no head");
}
