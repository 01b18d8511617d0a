//! Published crates of the old stack, unchanged, on tokio 1.

use futures_migrate_compat::prelude::*;
use futures_migrate_tests::on_both;
use futures01::{Future, Sink, Stream};
use hyper012::{Body, Client, Response, Server};
use std::net::SocketAddr;

async fn get(address: SocketAddr, path: &str) -> Vec<u8> {
    let response = Client::new().get(format!("http://{address}{path}").parse().unwrap());
    response
        .and_then(|response| response.into_body().concat2())
        .into_modern()
        .await
        .unwrap()
        .to_vec()
}

#[test]
fn hyper012_client_and_server() {
    on_both(|| async {
        let service = || {
            hyper012::service::service_fn_ok(|request| {
                Response::new(Body::from(request.uri().to_string()))
            })
        };
        let server = Server::bind(&([127, 0, 0, 1], 0).into()).serve(service);
        let address = server.local_addr();
        tokio01::spawn(server.map_err(drop));
        assert_eq!(get(address, "/path").await, b"/path");
    });
}

#[test]
fn warp01_with_a_file() {
    on_both(|| async {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, "from disk").unwrap();
        let (address, server) =
            warp::serve(warp::fs::file(file.path().to_owned())).bind_ephemeral(([127, 0, 0, 1], 0));
        tokio01::spawn(server);
        assert_eq!(get(address, "/").await, b"from disk");
    });
}

#[test]
fn tokio_tungstenite09() {
    use tokio_tungstenite::tungstenite::{Message, handshake::client::Request};
    on_both(|| async {
        let listener = tokio01::net::TcpListener::bind(&([127, 0, 0, 1], 0).into()).unwrap();
        let address = listener.local_addr().unwrap();
        tokio01::spawn(listener.incoming().map_err(drop).for_each(|socket| {
            let echo = tokio_tungstenite::accept_async(socket).and_then(|socket| {
                let (writer, reader) = socket.split();
                reader.take(1).forward(writer)
            });
            echo.then(|_| Ok(()))
        }));
        let socket = tokio01::net::TcpStream::connect(&address).into_modern().await.unwrap();
        let request =
            Request { url: format!("ws://{address}").parse().unwrap(), extra_headers: None };
        let answers = futures01::future::lazy(|| tokio_tungstenite::client_async(request, socket))
            .and_then(|(socket, _)| socket.send(Message::text("ping")))
            .and_then(|socket| socket.take(1).collect());
        assert_eq!(answers.into_modern().await.unwrap(), [Message::text("ping")]);
    });
}

#[cfg(unix)]
#[test]
fn tokio_process02() {
    use tokio_process::CommandExt;
    on_both(|| async {
        let child =
            std::process::Command::new("sh").args(["-c", "echo out; exit 3"]).output_async();
        let output = child.into_modern().await.unwrap();
        assert_eq!((output.status.code(), output.stdout), (Some(3), b"out\n".to_vec()));
    });
}
