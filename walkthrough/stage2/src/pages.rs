use futures01::stream;
use hyper012::{Body, Request};

pub(crate) fn index() -> Body {
    Body::from("a job service\n")
}

pub(crate) fn count(request: Request<Body>) -> Body {
    let lines = walkthrough_common::count(request.uri().query());
    Body::wrap_stream(stream::iter_ok::<_, std::io::Error>(lines))
}

pub(crate) fn echo(request: Request<Body>) -> Body {
    request.into_body()
}
