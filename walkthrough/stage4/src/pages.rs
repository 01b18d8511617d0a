use axum::{Router, body::Body, extract::Request, routing::any};
use futures::stream;

pub(crate) fn router() -> Router {
    Router::new()
        .route("/", any(index))
        .route("/count", any(count))
        .route("/echo", any(echo))
        .route("/slow", any(slow))
}

async fn index() -> Body {
    Body::from("a job service\n")
}

async fn count(request: Request) -> Body {
    let lines = walkthrough_common::count(request.uri().query());
    Body::from_stream(stream::iter(lines.map(std::io::Result::Ok)))
}

async fn echo(request: Request) -> Body {
    request.into_body()
}

async fn slow() -> Result<Body, ()> {
    crate::slow::text().await.map(Body::from)
}
