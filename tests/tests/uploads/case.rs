//! What the client and the handler do in one upload.

use bytes::Bytes;
use std::sync::LazyLock;

/// This much fits in every socket buffer and HTTP/2 window while nobody reads.
pub(crate) const FITS_UNREAD: usize = 30_000;

/// Above hyper's read buffer and hyper 1's HTTP/2 window.
pub(crate) const HUGE: usize = 1_200_000;

/// Its period is a prime, so that a lost or repeated buffer shows.
pub(crate) static PAYLOAD: LazyLock<Bytes> = LazyLock::new(|| {
    let period: Vec<u8> = (0..251).collect();
    period.repeat(34_000).into()
});

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Protocol {
    Hyper011,
    Hyper012,
    /// hyper 0.12, by prior knowledge.
    Http2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Framing {
    NoBody,
    Length,
    /// Chunked, or on HTTP/2 without a `content-length`.
    Streamed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Moment {
    BeforeReading,
    AfterFirstChunk,
    AfterEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Answer {
    /// 202, or 400 if the body has failed by then.
    Accept(Moment),
    Fail(Moment),
    /// Streams back what it reads.
    Echo,
    /// Answers with the request's own `Body`, so the handler sees none of it.
    HandBack,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// Whatever is unread when the handler answers is dropped.
    Future,
    /// Reads to the end, whenever the handler answers.
    Task,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stop {
    Complete,
    HalfClose,
    Close,
    Reset,
    /// A bad chunk size, or on HTTP/2 an end before the `content-length`.
    Malformed,
    /// RST_STREAM with CANCEL.
    Cancel,
    /// RST_STREAM with NO_ERROR, which is easily taken for an end.
    CancelQuietly,
}

/// When another request follows on the connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Second {
    Never,
    Afterwards,
    /// Right behind the body.
    Pipelined,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub(crate) protocol: Protocol,
    pub(crate) framing: Framing,
    /// The sizes of the body's pieces, none of them 0.
    pub(crate) pieces: Vec<usize>,
    /// The last chunk or END_STREAM is a write of its own.
    pub(crate) end_apart: bool,
    /// The first write goes out with the head.
    pub(crate) with_head: bool,
    pub(crate) upgrade: Option<&'static str>,
    pub(crate) expect: bool,
    pub(crate) answer: Answer,
    pub(crate) place: Place,
    /// The handler reads only when the client has stopped, or has more to send than fits unread.
    pub(crate) late: bool,
    pub(crate) stop: Stop,
    /// How many of the body's writes come before the stop.
    pub(crate) stop_after: usize,
    /// Before each step, the client reads as much of the response as is due.
    pub(crate) listens: bool,
    pub(crate) second: Second,
}

/// One write of the client's.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) data: Bytes,
    pub(crate) is_last: bool,
}

impl Case {
    /// The nearest case that can be played, with settings that have no effect at their defaults.
    pub(crate) fn playable(mut self) -> Self {
        let is_http2 = self.protocol == Protocol::Http2;
        if is_http2 {
            self.upgrade = None;
        }
        if self.framing == Framing::NoBody {
            self.pieces.clear();
        }
        let has_end_mark =
            self.framing == Framing::Streamed || (is_http2 && self.framing == Framing::Length);
        self.end_apart = has_end_mark && (self.end_apart || self.pieces.is_empty());
        self.stop_after = self.stop_after.min(self.all_parts().len());
        let can_be_malformed = if is_http2 {
            self.framing == Framing::Length && self.stop_after < self.pieces.len()
        } else {
            self.framing == Framing::Streamed && !self.is_finished()
        };
        self.stop = match self.stop {
            Stop::Malformed if !can_be_malformed => Stop::HalfClose,
            Stop::Cancel | Stop::CancelQuietly if !is_http2 => Stop::Reset,
            stop => stop,
        };
        if self.stop == Stop::Complete {
            self.stop_after = self.all_parts().len();
        }
        // The control cannot play this: a debug assertion in hyper 0.12 refuses it.
        self.expect &= self.protocol != Protocol::Hyper012 || !self.all_parts().is_empty();
        self.with_head &= self.stop_after > 0;
        if self.answer == Answer::HandBack {
            self.place = Place::Future;
        }
        self.late &= self.answer != Answer::HandBack && !self.drops_at(Moment::BeforeReading);
        self.second = match (self.stop, self.second) {
            (Stop::Complete, second) => second,
            (Stop::HalfClose, Second::Pipelined) if !is_http2 && self.is_finished() => {
                Second::Pipelined
            }
            (Stop::HalfClose | Stop::Close | Stop::Reset, _) | (_, Second::Never) => Second::Never,
            _ => Second::Afterwards,
        };
        self
    }

    fn all_parts(&self) -> Vec<Part> {
        let mut rest = PAYLOAD.clone();
        let sizes = self.pieces.iter().copied().chain(self.end_apart.then_some(0));
        let mut parts: Vec<Part> =
            sizes.map(|size| Part { data: rest.split_to(size), is_last: false }).collect();
        if let Some(last) = parts.last_mut() {
            last.is_last = true;
        }
        parts
    }

    /// The writes that come before the stop.
    pub(crate) fn parts(&self) -> Vec<Part> {
        self.all_parts().into_iter().take(self.stop_after).collect()
    }

    /// The size of the whole body.
    pub(crate) fn size(&self) -> usize {
        self.pieces.iter().sum()
    }

    /// How many of its bytes the client sends.
    pub(crate) fn sent(&self) -> usize {
        self.pieces.iter().take(self.stop_after).sum()
    }

    /// Whether the client sends the whole body, with its end.
    pub(crate) fn is_finished(&self) -> bool {
        self.stop_after == self.all_parts().len()
    }

    /// Whether the client can hear nothing once it has stopped.
    pub(crate) fn leaves(&self) -> bool {
        match self.stop {
            Stop::Complete | Stop::Malformed => false,
            Stop::HalfClose => self.protocol == Protocol::Http2,
            Stop::Close | Stop::Reset | Stop::Cancel | Stop::CancelQuietly => true,
        }
    }

    pub(crate) fn echoes(&self) -> bool {
        matches!(self.answer, Answer::Echo | Answer::HandBack)
    }

    /// When the handler's future completes.
    pub(crate) fn moment(&self) -> Moment {
        match self.answer {
            Answer::Accept(moment) | Answer::Fail(moment) => moment,
            Answer::Echo | Answer::HandBack => Moment::BeforeReading,
        }
    }

    pub(crate) fn drops_at(&self, moment: Moment) -> bool {
        self.place == Place::Future && !self.echoes() && self.moment() == moment
    }

    /// The request's headers, apart from `host` and `transfer-encoding`.
    pub(crate) fn headers(&self) -> Vec<(&'static str, String)> {
        let mut headers = Vec::new();
        if self.framing == Framing::Length {
            headers.push(("content-length", self.size().to_string()));
        }
        if let Some(protocol) = self.upgrade {
            headers.extend([("connection", "upgrade".into()), ("upgrade", protocol.into())]);
        }
        if self.expect {
            headers.push(("expect", "100-continue".into()));
        }
        headers
    }
}
