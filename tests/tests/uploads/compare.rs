//! Holds each shim's observation against the invariants, and against the old server's.

use crate::case::{Case, PAYLOAD, Protocol};
use crate::client::ResponseEnd;
use crate::excuses::{DECLARED, DECLARED_FOR_SEPARATE_END, RACES};
use crate::handler::End;
use crate::script::{Hang, Observation, play};
use crate::servers::Subject;
use futures::future::{join, join_all};
use futures::{StreamExt, stream};
use futures_migrate_tests::current_thread;
use std::cell::Cell;
use std::collections::HashSet;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Interim,
    Status,
    ConnectionHeader,
    /// `content-length` and `transfer-encoding`.
    FramingHeaders,
    OtherHeaders,
    ResponseBody,
    ResponseEnd,
    /// The answer to the second request, which shows whether the connection lasted.
    LaterResponses,
    Head,
    Length,
    Bytes,
    End,
    /// Compared if both bodies ended in an error.
    Cause,
}

impl Observation {
    /// Bodies go by their lengths, since [`broken_invariants`] checks their content.
    fn fields(&self) -> Vec<(Field, String)> {
        let Self { heard, seen, .. } = self;
        let headers = |field: Field| {
            let chosen = heard.headers.iter().filter(|(name, _)| {
                field
                    == match name.as_str() {
                        "connection" => Field::ConnectionHeader,
                        "content-length" | "transfer-encoding" => Field::FramingHeaders,
                        _ => Field::OtherHeaders,
                    }
            });
            (field, format!("{:?}", Vec::from_iter(chosen)))
        };
        let body = if PAYLOAD.starts_with(&heard.body) {
            format!("{} bytes", heard.body.len())
        } else {
            heard.body[..heard.body.len().min(40)].escape_ascii().to_string()
        };
        let (end, cause) = match seen.end {
            Some(End::Error(cause)) => ("an error".into(), Some(cause)),
            end => (format!("{end:?}"), None),
        };
        let mut fields = vec![
            (Field::Interim, format!("{:?}", heard.interim)),
            (Field::Status, format!("{:?}", heard.status)),
            headers(Field::ConnectionHeader),
            headers(Field::FramingHeaders),
            headers(Field::OtherHeaders),
            (Field::ResponseBody, body),
            (Field::ResponseEnd, format!("{:?}", heard.end)),
            (Field::LaterResponses, format!("{:?}", heard.later)),
            (Field::Head, format!("{:?}", seen.head)),
            (Field::Length, format!("{:?}", seen.length)),
            (Field::Bytes, format!("{} bytes", seen.bytes.len())),
            (Field::End, end),
        ];
        fields.extend(cause.map(|cause| (Field::Cause, format!("{cause:?}"))));
        fields
    }

    /// Whether the handler was given a clean end to a body that was not whole.
    pub(crate) fn was_cut_silently(&self, case: &Case) -> bool {
        self.seen.end == Some(End::Clean) && !self.read_it_whole(case)
    }

    pub(crate) fn read_it_whole(&self, case: &Case) -> bool {
        self.was_finished && self.seen.bytes.len() == case.size()
    }
}

/// What must hold whatever the old server does. Nothing excuses these.
fn broken_invariants(case: &Case, shim: &Observation) -> Vec<&'static str> {
    let Observation { heard, seen, .. } = shim;
    let sent = &PAYLOAD[..case.sent()];
    let echo_ended = case.echoes() && heard.end == Some(ResponseEnd::Whole);
    // A client cannot tell that an echo with a length lacks only the end of the upload.
    let is_sized = heard.headers.contains_key("content-length");
    let echo_is_whole = (shim.was_finished || is_sized) && heard.body.len() == case.size();
    let invariants = [
        (shim.was_cut_silently(case), "a body that was not whole ended cleanly"),
        (!sent.starts_with(&seen.bytes), "the handler read bytes that were not sent"),
        (echo_ended && !echo_is_whole, "an echo that was not whole ended cleanly"),
        (case.echoes() && !sent.starts_with(&heard.body), "the echo has bytes that were not sent"),
    ];
    invariants.into_iter().filter_map(|(is_broken, what)| is_broken.then_some(what)).collect()
}

#[derive(Debug, Default)]
pub(crate) struct Verdict {
    pub(crate) faults: Vec<String>,
    /// The declared differences that showed, each with the server that showed it.
    declared: Vec<(&'static str, &'static str)>,
    hung: bool,
}

impl Verdict {
    fn judge(&mut self, case: &Case, name: &'static str, old: &Observation, shim: &Observation) {
        for ((field, was), (_, is)) in old.fields().into_iter().zip(shim.fields()) {
            if was == is {
                continue;
            }
            let mut declared = DECLARED.iter().chain(DECLARED_FOR_SEPARATE_END);
            if let Some(excuse) = declared.find(|it| it.covers(field, case, old, shim)) {
                self.declared.push((excuse.why, name));
            } else if !RACES.iter().any(|race| race.covers(field, case, old, shim)) {
                self.faults.push(format!("{name}: {field:?} was {was} and is {is}"));
            }
        }
    }

    fn unless_hung(
        &mut self,
        name: &str,
        played: Result<Observation, Hang>,
    ) -> Option<Observation> {
        if let Err(Hang(what)) = played {
            self.hung = true;
            self.faults.push(format!("{name}: hung, waiting for {what}"));
        }
        played.ok()
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.faults.iter().try_for_each(|fault| write!(f, "\n    {fault}"))
    }
}

/// The servers of one protocol.
pub(crate) struct Bench {
    old: Subject,
    pub(crate) shims: Vec<Subject>,
    played: Cell<usize>,
}

impl Bench {
    pub(crate) fn start(protocol: Protocol) -> Self {
        Self { old: Subject::old(protocol), shims: Subject::shims(protocol), played: Cell::new(0) }
    }

    pub(crate) async fn compare(&self, case: &Case) -> Verdict {
        let path = format!("/{}", self.played.replace(self.played.get() + 1));
        let shims = join_all(self.shims.iter().map(|shim| play(case, shim, &path)));
        let (old, shims) = join(play(case, &self.old, &path), shims).await;
        let mut verdict = Verdict::default();
        let old = verdict.unless_hung(self.old.name, old);
        for (&Subject { name, .. }, shim) in self.shims.iter().zip(shims) {
            let Some(shim) = verdict.unless_hung(name, shim) else { continue };
            let broken = broken_invariants(case, &shim);
            verdict.faults.extend(broken.iter().map(|what| format!("{name}: {what}")));
            if let Some(old) = &old {
                verdict.judge(case, name, old, &shim);
            }
        }
        verdict
    }

    /// Plays several cases at a time.
    pub(crate) fn compare_all(&self, cases: &[Case]) -> Summary {
        let mut summary = Summary::default();
        let compare = async |case| (case, self.compare(case).await);
        let mut verdicts = stream::iter(cases).map(compare).buffered(8);
        current_thread().block_on(async {
            while let Some((case, verdict)) = verdicts.next().await {
                if !verdict.faults.is_empty() {
                    summary.failures.push(format!("{case:?}{verdict}"));
                }
                // More hangs would each take a deadline.
                assert!(!verdict.hung, "{}", summary.failures.join("\n"));
                summary.declared.extend(verdict.declared);
            }
        });
        summary
    }
}

#[derive(Default)]
pub(crate) struct Summary {
    pub(crate) failures: Vec<String>,
    /// As in [`Verdict`].
    pub(crate) declared: HashSet<(&'static str, &'static str)>,
}
