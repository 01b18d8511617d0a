//! Fetching several pages at once, with hyper 1.

use futures::future;
use http_body_util::{BodyExt, Empty};
use hyper::{Uri, body::Bytes};
// The pooled client lives in hyper-util now.
use hyper_util::client::legacy::{self, connect::HttpConnector};
use hyper_util::rt::{TokioExecutor, TokioTimer};

/// The client that the functions here take.
pub type Client = legacy::Client<HttpConnector, Empty<Bytes>>;

/// The client and a body fail with different types.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// A client with a connection pool.
pub fn client() -> Client {
    // Without the timer, idle connections never expire.
    legacy::Client::builder(TokioExecutor::new())
        .pool_timer(TokioTimer::new())
        .build_http()
}

// These futures borrow the client, where the old ones
// did not. To spawn one, move a clone into its block.
/// A page's status and text.
pub async fn fetch(
    client: &Client,
    page: Uri,
) -> Result<(u16, String), Error> {
    let response = client.get(page).await?;
    let status = response.status().as_u16();
    let body = response.into_body().collect().await?.to_bytes();
    Ok((status, String::from_utf8_lossy(&body).into_owned()))
}

async fn title(client: &Client, page: Uri) -> Result<Option<String>, Error> {
    let (_, text) = fetch(client, page).await?;
    Ok(text.split_once("<title>").and_then(|(_, rest)| {
        Some(rest.split_once("</title>")?.0.to_owned())
    }))
}

/// Each page's title, in order, or the first error.
pub async fn all_titles(
    client: &Client,
    pages: Vec<Uri>,
) -> Result<Vec<Option<String>>, Error> {
    crate::join::all(
        pages.into_iter().map(|page| title(client, page)).collect(),
    )
    .await
}

/// The title of the first page to answer, or the last error.
pub async fn first_title(
    client: &Client,
    pages: Vec<Uri>,
) -> Result<Option<String>, Error> {
    // `select_ok` panics on an empty list, and needs `Unpin`.
    if pages.is_empty() {
        return Ok(None);
    }
    let race = future::select_ok(
        pages.into_iter().map(|page| Box::pin(title(client, page))),
    );
    Ok(race.await?.0)
}
