//! Serves "Hello World!" with hyper 1, on `[::1]:3000` or the address given.

use futures_migrate_modern::hello_service_fn::{TEXT, serve};
use std::process::ExitCode;
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> ExitCode {
    let address =
        std::env::args_os().nth(1).map_or("[::1]:3000".into(), |text| {
            text.to_string_lossy().into_owned()
        });
    let served = async {
        let listener = TcpListener::bind(&address).await?;
        println!("listening on http://{}", listener.local_addr()?);
        serve(listener, TEXT, std::future::pending::<()>()).await;
        std::io::Result::Ok(())
    };
    let Err(error) = served.await else { return ExitCode::SUCCESS };
    eprintln!("error: cannot serve on {address:?}: {error}");
    ExitCode::from(2)
}
