use crate::support::*;
use futures_migrate_modern::http_client::{Client, fetch};
use futures_migrate_modern::link_checker::{Report, check};
use std::collections::BTreeSet;
use std::net::SocketAddr;

/// Has `buffered` for `buffer_unordered`.
async fn in_order(client: Client, site: SocketAddr, at_once: usize) -> Report {
    let (mut report, mut found) = (Report::new(), BTreeSet::from(["/".to_owned()]));
    while !found.is_empty() {
        let visit = |path: String| {
            let (client, uri) = (client.clone(), format!("http://{site}{path}").parse());
            let page = async move { fetch(&client, uri.ok()?).await.ok() };
            page.map(|page| (path, page)).boxed()
        };
        let visits = Vec::from_iter(std::mem::take(&mut found).into_iter().map(visit));
        let mut pages = futures::stream::iter(visits).buffered(at_once.max(1));
        while let Some((path, page)) = pages.next().await {
            let quoted = page.iter().flat_map(|(_, text)| text.split('"'));
            found.extend(quoted.filter(|it| it.starts_with('/')).map(String::from));
            report.insert(path, page.map(|(status, _)| status));
        }
        found.retain(|path| !report.contains_key(path));
    }
    report
}

wrong_ports! { link_checker:
    "has no bound" breaks "with 3 at once" {
        check: |client, site, _| check(client, site, 99).boxed()
    }
    "visits one page at a time" breaks "with 3 at once" {
        check: |client, site, _| check(client, site, 1).boxed()
    }
    "leaves out pages that fail" breaks "past pages that fail" {
        check: |client, site, at_once| {
            let answered =
                |report: Report| report.into_iter().filter(|it| it.1.is_some()).collect();
            check(client, site, at_once).map(answered).boxed()
        }
    }
    "crawls in a task" breaks "a cancellation closes" {
        check: |client, site, at_once| {
            async move { tokio::spawn(check(client, site, at_once)).await.unwrap() }.boxed()
        }
    }
    "waits for pages in order" breaks "a slow page" {
        check: |client, site, at_once| in_order(client, site, at_once).boxed()
    }
}
