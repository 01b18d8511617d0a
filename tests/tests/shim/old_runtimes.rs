//! New code in an old program.

use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, multi_thread, old_delay};
use futures01::future;
use std::io;
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::runtime::{Handle, Id};

async fn new_code() -> io::Result<Id> {
    tokio::time::sleep(Duration::from_millis(1)).await;
    old_delay(1).into_modern().await.map_err(io::Error::other)?;
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let mut client = tokio::net::TcpStream::connect(listener.local_addr()?).await?;
    let server = tokio::spawn(async move {
        listener.accept().await?.0.write_u8(7).await.map(|()| Handle::current().id())
    });
    assert_eq!(client.read_u8().await?, 7);
    server.await?
}

#[test]
fn every_old_runtime_shares_one_fallback() {
    deadline(|| {
        let scoped = || compat::scope(new_code()).into_legacy();
        let on_pool = tokio01::runtime::Runtime::new().unwrap().block_on(scoped()).unwrap();
        assert_eq!(tokio01::runtime::current_thread::block_on_all(scoped()).unwrap(), on_pool);
        assert_eq!(tokio_core::reactor::Core::new().unwrap().run(scoped()).unwrap(), on_pool);
    });
}

#[test]
fn a_runtime_that_is_handed_over_is_used() {
    deadline(|| {
        let own = multi_thread();
        let scoped = compat::scope_on(own.handle(), new_code()).into_legacy();
        assert_eq!(
            tokio01::runtime::current_thread::block_on_all(scoped).unwrap(),
            own.handle().id()
        );
    });
}

#[test]
fn old_spawns_stay_on_the_real_old_runtime_even_inside_blocking() {
    async fn lands_on_tokio1() -> Result<bool, ()> {
        let task = future::lazy(|| Ok(Handle::try_current().is_ok()));
        futures01::sync::oneshot::spawn(task, &tokio01::executor::DefaultExecutor::current())
            .into_modern()
            .await
    }
    deadline(|| {
        let mut pool = tokio01::runtime::Runtime::new().unwrap();
        assert_eq!(pool.block_on(compat::scope(lands_on_tokio1()).into_legacy()), Ok(false));
        let blocked =
            future::poll_fn(|| tokio_threadpool::blocking(|| compat::wait(lands_on_tokio1())));
        assert_eq!(pool.block_on(blocked).unwrap(), Ok(false));
    });
}
