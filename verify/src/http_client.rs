//! Pages are fetched whole and at once, over pooled connections, and the losers are dropped.

use crate::site::{Page, Site, check_cancelled};
use crate::support::*;
use futures_migrate_legacy::http_client as old;
use futures_migrate_modern::http_client as new;
use hyper::Uri;
use std::fmt::Debug;
use std::str::FromStr;
use std::sync::Arc;
use tokio::sync::{Barrier, Semaphore};

pub(crate) type Fetching<'a, T> = BoxFuture<'a, Result<T, new::Error>>;
pub(crate) type Title = Option<String>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) client: fn() -> new::Client,
    pub(crate) fetch: fn(&new::Client, Uri) -> Fetching<'_, (u16, String)>,
    pub(crate) all_titles: fn(&new::Client, Vec<Uri>) -> Fetching<'_, Vec<Title>>,
    pub(crate) first_title: fn(&new::Client, Vec<Uri>) -> Fetching<'_, Title>,
}

pub(crate) const SHIPPED: Port = Port {
    client: new::client,
    fetch: |client, page| new::fetch(client, page).boxed(),
    all_titles: |client, pages| new::all_titles(client, pages).boxed(),
    first_title: |client, pages| new::first_title(client, pages).boxed(),
};

/// More than `try_join_all` polls in order.
const MANY: usize = 40;
/// A client refuses this at its first poll.
const RELATIVE: &str = "/no-host";

fn parse<U: FromStr<Err: Debug>>(urls: Vec<String>) -> Vec<U> {
    urls.iter().map(|url| url.parse().expect("a valid URL")).collect()
}

/// The generations word their errors differently.
fn kind(error: impl Debug) -> Fault {
    if format!("{error:?}").contains("AbsoluteUri") { "no host" } else { "no answer" }
}

fn site(run: &Run, gate: Arc<Semaphore>) -> Site {
    let together = Arc::new(Barrier::new(MANY));
    Site::start(run, move |path| {
        let (together, gate) = (Arc::clone(&together), Arc::clone(&gate));
        async move {
            if let Some(number) = path.strip_prefix("/together/") {
                together.wait().await;
                return Some(Page::new(200, format!("<title>{number}</title>")));
            }
            match path.as_str() {
                "/pieces" => {
                    let pieces = [&b"caf\xc3"[..], b"\xa9 ", b"\xff"];
                    Some(Page(500, pieces.map(|piece| Some(piece.into())).into()))
                }
                "/long" => Some(Page::new(200, "x".repeat(3 << 20))),
                "/two" => Some(Page::new(404, "</title><title> 1 </title><title>2</title>")),
                "/open" => Some(Page::new(200, "<title>never closed")),
                "/gated" => {
                    gate.acquire().await.ok().map(|_| Page::new(200, "<title>Late</title>"))
                }
                _ => Page::common(path).await,
            }
        }
    })
}

pub(crate) fn check(run: &Run, port: Port) {
    let gate = Arc::new(Semaphore::new(0));
    let site = site(run, Arc::clone(&gate));
    let url = |path: &str| if path == RELATIVE { path.into() } else { site.url(path) };
    let urls = |paths: &[&str]| Plain(Vec::from_iter(paths.iter().map(|path| url(path))));
    let all =
        run.futures(
            |urls| old::all_titles(&old::client(), parse(urls)).map_err(kind),
            move |urls| async move {
                (port.all_titles)(&(port.client)(), parse(urls)).await.map_err(kind)
            },
        );
    all.item("all", urls(&["/", "/a", "/b"]));
    let first =
        run.futures(
            |urls| old::first_title(&old::client(), parse(urls)).map_err(kind),
            move |urls| async move {
                (port.first_title)(&(port.client)(), parse(urls)).await.map_err(kind)
            },
        );
    first.item("first", urls(&["/silent", "/a"]));

    all.example("odd titles", urls(&["/two", "/open"]));
    all.example("all of none", urls(&[]));
    let together = Vec::from_iter((0..MANY).map(|n| url(&format!("/together/{n}"))));
    let in_order = Vec::from_iter((0..MANY).map(|n| Some(n.to_string())));
    run.see(
        "all are fetched at once, and kept in order",
        all.result(Plain(together)) == Ok(in_order),
    );
    let last_fails = [&["/silent"; MANY][..], &[RELATIVE]].concat();
    all.example("the first error ends all", urls(&last_fails));
    first.example("first of none", urls(&[]));
    first.example("an error does not win", urls(&[RELATIVE, "/broken", "/a"]));
    first.example("a page with no title wins", urls(&["/silent", "/b"]));
    first.example("the last error", urls(&["/broken", RELATIVE]));

    let (listener, address) = listen();
    let results = first.start(Plain(vec![format!("http://{address}/"), url("/gated")]));
    let mut loser = Peer::accept(listener);
    loser.hear();
    gate.add_permits(1);
    loser.rest();
    run.see("the loser's connection is closed", results());

    check_cancelled(
        run,
        |site| old::all_titles(&old::client(), parse(vec![format!("http://{site}/")])),
        move |site| async move {
            (port.all_titles)(&(port.client)(), parse(vec![format!("http://{site}/")])).await
        },
    );
    check_fetch(run, port, &site);
}

fn check_fetch(run: &Run, port: Port, site: &Site) {
    let in_turn = run.streams(
        |urls| {
            let client = old::client();
            let pages = futures01::stream::iter_ok(parse(urls));
            pages.and_then(move |page| old::fetch(&client, page).map_err(kind))
        },
        move |urls| {
            let client = (port.client)();
            futures::stream::iter(parse(urls)).then(move |page| {
                let client = client.clone();
                async move { (port.fetch)(&client, page).await.map_err(kind) }
            })
        },
    );
    let fetch =
        |paths: &[&str]| in_turn.results(Plain(paths.iter().map(|it| site.url(it)).collect()));
    run.see("any status, and every piece", fetch(&["/pieces", "/gone"]));
    run.see("a long page", fetch(&["/long"]).remove(0).map(|(_, text)| text.len()));
    run.see("no answer, and half of one", fetch(&["/broken", "/cut"]));
    let pooled = Site::start(run, Page::common);
    in_turn.results(Plain(vec![pooled.url("/b"); 10]));
    // A connection gets back to the pool a moment after its page, so there may be a few.
    run.see("connections are used again", pooled.connections() < 10);

    run.promise(
        "an idle connection is kept for a minute, and closed in the end",
        true,
        move || {
            let (listener, address) = listen();
            // It takes one connection only.
            let server = Started::thread(|| {
                let mut peer = Peer::accept(listener);
                while let line = peer.hear()
                    && !line.is_empty()
                {
                    if line == "\r\n" {
                        peer.say("HTTP/1.1 204 No Content\r\n\r\n");
                    }
                }
            });
            let client = (port.client)();
            let fetch =
                || (port.fetch)(&client, parse(vec![format!("http://{address}/")]).remove(0));
            on_paused(async {
                let first = fetch().await;
                tokio::time::sleep(HOUR / 60).await;
                let second = fetch().await;
                tokio::time::sleep(HOUR).await;
                server.finish();
                first.and(second).is_ok()
            })
        },
    );
}
