//! The code whose old crates are bumped.

/// A published package.
pub(super) struct Source {
    pub(super) name: &'static str,
    pub(super) version: &'static str,
    pub(super) part: Part,
}

/// Which of a package's code is compiled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// The library, with these features and no others.
    Library(&'static [&'static str]),
    /// Its tests and examples, as a user of the published package.
    Uses,
}

const fn library(name: &'static str, version: &'static str) -> Source {
    Source { name, version, part: Part::Library(&[]) }
}

const fn uses(name: &'static str, version: &'static str) -> Source {
    Source { name, version, part: Part::Uses }
}

/// In the order of the report. jsonrpc-tcp-server is left out, since it has nothing to bump.
pub(super) const SOURCES: &[Source] = &[
    uses("tokio", "0.1.22"),
    uses("tokio-fs", "0.1.7"),
    uses("tokio-tcp", "0.1.4"),
    uses("tokio-udp", "0.1.6"),
    uses("tokio-uds", "0.2.7"),
    uses("tokio-signal", "0.2.9"),
    library("jsonrpc-core", "14.2.0"),
    library("jsonrpc-server-utils", "14.2.0"),
    library("jsonrpc-http-server", "14.2.0"),
    library("bb8", "0.3.1"),
    library("tokio-retry", "0.2.0"),
    library("warp", "0.1.23"),
    library("mini-redis", "0.2.0"),
    Source { name: "jsonrpc-client-transports", version: "14.2.1", part: Part::Library(&["http"]) },
    library("shiplift", "0.6.0"),
    library("hubcaps", "0.5.0"),
    library("mysql_async", "0.20.0"),
];
