//! An HTTP/1 client on a bare socket, which reads while it writes.

use crate::case::{Case, Framing, Part, Stop};
use crate::client::{Client, Heard, PromptReader, ResponseEnd, SECOND_PATH, connect, hang_up};
use socket2::Socket;
use std::net::SocketAddr;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, WriteHalf};
use tokio::net::TcpStream;
use tokio::sync::watch;
use tokio::task::JoinSet;

pub(crate) struct Http1 {
    writer: Option<WriteHalf<TcpStream>>,
    control: Option<Socket>,
    reader: JoinSet<()>,
    unsent: Vec<u8>,
    is_chunked: bool,
}

impl Http1 {
    async fn write(&mut self, bytes: &[u8]) {
        let _ = self.writer.as_mut().expect("the client is still there").write_all(bytes).await;
    }
}

impl Client for Http1 {
    async fn open(
        address: SocketAddr,
        path: &str,
        case: &Case,
        heard: watch::Sender<Heard>,
    ) -> Self {
        let (wire, writer, control) = connect(address).await;
        let is_chunked = case.framing == Framing::Streamed;
        let mut head = format!("POST {path} HTTP/1.1\r\nhost: example.test\r\n");
        let chunked = is_chunked.then(|| ("transfer-encoding", "chunked".into()));
        for (name, value) in case.headers().into_iter().chain(chunked) {
            head += &format!("{name}: {value}\r\n");
        }
        head += "\r\n";
        let mut reader = JoinSet::new();
        reader.spawn(read_responses(Wire(BufReader::with_capacity(1 << 16, wire)), heard));
        Self {
            writer: Some(writer),
            control: Some(control),
            reader,
            unsent: head.into(),
            is_chunked,
        }
    }

    async fn send(&mut self, part: Option<&Part>) {
        let mut bytes = std::mem::take(&mut self.unsent);
        if let Some(Part { data, is_last }) = part {
            if self.is_chunked && !data.is_empty() {
                bytes.extend([format!("{:x}\r\n", data.len()).as_bytes(), data, b"\r\n"].concat());
            } else {
                bytes.extend_from_slice(data);
            }
            if self.is_chunked && *is_last {
                bytes.extend(b"0\r\n\r\n");
            }
        }
        self.write(&bytes).await;
    }

    async fn send_second(&mut self) {
        let request = format!("GET {SECOND_PATH} HTTP/1.1\r\nhost: example.test\r\n\r\n");
        self.write(request.as_bytes()).await;
    }

    async fn stop(&mut self, stop: Stop) {
        match stop {
            Stop::Complete => {}
            Stop::Malformed => self.write(b"nonsense\r\n").await,
            Stop::HalfClose => hang_up(&mut self.control, stop),
            Stop::Close | Stop::Reset => {
                self.reader.shutdown().await;
                self.writer = None;
                hang_up(&mut self.control, stop);
            }
            Stop::Cancel | Stop::CancelQuietly => unreachable!("HTTP/1 has no streams"),
        }
    }
}

async fn read_responses(mut wire: Wire, heard: watch::Sender<Heard>) {
    let end = wire.response(&heard).await.map_or(ResponseEnd::Cut, |()| ResponseEnd::Whole);
    heard.send_modify(|heard| heard.end = Some(end));
    loop {
        let later = watch::Sender::default();
        if wire.response(&later).await.is_none() {
            break;
        }
        let Heard { status, body, .. } = later.borrow().clone();
        let answer = (status.unwrap(), String::from_utf8_lossy(&body).into_owned());
        heard.send_modify(|heard| heard.later.push(answer));
    }
    heard.send_modify(|heard| heard.closed = true);
}

/// Each method gives `None` if the connection ends first.
struct Wire(BufReader<PromptReader>);

impl Wire {
    async fn response(&mut self, heard: &watch::Sender<Heard>) -> Option<()> {
        let (status, headers) = loop {
            let status: u16 = self.line().await?.split(' ').nth(1).unwrap().parse().unwrap();
            let headers = self.headers().await?;
            if status >= 200 {
                break (status, headers);
            }
            heard.send_modify(|heard| heard.interim.push(status));
        };
        heard.send_modify(|heard| {
            heard.status = Some(status);
            headers.iter().for_each(|(name, value)| heard.add_header(name, value));
        });
        let length =
            heard.borrow().headers.get("content-length").map(|all| all[0].parse().unwrap());
        if let Some(length) = length {
            return self.body(length, heard).await;
        }
        loop {
            let size = usize::from_str_radix(&self.line().await?, 16).unwrap();
            self.body(size, heard).await?;
            self.line().await?;
            if size == 0 {
                return Some(());
            }
        }
    }

    async fn line(&mut self) -> Option<String> {
        let mut line = String::new();
        self.0.read_line(&mut line).await.ok()?;
        line.strip_suffix("\r\n").map(str::to_owned)
    }

    async fn headers(&mut self) -> Option<Vec<(String, String)>> {
        let mut headers = Vec::new();
        while let Some((name, value)) = self.line().await?.split_once(": ") {
            headers.push((name.to_owned(), value.to_owned()));
        }
        Some(headers)
    }

    async fn body(&mut self, mut left: usize, heard: &watch::Sender<Heard>) -> Option<()> {
        while left > 0 {
            let bytes = self.0.fill_buf().await.ok().filter(|bytes| !bytes.is_empty())?;
            let count = bytes.len().min(left);
            heard.send_modify(|heard| heard.body.extend_from_slice(&bytes[..count]));
            self.0.consume(count);
            left -= count;
        }
        Some(())
    }
}
