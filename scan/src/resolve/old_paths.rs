//! The names that the old crates bring in without being named: by a glob or `#[macro_use]`.

use crate::reference::is_mapped;
use futures_migrate_reference::path_in_map;

/// The traits whose methods the rules know.
pub(super) const TRAITS: &[&str] = &[
    "Future",
    "Stream",
    "Sink",
    "AsyncRead",
    "AsyncWrite",
    "FutureExt",
    "StreamExt",
    "IntoFuture",
    "Executor",
    "Decoder",
    "Encoder",
    "IntoBuf",
    "Buf",
    "BufMut",
];

/// The item that `use parent::*` brings under `name`, if the old crate has one.
pub(super) fn from_glob(parent: &str, name: &str) -> Option<String> {
    const PRELUDE: &[&str] =
        &["Future", "Stream", "Sink", "Async", "AsyncSink", "Poll", "IntoFuture"];
    let path = path_in_map(parent, name);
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
        "futures01"
            if matches!(
                name,
                "future" | "stream" | "sink" | "sync" | "unsync" | "task" | "executor"
            ) =>
        {
            true
        }
        _ => is_mapped(&path) || name != "Other" && crate::infer::declares(&path),
    };
    exists.then_some(path)
}

/// The macro that `#[macro_use]` on `krate` brings under `name`.
pub(super) fn exported_macro(krate: &str, name: &str) -> Option<String> {
    matches!(
        (krate, name),
        ("futures01", "try_ready" | "task_local")
            | ("tokio_io" | "tokio_core", "try_nb")
            | ("hyper011", "header")
    )
    .then(|| path_in_map(krate, name))
}
