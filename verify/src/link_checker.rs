//! A crawl visits each page once, keeps to its bound, and uses all of it.

use crate::site::{Page, Site, check_cancelled};
use crate::support::*;
use futures_migrate_legacy::link_checker as old;
use futures_migrate_modern::http_client::Client;
use futures_migrate_modern::link_checker as new;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use tokio::sync::{Barrier, Semaphore};

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) check: fn(Client, SocketAddr, usize) -> BoxFuture<'static, new::Report>,
}

pub(crate) const SHIPPED: Port =
    Port { check: |client, site, at_once| new::check(client, site, at_once).boxed() };

/// The pages that the root of a wide site links to.
const WIDTH: usize = 6;

fn links(targets: impl IntoIterator<Item: std::fmt::Display>) -> String {
    targets.into_iter().map(|target| format!("<a href=\"{target}\">")).collect()
}

/// A site whose root links to `WIDTH` pages, each of which answers once `wait` has ended.
fn wide<F>(run: &Run, wait: impl Fn(String) -> F + Clone + Send + 'static) -> Site
where
    F: Future<Output: Send> + Send + 'static,
{
    Site::start(run, move |path| {
        let wait = futures::future::OptionFuture::from((path != "/").then(|| wait(path)));
        wait.map(|_| Some(Page::new(200, links((0..WIDTH).map(|n| format!("/{n}"))))))
    })
}

pub(crate) fn check(run: &Run, port: Port) {
    let pair = run.futures(
        |(site, at_once)| old::check(futures_migrate_legacy::http_client::client(), site, at_once),
        move |(site, at_once)| {
            (port.check)(futures_migrate_modern::http_client::client(), site, at_once).map(Ok)
        },
    );
    let crawl =
        |site: &Site, at_once| pair.result(Plain((site.address(), at_once))).unwrap_or_default();
    run.see("report", crawl(&Site::start(run, Page::common), 2));

    let visits = Arc::<AtomicUsize>::default();
    let count = Arc::clone(&visits);
    let odd = Site::start(run, move |path| {
        // Only pages that answer, since a client may try a broken connection again.
        count.fetch_add(usize::from(path != "/broken"), SeqCst);
        async move {
            match path.as_str() {
                "/" => {
                    Some(Page::new(200, links(["/broken", "/cut", "/a b", "/lost", "/lost", "up"])))
                }
                "/lost" => Some(Page::new(404, links(["/", "/cut", "/deep"]))),
                "/deep" => Some(Page::new(200, links(["/deeper"]))),
                _ => Page::common(path).await,
            }
        }
    });
    run.see("it goes on past pages that fail", crawl(&odd, 3));
    run.see("each page is visited once", visits.load(SeqCst));

    for (at_once, bound) in [(3, 3), (0, 1)] {
        let state = Arc::new((Barrier::new(bound), AtomicUsize::new(0), AtomicUsize::new(0)));
        let shared = Arc::clone(&state);
        // Pages answer only in groups, so a crawl that is too timid never ends.
        let site = wide(run, move |_| {
            let state = Arc::clone(&shared);
            async move {
                let (group, in_flight, most) = &*state;
                most.fetch_max(in_flight.fetch_add(1, SeqCst) + 1, SeqCst);
                group.wait().await;
                tokio::time::sleep(GRACE / 2).await;
                in_flight.fetch_sub(1, SeqCst);
            }
        });
        let pages = crawl(&site, at_once).len();
        run.see(
            &format!("with {at_once} at once (pages, most in flight)"),
            (pages, state.2.load(SeqCst)),
        );
    }

    let others = Arc::new(Semaphore::new(0));
    let site = wide(run, move |path| {
        let others = Arc::clone(&others);
        async move {
            match path.as_str() {
                "/0" => drop(others.acquire_many(WIDTH as u32 - 1).await),
                _ => others.add_permits(1),
            }
        }
    });
    run.see("a slow page holds up one place only", crawl(&site, 2).len());
    check_cancelled(
        run,
        |site| old::check(futures_migrate_legacy::http_client::client(), site, 1),
        move |site| (port.check)(futures_migrate_modern::http_client::client(), site, 1),
    );
}
