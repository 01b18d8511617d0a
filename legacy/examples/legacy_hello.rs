//! Serves "Hello World!" with hyper 0.11, on `[::1]:3000` or the address given.

use futures_migrate_legacy::hello_service_fn::{TEXT, serve};
use std::net::TcpListener;
use std::process::ExitCode;

fn main() -> ExitCode {
    let address =
        std::env::args_os().nth(1).map_or("[::1]:3000".into(), |text| {
            text.to_string_lossy().into_owned()
        });
    let served = TcpListener::bind(&address).and_then(|listener| {
        println!("listening on http://{}", listener.local_addr()?);
        serve(listener, TEXT, futures01::future::empty::<(), ()>())
    });
    let Err(error) = served else { return ExitCode::SUCCESS };
    eprintln!("error: cannot serve on {address:?}: {error}");
    ExitCode::from(2)
}
