//! One service for each old hyper, with a route for each thing that could be lost.

use futures_migrate_tests::old_delay;
use futures01::{Future, Stream, future, stream};
use std::io;

type Answer<R, E> = Box<dyn Future<Item = R, Error = E> + Send>;

/// Sorted by name, with repeated values in their order.
fn describe(line: String, mut headers: Vec<(String, Vec<u8>)>, body: &[u8]) -> String {
    headers.sort_by(|a, b| a.0.cmp(&b.0));
    let headers: Vec<_> =
        headers.iter().map(|(name, value)| format!("{name}={}", value.escape_ascii())).collect();
    format!("{line} {} {}", headers.join(","), body.escape_ascii())
}

fn pieces(fail: bool) -> impl Stream<Item = &'static str, Error = io::Error> {
    let last = if fail { Err(io::Error::other("broken")) } else { Ok("two") };
    stream::iter_ok::<_, io::Error>([Ok("one"), last])
        .and_then(|piece| old_delay(1).then(|fired| fired.map_err(io::Error::other).and(piece)))
}

pub(crate) fn handle012(
    request: hyper012::Request<hyper012::Body>,
) -> Answer<hyper012::Response<hyper012::Body>, io::Error> {
    use hyper012::body::Payload;
    use hyper012::{Body, Response};
    let (head, body) = request.into_parts();
    let mut response = Response::builder();
    let body = match head.uri.path() {
        "/empty" => Body::empty(),
        "/echo" => body,
        "/streamed" => Body::wrap_stream(pieces(false)),
        "/streamed-sized" => {
            response.header("content-length", "6");
            Body::wrap_stream(pieces(false))
        }
        "/broken-body" => Body::wrap_stream(pieces(true)),
        "/status" => {
            response.status(head.uri.query().unwrap());
            Body::empty()
        }
        "/headers" => {
            response
                .header("set-cookie", "b")
                .header("x-raw", &b"caf\xe9"[..])
                .header("set-cookie", "a");
            Body::from("text")
        }
        "/error" => return Box::new(future::err(io::Error::other("failed"))),
        "/panic" => std::panic::resume_unwind(Box::new("expected")),
        "/slow" => {
            return Box::new(
                old_delay(20).map_err(io::Error::other).map(|()| Response::new("late".into())),
            );
        }
        _ => {
            let line = format!(
                "{} {} {:?} {:?}",
                head.method,
                head.uri,
                head.version,
                body.content_length()
            );
            let headers = head
                .headers
                .iter()
                .map(|(name, value)| (name.to_string(), value.as_bytes().to_vec()))
                .collect();
            return Box::new(body.concat2().then(|body| {
                Ok(Response::new(
                    body.map_or("the body failed".into(), |body| describe(line, headers, &body))
                        .into(),
                ))
            }));
        }
    };
    Box::new(future::ok(response.body(body).unwrap()))
}

/// Not hyper's `Body`, so that a body of any type is covered.
pub(crate) type Body011 = Box<dyn Stream<Item = hyper011::Chunk, Error = hyper011::Error>>;

pub(crate) fn handle011(
    request: hyper011::Request,
) -> Box<dyn Future<Item = hyper011::Response<Body011>, Error = hyper011::Error>> {
    use hyper011::header::ContentLength;
    use hyper011::{Body, Response, StatusCode};
    let text = |text: String| {
        Response::<Body011>::new()
            .with_header(ContentLength(text.len() as u64))
            .with_body(Box::new(Body::from(text)) as Body011)
    };
    let streamed = |fail| {
        Response::<Body011>::new()
            .with_body(Box::new(pieces(fail).map(Into::into).from_err()) as Body011)
    };
    let has_body = request.body_ref().is_some();
    let (method, uri, version, headers, body) = request.deconstruct();
    Box::new(future::ok(match uri.path() {
        "/empty" => Response::new(),
        "/echo" => Response::new().with_body(Box::new(body) as Body011),
        "/streamed" => streamed(false),
        "/streamed-sized" => streamed(false).with_header(ContentLength(6)),
        "/broken-body" => streamed(true),
        "/status" => Response::new()
            .with_status(StatusCode::try_from(uri.query().unwrap().parse().unwrap()).unwrap()),
        "/headers" => {
            let mut response = text("text".into());
            ["b", "a"]
                .into_iter()
                .for_each(|value| response.headers_mut().append_raw("Set-Cookie", value));
            response
        }
        "/error" => return Box::new(future::err(hyper011::Error::Timeout)),
        "/panic" => std::panic::resume_unwind(Box::new("expected")),
        "/slow" => {
            return Box::new(
                old_delay(20)
                    .map_err(|error| io::Error::other(error).into())
                    .map(move |()| text("late".into())),
            );
        }
        _ => {
            let line = format!("{method} {uri} {version} {has_body}");
            let lines = |header: hyper011::header::HeaderView<'_>| {
                Vec::from_iter(
                    header.raw().iter().map(|line| (header.name().to_lowercase(), line.to_vec())),
                )
            };
            let headers = headers.iter().flat_map(lines).collect();
            return Box::new(body.concat2().then(move |body| {
                Ok(text(
                    body.map_or("the body failed".into(), |body| describe(line, headers, &body)),
                ))
            }));
        }
    }))
}
