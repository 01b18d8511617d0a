//! The accept loops of the HTTP recipes.

use futures01::{Future, Stream};
use hyper011::server::{Http, NewService, Request, Response};
use std::io;
use std::net::TcpListener;
use tokio_core::reactor::Core;

/// Runs a hyper 0.11 server on this thread. At `shutdown` it drops its connections.
///
/// # Errors
///
/// If the reactor, the listener or the factory fails.
pub fn serve011<N>(
    listener: TcpListener,
    factory: N,
    shutdown: impl Future,
) -> io::Result<()>
where
    N: NewService<
            Request = Request,
            Response = Response,
            Error = hyper011::Error,
            Instance: 'static,
        >,
{
    let mut core = Core::new()?;
    let handle = core.handle();
    let listener = tokio01::net::TcpListener::from_std(
        listener,
        handle.new_tokio_handle(),
    )?;
    let accept = listener.incoming().for_each(|socket| {
        let connection = Http::<hyper011::Chunk>::new()
            .serve_connection(socket, factory.new_service()?);
        handle.spawn(connection.then(|_| Ok(())));
        Ok(())
    });
    core.run(accept.select(shutdown.then(|_| Ok(()))))
        .map(drop)
        .map_err(|(error, _)| error)
}

/// Runs a hyper 0.12 server on a new runtime. At `shutdown` it lets requests finish.
///
/// # Errors
///
/// If the runtime or the listener fails.
pub fn serve012<S>(
    listener: TcpListener,
    make_service: impl Fn() -> S + Send + 'static,
    shutdown: impl Future + Send + 'static,
) -> io::Result<()>
where
    S: hyper012::service::Service<
            ReqBody = hyper012::Body,
            Future: Send + 'static,
            Error: 'static,
        > + Send
        + 'static,
{
    let builder =
        hyper012::Server::from_tcp(listener).map_err(io::Error::other)?;
    let server = builder.serve(move || io::Result::Ok(make_service()));
    let server = server.with_graceful_shutdown(shutdown.map(drop));
    tokio01::runtime::Runtime::new()?
        .block_on_all(server)
        .map_err(io::Error::other)
}
