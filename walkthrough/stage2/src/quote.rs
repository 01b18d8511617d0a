use futures01::Future;
use hyper012::{Body, Client, Uri, client::HttpConnector};
use walkthrough_common::UPSTREAM_IDLE;

#[derive(Clone)]
pub(crate) struct Upstream {
    client: Client<HttpConnector>,
    url: Uri,
}

impl Upstream {
    pub(crate) fn new(url: &str) -> Self {
        let client = Client::builder().keep_alive_timeout(UPSTREAM_IDLE).build_http();
        Self { client, url: url.parse().expect("the upstream's URL") }
    }

    pub(crate) fn quote(&self) -> impl Future<Item = (u16, Body), Error = ()> + use<> {
        let response = self.client.get(self.url.clone());
        response.then(|response| {
            Ok(response.map_or((502, Body::empty()), |response| (200, response.into_body())))
        })
    }
}
