//! What each step moves, and what it cannot. Old paths are spelled as in the API map.

use crate::Step;

/// What one step knows.
pub(crate) struct Table {
    pub(super) step: Step,
    pub(super) items: &'static [DropIn],
    /// Modules whose drop-in has every item, but for those in `without`.
    pub(super) modules: &'static [DropIn],
    /// The start of a path that has no drop-in, and what to tell of it.
    pub(super) without: &'static [(&'static str, &'static str)],
    /// Crates that do for themselves what this step moves.
    pub(super) dependencies: (&'static [&'static str], &'static str),
}

#[derive(Debug)]
pub(super) struct DropIn {
    pub(super) old: &'static str,
    /// Its path in the shim.
    pub(super) new: &'static str,
    pub(super) feature: &'static str,
}

impl DropIn {
    pub(super) fn change(&self) -> String {
        format!("`{}` is now the shim's `{}`", self.old, self.new)
    }
}

impl Table {
    pub(super) fn item(&self, api: &str) -> Option<&'static DropIn> {
        self.items.iter().find(|it| it.old == api)
    }

    /// The drop-in for what an import names.
    pub(super) fn item_or_module(&self, api: &str) -> Option<&'static DropIn> {
        self.item(api).or_else(|| self.modules.iter().find(|it| it.old == api))
    }

    /// Why `api` stays, if it is one of the things that this step would move.
    pub(super) fn why_not(&self, api: &str) -> Option<&'static str> {
        self.without.iter().find(|it| is_within(api, it.0)).map(|it| it.1)
    }
}

pub(super) fn is_within(api: &str, parent: &str) -> bool {
    api.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

const fn tokio(old: &'static str, new: &'static str) -> DropIn {
    DropIn { old, new, feature: "tokio01" }
}

const fn hyper011(old: &'static str, new: &'static str) -> DropIn {
    DropIn { old, new, feature: "hyper011" }
}

const fn hyper012(old: &'static str, new: &'static str) -> DropIn {
    DropIn { old, new, feature: "hyper012" }
}

pub(super) const CORE_RUN: DropIn =
    DropIn { old: "tokio_core::reactor::Core::run", new: "run_core", feature: "tokio-core" };

/// After `from_tcp`, this is what a factory of services is given.
pub(super) const CONNECTION: DropIn =
    hyper012("hyper012::server::conn::AddrStream", "http::Connection");

const POOL: &str = "a bare thread pool has no drop-in. Use the shim's `runtime01::Runtime`, or put new code in a `scope`";
const LOOP: &str = "this event loop has no drop-in, so new code in it needs the shim's `scope`";
const TOKIO02: &str = "tokio 0.2's runtime has no drop-in. Start tokio 1, and run this code in the shim's `scope` with the feature `tokio02`";
const OWN_CORE: &str = "this server runs a `Core` of its own, which `fix http` moves";

pub(crate) const RUNTIME: Table = Table {
    step: Step::Runtime,
    items: &[
        tokio("tokio01::run", "runtime01::run"),
        tokio("hyper012::rt::run", "runtime01::run"),
        tokio("tokio01::runtime::run", "runtime01::run"),
        tokio("tokio01::runtime::Runtime", "runtime01::Runtime"),
        tokio("tokio01::runtime::Builder", "runtime01::Builder"),
        tokio("tokio01::runtime::TaskExecutor", "runtime01::TaskExecutor"),
        tokio("tokio01::runtime::Shutdown", "runtime01::Shutdown"),
        tokio("tokio01::runtime::current_thread::Runtime", "runtime01::current_thread::Runtime"),
        tokio("tokio01::runtime::current_thread::Builder", "runtime01::current_thread::Builder"),
        tokio("tokio01::runtime::current_thread::Handle", "runtime01::current_thread::Handle"),
        tokio(
            "tokio01::runtime::current_thread::block_on_all",
            "runtime01::current_thread::block_on_all",
        ),
        tokio("tokio01::runtime::current_thread::run", "runtime01::current_thread::run"),
        CORE_RUN,
    ],
    modules: &[
        tokio("tokio01::runtime", "runtime01"),
        tokio("tokio01::runtime::current_thread", "runtime01::current_thread"),
    ],
    without: &[
        (
            "tokio_core::reactor::Core::new",
            "the `Core` stays while anything needs its `Handle`. Its tasks have tokio 1 under `run_core`",
        ),
        ("tokio_core::reactor::Core::turn", LOOP),
        ("tokio01::runtime::current_thread::CurrentThread", LOOP),
        ("tokio_proto::TcpServer::new", LOOP),
        ("tokio_threadpool::ThreadPool::new", POOL),
        ("tokio_threadpool::Builder::build", POOL),
        ("tokio01::executor::thread_pool::ThreadPool::new", POOL),
        ("tokio01::executor::thread_pool::Builder::build", POOL),
        ("hyper011::Server::run", OWN_CORE),
        ("hyper011::Server::run_until", OWN_CORE),
        ("hyper011::server::Server::run", OWN_CORE),
        ("hyper011::server::Server::run_until", OWN_CORE),
        ("tokio02::main", TOKIO02),
        ("tokio02::test", TOKIO02),
        ("tokio02::runtime::Runtime::new", TOKIO02),
        ("tokio02::runtime::Builder::new", TOKIO02),
        ("tokio_compat::run", TOKIO02),
        ("tokio_compat::run_std", TOKIO02),
        ("tokio_compat::runtime", TOKIO02),
    ],
    dependencies: (
        &[
            "actix",
            "actix-rt",
            "actix-web",
            "gotham",
            "jsonrpc-http-server",
            "jsonrpc-ipc-server",
            "jsonrpc-tcp-server",
            "jsonrpc-ws-server",
            "reqwest",
            "rusoto_core",
            "thruster",
            "tower-web",
            "warp",
        ],
        "it can start an old runtime of its own, on which new code needs the shim's `scope`",
    ),
};

const CLIENT: &str =
    "clients are not moved. The shim's `hyper012::Client` needs a connector for hyper 1";

pub(crate) const HTTP: Table = Table {
    step: Step::Http,
    items: &[
        hyper012("hyper012::Server", "hyper012::Server"),
        hyper012("hyper012::server::Builder", "hyper012::server::Builder"),
        hyper012("hyper012::server::conn::Http", "hyper012::Http"),
        hyper012("hyper012::server::conn::Serve", "hyper012::server::conn::Serve"),
        hyper012("hyper012::server::conn::Connecting", "hyper012::server::conn::Connecting"),
        hyper012("hyper012::server::conn::Connection", "hyper012::server::conn::Connection"),
        hyper012("hyper012::server::conn::Parts", "hyper012::server::conn::Parts"),
        hyper011("hyper011::server::Http", "hyper011::Http"),
        hyper011("hyper011::Server", "hyper011::server::Server"),
        hyper011("hyper011::server::Server", "hyper011::server::Server"),
        hyper011("hyper011::server::Serve", "hyper011::server::Serve"),
        hyper011("hyper011::server::Connection", "hyper011::server::Connection"),
        hyper011("hyper011::server::conn::Connection", "hyper011::server::conn::Connection"),
        hyper011("hyper011::server::conn::Parts", "hyper011::server::conn::Parts"),
    ],
    modules: &[
        hyper012("hyper012::server", "hyper012::server"),
        hyper012("hyper012::server::conn", "hyper012::server::conn"),
        hyper011("hyper011::server", "hyper011::server"),
        hyper011("hyper011::server::conn", "hyper011::server::conn"),
    ],
    without: &[
        ("hyper012::Client::new", CLIENT),
        ("hyper012::Client::builder", CLIENT),
        ("hyper011::Client::new", "hyper 0.11's client has no drop-in"),
        ("hyper011::Client::configure", "hyper 0.11's client has no drop-in"),
        ("hyper011::server::compat", "it has no drop-in, so convert the messages in the service"),
        ("hyper013::Server", "hyper 0.13's server has no drop-in"),
        ("hyper013::server::Server", "hyper 0.13's server has no drop-in"),
        ("hyper013::server::conn::Http", "hyper 0.13's server has no drop-in"),
    ],
    dependencies: (
        &["gotham", "jsonrpc-http-server", "tower-hyper", "tower-web", "warp"],
        "it serves with an old hyper of its own. The shim's `http::Front` can take its connections",
    ),
};
