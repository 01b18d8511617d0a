//! New code in an old program.

use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, multi_thread, old_delay, on_drop};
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

#[test]
fn a_bare_old_executor_or_pool_gets_what_it_lacks() {
    use futures01::Future;
    async fn timer_and_task() -> Result<Option<String>, ()> {
        old_delay(1).into_modern().await.unwrap();
        let name = future::lazy(|| Ok(std::thread::current().name().map(str::to_owned)));
        let executor = tokio01::executor::DefaultExecutor::current();
        futures01::sync::oneshot::spawn(name, &executor).into_modern().await
    }
    deadline(|| {
        let scoped = || compat::scope(timer_and_task()).into_legacy();
        let on_bare = tokio_executor::enter().unwrap().block_on(scoped());
        assert_eq!(on_bare.unwrap().unwrap(), "compat-tokio1");
        let pool = tokio_threadpool::Builder::new().name_prefix("own").build();
        assert!(pool.spawn_handle(scoped()).wait().unwrap().unwrap().starts_with("own"));
        // Nothing is left behind for a real runtime to trip over.
        tokio01::runtime::current_thread::block_on_all(old_delay(1)).unwrap();
    });
}

#[test]
fn a_scoped_stream_and_sink_have_tokio1_in_every_call_and_in_their_drop() {
    use futures::{SinkExt, StreamExt};
    use futures01::{Future, Sink, Stream};
    use tokio_util::codec::{Framed, LinesCodec, LinesCodecError};

    fn after_a_nap<T>(value: T) -> impl std::future::Future<Output = T> {
        futures::FutureExt::map(tokio::time::sleep(Duration::from_millis(1)), |()| value)
    }
    deadline(|| {
        let (report, reports) = std::sync::mpsc::channel();
        let held = on_drop(move || report.send(Handle::try_current().is_ok()).unwrap());
        let (reader, writer) = tokio::io::simplex(64);
        let echo = Framed::new(tokio::io::join(reader, writer), LinesCodec::new())
            .with(|line: String| after_a_nap(Ok::<_, LinesCodecError>(line)))
            .then(after_a_nap)
            .inspect(move |_| {
                let _dropped_with_the_stream = &held;
            });
        let echo = compat::scope_stream(echo).into_legacy_sink();
        let lines = echo.send("ping".into()).and_then(|echo| echo.take(1).collect());
        assert_eq!(tokio01::runtime::current_thread::block_on_all(lines).unwrap(), ["ping"]);
        assert_eq!(reports.try_recv(), Ok(true));
    });
}
