//! Where hazards are reported, and where they are not.
//!
//! In these fixtures, `//~` lists the hazards of its line, and `// not:` those that it just misses.

use crate::fixtures::compare;
use crate::{scan, scan_source, tree};
use futures_migrate_scan::reference::{Section, hazards, mapping_for};
use futures_migrate_scan::{Finding, Kind};

macro_rules! pages {
    ($($name:literal),*) => {
        [$((
            include_str!(concat!("../../../reference/hazards/", $name, ".md")),
            include_str!(concat!("../fixtures/hazards/", $name, ".txt")),
        )),*]
    };
}

/// Each page of the reference, with its fixture.
const PAGES: [(&str, &str); 8] =
    pages!["futures", "streams", "sinks-and-channels", "runtime", "timers", "io", "bytes", "hyper"];

/// Each old crate: its name in a fixture and in a tested example, its package and its version.
const CRATES: [[&str; 4]; 10] = [
    ["futures", "futures01", "futures", "0.1"],
    ["tokio", "tokio01", "tokio", "0.1"],
    ["hyper011", "hyper011", "hyper", "0.11"],
    ["hyper", "hyper012", "hyper", "0.12"],
    ["http", "http01", "http", "0.1"],
    ["bytes", "bytes04", "bytes", "0.4"],
    ["tokio_core", "tokio_core", "tokio-core", "0.1"],
    ["tokio_sync", "tokio_sync", "tokio-sync", "0.1"],
    ["futures_cpupool", "futures_cpupool", "futures-cpupool", "0.1"],
    ["tokio_process", "tokio_process", "tokio-process", "0.2"],
];

/// What every fixture may use. It is one line, which the fixture's first line continues.
const PRELUDE: &str = "use futures::{future, stream, sync::{mpsc, oneshot}}; \
    use tokio::{codec::Framed, net::TcpStream, prelude::*}; \
    type Fut = Box<dyn Future<Item = u8, Error = std::io::Error>>; \
    type Items = Box<dyn Stream<Item = u8, Error = std::io::Error>>; \
    type Output = Box<dyn Sink<SinkItem = u8, SinkError = std::io::Error>>; ";

fn manifest(name_column: usize) -> String {
    let line = |it: &[&str; 4]| {
        format!("{} = {{ package = {:?}, version = {:?} }}\n", it[name_column], it[2], it[3])
    };
    let head = "[package]\nname = \"all\"\nedition = \"2021\"\n[dependencies]\n";
    head.to_owned() + &String::from_iter(CRATES.iter().map(line))
}

/// A fixture as a whole package, in the form that [`compare`] takes.
fn package(fixture: &str) -> String {
    let modules = fixture.lines().filter_map(|it| it.strip_prefix("--- src/")?.strip_suffix(".rs"));
    let modules = String::from_iter(modules.map(|name| format!("mod {name}; ")));
    format!("--- Cargo.toml\n{}--- src/lib.rs\n{modules}{PRELUDE}{fixture}", manifest(0))
}

fn hazards_of(finding: &Finding) -> Vec<&'static str> {
    let first = Some(finding.rule).filter(|_| finding.kind == Kind::Hazard);
    first.into_iter().chain(finding.also.iter().copied()).filter(|id| is_hazard(id)).collect()
}

fn is_hazard(id: &str) -> bool {
    hazards().iter().any(|hazard| hazard.id == id)
}

fn is_marked(line: &str, mark: &str, id: &str) -> bool {
    line.split_once(mark).is_some_and(|(_, ids)| ids.split_whitespace().any(|it| it == id))
}

/// The hazards that the scan looks for, each with its whole text on its page.
fn looked_for() -> impl Iterator<Item = (&'static Section, &'static str)> {
    hazards().iter().filter(|hazard| !hazard.look_for.is_empty()).map(|hazard| {
        let mut sections = PAGES.iter().flat_map(|(page, _)| page.split("\n## "));
        (hazard, sections.find(|text| text.lines().next() == Some(hazard.id)).unwrap())
    })
}

#[test]
fn each_hazard_is_reported_only_where_it_can_bite() {
    PAGES.iter().for_each(|(_, fixture)| compare(&package(fixture), hazards_of));
}

#[test]
fn each_hazard_has_a_near_miss_at_which_the_old_call_is_still_found() {
    let mut missed = Vec::new();
    for package in PAGES.map(|(_, fixture)| package(fixture)) {
        let files = package.split("--- ").skip(1).map(|file| file.split_once('\n').unwrap());
        let report = scan(tree(files.clone()));
        for (path, text) in files {
            for (index, line) in text.lines().enumerate() {
                let here =
                    report.findings.iter().filter(|it| it.file == path && it.line == index + 1);
                missed.push((line.to_owned(), Vec::from_iter(here.map(|it| it.api.clone()))));
            }
        }
    }
    let mut faults = Vec::new();
    for (hazard, _) in looked_for() {
        let is_always = hazard.condition.as_deref() == Some("At every such call.");
        let is_its_call = |api: &String| hazard.apis().any(|it| api.starts_with(it));
        let lines =
            Vec::from_iter(missed.iter().filter(|it| is_marked(&it.0, "// not:", hazard.id)));
        let unseen = lines.iter().filter(|it| !is_always && !it.1.iter().any(is_its_call));
        faults.extend(unseen.map(|it| format!("{}: no old call in {}", hazard.id, it.0)));
        faults.extend(lines.is_empty().then(|| format!("{} has no near-miss", hazard.id)));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_old_item_of_each_hazard_is_among_the_places_that_are_reported() {
    let is_lost = |(hazard, text): &(&Section, &str)| {
        let item = text.split("- **Old:**").nth(1).unwrap().split("\n- ").next().unwrap();
        let lines = PAGES.iter().flat_map(|(_, fixture)| fixture.lines());
        let mut reported = lines.filter(|line| is_marked(line, "//~", hazard.id));
        !reported.any(|line| item.split('`').skip(1).step_by(2).any(|code| line.contains(code)))
    };
    // These items show a reader's body and a server. The places are its `impl`, and `on_upgrade`.
    assert_eq!(
        Vec::from_iter(looked_for().filter(is_lost).map(|it| it.0.id)),
        ["would-block", "hyper-upgrades"]
    );
}

/// What the tested examples take from their helpers.
const HELPERS: &str = "
    use futures01::{future as future01, stream as stream01, future::ok as ok01, Async};
    use futures01::{sync::{mpsc as mpsc01, oneshot as oneshot01}, Future, Sink, Stream};
    use tokio01::{codec as codec01, timer::{Delay, Timeout}};
    type Old = Box<dyn Stream<Item = u8, Error = std::io::Error>>;
    type OldFuture = Box<dyn Future<Item = u8, Error = std::io::Error>>;
    type OldSink = Box<dyn Sink<SinkItem = u8, SinkError = std::io::Error>>;
    fn duplex01(sink: OldSink) -> impl Stream + Sink {}
    fn on_tokio01(f: fn()) { runtime().block_on(future01::lazy(f)) }
";

/// The statements of a tested example that have nothing to do with a port, as a program.
fn old_program(section: &str) -> String {
    let example = section.rsplit("example!();\n").next().unwrap().split("```").next().unwrap();
    let mut statements = Vec::<String>::new();
    for line in example.lines().filter(|line| !line.starts_with('#')) {
        match statements.last_mut() {
            Some(last) if line.starts_with([' ', '}', ')']) => *last += &format!("\n{line}"),
            _ => statements.push(line.into()),
        }
    }
    let ports =
        ["obvious", "faithful", "tokio1(", "tokio::", "futures::", "bytes::", "nonblocking"];
    statements.retain(|it| {
        it.starts_with("let old")
            || it.starts_with("async fn")
            || !ports.iter().any(|port| it.contains(port))
    });
    format!(
        "{HELPERS}\nfn main() {{\n{}\n}}\n",
        statements.join("\n").replace(": Old|", ": impl Stream<Error = std::io::Error>|")
    )
}

#[test]
fn the_old_code_of_each_tested_example_is_reported_under_its_hazard() {
    let programs =
        looked_for().map(|(it, text)| (format!("src/bin/{}.rs", it.id), old_program(text)));
    let report = scan(tree(programs.chain([("Cargo.toml".into(), manifest(1))])));
    let is_lost = |id: &&str| {
        let mut own = report.findings.iter().filter(|it| it.file == format!("src/bin/{id}.rs"));
        !own.any(|it| hazards_of(it).contains(id))
    };
    // In these, it is a helper of the tests that makes the old call, or gives it its 0.
    let in_helpers = [
        "mpsc-zero",
        "would-block",
        "hyper-half-close",
        "hyper-h2-prior-knowledge",
        "hyper-upgrades",
        "hyper-header-case",
        "hyper-accept-errors",
    ];
    assert_eq!(Vec::from_iter(looked_for().map(|it| it.0.id).filter(is_lost)), in_helpers);
}

#[test]
fn every_api_that_a_hazard_names_is_in_the_map() {
    for api in hazards().iter().flat_map(Section::apis) {
        assert!(mapping_for(api).is_some(), "{api} is not in the API map");
    }
}

#[test]
fn the_worst_risk_is_the_rule_of_a_place() {
    let report = scan_source("fn f() { futures::sync::mpsc::channel(0).0.send(1); }");
    let found = report.findings.iter().find(|it| it.kind == Kind::Hazard).unwrap();
    assert_eq!((found.rule, &found.also[..]), ("mpsc-zero", &["mpsc-rendezvous"][..]));
}

#[test]
fn the_advice_on_a_receiver_is_for_plain_items() {
    let advice = |chain: &str, method: &str| {
        let report = scan_source(format!(
            "use futures::{{future, sync::mpsc, Future, Stream}};
            fn f(rx: mpsc::Receiver<u8>, s: impl Stream<Item = u8, Error = Error>) {{ {chain}; }}"
        ));
        let found = report.findings.iter().find(|it| it.api.ends_with(method)).unwrap();
        found.replacement.split('`').nth(1).unwrap()
    };
    assert_eq!(advice("rx.map(f)", "::map"), "StreamExt::map");
    assert_eq!(advice("rx.filter(f).map(g).fold(0, h)", "::fold"), "StreamExt::fold");
    assert_eq!(
        advice("let (_, all) = mpsc::unbounded(); all.collect()", "::collect"),
        "StreamExt::collect"
    );
    assert_eq!(advice("s.map(f)", "::map"), "TryStreamExt::map_ok");
    assert_eq!(advice("rx.and_then(|n| save(n)).map(f)", "::map"), "TryStreamExt::map_ok");
    assert_eq!(advice("future::ok(1).map(f)", "::map"), "TryFutureExt::map_ok");
}

#[test]
fn a_generated_function_is_judged_to_its_end() {
    let calls = "let a = make(); let b = a.map(|_| 1); keep(b.wait());\n".repeat(2_000);
    let report = scan_source(format!(
        "use futures::Future; fn make() -> impl Future<Error = Error> {{}} fn f() {{ {calls} }}"
    ));
    assert_eq!(report.findings.iter().filter(|it| it.rule == "future-map-on-err").count(), 2_000);
}
