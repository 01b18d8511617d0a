use futures_migrate_compat::{self as compat, prelude::*, tokio02::IoCompat};
use futures_migrate_tests::{old_delay, on_both};
use hyper013::service::{make_service_fn, service_fn};
use hyper013::{Body, Client, Response, Server};
use std::convert::Infallible;
use std::time::Duration;

async fn three_generations() -> Result<Response<Body>, Infallible> {
    old_delay(1).into_modern().await.unwrap();
    tokio02::time::delay_for(Duration::from_millis(1)).await;
    tokio::time::sleep(Duration::from_millis(1)).await;
    Ok(Response::new("all three".into()))
}

async fn ask_hyper013<F>(handler: fn() -> F) -> hyper013::Result<Vec<u8>>
where
    F: Future<Output = Result<Response<Body>, Infallible>> + Send + 'static,
{
    let factory =
        make_service_fn(
            move |_| async move { Ok::<_, Infallible>(service_fn(move |_| handler())) },
        );
    let server = Server::bind(&([127, 0, 0, 1], 0).into()).serve(factory);
    let url = format!("http://{}", server.local_addr()).parse().unwrap();
    let ask = async { Ok(hyper013::body::to_bytes(Client::new().get(url).await?).await?.to_vec()) };
    tokio::select! {
        result = server => panic!("the server ended: {result:?}"),
        answer = ask => answer,
    }
}

#[test]
fn a_hyper013_handler_reaches_every_generation_through_a_scope() {
    on_both(|| async {
        assert_eq!(
            ask_hyper013(|| compat::scope(three_generations())).await.unwrap(),
            b"all three"
        );
    });
}

#[test]
fn with_tokio_compat_02_alone_the_handler_cannot_reach_tokio1() {
    use tokio_compat_02::FutureExt;
    async fn handler() -> Result<Response<Body>, Infallible> {
        tokio::time::sleep(Duration::from_millis(1)).await;
        Ok(Response::default())
    }
    let answer = futures_migrate_tests::in_task(futures_migrate_tests::multi_thread, || {
        ask_hyper013(|| handler().compat()).compat()
    });
    assert!(answer.is_err());
}

#[test]
fn io_converts_both_ways() {
    on_both(|| async {
        let mut listener =
            tokio02::net::TcpListener::bind(std::net::SocketAddr::from(([127, 0, 0, 1], 0)))
                .await
                .unwrap();
        let mut new_as_old = IoCompat::new(
            tokio::net::TcpStream::connect(listener.local_addr().unwrap()).await.unwrap(),
        );
        let mut old_as_new = IoCompat::new(listener.accept().await.unwrap().0);
        tokio02::io::AsyncWriteExt::write_u8(&mut new_as_old, 7).await.unwrap();
        assert_eq!(tokio::io::AsyncReadExt::read_u8(&mut old_as_new).await.unwrap(), 7);
    });
}
