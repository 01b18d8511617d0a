use bytes::Bytes;
use futures_migrate_compat::http::ConvertError;
use futures_migrate_compat::{hyper011 as compat011, hyper012 as compat012, wait};
use http::{HeaderValue, Request, Response, Version};
use http_body_util::{BodyExt, Empty, Full};

fn request() -> Request<Full<Bytes>> {
    let mut secret = HeaderValue::from_static("key");
    secret.set_sensitive(true);
    let builder = Request::patch("http://example.test/a?b")
        .version(Version::HTTP_10)
        .header("authorization", secret);
    builder
        .header("x-tag", "2")
        .header("x-tag", &b"caf\xe9"[..])
        .header("content-length", "4")
        .extension(7u8)
        .body("body".into())
        .unwrap()
}

#[test]
fn a_request_goes_there_and_back() {
    let expected = request();
    let mut old = compat012::request_into_legacy(request()).unwrap();
    old.extensions_mut().insert("old");
    let back = compat012::request_into_modern(old).unwrap();
    assert_eq!(
        (back.method(), back.uri(), back.version(), back.headers()),
        (expected.method(), expected.uri(), expected.version(), expected.headers())
    );
    assert!(back.headers()["authorization"].is_sensitive());
    assert_eq!(back.extensions().get(), Some(&7u8));
    assert_eq!(compat012::request_into_legacy(back).unwrap().extensions().get(), Some(&"old"));

    let back =
        compat011::request_into_modern(compat011::request_into_legacy(request()).unwrap()).unwrap();
    assert_eq!(
        (back.method(), back.uri(), back.version(), back.headers()),
        (expected.method(), expected.uri(), expected.version(), expected.headers())
    );
    assert_eq!(wait(back.collect()).unwrap().to_bytes(), "body");
}

#[test]
fn a_response_goes_there_and_back() {
    let response = || {
        Response::builder()
            .status(418)
            .header("x-tag", "1")
            .body(Full::new(Bytes::from("tea")))
            .unwrap()
    };
    let back =
        compat012::response_into_modern(compat012::response_into_legacy(response()).unwrap())
            .unwrap();
    assert_eq!((back.status().as_u16(), back.headers()), (418, response().headers()));
    assert_eq!(wait(back.collect()).unwrap().to_bytes(), "tea");
    let back =
        compat011::response_into_modern(compat011::response_into_legacy(response()).unwrap())
            .unwrap();
    assert_eq!(
        (back.status().as_u16(), &back.headers()["content-length"]),
        (418, &HeaderValue::from(3))
    );
}

#[test]
fn a_value_of_one_side_only_is_a_typed_error() {
    let empty = Empty::<Bytes>::new;
    let raw_utf8 = Request::get("/caf\u{e9}").body(empty()).unwrap();
    assert_eq!(
        compat012::request_into_legacy(raw_utf8).unwrap_err(),
        ConvertError::Target("/caf\u{e9}".into())
    );
    let http3 = || Request::get("/").version(Version::HTTP_3).body(empty()).unwrap();
    assert_eq!(
        compat012::request_into_legacy(http3()).unwrap_err(),
        ConvertError::Version("HTTP/3.0".into())
    );
    assert_eq!(
        compat011::request_into_legacy(http3()).unwrap_err(),
        ConvertError::Version("HTTP/3.0".into())
    );
    let status = || Response::builder().status(700).body(empty()).unwrap();
    assert_eq!(compat012::response_into_legacy(status()).unwrap_err(), ConvertError::Status(700));
    assert_eq!(compat011::response_into_legacy(status()).unwrap_err(), ConvertError::Status(700));

    let mut old = hyper011::Headers::new();
    old.set_raw("X-Split", "a\r\nb");
    assert_eq!(
        compat011::headers_into_modern(&old),
        Err(ConvertError::HeaderValue("X-Split".into()))
    );
    old.clear();
    old.set_raw("two words", "a");
    assert_eq!(
        compat011::headers_into_modern(&old),
        Err(ConvertError::HeaderName("two words".into()))
    );
    let many =
        (0..9000).map(|n| (format!("x-{n}").parse().unwrap(), HeaderValue::from(n))).collect();
    assert_eq!(compat012::headers_into_legacy(&many), Err(ConvertError::TooManyHeaders));
}

/// A thread remembers earlier requests to convert later ones, and nothing of them may show.
#[test]
fn a_request_has_its_own_headers_whatever_came_before() {
    use proptest::prelude::*;
    let name = prop::sample::select(&["host", "accept", "cookie", "x-id"][..]);
    let value =
        prop::sample::select(&["", "a", "b", "a value that is too long to be stored inline"][..]);
    let requests = prop::collection::vec(
        prop::collection::vec((name, value, prop::bool::weighted(0.2)), 0..4),
        60,
    );
    proptest::test_runner::TestRunner::deterministic()
        .run(&requests, |requests| {
            for headers in requests {
                let mut request = http::Request::new(String::new());
                for (name, value, is_sensitive) in headers {
                    let mut value = http::HeaderValue::from_static(value);
                    value.set_sensitive(is_sensitive);
                    request.headers_mut().append(name, value);
                }
                let expected = format!("{:?}", request.headers());
                let old = compat012::request_into_legacy(request).unwrap();
                prop_assert_eq!(&format!("{:?}", old.headers()), &expected);
                prop_assert!(old.headers().keys().all(|name| old.headers().contains_key(name)));
                let back = compat012::headers_into_modern(old.headers()).unwrap();
                prop_assert_eq!(format!("{back:?}"), expected);
            }
            Ok(())
        })
        .unwrap();
}
