//! The soak's clients.

use crate::Error;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

pub(crate) const CONNECTIONS: usize = 256;
/// A request that takes longer has hung.
const REQUEST_LIMIT: Duration = Duration::from_secs(20);

type Socket = BufReader<TcpStream>;

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) begun: AtomicU64,
    pub(crate) faults: AtomicU64,
    pub(crate) acknowledged: Mutex<Vec<u64>>,
    /// From here on a refused or closed connection ends a client, and is no failure.
    pub(crate) shutting_down: AtomicBool,
}

/// Sends requests until `until` have been begun in all, or the server has shut down.
pub(crate) async fn run(server: SocketAddr, tally: Arc<Tally>, until: u64) -> Result<(), Error> {
    let client = |tally: Arc<Tally>| async move {
        let mut socket = None;
        while let Ok(id) =
            tally.begun.fetch_update(SeqCst, SeqCst, |begun| (begun < until).then_some(begun + 1))
        {
            match tokio::time::timeout(REQUEST_LIMIT, request(server, socket.take(), id, &tally))
                .await
            {
                Ok(Ok(still_open)) => socket = still_open,
                Ok(Err(error))
                    if error.is::<std::io::Error>() && tally.shutting_down.load(SeqCst) =>
                {
                    break;
                }
                Ok(Err(error)) => return Err(Error::from(format!("request {id} failed: {error}"))),
                Err(_) => return Err(format!("request {id} hung").into()),
            }
        }
        Ok(())
    };
    let clients: tokio::task::JoinSet<_> =
        (0..CONNECTIONS).map(|_| client(Arc::clone(&tally))).collect();
    clients.join_all().await.into_iter().collect()
}

/// Returns the connection if it can be used again. The kind of request follows from `id`.
async fn request(
    server: SocketAddr,
    socket: Option<Socket>,
    id: u64,
    tally: &Tally,
) -> Result<Option<Socket>, Error> {
    let mut socket = match socket {
        Some(socket) => socket,
        None => BufReader::new(TcpStream::connect(server).await?),
    };
    socket.get_ref().set_nodelay(true)?;
    let get = |path| format!("GET {path} HTTP/1.1\r\n\r\n");
    let post = |path, body: &str| {
        format!("POST {path} HTTP/1.1\r\nContent-Length: {}\r\n\r\n{body}", body.len())
    };
    let (job, kind) = (
        post("/jobs", &format!("job {id}.")),
        (id.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) % 200,
    );
    let (request, status, body) = match kind {
        0 => (get("/panic"), 0, String::new()),
        1..=33 => (job, 201, String::new()),
        34..=43 => (get("/count?3"), 200, "1\n2\n3\n".into()),
        44..=49 => (get("/slow"), 200, "at last\n".into()),
        50..=59 => (get("/quote"), 200, "a quote\n".into()),
        60..=69 => (post("/echo", &"x".repeat(20_000)), 200, "x".repeat(20_000)),
        _ => (get("/"), 200, "a job service\n".into()),
    };
    tally.faults.fetch_add(u64::from(kind <= 3), SeqCst);
    let (first, last) =
        request.as_bytes().split_at(request.len() - if matches!(kind, 1 | 2) { 2 } else { 0 });
    socket.write_all(first).await?;
    match kind {
        0 if socket.read(&mut [0]).await? > 0 => return Err("a panic was answered".into()),
        // 1 vanishes in the middle of its body.
        0 | 1 => return Ok(None),
        2 => {
            tokio::time::sleep(Duration::from_millis(100)).await;
            socket.write_all(last).await?;
        }
        3 => socket.shutdown().await?,
        _ => {}
    }
    let answer = response(&mut socket).await?;
    if answer != (status, body) {
        return Err(format!("the wrong answer: {answer:?}").into());
    } else if status == 201 {
        tally.acknowledged.lock().unwrap_or_else(PoisonError::into_inner).push(id);
    }
    Ok((kind != 3).then_some(socket))
}

async fn line(socket: &mut Socket) -> std::io::Result<String> {
    let mut line = String::new();
    if socket.read_line(&mut line).await? == 0 {
        Err(std::io::ErrorKind::UnexpectedEof.into())
    } else {
        Ok(line.trim_end().into())
    }
}

async fn response(socket: &mut Socket) -> Result<(u16, String), Error> {
    let status = line(socket).await?.split(' ').nth(1).unwrap_or_default().parse()?;
    // Once an answer has begun it must end, even during a shutdown.
    let body = async {
        let (mut length, mut body) = (None, String::new());
        while let header = line(socket).await?
            && !header.is_empty()
        {
            length =
                length.or(header.strip_prefix("content-length: ").map(str::parse).transpose()?);
        }
        loop {
            let size = if let Some(length) = length {
                length
            } else {
                u64::from_str_radix(&line(socket).await?, 16)?
            };
            (&mut *socket).take(size).read_to_string(&mut body).await?;
            if length.is_some() || !line(socket).await?.is_empty() || size == 0 {
                return Ok::<_, Error>(body);
            }
        }
    };
    Ok((status, body.await.map_err(|error| format!("an answer was cut off: {error}"))?))
}
