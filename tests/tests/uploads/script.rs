//! Plays one case against one server. Each step waits for what the last one must bring about.

use crate::case::{Answer, Case, FITS_UNREAD, Framing, Moment, Part, Protocol, Second, Stop};
use crate::client::{Client, Heard, ResponseEnd};
use crate::handler::{Role, Seen};
use crate::http1::Http1;
use crate::http2::Http2;
use crate::separate_end;
use crate::servers::Subject;
use futures_migrate_tests::DEADLINE;
use futures01::sync::oneshot;
use std::pin::pin;
use tokio::sync::watch;

/// What both ends saw.
#[derive(Debug)]
pub(crate) struct Observation {
    pub(crate) heard: Heard,
    pub(crate) seen: Seen,
    /// The client sent the end of the body, and had not heard by then that the exchange failed.
    pub(crate) was_finished: bool,
}

/// What never came.
#[derive(Debug)]
pub(crate) struct Hang(pub(crate) &'static str);

/// `path` must be this case's alone.
pub(crate) async fn play(case: &Case, subject: &Subject, path: &str) -> Result<Observation, Hang> {
    match case.protocol {
        Protocol::Hyper011 | Protocol::Hyper012 => Script::<Http1>::play(case, subject, path).await,
        Protocol::Http2 => Script::<Http2>::play(case, subject, path).await,
    }
}

struct Script<'a, C> {
    case: &'a Case,
    is_old: bool,
    client: C,
    heard: watch::Receiver<Heard>,
    seen: watch::Receiver<Seen>,
    /// Holds back a late handler.
    gate: Option<oneshot::Sender<()>>,
    nudge: Option<oneshot::Sender<()>>,
    sent: usize,
    is_finished: bool,
    /// The last write came after the server had ended the exchange.
    is_too_late: bool,
}

impl<'a, C: Client> Script<'a, C> {
    async fn play(case: &'a Case, subject: &Subject, path: &str) -> Result<Observation, Hang> {
        let (gate, gated) = oneshot::channel();
        let gate = case.late.then_some(gate);
        let (nudge, nudged) = oneshot::channel();
        let (handler, seen) = watch::channel(Seen::default());
        subject
            .handler
            .prepare(path, Role { case: case.clone(), seen: handler, gate: gated, nudge: nudged });
        let (listener, heard) = watch::channel(Heard::default());
        let client =
            within("a connection", C::open(subject.server.address(), path, case, listener)).await?;
        let is_finished = case.is_finished() && case.parts().is_empty();
        let mut script = Self {
            case,
            is_old: subject.is_old,
            client,
            heard,
            seen,
            gate,
            nudge: Some(nudge),
            sent: 0,
            is_too_late: false,
            is_finished,
        };
        script.upload().await?;
        script.conclude().await
    }

    async fn upload(&mut self) -> Result<(), Hang> {
        let parts = self.case.parts();
        let (first, rest) = parts.split_at(self.case.with_head.into());
        let continues = match self.case.protocol {
            Protocol::Hyper011 => !self.is_finished || self.is_old,
            Protocol::Hyper012 => !self.is_finished,
            Protocol::Http2 => false,
        };
        self.send(first.first()).await?;
        until(&mut self.seen, "the call of the handler", |seen| seen.head.is_some()).await?;
        if self.case.expect && continues {
            until(&mut self.heard, "100 Continue", |heard| {
                !heard.interim.is_empty() || heard.status.is_some() || heard.end.is_some()
            })
            .await?;
        }
        self.catch_up().await?;
        for part in rest {
            self.send(Some(part)).await?;
            self.catch_up().await?;
        }
        Ok(())
    }

    async fn send(&mut self, part: Option<&Part>) -> Result<(), Hang> {
        if let Some(part) = part {
            self.sent += part.data.len();
            self.is_finished = part.is_last;
            self.is_too_late = self.heard.borrow().end.is_some_and(|end| end != ResponseEnd::Whole);
        }
        {
            let mut write = pin!(self.client.send(part));
            let is_written = futures::poll!(&mut write).is_ready();
            self.gate.take_if(|_| self.sent > FITS_UNREAD);
            if !is_written {
                within("room to write", write).await?;
            }
        }
        if self.is_finished && self.case.second == Second::Pipelined {
            within("room to write", self.client.send_second()).await?;
        }
        Ok(())
    }

    /// Waits until the handler, and a client that listens, have had all that is due to them.
    async fn catch_up(&mut self) -> Result<(), Hang> {
        let Self { case, sent, is_finished, .. } = *self;
        let is_held_back = separate_end::is_all_but_the_end(case, sent, is_finished);
        let is_reading = self.gate.is_none() && !is_held_back;
        if is_reading {
            let end_is_due = is_finished && !self.end_is_withheld();
            until(&mut self.seen, "the bytes sent, in the handler", |seen| {
                seen.end.is_some() || (!end_is_due && seen.bytes.len() >= sent)
            })
            .await?;
        }
        let is_due = match case.moment() {
            Moment::BeforeReading => true,
            Moment::AfterFirstChunk => is_reading && (sent > 0 || is_finished),
            Moment::AfterEnd => is_reading && is_finished,
        };
        // Only the echo shows how far the server has read a body that was handed back.
        let must_listen = case.answer == Answer::HandBack && sent > FITS_UNREAD;
        if is_due && (case.listens || must_listen) {
            let echo_goes_on = case.echoes() && !(is_reading && is_finished);
            let echoed = if is_reading { sent } else { 0 };
            until(&mut self.heard, "the response so far", |heard| {
                heard.end.is_some()
                    || (echo_goes_on && heard.status.is_some() && heard.body.len() >= echoed)
            })
            .await?;
        }
        Ok(())
    }

    async fn conclude(mut self) -> Result<Observation, Hang> {
        let case = self.case;
        let before = self.heard.borrow().clone();
        within("the client's stop", self.client.stop(case.stop)).await?;
        self.gate = None;
        // h2 0.1 never wakes the reader of a stream that it resets for breaking the protocol.
        self.nudge.take_if(|_| {
            self.is_old && (case.protocol, case.stop) == (Protocol::Http2, Stop::Malformed)
        });
        let is_withheld = self.end_is_withheld();
        until(&mut self.seen, "the end of the body", |seen| {
            seen.end.is_some() || (is_withheld && seen.bytes.len() >= case.sent())
        })
        .await?;
        if !case.leaves() {
            until(&mut self.heard, "the end of the response", |heard| heard.end.is_some()).await?;
        }
        if case.second == Second::Afterwards {
            within("room to write", self.client.send_second()).await?;
        }
        let must_close = case.protocol != Protocol::Http2
            && matches!(case.stop, Stop::HalfClose | Stop::Malformed);
        if must_close {
            until(&mut self.heard, "the server's close", |heard| heard.closed).await?;
        } else if case.second != Second::Never {
            until(&mut self.heard, "the second response or a close", |heard| {
                heard.closed || !heard.later.is_empty()
            })
            .await?;
        }
        let mut heard = self.heard.borrow().clone();
        if case.leaves() {
            // A client that does not listen has left its response unread, however much had come.
            let read = if case.listens {
                before
            } else {
                Heard { interim: before.interim, ..Heard::default() }
            };
            heard = Heard { later: heard.later, ..read };
        }
        drop(self.client);
        until(&mut self.seen, "the withheld end of the body", |seen| seen.end.is_some()).await?;
        Ok(Observation {
            heard,
            seen: self.seen.borrow().clone(),
            was_finished: self.is_finished && !self.is_too_late,
        })
    }

    /// hyper 0.12 ends a sized body that it has answered only when the connection moves on.
    /// No shim may.
    fn end_is_withheld(&self) -> bool {
        let case = self.case;
        self.is_old
            && (case.protocol, case.framing) == (Protocol::Hyper012, Framing::Length)
            && case.is_finished()
            && matches!(case.answer, Answer::Accept(moment) if moment != Moment::AfterEnd)
    }
}

async fn within<T>(what: &'static str, step: impl Future<Output = T>) -> Result<T, Hang> {
    tokio::time::timeout(DEADLINE, step).await.map_err(|_| Hang(what))
}

async fn until<T>(
    state: &mut watch::Receiver<T>,
    what: &'static str,
    holds: impl FnMut(&T) -> bool,
) -> Result<(), Hang> {
    within(what, state.wait_for(holds)).await?.map(drop).map_err(|_| Hang(what))
}
