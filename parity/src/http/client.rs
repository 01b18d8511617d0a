//! A blocking client that records what comes back, framing included.

use super::{Exchange, Request};
use crate::{Event, Probe, Trace, Value};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::sync::mpsc;
use std::time::{Duration, Instant};

const MOST_HEAD_BYTES: u64 = 1 << 20;
const MOST_BODY_BYTES: u64 = 64 << 20;

impl Exchange {
    /// Sends this to one server and returns its trace. If the answers take
    /// longer than `patience`, the trace ends with [`Event::Hang`]. A body is
    /// stopped at 64 MiB, with [`Event::Limit`].
    ///
    /// # Errors
    ///
    /// If no connection can be made.
    pub fn send(&self, server: SocketAddr, patience: Duration) -> io::Result<Trace> {
        let socket = TcpStream::connect_timeout(&server, patience)?;
        socket.set_nodelay(true)?;
        let probe = Probe::default();
        let timed = Timed { socket: &socket, began: Instant::now(), patience };
        let mut responses =
            Responses { wire: BufReader::new(timed), probe: &probe, exact_case: self.exact_case };
        let (answered, was_answered) = mpsc::channel();
        std::thread::scope(|threads| {
            // On a thread, since an echo answers before a large request is all sent.
            threads.spawn(|| self.write(&socket, was_answered));
            for request in &self.requests {
                if let Err(stop) = responses.read(request) {
                    probe.record(stop);
                    break;
                }
                let _ = answered.send(());
            }
            drop(answered);
            let _ = socket.shutdown(Shutdown::Both);
        });
        Ok(probe.take_trace())
    }

    fn write(&self, mut socket: &TcpStream, was_answered: mpsc::Receiver<()>) -> io::Result<()> {
        for request in &self.requests {
            socket.write_all(&request.to_bytes())?;
            if !self.pipelined && was_answered.recv().is_err() {
                break;
            }
        }
        if self.half_close { socket.shutdown(Shutdown::Write) } else { Ok(()) }
    }
}

struct Timed<'a> {
    socket: &'a TcpStream,
    began: Instant,
    patience: Duration,
}

impl Read for Timed<'_> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let left = self.patience.checked_sub(self.began.elapsed()).filter(|left| !left.is_zero());
        self.socket.set_read_timeout(Some(left.ok_or(ErrorKind::TimedOut)?))?;
        self.socket.read(buf)
    }
}

/// Whether a close arrives as a FIN or a reset is a race, so both are the end.
fn stop_for(error: io::Error) -> Event {
    if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::WouldBlock) {
        Event::Hang
    } else {
        Event::End
    }
}

fn malformed(what: &'static str) -> Event {
    Event::Error(Value::new(what))
}

struct Responses<'a> {
    wire: BufReader<Timed<'a>>,
    probe: &'a Probe,
    exact_case: bool,
}

type Headers = Vec<(String, Vec<u8>)>;

impl Responses<'_> {
    /// The error is the event with which the connection stopped.
    fn read(&mut self, request: &Request) -> Result<(), Event> {
        let (status, headers) = loop {
            let line = self.line()?;
            let text = String::from_utf8_lossy(line.trim_ascii_end()).into_owned();
            let status = text.split(' ').nth(1).and_then(|code| code.parse::<u16>().ok());
            self.probe.record(Event::Status(text));
            let status = status.ok_or_else(|| malformed("not a status line"))?;
            let headers = self.headers()?;
            if status == 101 || !(100..200).contains(&status) {
                break (status, headers);
            }
        };
        let sent = request.to_bytes();
        let is_tunnel = sent.starts_with(b"CONNECT ") && (200..300).contains(&status);
        let value = |wanted: &str| {
            let (_, value) = headers.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(wanted))?;
            Some(String::from_utf8_lossy(value).to_ascii_lowercase())
        };
        if is_tunnel || sent.starts_with(b"HEAD ") || matches!(status, 101 | 204 | 304) {
            Ok(())
        } else if value("transfer-encoding").is_some_and(|codings| codings.ends_with("chunked")) {
            self.chunks()
        } else if let Some(length) = value("content-length") {
            self.body(
                length.parse().map_err(|_| malformed("not a content length"))?,
                MOST_BODY_BYTES,
            )
        } else {
            self.body(u64::MAX, MOST_BODY_BYTES)
        }
    }

    fn line(&mut self) -> Result<Vec<u8>, Event> {
        let mut line = Vec::new();
        self.wire.by_ref().take(MOST_HEAD_BYTES).read_until(b'\n', &mut line).map_err(stop_for)?;
        if line.ends_with(b"\n") { Ok(line) } else { Err(Event::End) }
    }

    fn headers(&mut self) -> Result<Headers, Event> {
        let (mut block, mut count) = (Vec::new(), 0);
        loop {
            let line = self.line()?;
            block.extend(&line);
            count += 1;
            if line.trim_ascii().is_empty() {
                break;
            } else if block.len() as u64 > MOST_HEAD_BYTES {
                return Err(Event::Limit);
            }
        }
        let mut slots = vec![httparse::EMPTY_HEADER; count];
        let Ok(httparse::Status::Complete((_, parsed))) =
            httparse::parse_headers(&block, &mut slots)
        else {
            return Err(malformed("not a header block"));
        };
        let name =
            |name: &str| if self.exact_case { name.to_owned() } else { name.to_ascii_lowercase() };
        let mut headers: Headers =
            parsed.iter().map(|header| (name(header.name), header.value.to_vec())).collect();
        headers.retain(|(name, _)| !name.eq_ignore_ascii_case("date"));
        headers.sort_by_key(|(name, _)| name.to_ascii_lowercase());
        headers.iter().for_each(|(name, value)| {
            self.probe.record(Event::Header(name.clone(), value.clone()))
        });
        Ok(headers)
    }

    fn chunks(&mut self) -> Result<(), Event> {
        let mut room = MOST_BODY_BYTES;
        loop {
            match httparse::parse_chunk_size(&self.line()?) {
                Ok(httparse::Status::Complete((_, 0))) => return self.headers().map(drop),
                Ok(httparse::Status::Complete((_, size))) => {
                    self.body(size, room)?;
                    room -= size;
                }
                _ => return Err(malformed("not a chunk size")),
            }
            self.line()?;
        }
    }

    fn body(&mut self, length: u64, room: u64) -> Result<(), Event> {
        let mut bytes = Vec::new();
        let result = self.wire.by_ref().take(length.min(room)).read_to_end(&mut bytes);
        let got = bytes.len() as u64;
        if got > 0 {
            self.probe.record(Event::Read(bytes));
        }
        result.map_err(stop_for)?;
        if got == length {
            Ok(())
        } else {
            Err(if got == room { Event::Limit } else { Event::End })
        }
    }
}
