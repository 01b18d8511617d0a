//! The HTTP drop-ins. Each file is compiled twice, against the real `server` module and against
//! the shim's, so what it asserts is what the old server does.
#![expect(clippy::duplicate_mod, reason = "that is the comparison")]

mod new_transports;
mod peers;
mod tls;

#[path = "."]
mod old {
    use hyper011::server as server011;
    use hyper012::server as server012;
    use tokio01::run;

    mod hyper011_http;
    mod hyper012_http;
    mod hyper012_server;
}

/// Nothing has changed but the imports.
#[path = "."]
mod on_tokio01 {
    use futures_migrate_compat::hyper011::server as server011;
    use futures_migrate_compat::hyper012::server as server012;
    use tokio01::run;

    mod hyper011_http;
    mod hyper012_http;
    mod hyper012_server;
}

#[path = "."]
mod on_tokio1 {
    use futures_migrate_compat::hyper012::server as server012;
    use futures_migrate_compat::run;

    mod hyper012_http;
    mod hyper012_server;
}
