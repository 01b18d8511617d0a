//! The old crates export one item under many paths. The API map uses one of them.

/// The path of `name` in `parent`, which is a crate or a path of the API map, as the map spells it.
///
/// ```
/// use futures_migrate_reference::path_in_map;
///
/// assert_eq!(path_in_map("tokio_timer", "Delay"), "tokio01::timer::Delay");
/// ```
pub fn path_in_map(parent: &str, name: &str) -> String {
    let moved_to = match (parent, name) {
        ("futures01::future", "Future" | "IntoFuture")
        | ("futures01::stream", "Stream")
        | ("futures01::sink", "Sink")
        | ("futures01::prelude", _) => "futures01",
        (
            "futures01",
            "lazy" | "finished" | "failed" | "done" | "empty" | "collect" | "select_all",
        ) => "futures01::future",
        ("tokio01::prelude", "AsyncRead" | "AsyncWrite" | "Read" | "Write") => "tokio01::io",
        ("tokio01::prelude", "FutureExt" | "StreamExt") => "tokio01::util",
        ("tokio01::prelude", _) | ("hyper012::rt", "Future" | "Stream") => "futures01",
        ("hyper012::rt", "lazy" | "poll_fn") => "futures01::future",
        ("tokio_io", "io" | "codec") | ("tokio_timer", "clock") => "tokio01",
        ("tokio_io", _) => "tokio01::io",
        ("tokio_codec", _) => "tokio01::codec",
        ("tokio_timer", _) => "tokio01::timer",
        (
            "tokio_tcp" | "tokio_udp" | "tokio_uds" | "tokio01::net::tcp" | "tokio01::net::udp"
            | "tokio01::net::unix",
            _,
        ) => "tokio01::net",
        ("tokio_fs", _) => "tokio01::fs",
        ("tokio_sync", _) => "tokio01::sync",
        ("tokio_executor", _) => "tokio01::executor",
        ("tokio_reactor", _) => "tokio01::reactor",
        ("tokio_current_thread" | "tokio01::executor::current_thread", _) => {
            "tokio01::runtime::current_thread"
        }
        ("hyper012::server", "Server")
        | ("hyper012::client", "Client")
        | ("hyper012::body", "Body" | "Chunk") => "hyper012",
        ("hyper011::client", "Client")
        | ("hyper011::server" | "hyper011::client", "Request" | "Response") => "hyper011",
        ("hyper011::client", "Service") | ("tokio_service", "Service" | "NewService") => {
            "hyper011::server"
        }
        ("bytes04::buf", "Buf" | "BufMut" | "IntoBuf") => "bytes04",
        _ => parent,
    };
    format!("{moved_to}::{name}")
}
