//! The differences that are allowed. None of them lifts an invariant.

use crate::case::{Answer, Case, Framing, Moment, Place, Protocol, Stop};
use crate::cause::Cause;
use crate::client::ResponseEnd;
use crate::compare::Field;
use crate::handler::End;
use crate::script::Observation;
use crate::separate_end;
use std::io::ErrorKind;

const HTTP1: &[Protocol] = &[Protocol::Hyper011, Protocol::Hyper012];
const HTTP2: &[Protocol] = &[Protocol::Http2];
const ALL: &[Protocol] = &[Protocol::Hyper011, Protocol::Hyper012, Protocol::Http2];

const RESPONSE: &[Field] = &[Field::Status, Field::FramingHeaders, Field::ResponseBody];

/// The shim differs in one field. Every shim must show it in the table of each protocol named.
pub(crate) struct Declared {
    pub(crate) why: &'static str,
    pub(crate) protocols: &'static [Protocol],
    field: Field,
    /// Given the old server's observation, and then the shim's.
    when: fn(&Case, &Observation, &Observation) -> bool,
}

impl Declared {
    pub(crate) fn covers(
        &self,
        field: Field,
        case: &Case,
        old: &Observation,
        shim: &Observation,
    ) -> bool {
        self.field == field
            && self.protocols.contains(&case.protocol)
            && (self.when)(case, old, shim)
    }
}

/// Timing decides these fields on the old server too.
pub(crate) struct Race {
    pub(crate) why: &'static str,
    pub(crate) protocols: &'static [Protocol],
    fields: &'static [Field],
    pub(crate) when: fn(&Case) -> bool,
    /// What either server may show.
    outcomes: fn(&Observation) -> bool,
}

impl Race {
    pub(crate) fn covers(
        &self,
        field: Field,
        case: &Case,
        old: &Observation,
        shim: &Observation,
    ) -> bool {
        self.fields.contains(&field)
            && self.protocols.contains(&case.protocol)
            && (self.when)(case)
            && (self.outcomes)(old)
            && (self.outcomes)(shim)
    }
}

pub(crate) const DECLARED: &[Declared] = &[
    Declared {
        why: "when the old server drops its connection, it ends a cut body cleanly",
        protocols: HTTP1,
        field: Field::End,
        when: |case, old, shim| old.was_cut_silently(case) && failed(shim),
    },
    Declared {
        why: "hyper 1 sends no 100 Continue for a body that is known to be empty",
        protocols: &[Protocol::Hyper011],
        field: Field::Interim,
        when: |case, old, shim| {
            case.framing != Framing::Streamed
                && case.size() == 0
                && old.heard.interim == [100]
                && shim.heard.interim.is_empty()
        },
    },
    Declared {
        why: "outside hyper 0.12, a `Body` that has ended cannot be made without a length",
        protocols: HTTP2,
        field: Field::Length,
        when: |case, old, shim| {
            case.framing != Framing::Length
                && case.size() == 0
                && (old.seen.length, shim.seen.length) == (None, Some(0))
        },
    },
    Declared {
        why: "an empty body that gained a length states it when it is handed back",
        protocols: HTTP2,
        field: Field::FramingHeaders,
        when: |case, old, shim| {
            case.answer == Answer::HandBack
                && (old.seen.length, shim.seen.length) == (None, Some(0))
                && old.heard.headers.is_empty()
                && shim.heard.headers.get("content-length").is_some_and(|length| length == &["0"])
        },
    },
    Declared {
        why: "h2 0.1 calls every lost connection a broken pipe, and h2 0.4 keeps the socket's error",
        protocols: HTTP2,
        field: Field::Cause,
        when: |case, old, shim| {
            matches!(case.stop, Stop::Reset | Stop::Close)
                && has_kind(old, &[ErrorKind::BrokenPipe])
                && has_kind(shim, &[ErrorKind::ConnectionReset])
        },
    },
    Declared {
        why: "h2 0.1 fails a whole body whose stream is lost before it is read, and h2 0.4 ends it",
        protocols: HTTP2,
        field: Field::End,
        when: |case, old, shim| {
            (case.leaves() || fails_early(case))
                && old.read_it_whole(case)
                && failed(old)
                && shim.seen.end == Some(End::Clean)
        },
    },
];

/// These show only in the cases of [`separate_end`], which checks that they do.
pub(crate) const DECLARED_FOR_SEPARATE_END: &[Declared] = &[
    Declared {
        why: "a `Body` that has not ended cannot be made with the length 0",
        protocols: HTTP2,
        field: Field::Length,
        when: |case, old, shim| {
            separate_end::includes(case) && (old.seen.length, shim.seen.length) == (Some(0), None)
        },
    },
    Declared {
        why: "a `Body` that lost its length 0 states none when it is handed back",
        protocols: HTTP2,
        field: Field::FramingHeaders,
        when: |case, old, shim| {
            case.answer == Answer::HandBack
                && (old.seen.length, shim.seen.length) == (Some(0), None)
                && shim.heard.headers.is_empty()
        },
    },
    Declared {
        why: "a sized `Body` ends with its last bytes, so an error takes their place",
        protocols: HTTP2,
        field: Field::Bytes,
        when: |case, old, shim| {
            separate_end::includes(case)
                && old.seen.bytes.len() == case.size()
                && failed(old)
                && failed(shim)
        },
    },
];

pub(crate) const RACES: &[Race] = &[
    Race {
        why: "the first chunk is as much as had arrived",
        protocols: ALL,
        fields: &[Field::Bytes],
        when: |case| {
            case.drops_at(Moment::AfterFirstChunk) && (case.late || first_piece_may_split(case))
        },
        outcomes: |it| !it.seen.bytes.is_empty(),
    },
    Race {
        why: "a connection outlasts a dropped body only if the server had read it all",
        protocols: HTTP1,
        fields: &[Field::LaterResponses],
        when: |case| drops_early(case) && case.is_finished() && !case.parts().is_empty(),
        outcomes: |it| it.heard.later.iter().all(|(status, _)| *status == 200),
    },
    Race {
        why: "a handler that fails at once does so before or after 100 Continue is flushed",
        protocols: HTTP1,
        fields: &[Field::Interim],
        when: |case| {
            case.expect
                && matches!(case.answer, Answer::Fail(_))
                && (case.with_head || case.moment() == Moment::BeforeReading)
        },
        outcomes: |it| matches!(it.heard.interim[..], [] | [100]),
    },
    Race {
        why: "an echo that fails loses what it has not flushed",
        protocols: ALL,
        fields: RESPONSE,
        when: |case| {
            case.echoes() && !case.is_finished() && !case.leaves() && (case.late || !case.listens)
        },
        outcomes: |it| it.heard.end != Some(ResponseEnd::Whole),
    },
    Race {
        why: "resetting a malformed stream discards the response, unless it has been sent",
        protocols: HTTP2,
        fields: &[Field::Status, Field::FramingHeaders, Field::ResponseBody, Field::ResponseEnd],
        when: |case| {
            case.stop == Stop::Malformed
                && !case.listens
                && matches!(case.answer, Answer::Accept(moment) | Answer::Fail(moment) if moment != Moment::AfterEnd)
        },
        outcomes: |it| matches!(it.heard.status, None | Some(202)),
    },
    Race {
        why: "a close is a reset if the response arrives unread, and a write can use up a reset",
        protocols: HTTP1,
        fields: &[Field::Cause],
        when: loss_may_come_first,
        outcomes: |it| has_kind(it, &[ErrorKind::UnexpectedEof, ErrorKind::ConnectionReset]),
    },
    Race {
        why: "a task gets only what the server had read when the handler failed",
        protocols: ALL,
        fields: &[Field::Bytes],
        when: sends_into_a_failure,
        outcomes: |_| true,
    },
    Race {
        why: "the handler's failure or the client's stop comes first",
        protocols: ALL,
        fields: &[Field::Cause],
        when: |case| sends_into_a_failure(case) && case.stop != Stop::Complete,
        outcomes: |it| it.seen.end != Some(End::Error(Cause::Unknown)),
    },
    Race {
        why: "the server may have read the end of the body when the handler fails",
        protocols: ALL,
        fields: &[Field::End],
        when: |case| {
            let is_one_chunked_write = case.framing == Framing::Streamed && case.stop_after == 1;
            case.is_finished()
                && (sends_into_a_failure(case)
                    || (fails_under_a_task(case) && is_one_chunked_write))
        },
        outcomes: |it| it.seen.end != Some(End::Dropped),
    },
    Race {
        why: "a lost client drops the handler, before or after it has read of the loss",
        protocols: ALL,
        fields: &[Field::End],
        when: |case| {
            case.place == Place::Future && loss_may_come_first(case) && !case.is_finished()
        },
        outcomes: |it| it.seen.end != Some(End::Clean),
    },
    Race {
        why: "a late handler reads only until the server finds the client gone",
        protocols: ALL,
        fields: &[Field::Bytes, Field::End],
        when: |case| case.late && loss_may_come_first(case),
        outcomes: |_| true,
    },
];

/// The first read buffer of each server holds far more.
fn first_piece_may_split(case: &Case) -> bool {
    case.pieces.first() > Some(&1_000)
}

fn fails_under_a_task(case: &Case) -> bool {
    fails_early(case) && case.place == Place::Task
}

fn sends_into_a_failure(case: &Case) -> bool {
    fails_under_a_task(case) && (!case.listens || case.late || first_piece_may_split(case))
}

/// Whether the server can find the client gone by other means than the handler's reading.
fn loss_may_come_first(case: &Case) -> bool {
    if case.protocol == Protocol::Http2 {
        return case.place == Place::Future && case.stop != Stop::Complete;
    }
    let writes_as_it_reads = case.echoes() || case.moment() == Moment::AfterFirstChunk;
    let has_yet_to_write = !case.listens || (case.late && writes_as_it_reads);
    case.leaves() && case.moment() != Moment::AfterEnd && has_yet_to_write
}

fn fails_early(case: &Case) -> bool {
    matches!(case.answer, Answer::Fail(Moment::BeforeReading | Moment::AfterFirstChunk))
}

fn drops_early(case: &Case) -> bool {
    case.drops_at(Moment::BeforeReading) || case.drops_at(Moment::AfterFirstChunk)
}

fn failed(observation: &Observation) -> bool {
    matches!(observation.seen.end, Some(End::Error(_)))
}

fn has_kind(observation: &Observation, kinds: &[ErrorKind]) -> bool {
    matches!(observation.seen.end, Some(End::Error(Cause::Io(kind))) if kinds.contains(&kind))
}
