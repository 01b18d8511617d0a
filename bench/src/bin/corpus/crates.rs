//! The table of crates. docs/corpus.md says how to add one.

use crate::entry::{Counts, Entry, Package, Rewrite, Tests};

const RUNTIME: Rewrite =
    Rewrite::Path { old: "tokio::runtime", new: "futures_migrate_compat::runtime01" };
const RUN: Rewrite =
    Rewrite::Path { old: "tokio::run", new: "futures_migrate_compat::runtime01::run" };
const EXTERN_CRATE: Rewrite = Rewrite::ExternCrate { after: "tokio" };
const SHIM: Rewrite = Rewrite::Dependency { features: &["tokio01"] };

const OLD_RUNTIME: &[&str] = &["tokio::runtime", "tokio::run"];

const JSONRPC_SERVER_UTILS: Package = Package {
    name: "jsonrpc-server-utils",
    version: "14.2.0",
    folder: "src",
    rewrites: &[RUNTIME, SHIM],
    forbidden: OLD_RUNTIME,
};

/// Every crate, in the order of the report.
pub(crate) const CRATES: &[Entry] = &[
    Entry {
        package: Package {
            name: "tokio",
            version: "0.1.22",
            folder: "tests",
            rewrites: &[RUNTIME, RUN, EXTERN_CRATE, SHIM],
            forbidden: OLD_RUNTIME,
        },
        with: &[],
        tests: Tests::Integration,
        added: &[],
        // The last release with the feature `tokio`, which the examples ask for.
        pins: &[("flate2", "1.0.22")],
        expected: Counts { passed: 70, on_tokio1: 30, lines: 24 },
    },
    // Its tests run on a bare `tokio_threadpool`, for which there is no drop-in. A `Runtime`
    // takes its place, so that they show `blocking` on tokio 1.
    Entry {
        package: Package {
            name: "tokio-fs",
            version: "0.1.7",
            folder: "tests",
            rewrites: &[
                Rewrite::Text { old: "tokio_threadpool;", new: "futures_migrate_compat;" },
                Rewrite::Text {
                    old: "tokio_threadpool::",
                    new: "futures_migrate_compat::runtime01::",
                },
                Rewrite::Text {
                    old: "pool = Builder::new().pool_size(1).build()",
                    new: "mut pool = Builder::new().core_threads(1).build().unwrap()",
                },
                SHIM,
            ],
            forbidden: OLD_RUNTIME,
        },
        with: &[],
        tests: Tests::Integration,
        added: &[],
        pins: &[],
        expected: Counts { passed: 11, on_tokio1: 11, lines: 3 },
    },
    // The tests of these two block in `.wait()`, and build no runtime.
    Entry {
        package: Package {
            name: "tokio-tcp",
            version: "0.1.4",
            folder: "tests",
            rewrites: &[],
            forbidden: OLD_RUNTIME,
        },
        with: &[],
        tests: Tests::Integration,
        added: &[],
        pins: &[],
        expected: Counts { passed: 8, on_tokio1: 0, lines: 0 },
    },
    Entry {
        package: Package {
            name: "tokio-udp",
            version: "0.1.6",
            folder: "tests",
            rewrites: &[],
            forbidden: OLD_RUNTIME,
        },
        with: &[],
        tests: Tests::Integration,
        added: &[],
        pins: &[],
        expected: Counts { passed: 8, on_tokio1: 0, lines: 0 },
    },
    Entry {
        package: Package {
            name: "tokio-uds",
            version: "0.2.7",
            folder: "tests",
            rewrites: &[RUNTIME, EXTERN_CRATE, SHIM],
            forbidden: OLD_RUNTIME,
        },
        with: &[],
        tests: Tests::Integration,
        added: &[],
        pins: &[],
        expected: Counts { passed: 2, on_tokio1: 2, lines: 4 },
    },
    Entry {
        package: Package {
            name: "tokio-signal",
            version: "0.2.9",
            folder: "tests",
            rewrites: &[RUNTIME, EXTERN_CRATE, SHIM],
            forbidden: OLD_RUNTIME,
        },
        with: &[],
        tests: Tests::Integration,
        added: &[],
        pins: &[],
        expected: Counts { passed: 8, on_tokio1: 8, lines: 2 },
    },
    Entry {
        package: Package {
            name: "jsonrpc-http-server",
            version: "14.2.0",
            folder: "src",
            rewrites: &[
                RUNTIME,
                Rewrite::Text {
                    old: "use hyper::{server, Body};",
                    new: "use futures_migrate_compat::hyper012::server;\nuse hyper::Body;",
                },
                Rewrite::Dependency { features: &["hyper012"] },
            ],
            forbidden: &["tokio::runtime", "tokio::run", "hyper::server", "hyper::Server"],
        },
        with: &[JSONRPC_SERVER_UTILS],
        tests: Tests::Unit,
        added: &[("src/tests.rs", include_str!("added/jsonrpc_http_server.rs"))],
        pins: &[],
        expected: Counts { passed: 50, on_tokio1: 49, lines: 11 },
    },
    Entry {
        package: Package {
            name: "jsonrpc-tcp-server",
            version: "14.2.0",
            folder: "src",
            rewrites: &[RUNTIME, RUN, SHIM],
            forbidden: OLD_RUNTIME,
        },
        with: &[JSONRPC_SERVER_UTILS],
        tests: Tests::Unit,
        added: &[],
        pins: &[],
        expected: Counts { passed: 8, on_tokio1: 7, lines: 12 },
    },
];
