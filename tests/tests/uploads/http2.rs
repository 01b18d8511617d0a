//! An HTTP/2 client by prior knowledge.

use crate::case::{Case, Framing, Part, Stop};
use crate::client::{Client, Heard, ResponseEnd, SECOND_PATH, connect, hang_up};
use bytes::Bytes;
use h2::client::{ResponseFuture, SendRequest};
use h2::{Ping, PingPong, Reason, SendStream};
use socket2::Socket;
use std::future::poll_fn;
use std::net::SocketAddr;
use tokio::sync::watch;
use tokio::task::JoinSet;

pub(crate) struct Http2 {
    requests: SendRequest<Bytes>,
    /// The head, and whether it ends the stream.
    unsent: Option<(http::Request<()>, bool)>,
    stream: Option<SendStream<Bytes>>,
    pings: PingPong,
    control: Option<Socket>,
    tasks: JoinSet<()>,
    heard: watch::Sender<Heard>,
}

impl Http2 {
    /// Returns when the server has taken in all that was sent. One ping can overtake queued frames.
    async fn settle(&mut self) {
        for _ in 0..2 {
            let _ = self.pings.ping(Ping::opaque()).await;
        }
    }

    fn stream(&mut self) -> &mut SendStream<Bytes> {
        self.stream.as_mut().expect("the head was sent")
    }
}

impl Client for Http2 {
    async fn open(
        address: SocketAddr,
        path: &str,
        case: &Case,
        heard: watch::Sender<Heard>,
    ) -> Self {
        let (reader, writer, control) = connect(address).await;
        let (requests, mut connection) =
            h2::client::handshake(tokio::io::join(reader, writer)).await.unwrap();
        let pings = connection.ping_pong().unwrap();
        let mut tasks = JoinSet::new();
        let closed = heard.clone();
        tasks.spawn(async move {
            let _ = connection.await;
            closed.send_modify(|heard| heard.closed = true);
        });
        let mut head = http::Request::post(format!("http://example.test{path}"));
        for (name, value) in case.headers() {
            head = head.header(name, value);
        }
        let unsent = Some((head.body(()).unwrap(), case.framing == Framing::NoBody));
        Self { requests, unsent, stream: None, pings, control: Some(control), tasks, heard }
    }

    async fn send(&mut self, part: Option<&Part>) {
        // The connection runs on this thread, so the head stays queued until the next wait.
        if let Some((head, is_last)) = self.unsent.take() {
            let (response, stream) = self.requests.send_request(head, is_last).unwrap();
            self.stream = Some(stream);
            let heard = self.heard.clone();
            self.tasks.spawn(async move {
                let end = match read_response(response, &heard).await {
                    Ok(()) => ResponseEnd::Whole,
                    Err(error) => error.reason().map_or(ResponseEnd::Cut, ResponseEnd::Reset),
                };
                heard.send_modify(|heard| heard.end = Some(end));
            });
        }
        if let Some(Part { data, is_last }) = part {
            let _ = self.stream().send_data(data.clone(), *is_last);
        }
    }

    async fn send_second(&mut self) {
        let head =
            http::Request::get(format!("http://example.test{SECOND_PATH}")).body(()).unwrap();
        let (requests, heard) = (self.requests.clone(), self.heard.clone());
        self.tasks.spawn(async move {
            let later = watch::Sender::default();
            let exchange = async {
                read_response(requests.ready().await?.send_request(head, true)?.0, &later).await
            };
            let result = exchange.await;
            let Heard { status, body, .. } = later.borrow().clone();
            let text = result.map_or_else(
                |error| error.to_string(),
                |()| String::from_utf8_lossy(&body).into_owned(),
            );
            heard.send_modify(|heard| heard.later.push((status.unwrap_or(0), text)));
        });
    }

    async fn stop(&mut self, stop: Stop) {
        self.settle().await;
        match stop {
            Stop::Complete => return,
            Stop::Malformed => drop(self.stream().send_data(Bytes::new(), true)),
            Stop::Cancel => self.stream().send_reset(Reason::CANCEL),
            Stop::CancelQuietly => self.stream().send_reset(Reason::NO_ERROR),
            Stop::HalfClose | Stop::Close | Stop::Reset => {
                self.tasks.shutdown().await;
                return hang_up(&mut self.control, stop);
            }
        }
        self.settle().await;
    }
}

async fn read_response(
    mut response: ResponseFuture,
    heard: &watch::Sender<Heard>,
) -> Result<(), h2::Error> {
    while let Some(Ok(interim)) = poll_fn(|cx| response.poll_informational(cx)).await {
        heard.send_modify(|heard| heard.interim.push(interim.status().as_u16()));
    }
    let (head, mut body) = response.await?.into_parts();
    heard.send_modify(|heard| {
        heard.status = Some(head.status.as_u16());
        for (name, value) in &head.headers {
            heard.add_header(name.as_str(), value.to_str().unwrap());
        }
    });
    while let Some(data) = body.data().await.transpose()? {
        let _ = body.flow_control().release_capacity(data.len());
        heard.send_modify(|heard| heard.body.extend_from_slice(&data));
    }
    Ok(())
}
