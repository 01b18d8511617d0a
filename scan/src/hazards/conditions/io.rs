use super::Table;
use super::channels::{FRAMED, keeps_sink};
use crate::hazards::code::Code;
use crate::hazards::context::Context;
use crate::hazards::site::Site;
use crate::uses::Form;
use ra_ap_syntax::{AstNode, SyntaxKind as K, ast};

/// What shows that a reader is one of tokio's, which have no traits of futures-io.
const OF_TOKIO: &[&str] = &[
    "TcpStream",
    "UnixStream",
    "File",
    "socket",
    "stream",
    "file",
    "split",
    "stdout",
    "stderr",
    "stdin",
];
/// What shows that a writer is no TCP socket.
const NO_SOCKET: &[&str] = &["File", "Vec", "Cursor", "stdout", "stderr", "file", "UdpSocket"];

pub(super) const TABLE: Table = &[
    ("would-block", |at| is_reader_or_read(at) && at.file.mentions("WouldBlock").any(is_made)),
    ("interrupted-futures-read-to-end", |at| {
        let reader = at.subject();
        // A closure's argument is nearly always a socket, a file or a pipe that was just opened.
        let is_known = reader.is(|it| {
            it.binding().and_then(|it| it.owner()).is_none_or(|it| it.kind() == K::FN)
                || has_type(it)
        });
        at.expects_errors() && is_known && !reader.is_from(OF_TOKIO)
    }),
    ("tcp-shutdown-fin", |at| {
        !at.is_delegation() && !closes_by_hand(at) && !at.subject().is_from(NO_SOCKET)
    }),
    ("forward-framed-fin", |at| {
        let sink = at.object();
        let reader_lives = sink.is_from(&["split"]) && !at.subject().is_from(&["split"]);
        sink.is_from(FRAMED)
            && !closes_by_hand(at)
            && !sink.is_from(NO_SOCKET)
            && (reader_lives || at.call(keeps_sink))
    }),
    ("split-write-half-drop", |at| !at.function_has(&["shutdown"]) && at.call(drops_writer_first)),
    ("from-std-blocking", |at| !at.function_has(&["set_nonblocking"])),
    ("socket-outside-runtime", |at| at.context() == Context::Thread),
    ("listen-backlog", |at| at.ships()),
    ("framed-decode-error", |at| {
        // Few other decoders skip what they reject, and so can go on.
        let can_go_on = at.call(|call| call.has(&["LinesCodec"]));
        at.call(|it| {
            it.is_read_past_errors() == Some(true) || can_go_on && it.may_be_read_past_errors()
        })
    }),
    ("lines-max-length", |at| at.call(|it| it.is_read_past_errors() != Some(false))),
    ("lines-discard-spin", |at| at.call(|it| it.is_read_past_errors() != Some(false))),
    ("file-write-visible", writes_without_flush),
    ("file-write-error", writes_without_flush),
    ("process-kill-on-drop", |at| at.file.has(&["spawn_async"])),
    ("process-wait-stdin", |at| {
        at.file.has(&["spawn_async"])
            && at.file.calls(&["stdin"]).any(|it| it.argument().is_some_and(|it| it.is(&["piped"])))
            && !at.file.calls(&["take"]).any(|it| it.is_from(&["stdin"]))
    }),
];

fn has_type(variable: &Code<'_>) -> bool {
    let holder = variable.binding().and_then(|it| it.holder());
    holder.is_some_and(|it| it.child(ast::Type::can_cast).is_some())
}

/// Whether the file sends a FIN itself, so that one from the port changes nothing.
fn closes_by_hand(at: &Site<'_>) -> bool {
    at.file.has(&["Shutdown"])
}

/// A bound on `AsyncRead` is neither a reader nor a read.
fn is_reader_or_read(at: &Site<'_>) -> bool {
    let after = at.file.source.text.get(at.it.range.end..).unwrap_or_default();
    match at.it.form {
        Form::Type => after.trim_start().starts_with("for "),
        _ => at.is(&["poll_read"]),
    }
}

/// Whether a reader makes an error of this kind, which is otherwise only compared or matched.
fn is_made(kind: Code<'_>) -> bool {
    kind.function().is(&["read", "poll_read"])
        && kind
            .consumers()
            .next()
            .is_some_and(|it| it.is_method(&["into"]) || it.is_argument(&["new", "from"]))
}

/// Whether the writing half is done with while the reading half may live on.
fn drops_writer_first(split: &Code<'_>) -> bool {
    let Some((reader, writer)) = split.half(0).zip(split.half(1)) else {
        return split.consumers().next().is_some_and(|it| it.leaves());
    };
    let is_last_write = |call: &Code<'_>| {
        call.is(&["write_all", "copy"]) && !call.has(&[reader.name()]) && call.is_item_dropped()
    };
    reader.kind() != K::WILDCARD_PAT
        && (writer.kind() == K::WILDCARD_PAT
            || writer.usages().any(|it| it.is_argument(&["drop"]) || is_last_write(&it.to)))
}

fn writes_without_flush(at: &Site<'_>) -> bool {
    let is_for_writing = at.is(&["create"]) || at.function_has(&["write", "append", "write_all"]);
    is_for_writing
        && !at.function_has(&["flush", "poll_flush", "sync_all", "poll_sync_all", "forward"])
}
