use super::{ALWAYS, Table};
use crate::hazards::code::{Code, MOST_STEPS};
use crate::hazards::context::Context;
use crate::hazards::flow::How;
use crate::hazards::site::Site;

use ra_ap_syntax::SyntaxKind as K;

/// What shows that a sink is the sender of a channel.
const SENDER: &[&str] = &["mpsc", "Sender", "UnboundedSender"];
/// What shows that a sink writes frames.
pub(super) const FRAMED: &[&str] = &["Framed", "FramedWrite", "framed"];

pub(super) const TABLE: Table = &[
    ("send-all-close", |at| {
        let sink = at.subject();
        !sink.is_from(SENDER)
            && !sink.is_from(FRAMED)
            && !at.function_has(FRAMED)
            && !at.function_has(&["UdpFramed"])
    }),
    ("with-flat-map-pending", |at| {
        !at.object().is(|it| it.has(&["iter_ok", "iter_result", "once"]))
    }),
    ("wait-send-no-flush", |at| {
        !at.subject().is_from(&["unbounded", "UnboundedSender"]) && at.context() != Context::Thread
    }),
    ("split-sink-slot", |at| {
        at.function_has(&["start_send"]) && !at.function_has(&["poll_complete", "flush"])
    }),
    ("fanout-slow-side", ALWAYS),
    ("mpsc-capacity-tokio", may_try_to_send),
    ("mpsc-zero", ALWAYS),
    ("mpsc-rendezvous", |at| at.file.has(&["send", "send_all", "forward"])),
    ("send-consumes-sender", |at| at.subject().is_from(SENDER) && at.call(waits_for_the_end)),
    ("mpsc-close-disconnects", |at| {
        let sink = at.object();
        sink.is_from(SENDER) && !sink.is_from(&["tokio01", "clone"]) && at.call(keeps_sink)
    }),
    ("poll-sender-close", |at| at.half(0, is_forwarded_to_and_kept)),
    ("mpsc-poll-ready-reserves", |at| {
        may_try_to_send(at) && at.file.calls(&["poll_ready"]).next().is_some()
    }),
    ("oneshot-repoll", |at| at.half(1, Code::is_used_after_poll)),
    ("oneshot-select-dropped-sender", |at| {
        at.half(1, |rx| rx.usages().any(|it| it.to.is(&["select", "select2"])))
            && !at.half(0, |tx| tx.usages().any(|it| it.is_method(&["send", "complete"])))
    }),
    ("watch-initial-value", |at| {
        !at.half(1, |rx| rx.is_unused() || rx.usages().any(|it| it.is_method(&["skip"])))
    }),
    ("watch-clone-seen", |at| {
        at.half(1, |rx| rx.is_used_after_poll() && rx.usages().any(|it| it.is_method(&["clone"])))
    }),
    ("semaphore-permit-drop", |at| at.is(&["Permit"]) && !at.file.has(&["release"])),
    ("lock-queue-position", |at| at.file.has(&["poll_lock"])),
];

/// Whether a full channel would refuse a message, and not only make its sender wait.
fn may_try_to_send(at: &Site<'_>) -> bool {
    let stays_here = at.half(0, |tx| {
        tx.usages().all(|it| it.is_method(&["send", "send_all"]) || it.is_argument(&["forward"]))
    });
    !stays_here && at.file.has(&["try_send"])
}

/// Whether the sink of a `forward` may be used again.
pub(super) fn keeps_sink(forward: &Code<'_>) -> bool {
    let drops_sink = |pair: Code<'_>| pair.children().nth(1).is_some_and(|it| it.is_unused());
    let consumer = forward.item_consumer().filter(|it| it.how == How::Method);
    !forward.is_item_dropped()
        && !consumer.is_some_and(|it| it.to.is(&["then"]) || it.to.item().is_some_and(drops_sink))
}

fn is_forwarded_to_and_kept(sender: &Code<'_>) -> bool {
    sender.references().any(|it| {
        let step = it.consumers().find(|it| !it.is_method(&["sink_map_err", "sink_from_err"]));
        step.is_some_and(|it| it.is_argument(&["forward"]) && keeps_sink(&it.to))
    })
}

/// Whether the code after a `send` that lets go of its sender reads a channel to its end.
fn waits_for_the_end(send: &Code<'_>) -> bool {
    let is_variable = send.receiver().is_some_and(|it| it.kind() == K::PATH_EXPR);
    let is_dropped = send.is_item_dropped()
        || send
            .consumers()
            .find(|it| !it.is_method(&["wait", "unwrap", "expect"]))
            .is_some_and(|it| it.how == How::Discarded);
    let rest = send.owner().map(|owner| send.range().end..owner.range().end).unwrap_or_default();
    let mut later = send.file.uses_in(&rest).iter().take(MOST_STEPS);
    is_variable
        && is_dropped
        && later.any(|it| {
            let reader = Site::new(send.file, it);
            reader.is(&["collect", "fold", "for_each", "concat2"])
                && reader.subject().is_from(&["mpsc"])
                && !reader.subject().is_from(&["take"])
        })
}
