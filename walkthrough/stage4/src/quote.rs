use axum::body::Body;
use axum::http::{StatusCode, Uri};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use hyper_util::rt::{TokioExecutor, TokioTimer};
use walkthrough_common::UPSTREAM_IDLE;

#[derive(Clone)]
pub(crate) struct Upstream {
    client: Client<HttpConnector, Body>,
    url: Uri,
}

impl Upstream {
    pub(crate) fn new(url: &str) -> Self {
        let client = Client::builder(TokioExecutor::new())
            .pool_idle_timeout(UPSTREAM_IDLE)
            .pool_timer(TokioTimer::new())
            .build_http();
        Self { client, url: url.parse().expect("the upstream's URL") }
    }

    pub(crate) async fn quote(self) -> Result<Body, StatusCode> {
        let response = self.client.get(self.url).await.map_err(|_| StatusCode::BAD_GATEWAY)?;
        Ok(Body::new(response.into_body()))
    }
}
