//! A crawl with a bound on the requests in flight.

use crate::http_client::{Client, fetch};
use futures::{StreamExt, stream};
use std::collections::{BTreeMap, BTreeSet};
use std::net::SocketAddr;

/// The status of each path, or `None` if it gave no answer.
pub type Report = BTreeMap<String, Option<u16>>;

/// Follows links that start with `/`, from the root of `site`.
pub async fn check(
    client: Client,
    site: SocketAddr,
    at_once: usize,
) -> Report {
    let (mut report, mut found) =
        (Report::new(), BTreeSet::from(["/".to_owned()]));
    while !found.is_empty() {
        // The futures borrow the client. Nothing is cloned.
        let visits = stream::iter(std::mem::take(&mut found))
            .map(|path| visit(&client, site, path));
        let mut pages = visits.buffer_unordered(at_once.max(1));
        while let Some((path, page)) = pages.next().await {
            found.extend(page.iter().flat_map(|(_, text)| links(text)));
            report.insert(path, page.map(|(status, _)| status));
        }
        found.retain(|path| !report.contains_key(path));
    }
    report
}

async fn visit(
    client: &Client,
    site: SocketAddr,
    path: String,
) -> (String, Option<(u16, String)>) {
    let Ok(uri) = format!("http://{site}{path}").parse() else {
        return (path, None);
    };
    (path, fetch(client, uri).await.ok())
}

fn links(text: &str) -> impl Iterator<Item = String> {
    let targets = text
        .split("href=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    targets.filter(|target| target.starts_with('/')).map(String::from)
}
