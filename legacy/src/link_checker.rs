//! A crawl with a bound on the requests in flight.

use crate::http_client::{Client, fetch};
use futures01::future::{self, Loop};
use futures01::{Future, Stream, stream};
use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

/// The status of each path, or `None` if it gave no answer.
pub type Report = BTreeMap<String, Option<u16>>;

/// Follows links that start with `/`, from the root of `site`.
pub fn check(
    client: Client,
    site: SocketAddr,
    at_once: usize,
) -> impl Future<Item = Report, Error = ()> {
    let start = (Report::new(), BTreeSet::from(["/".to_owned()]));
    future::loop_fn(start, move |(mut report, paths)| {
        let client = client.clone();
        let visits = stream::iter_ok(paths)
            .map(move |path| visit(&client, site, path));
        visits.buffer_unordered(at_once.max(1)).collect().map(|pages| {
            let mut found = BTreeSet::new();
            for (path, page) in pages {
                found.extend(page.iter().flat_map(|(_, text)| links(text)));
                report.insert(path, page.map(|(status, _)| status));
            }
            found.retain(|path| !report.contains_key(path));
            if found.is_empty() {
                Loop::Break(report)
            } else {
                Loop::Continue((report, found))
            }
        })
    })
}

fn visit(
    client: &Client,
    site: SocketAddr,
    path: String,
) -> impl Future<Item = (String, Option<(u16, String)>), Error = ()> + use<> {
    let page = format!("http://{site}{path}")
        .parse()
        .ok()
        .map(|uri| fetch(client, uri));
    page.then(|page| Ok((path, page.ok().flatten())))
}

fn links(text: &str) -> impl Iterator<Item = String> {
    let targets = text
        .split("href=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    targets.filter(|target| target.starts_with('/')).map(String::from)
}
