use crate::{jobs::Queue, quote::Upstream};
use axum::{Router, extract::Request, routing::any};

pub(crate) fn router(queue: Queue, upstream: Upstream) -> Router {
    Router::new()
        .route("/jobs", any(move |request: Request| queue.submit(request)))
        .route("/quote", any(move || upstream.quote()))
        .route("/panic", any(async || -> () { panic!("this route has a bug") }))
}
