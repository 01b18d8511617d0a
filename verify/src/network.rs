//! Recipes with a peer. The peer is on loopback, and is the same for every way.

use super::Recipe;
use super::runtimes::{crossed, see};
use futures::channel::oneshot as new_oneshot;
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures_migrate_parity::Probe;
use futures_migrate_parity::http::Server;
use futures01::Future as Future01;
use http_body_util::Full;
use hyper::{Request, Response, Uri, body::Bytes};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};

type Client = fn(&Probe, SocketAddr) -> io::Result<()>;

/// Starts `client` on a thread. It drops `done` at its end, which stops the server.
fn listen_for(probe: Probe, client: Client, done: impl Send + 'static) -> TcpListener {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).expect("a loopback port");
    listener.set_nonblocking(true).expect("a non-blocking listener");
    let address = listener.local_addr().expect("an address");
    std::thread::spawn(move || {
        if let Err(error) = client(&probe, address) {
            probe.record(futures_migrate_parity::Event::Panic(format!(
                "the client failed: {error}"
            )));
        }
        drop(done);
    });
    listener
}

fn old_listener(probe: Probe, client: Client) -> (tokio01::net::TcpListener, impl Future01) {
    let (done, stop) = futures01::sync::oneshot::channel::<()>();
    let listener =
        tokio01::net::TcpListener::from_std(listen_for(probe, client, done), &Default::default());
    (listener.expect("a tokio 0.1 listener"), stop)
}

fn new_listener(
    probe: Probe,
    client: Client,
) -> (tokio::net::TcpListener, new_oneshot::Receiver<()>) {
    let (done, stop) = new_oneshot::channel();
    (
        tokio::net::TcpListener::from_std(listen_for(probe, client, done))
            .expect("a tokio 1 listener"),
        stop,
    )
}

fn hear(probe: &Probe, who: &str, socket: &mut BufReader<TcpStream>) -> io::Result<()> {
    let mut line = String::new();
    socket.read_line(&mut line)?;
    see(probe, who, line);
    Ok(())
}

pub(super) const GREETER: Recipe = crossed!("tcp_greeter", old_greeter, new_greeter);

fn greeter_client(probe: &Probe, address: SocketAddr) -> io::Result<()> {
    let mut socket = BufReader::new(TcpStream::connect(address)?);
    socket.get_mut().write_all(b"world\r\nagain\n")?;
    socket.get_mut().shutdown(std::net::Shutdown::Write)?;
    (0..3).try_for_each(|_| hear(probe, "reply", &mut socket))
}

fn old_greeter(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    let (listener, stop) = old_listener(probe, greeter_client);
    old::tcp_greeter::serve(listener, stop)
}

async fn new_greeter(probe: Probe) {
    let (listener, stop) = new_listener(probe, greeter_client);
    new::tcp_greeter::serve(listener, stop).await;
}

pub(super) const CHAT: Recipe = crossed!("broadcast_chat", old_chat, new_chat);

fn chat_client(probe: &Probe, address: SocketAddr) -> io::Result<()> {
    let mut members = Vec::new();
    for name in ["first", "second", "third"] {
        let mut socket = BufReader::new(TcpStream::connect(address)?);
        hear(probe, name, &mut socket)?;
        members.push((name, socket));
    }
    for (speaker, line) in [(0, "hello\n"), (2, "goodbye\n")] {
        members[speaker].1.get_mut().write_all(line.as_bytes())?;
        for (_, (name, socket)) in
            members.iter_mut().enumerate().filter(|(index, _)| *index != speaker)
        {
            hear(probe, name, socket)?;
        }
    }
    Ok(())
}

fn old_chat(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    let (listener, stop) = old_listener(probe, chat_client);
    old::broadcast_chat::serve(listener, stop)
}

async fn new_chat(probe: Probe) {
    let (listener, stop) = new_listener(probe, chat_client);
    new::broadcast_chat::serve(listener, stop).await;
}

fn site() -> Server {
    async fn page<B>(request: Request<B>) -> hyper::http::Result<Response<Full<Bytes>>> {
        let (status, text) = match request.uri().path() {
            "/" => (
                200,
                r#"<title>Home</title><a href="/a"></a><a href="/b"></a><a href="mailto:x"></a>"#,
            ),
            "/a" => (200, r#"<title>A</title><a href="/"></a><a href="/gone"></a>"#),
            "/b" => (200, r#"<a href="/a"></a>"#),
            "/silent" => std::future::pending().await,
            _ => (404, ""),
        };
        Response::builder().status(status).body(text.into())
    }
    Server::hyper1(|| hyper::service::service_fn(page)).expect("a loopback server")
}

fn pages<U: std::str::FromStr<Err: std::fmt::Debug>>(site: &Server, paths: &[&str]) -> Vec<U> {
    paths
        .iter()
        .map(|path| format!("http://{}{path}", site.address()).parse().expect("a valid URL"))
        .collect()
}

pub(super) const HTTP_CLIENT: Recipe = crossed!("http_client", old_titles, new_titles);

fn old_titles(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    use old::http_client::{all_titles, client, first_title};
    let (site, client) = (site(), client());
    let all = all_titles(&client, pages(&site, &["/", "/a", "/b"]));
    let first = first_title(&client, pages(&site, &["/silent", "/a"]));
    all.join(first).map_err(drop).map(move |(all, first)| {
        see(&probe, "all", all);
        see(&probe, "first", first);
        drop(site);
    })
}

async fn new_titles(probe: Probe) {
    use new::http_client::{all_titles, client, first_title};
    let (site, client) = (site(), client());
    see(
        &probe,
        "all",
        all_titles(&client, pages::<Uri>(&site, &["/", "/a", "/b"])).await.expect("all pages"),
    );
    see(
        &probe,
        "first",
        first_title(&client, pages::<Uri>(&site, &["/silent", "/a"])).await.expect("a page"),
    );
}

pub(super) const LINK_CHECKER: Recipe = crossed!("link_checker", old_links, new_links);

fn old_links(probe: Probe) -> impl Future01<Item = (), Error = ()> {
    let site = site();
    old::link_checker::check(old::http_client::client(), site.address(), 2).map(move |report| {
        see(&probe, "report", report);
        drop(site);
    })
}

async fn new_links(probe: Probe) {
    let site = site();
    see(
        &probe,
        "report",
        new::link_checker::check(new::http_client::client(), site.address(), 2).await,
    );
}
