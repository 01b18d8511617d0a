//! CPU for each request, under wrk with 64 connections on loopback. Linux only.
//!
//! Each server is a child process. Rounds are interleaved, and a ratio is the
//! median of the ratios within each round. `ROUNDS` sets their number.

mod process;

use futures_migrate_compat as compat;
use futures_migrate_legacy as old;
use futures_migrate_modern as new;
use futures01::{Future, Stream, future};
use http_body_util::{BodyExt, Full};
use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};

const TEXT: &str = "Hello World!";
const TYPE: &str = "text/plain; charset=utf-8";

const PAIRS: [(&str, &str); 9] = [
    ("0.12 hosted", "0.12"),
    ("0.12 hosted", "0.12 on tokio-compat"),
    ("0.12 into_modern", "1"),
    ("0.12 serve", "1"),
    ("0.12 into_modern", "0.12"),
    ("0.12 serve", "0.12"),
    ("0.11 serve", "1 on one thread"),
    ("0.11 serve", "0.11"),
    ("1", "0.12"),
];

// Every handler reads the request's body, and answers as the hello recipes do.

fn service012() -> impl hyper012::service::Service<
    ReqBody = hyper012::Body,
    ResBody = hyper012::Body,
    Error = hyper012::Error,
    Future: Send,
> {
    hyper012::service::service_fn(|request: hyper012::Request<hyper012::Body>| {
        request.into_body().for_each(|_| Ok(())).map(|()| {
            hyper012::Response::builder().header("content-type", TYPE).body(TEXT.into()).unwrap()
        })
    })
}

fn service011() -> impl hyper011::server::Service<
    Request = hyper011::Request,
    Response = hyper011::Response,
    Error = hyper011::Error,
> {
    use hyper011::header::{ContentLength, ContentType};
    hyper011::server::service_fn(|request: hyper011::Request| {
        let response = hyper011::Response::new()
            .with_header(ContentLength(TEXT.len() as u64))
            .with_header(ContentType::plaintext());
        request.body().for_each(|_| Ok(())).map(|()| response.with_body(TEXT))
    })
}

async fn rewrite(
    mut request: hyper::Request<hyper::body::Incoming>,
) -> hyper::Result<hyper::Response<Full<hyper::body::Bytes>>> {
    while request.frame().await.transpose()?.is_some() {}
    Ok(hyper::Response::builder().header("content-type", TYPE).body(TEXT.into()).unwrap())
}

fn serve(name: &str, listener: TcpListener) {
    let factory012 = || Ok::<_, hyper012::Error>(service012());
    let whole012 = |listener| {
        future::lazy(move || {
            hyper012::Server::from_tcp(listener).unwrap().serve(factory012).map_err(drop)
        })
    };
    match name {
        "0.12" => return tokio01::run(whole012(listener)),
        "0.12 on tokio-compat" => return tokio_compat::run(whole012(listener)),
        "0.12 hosted" => return compat::run(whole012(listener)),
        "0.11" => {
            return old::server::serve011(listener, || Ok(service011()), future::empty::<(), ()>())
                .unwrap();
        }
        _ => listener.set_nonblocking(true).unwrap(),
    }
    let one_thread = matches!(name, "0.11 serve" | "1 on one thread");
    let mut builder = if one_thread {
        tokio::runtime::Builder::new_current_thread()
    } else {
        tokio::runtime::Builder::new_multi_thread()
    };
    builder.enable_all().build().unwrap().block_on(async {
        let (listener, never) =
            (tokio::net::TcpListener::from_std(listener).unwrap(), std::future::pending());
        match name {
            "0.12 serve" => compat::hyper012::serve(listener, factory012, never).await.unwrap(),
            "0.11 serve" => compat::hyper011::serve(listener, || Ok(service011()), never).await,
            "0.12 into_modern" => {
                new::server::serve(listener, || compat::hyper012::into_modern(service012()), never)
                    .await
            }
            _ => new::server::serve(listener, || hyper::service::service_fn(rewrite), never).await,
        }
    });
}

/// Serves, prints its CPU time for each line of input, and ends with the input.
fn child(name: String) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    println!("{}", listener.local_addr().unwrap());
    std::thread::spawn(move || serve(&name, listener));
    std::io::stdin().lines().for_each(|_| println!("{}", process::own_cpu().as_secs_f64()));
}

fn microseconds_per_request(name: &str, script: &std::path::Path) -> f64 {
    let mut server = Command::new(std::env::current_exe().unwrap())
        .args(["serve", name])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut ask, mut answers) =
        (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()).lines());
    let url = format!("http://{}/", answers.next().unwrap().unwrap());
    let wrk = Command::new("wrk")
        .args(["-t1", "-c64", "-d2s", "-s"])
        .arg(script)
        .arg(url)
        .output()
        .expect("wrk must be installed");
    writeln!(ask).unwrap();
    let seconds: f64 = answers.next().unwrap().unwrap().parse().unwrap();
    drop(ask);
    server.wait().unwrap();
    let report = String::from_utf8(wrk.stdout).unwrap();
    assert!(!report.contains("Non-2xx") && !report.contains("Socket errors"), "{report}");
    let requests: f64 = report
        .split(" requests in")
        .next()
        .unwrap()
        .split_whitespace()
        .last()
        .unwrap()
        .parse()
        .unwrap();
    seconds * 1e6 / requests
}

fn main() {
    if let [_, role, name] = &Vec::from_iter(std::env::args())[..]
        && role == "serve"
    {
        return child(name.clone());
    }
    let rounds = std::env::var("ROUNDS").map_or(7, |rounds| rounds.parse().unwrap());
    let large = r#"wrk.method = "POST"; wrk.body = string.rep("x", 65536); for n = 1, 18 do wrk.headers["x-header-" .. n] = "a value of ordinary length" end"#;
    for (load, lua) in [("hello", ""), ("20 headers and a 64 KiB body", large)] {
        let script = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&script, lua).unwrap();
        let mut costs = BTreeMap::from_iter(
            PAIRS.iter().flat_map(|(a, b)| [*a, *b]).map(|name| (name, Vec::new())),
        );
        for _ in 0..rounds {
            costs.iter_mut().for_each(|(name, costs)| {
                costs.push(microseconds_per_request(name, script.path()))
            });
        }
        println!("{load}");
        for (name, costs) in &costs {
            println!("  hyper {name:24}{:6.2} us", process::median(costs.iter().copied()));
        }
        for (ours, peer) in PAIRS {
            let ratios = || costs[ours].iter().zip(&costs[peer]).map(|(ours, peer)| ours / peer);
            let (least, most) = (ratios().fold(f64::MAX, f64::min), ratios().fold(0.0, f64::max));
            println!(
                "  {ours:18} / {peer:22}{:5.2}  ({least:.2} to {most:.2})",
                process::median(ratios())
            );
        }
    }
}
