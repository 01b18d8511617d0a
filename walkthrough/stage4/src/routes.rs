use crate::{jobs::Queue, quote::Upstream};
use axum::http::{StatusCode, header::CONTENT_LENGTH};
use axum::{Router, extract::Request, routing::any};

pub(crate) fn router(queue: Queue, upstream: Upstream) -> Router {
    Router::new()
        .route("/jobs", any(move |request: Request| queue.submit(request)))
        .route("/quote", any(move || upstream.quote()))
        .route("/panic", any(async || -> () { panic!("this route has a bug") }))
        .fallback((StatusCode::NOT_FOUND, [(CONTENT_LENGTH, "0")]))
}
