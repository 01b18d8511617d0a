//! What every server of the recipes must do, as its clients see it.

use crate::support::*;
use futures_migrate_parity::http::{Exchange, Request};
use std::future::pending;
use std::net::{SocketAddr, TcpListener};
use std::pin::pin;
use std::sync::LazyLock;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener as NewListener, TcpStream};

pub(crate) type Shutdown = NewFuture<(), ()>;
/// A new server of lines.
pub(crate) type ServeLines = fn(NewListener, Shutdown) -> BoxFuture<'static, ()>;
type OldServeLines = fn(tokio01::net::TcpListener, OldFuture<(), ()>) -> OldFuture<(), ()>;

const GET: &str = "GET / HTTP/1.1\r\nhost: test\r\n\r\n";

/// A server that is running.
pub(crate) struct Serving {
    pub(crate) address: SocketAddr,
    stop: Box<dyn Send>,
    end: Box<dyn FnOnce()>,
}

impl Serving {
    /// Runs `serve` on a thread of its own.
    pub(crate) fn thread(
        listener: TcpListener,
        serve: impl FnOnce(TcpListener, Stop) + Send + 'static,
    ) -> Self {
        Self::start(listener, |listener, stop| {
            let thread = Started::thread(|| serve(listener, stop));
            || thread.finish()
        })
    }

    /// Runs a server of lines on the way's runtime, which outlives it.
    pub(crate) fn lines(
        run: &Run,
        listener: TcpListener,
        old: OldServeLines,
        new: ServeLines,
    ) -> Self {
        let pair = run.futures(
            move |(listener, stop)| old(old_listener(listener), stop),
            move |(listener, stop)| new(NewListener::from_std(listener).or_end(), stop).map(Ok),
        );
        Self::start(listener, |listener, stop| {
            let results = pair.start((Plain(listener), stop));
            || assert_eq!(results(), [Ok(())], "the server ends well")
        })
    }

    fn start<E: FnOnce() + 'static>(
        listener: TcpListener,
        begin: impl FnOnce(TcpListener, Stop) -> E,
    ) -> Self {
        let (address, (stop, signal)) = (listener.local_addr().or_end(), stop());
        Self { address, stop: Box::new(stop), end: Box::new(begin(listener, signal)) }
    }

    /// Signals the shutdown, and waits until the port is closed. Returns what waits for the end.
    pub(crate) fn shut_down(self) -> Box<dyn FnOnce()> {
        drop(self.stop);
        until_refused(self.address);
        self.end
    }

    pub(crate) fn visit(&self, run: &Run) {
        visit(run, self.address);
    }
}

/// Records the answers to a GET and a HEAD.
pub(crate) fn visit(run: &Run, address: SocketAddr) {
    let exchange = Exchange::new([Request::new("GET", "/"), Request::new("HEAD", "/any?thing")]);
    let trace = exchange.send(address, PATIENCE).or_end();
    trace.events().for_each(|event| run.probe.record(event.clone()));
}

fn old_listener(listener: TcpListener) -> tokio01::net::TcpListener {
    tokio01::net::TcpListener::from_std(listener, &Default::default()).or_end()
}

/// Runs a new server on a runtime that ends with it, as in a `main`.
pub(crate) fn in_main<F: Future>(listener: TcpListener, serve: impl FnOnce(NewListener) -> F) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().or_end();
    runtime.block_on(async { serve(NewListener::from_std(listener).or_end()).await });
}

/// Checks a server that answers with a text against what hyper 0.12's did.
pub(crate) fn check_http(run: &Run, start: impl Fn(TcpListener, &'static str) -> Serving) {
    let server = start(listen().0, "hi");
    let address = server.address;
    let (mut silent, mut stalled) = (Peer::connect(address), Peer::connect(address));
    stalled.say("GET / HT");
    run.see("two clients at once", Peer::connect(address).say(GET).hear());
    run.see("a bad request", stalled.say("\0\r\n\r\n").hear());
    let get = || Request::new("GET", "/");
    for (label, exchange) in [
        ("any method and path", Request::new("POST", "/a?b").body("ignored").into()),
        ("pipelined", Exchange::new([get(), get()]).pipelined()),
        ("HTTP/1.0", Exchange::new([Request::raw("GET / HTTP/1.0\r\n\r\n"), get()])),
    ] {
        let lines = exchange.send(address, PATIENCE).or_end().lines();
        run.probe.effect(format_args!("{label}: {}", lines.join(", ")));
    }
    let (answer, streams) = on_new(get_by_http2(address)).ok().unzip();
    run.see("HTTP/2", answer);
    run.see("streams side by side", streams >= Some(100));
    let has_limit = streams < Some(1000);
    run.stated(
        "HTTP/2 has a limit on streams",
        (false, move || has_limit),
        (true, move || has_limit),
    );
    check_heads(run, address);

    silent.say(GET).hear();
    server.shut_down()();
    run.see("shutdown closes an idle connection", silent.rest().ends_with(b"\r\n\r\nhi"));

    // More than the kernel holds, so that an answer takes many writes.
    static LONG: LazyLock<String> = LazyLock::new(|| "x".repeat(8 << 20));
    let is_whole = |mut client: Peer| client.rest().ends_with(LONG.as_bytes());
    let (listener, address) = listen();
    // Before the server runs, so that it finds the end right behind the request.
    let mut half_closed = Peer::connect(address);
    half_closed.say(GET).half_close();
    let server = start(listener, &LONG);
    half_closed.hear();
    std::thread::sleep(GRACE);
    run.see("a client that has closed its half is answered", is_whole(half_closed));
    let mut slow = Peer::connect(server.address);
    slow.say(GET).hear();
    let end = server.shut_down();
    std::thread::sleep(GRACE);
    run.see("shutdown lets an answer finish", is_whole(slow));
    end();
}

fn check_heads(run: &Run, address: SocketAddr) {
    let head = |header: &str| {
        let mut client = Peer::connect(address);
        client.say(&format!("POST / HTTP/1.1\r\nhost: test\r\n{header}\r\n\r\n"));
        Vec::from_iter(std::iter::repeat_with(|| client.hear()).take_while(|line| line.len() > 2))
    };
    let names = head(&format!("cookie: {}", "x".repeat(100_000)));
    let mut names = Vec::from_iter(names.iter().filter_map(|line| line.split([':', '\r']).next()));
    names.sort_unstable();
    run.see("the head of the answer to a long one", names);
    for (name, header, before, now) in [
        ("a length with a sign is refused", "content-length: +0", "200", "400"),
        (
            "a body that is not read is not asked for",
            "expect: 100-continue\r\ncontent-length: 1",
            "100",
            "200",
        ),
    ] {
        let status = head(header).first().and_then(|line| Some(line.get(9..12)?.to_owned()));
        let again = status.clone();
        run.stated(name, (Some(before.into()), || status), (Some(now.into()), || again));
    }
}

/// The answer, and how many streams the server allows.
async fn get_by_http2(address: SocketAddr) -> Result<((u16, bytes::Bytes), usize), h2::Error> {
    let (client, connection) =
        h2::client::handshake(TcpStream::connect(address).await.or_end()).await?;
    tokio::spawn(connection);
    let request = hyper::Request::get("http://test/").body(()).expect("a valid request");
    let mut client = client.ready().await?;
    let mut response = client.send_request(request, true)?.0.await?;
    let text = response.body_mut().data().await.transpose()?;
    Ok(((response.status().as_u16(), text.unwrap_or_default()), client.current_max_send_streams()))
}

/// What hyper 0.12's server did too, and only a paused clock can show in time.
pub(crate) fn check_http_in_time<F: Future>(
    run: &Run,
    serve: impl Fn(NewListener, &'static str, Shutdown) -> F + Copy + Send + 'static,
) {
    run.promise("a silent connection and an idle one stay open", [true; 2], move || {
        let (listener, address) = listen();
        let clients = async {
            let mut silent = TcpStream::connect(address).await.or_end();
            let mut idle = TcpStream::connect(address).await.or_end();
            is_answered(&mut idle).await;
            tokio::time::sleep(HOUR * 24).await;
            [is_answered(&mut silent).await, is_answered(&mut idle).await]
        };
        on_paused(async {
            let listener = NewListener::from_std(listener).or_end();
            beside(serve(listener, "hi", pending().boxed()), clients).await.unwrap_or_default()
        })
    });
    run.promise("shutdown waits for a request, however long it takes", true, move || {
        let ((listener, address), (stop, signal)) = (listen(), stop());
        let (begun, rest) = GET.split_at(GET.len() - 2);
        let client = async {
            let mut slow = TcpStream::connect(address).await.or_end();
            slow.write_all(begun.as_bytes()).await.or_end();
            // Once a later client has its answers, the server has read this one's first bytes.
            let mut later = TcpStream::connect(address).await.or_end();
            for _ in 0..3 {
                is_answered(&mut later).await;
            }
            drop(stop);
            for _ in 0..3 {
                tokio::time::sleep(HOUR).await;
            }
            slow.write_all(rest.as_bytes()).await.is_ok()
        };
        on_paused(async {
            let listener = NewListener::from_std(listener).or_end();
            beside(serve(listener, "hi", signal.new), client).await == Some(true)
        })
    });
    run.promise("the server pauses after an error of accept, and goes on", true, move || {
        outlives_accept_errors(|listener| serve(listener, "hi", pending().boxed()))
    });
}

/// The stated difference of a server of lines.
pub(crate) fn check_accept_errors(run: &Run, old: OldServeLines, new: ServeLines) {
    run.stated(
        "an error of accept no longer ends the server",
        (false, move || {
            let listener = old_listener(broken_listener().0.into());
            on_old(move || old(listener, Box::new(futures01::empty()))).is_err()
        }),
        (true, move || outlives_accept_errors(|listener| new(listener, pending().boxed()))),
    );
}

/// Stops listening just as the server is about to accept, and then listens again.
fn outlives_accept_errors<F: Future>(serve: impl FnOnce(NewListener) -> F) -> bool {
    let (listener, address) = listen();
    let socket = socket2::Socket::from(listener.try_clone().or_end());
    on_paused(async {
        let mut server = pin!(serve(NewListener::from_std(listener).or_end()).fuse());
        _ = futures::poll!(&mut server);
        let mut first = TcpStream::connect(address).await.or_end();
        tokio::time::sleep(BEAT).await;
        // The runtime must not see this, since it would remember a hang-up for good.
        socket.shutdown(std::net::Shutdown::Read).or_end();
        let has_ended = futures::poll!(&mut server).is_ready();
        socket.listen(1).or_end();
        let address = socket.local_addr().or_end().as_socket().expect("an IP address");
        let client = async {
            let began = tokio::time::Instant::now();
            let goes_on = is_answered(&mut TcpStream::connect(address).await.or_end()).await;
            // A loop in a task of its own has served the first client, and met no error.
            goes_on && (!began.elapsed().is_zero() || is_answered(&mut first).await)
        };
        !has_ended && beside(server, client).await == Some(true)
    })
}

/// What the clients saw, unless the server ended first.
async fn beside<T>(server: impl Future, clients: impl Future<Output = T>) -> Option<T> {
    tokio::select! {
        seen = clients => Some(seen),
        _ = server => None,
    }
}

/// Every server of the recipes says something to this request, in one write.
async fn is_answered(socket: &mut TcpStream) -> bool {
    socket.write_all(GET.as_bytes()).await.is_ok()
        && socket.read(&mut [0; 1024]).await.is_ok_and(|count| count > 0)
}
