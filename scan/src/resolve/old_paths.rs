//! The old crates export one item under many paths. The API map uses one of them.

use crate::reference::is_mapped;

/// The traits whose methods the rules know.
pub(super) const TRAITS: &[&str] = &[
    "Future",
    "Stream",
    "Sink",
    "AsyncRead",
    "AsyncWrite",
    "FutureExt",
    "StreamExt",
    "Decoder",
    "Buf",
    "BufMut",
];

/// The path of `name` in `parent`, as the API map has it.
pub(super) fn join(parent: &str, name: &str) -> String {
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

/// The item that `use parent::*` brings under `name`, if the old crate has one.
pub(super) fn from_glob(parent: &str, name: &str) -> Option<String> {
    const PRELUDE: &[&str] =
        &["Future", "Stream", "Sink", "Async", "AsyncSink", "Poll", "IntoFuture"];
    let path = join(parent, name);
    let exists = match parent {
        "futures01::prelude" => PRELUDE.contains(&name) || name == "StartSend",
        "tokio01::prelude" => {
            PRELUDE.contains(&name)
                || matches!(
                    name,
                    "AsyncRead"
                        | "AsyncWrite"
                        | "FutureExt"
                        | "StreamExt"
                        | "future"
                        | "stream"
                        | "task"
                )
        }
        "tokio02::prelude" => name.starts_with("Async"),
        "futures01::Async" | "futures01::AsyncSink" => matches!(name, "Ready" | "NotReady"),
        _ => {
            is_mapped(&path) && !is_only_for_advice(&path)
                || TRAITS.contains(&name)
                    && is_mapped(&format!(
                        "{path}::{}",
                        if name == "Stream" { "collect" } else { "wait" }
                    ))
                || path == "futures01::Sink"
        }
    };
    exists.then_some(path)
}

/// Whether the map has `path` only to give advice on it. A glob is not taken to bring such a name.
fn is_only_for_advice(path: &str) -> bool {
    let (parent, name) = path.rsplit_once("::").unwrap_or_default();
    let is_member = parent.rsplit("::").next().is_some_and(|it| it.starts_with(char::is_uppercase));
    match parent {
        _ if is_member => true,
        "tokio02" => !matches!(name, "stream" | "prelude"),
        "tokio02::time" => !matches!(name, "delay_for" | "delay_until" | "Delay" | "DelayQueue"),
        "tokio02::io" => !matches!(name, "AsyncRead" | "PollEvented"),
        "tokio02::runtime" => name != "Builder",
        "tokio01::runtime::current_thread" => matches!(name, "Runtime" | "Handle"),
        "tokio01::net" => matches!(name, "Incoming" | "ConnectFuture" | "SendDgram" | "RecvDgram"),
        "tokio_core::net" => matches!(name, "Incoming" | "TcpStreamNew"),
        "tokio01::util" | "tokio_core::io" => true,
        _ => parent.starts_with("tokio02") || matches!(name, "BoxFuture" | "BoxStream"),
    }
}

/// The macro that `#[macro_use]` on `krate` brings under `name`.
pub(super) fn exported_macro(krate: &str, name: &str) -> Option<String> {
    matches!(
        (krate, name),
        ("futures01", "try_ready" | "task_local")
            | ("tokio_io" | "tokio_core", "try_nb")
            | ("hyper011", "header")
    )
    .then(|| join(krate, name))
}
