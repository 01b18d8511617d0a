//! Fetching several pages at once, with hyper 0.12.

use futures01::{Future, Stream, future};
use hyper012::{Uri, client::HttpConnector};

/// The client that the functions here take.
pub type Client = hyper012::Client<HttpConnector>;

/// A client with a connection pool.
pub fn client() -> Client {
    Client::new()
}

/// A page's status and text.
pub fn fetch(
    client: &Client,
    page: Uri,
) -> impl Future<Item = (u16, String), Error = hyper012::Error> + use<> {
    client.get(page).and_then(|response| {
        let status = response.status().as_u16();
        response.into_body().concat2().map(move |body| {
            (status, String::from_utf8_lossy(&body).into_owned())
        })
    })
}

fn title(
    client: &Client,
    page: Uri,
) -> impl Future<Item = Option<String>, Error = hyper012::Error> + use<> {
    fetch(client, page).map(|(_, text)| {
        Some(
            text.split_once("<title>")?
                .1
                .split_once("</title>")?
                .0
                .to_owned(),
        )
    })
}

/// Each page's title, in order, or the first error.
pub fn all_titles(
    client: &Client,
    pages: Vec<Uri>,
) -> impl Future<Item = Vec<Option<String>>, Error = hyper012::Error> + use<>
{
    crate::join::all(
        pages.into_iter().map(|page| title(client, page)).collect(),
    )
}

/// The title of the first page to answer, or the last error.
pub fn first_title(
    client: &Client,
    pages: Vec<Uri>,
) -> impl Future<Item = Option<String>, Error = hyper012::Error> + use<> {
    // `select_ok` panics on an empty list.
    let race = (!pages.is_empty()).then(|| {
        future::select_ok(pages.into_iter().map(|page| title(client, page)))
    });
    Future::map(race, |winner| winner.and_then(|(title, _losers)| title))
}
