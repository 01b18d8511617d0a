//! What the clients of both HTTP versions can do, and what they report.

use crate::case::{Case, Part, Stop};
use socket2::{SockRef, Socket};
use std::collections::BTreeMap;
use std::io;
use std::net::{Shutdown, SocketAddr};
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;
use tokio::io::{AsyncRead, ReadBuf, ReadHalf, WriteHalf};
use tokio::net::TcpStream;
use tokio::sync::watch;

pub(crate) const SECOND_PATH: &str = "/second";

/// What the client has heard so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Heard {
    pub(crate) interim: Vec<u16>,
    pub(crate) status: Option<u16>,
    /// Without `date`.
    pub(crate) headers: BTreeMap<String, Vec<String>>,
    pub(crate) body: Vec<u8>,
    pub(crate) end: Option<ResponseEnd>,
    /// The status and the body of each later response.
    pub(crate) later: Vec<(u16, String)>,
    /// The server ended the connection. By FIN or by reset is a race, so that is not kept.
    pub(crate) closed: bool,
}

impl Heard {
    pub(crate) fn add_header(&mut self, name: &str, value: &str) {
        if !name.eq_ignore_ascii_case("date") {
            self.headers.entry(name.to_lowercase()).or_default().push(value.to_owned());
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResponseEnd {
    Whole,
    /// The connection ended first.
    Cut,
    Reset(h2::Reason),
}

/// Writes that fail are ignored: what the server did shows in what is [`Heard`].
pub(crate) trait Client {
    /// Holds back the head, which goes out with the next `send`.
    async fn open(
        address: SocketAddr,
        path: &str,
        case: &Case,
        heard: watch::Sender<Heard>,
    ) -> Self;

    async fn send(&mut self, part: Option<&Part>);

    async fn send_second(&mut self);

    /// On return, the stop has reached the server's socket.
    async fn stop(&mut self, stop: Stop);
}

/// The two halves, and a handle for [`hang_up`].
pub(crate) async fn connect(address: SocketAddr) -> (PromptReader, WriteHalf<TcpStream>, Socket) {
    let socket = TcpStream::connect(address).await.unwrap();
    socket.set_nodelay(true).unwrap();
    let copy = || SockRef::from(&socket).try_clone().unwrap();
    let (options, control) = (copy(), copy());
    let (reader, writer) = tokio::io::split(socket);
    (PromptReader { reader, options }, writer, control)
}

/// Half-closes, closes or resets. The last two take effect once both halves are dropped too.
pub(crate) fn hang_up(control: &mut Option<Socket>, stop: Stop) {
    let socket = control.as_ref().expect("the client stops once");
    if stop == Stop::HalfClose {
        let _ = socket.shutdown(Shutdown::Write);
        return;
    }
    if stop == Stop::Reset {
        socket.set_linger(Some(Duration::ZERO)).unwrap();
    }
    *control = None;
}

/// Acknowledges at once. The servers use Nagle's algorithm, which would cost many steps 40 ms.
pub(crate) struct PromptReader {
    reader: ReadHalf<TcpStream>,
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    options: Socket,
}

impl AsyncRead for PromptReader {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        #[cfg(target_os = "linux")]
        let _ = self.options.set_tcp_quickack(true);
        Pin::new(&mut self.reader).poll_read(cx, buf)
    }
}
