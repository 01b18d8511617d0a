//! The same raw bytes to the old server and to the shim. docs/http.md lists the declared differences.

use crate::{ask, pair011, pair012};
use futures_migrate_compat as compat;
use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_parity::{Check, Event};
use futures_migrate_tests::DEADLINE;
use proptest::prelude::*;

fn get(target: &str) -> Request {
    Request::new("GET", target)
}

fn table() -> Vec<Exchange> {
    let post = |target| Request::new("POST", target);
    let routes = [
        "/",
        "/empty",
        "/echo",
        "/streamed",
        "/streamed-sized",
        "/headers",
        "/slow",
        "/error",
        "/panic",
        "/broken-body",
    ];
    let statuses =
        [201, 204, 299, 304, 418, 422, 425, 599].map(|status| format!("/status?{status}"));
    let mut requests = Vec::new();
    for target in routes.iter().copied().chain(statuses.iter().map(String::as_str)) {
        requests.extend([
            get(target),
            Request::new("HEAD", target),
            Request::raw(format!("GET {target} HTTP/1.0\r\n\r\n")),
        ]);
    }
    requests.extend([
        get("http://example.test:81/a?b=c"),
        get("/a%20b//c?d=%ff&e"),
        get("/caf\u{e9}"),
        get("/?a=<b>"),
        Request::new("OPTIONS", "*"),
        Request::new("CONNECT", "example.test:443"),
        Request::new("PURGE", "/"),
        get("/")
            .header("X-Tag", "2")
            .header("Accept", b"caf\xe9")
            .header("x-tag", "1")
            .header("X-Empty", ""),
        get("/").header("Connection", "close"),
        get("/").header("Content-Length", "nonsense"),
        post("/").header("Content-Length", "+0"),
        post("/empty").header("Expect", "100-continue").body("ignored"),
        Request::raw("nonsense\0\r\n\r\n"),
        (0..101).fold(get("/"), |request, n| request.header(&format!("x-{n}"), "")),
    ]);
    for target in ["/", "/echo"] {
        let large = vec![b'x'; 300_000];
        requests.extend([
            post(target).body(""),
            post(target).body("sized"),
            post(target).body(&large),
        ]);
        requests.extend([
            post(target).chunked(["a", "b"]),
            post(target).header("Expect", "100-continue").body("sized"),
        ]);
    }
    let mut table: Vec<Exchange> = requests.into_iter().map(Exchange::from).collect();
    let several =
        || Exchange::new([get("/slow"), post("/echo").body("sized"), get("/streamed"), get("/")]);
    table.extend([
        several(),
        several().pipelined(),
        Exchange::new([get("/slow")]).half_close(),
        Exchange::new([get("/error"), get("/")]),
        Exchange::new([get("/").header("Connection", "close"), get("/")]),
        Exchange::new([post("/").header("Content-Length", "5")]).half_close(),
    ]);
    table
}

/// A declared difference, as an edit that makes the shim's trace out of the old server's.
struct Declared {
    why: &'static str,
    /// Text that the exchange sends.
    sends: &'static str,
    /// Returns `None` if the old trace lacks what is to be edited.
    edit: fn(&[String]) -> Option<Vec<String>>,
}

const SIGNED_LENGTH: Declared =
    Declared { why: "hyper 1 refuses a signed length", sends: "Length: +0", edit: refused };

/// The whole of hyper 1's answer to a request that the old server took.
fn refused(old: &[String]) -> Option<Vec<String>> {
    let refusal = ["HTTP/1.1 400 Bad Request", "content-length: 0"];
    (old.first()? == "HTTP/1.1 200 OK").then(|| refusal.map(String::from).into())
}

fn without(old: &[String], unwanted: impl Fn(&str) -> bool) -> Option<Vec<String>> {
    let index = old.iter().position(|line| unwanted(line))?;
    Some([&old[..index], &old[index + 1..]].concat())
}

/// Compares whole traces, so that a declared difference hides nothing that follows it.
fn compare_the_table([old, shim]: [Server; 2], declared: &[Declared]) {
    let mut unused: Vec<&str> = declared.iter().map(|difference| difference.why).collect();
    for exchange in table() {
        let [mut expected, actual] = [&old, &shim].map(|server| {
            let trace = exchange.send(server.address(), DEADLINE).unwrap();
            assert!(trace.events().all(|event| *event != Event::Hang), "{exchange:?} hung");
            let mut lines = trace.lines();
            // hyper 1 announces each close, where the old servers just closed.
            lines.retain(|line| line != "connection: close");
            lines
        });
        let sent = format!("{exchange:?}");
        for difference in declared.iter().filter(|difference| sent.contains(difference.sends)) {
            if let Some(edited) = (difference.edit)(&expected) {
                expected = edited;
                unused.retain(|why| *why != difference.why);
            }
        }
        assert_eq!(actual, expected, "for {sent}");
    }
    assert!(unused.is_empty(), "these never applied: {unused:?}");
}

#[test]
fn hyper012_from_a_table() {
    let no_content = Declared {
        why: "hyper 1 sends no length with 204",
        sends: "status?204",
        edit: |old| without(old, |line| line == "content-length: 0"),
    };
    compare_the_table(pair012(), &[no_content, SIGNED_LENGTH]);
}

#[test]
fn hyper011_from_a_table() {
    let tunnel = Declared {
        why: "hyper 1 allows no length on a tunnel",
        sends: "CONNECT",
        edit: |old| without(old, |line| line.starts_with("content-length: ")),
    };
    let query = Declared { why: "hyper 1 refuses `<` in a query", sends: "?a=<b>", edit: refused };
    compare_the_table(pair011(), &[SIGNED_LENGTH, tunnel, query]);
}

#[test]
fn the_rarer_differences_are_as_listed() {
    let first_line = |server: &Server, request: &Request| {
        ask(server, request.clone()).split(" | ").next().unwrap().to_owned()
    };
    let (ok, bad) = ("HTTP/1.1 200 OK", "HTTP/1.1 400 Bad Request");
    let (long, too_long) =
        (get(&format!("/empty?{}", "a".repeat(70_000))), "HTTP/1.1 414 URI Too Long");
    let preface = Request::raw("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n");
    let (pair011, pair012) = (pair011(), pair012());
    for (pair, request, expected) in [
        (&pair011, get("/a`b"), [ok, bad]),
        (&pair011, get("/?a>b"), [ok, bad]),
        (&pair011, preface, [bad, "end"]),
        (&pair011, long.clone(), [ok, too_long]),
        (&pair012, long, [bad, too_long]),
    ] {
        assert_eq!(pair.each_ref().map(|server| first_line(server, &request)), expected);
    }
    let switched =
        pair012.map(|server| ask(&server, get("/status?101")).contains("content-length"));
    assert_eq!(switched, [true, false]);
}

#[test]
fn a_response_that_falls_short_of_its_length_may_lose_its_bytes() {
    let service = || {
        hyper012::service::service_fn(|_| {
            let body =
                hyper012::Body::wrap_stream(futures01::stream::once::<_, String>(Ok("short")));
            hyper012::Response::builder().header("content-length", "9").body(body)
        })
    };
    let shim =
        Server::tokio1(move |listener, stop| compat::hyper012::serve(listener, service, stop));
    let answers = [Server::hyper012(service), shim].map(|server| ask(&server.unwrap(), get("/")));
    assert_eq!(answers, [r#"HTTP/1.1 200 OK | content-length: 9 | read "short" | end"#, "end"]);
}

#[test]
fn generated_requests() {
    for [old, shim] in [pair012(), pair011()] {
        let described = "/[a-z%0-9/.]{0,8}(\\?[a-z=&%]{0,6})?";
        // HEAD leaves an echo's body unread, and then timing decides whether the connection lasts.
        let last = Request::strategy(prop_oneof![described, Just("/echo".to_owned())]);
        let exchanges = (prop::option::of(Request::strategy(described)), last)
            .prop_map(|(first, last)| Exchange::new(first.into_iter().chain([last])));
        Check::with(exchanges).cases(100).servers(old.address(), shim.address()).unwrap();
    }
}

#[test]
fn the_shim_gives_these_literal_answers() {
    let [_, shim] = pair012();
    assert_eq!(
        ask(&shim, Request::new("POST", "/echo").body("sized")),
        r#"HTTP/1.1 200 OK | content-length: 5 | read "sized""#
    );
    assert_eq!(
        ask(&shim, get("/streamed")),
        r#"HTTP/1.1 200 OK | transfer-encoding: chunked | read "onetwo""#
    );
    assert_eq!(
        ask(&shim, get("/broken-body")),
        r#"HTTP/1.1 200 OK | transfer-encoding: chunked | read "one" | end"#
    );
    assert_eq!(
        ask(&shim, get("/caf\u{e9}")),
        "HTTP/1.1 400 Bad Request | connection: close | content-length: 0"
    );
    assert_eq!(ask(&shim, get("/error")), "end");
}

#[test]
fn hyper011_keeps_title_case() {
    for server in pair011() {
        let answer = ask(&server, Exchange::from(get("/headers")).exact_case());
        assert_eq!(
            answer,
            r#"HTTP/1.1 200 OK | Content-Length: 4 | Set-Cookie: b | Set-Cookie: a | read "text""#
        );
    }
}

#[test]
fn curl_gets_its_upload_back() {
    for [_, shim] in [pair012(), pair011()] {
        let url = format!("http://{}/echo", shim.address());
        let arguments = [
            "-sS",
            "--noproxy",
            "*",
            "--max-time",
            "30",
            "-H",
            "Expect: 100-continue",
            "--data-binary",
            "upload",
            &url,
        ];
        match std::process::Command::new("curl").args(arguments).output() {
            Ok(output) => assert_eq!(output.stdout, b"upload", "{output:?}"),
            Err(error) => {
                assert_eq!(error.kind(), std::io::ErrorKind::NotFound, "curl is optional")
            }
        }
    }
}

#[test]
fn hyper011_loses_irregular_case_and_a_length_without_a_body() {
    use hyper011::header::{ContentLength, ETag, EntityTag};
    let service = || {
        hyper011::server::service_fn(|request: hyper011::Request| {
            let status = request.query().unwrap().parse::<u16>().unwrap();
            let name = request.headers().iter().find(|header| header.value_string() == "mine");
            Ok(hyper011::Response::<hyper011::Body>::new()
                .with_status(hyper011::StatusCode::try_from(status).unwrap())
                .with_header(ETag(EntityTag::strong(name.unwrap().name().to_owned())))
                .with_header(ContentLength(0)))
        })
    };
    let old = Server::hyper011(service).unwrap();
    let shim = Server::tokio1(move |listener, stop| {
        compat::hyper011::serve(listener, move || Ok(service()), stop)
    })
    .unwrap();
    for status in ["204 No Content", "304 Not Modified"] {
        let request = || get(&format!("/?{}", &status[..3])).header("X-TAG", "mine");
        let [old, shim] =
            [&old, &shim].map(|server| ask(server, Exchange::from(request()).exact_case()));
        assert_eq!(old, format!(r#"HTTP/1.1 {status} | Content-Length: 0 | ETag: \"X-TAG\""#));
        assert_eq!(shim, format!(r#"HTTP/1.1 {status} | Etag: \"x-tag\""#));
    }
}

#[test]
fn an_unread_body_that_has_arrived_no_longer_ends_the_connection() {
    let exchange = || Exchange::new([Request::new("POST", "/empty").body("unread"), get("/empty")]);
    let [old, shim] = pair012().map(|server| ask(&server, exchange()));
    let answer = "HTTP/1.1 200 OK | content-length: 0";
    assert_eq!(old, format!("{answer} | end"));
    assert_eq!(shim, format!("{answer} | {answer}"));
}
