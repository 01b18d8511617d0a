//! Holds every stage to stage 0.

use futures_migrate_parity::http::{Exchange, Request, Server};
use futures_migrate_parity::proptest::prelude::*;
use futures_migrate_parity::{Check, Event};
use futures_migrate_scan::{Finding, Kind};
use futures01::Future;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;
use tempfile::NamedTempFile;
use walkthrough::{STAGES, Stage};
use walkthrough_common::Config;

const DEADLINE: Duration = Duration::from_secs(60);

struct Running {
    server: Server,
    journal: NamedTempFile,
    returned: mpsc::Receiver<()>,
}

fn start(stage: Stage, upstream: &Server) -> Running {
    let (journal, (has_returned, returned)) = (NamedTempFile::new().unwrap(), mpsc::channel());
    let config = Config {
        upstream: format!("http://{}/", upstream.address()),
        journal: journal.path().into(),
    };
    let server = Server::start(move |listener, stop| {
        stage(listener, config, Box::new(|| stop.wait().unwrap()));
        let _ = has_returned.send(());
    });
    Running { server: server.unwrap(), journal, returned }
}

#[test]
fn stage0_gives_these_answers() {
    let upstream = walkthrough::upstream().unwrap();
    let stage0 = start(STAGES[0], &upstream);
    let ask = |request: Request| {
        Exchange::from(request).send(stage0.server.address(), DEADLINE).unwrap().lines().join(" | ")
    };
    assert_eq!(
        ask(Request::new("GET", "/count?2")),
        r#"HTTP/1.1 200 OK | transfer-encoding: chunked | read "1\n2\n""#
    );
    assert_eq!(
        ask(Request::new("GET", "/quote")),
        r#"HTTP/1.1 200 OK | content-length: 8 | read "a quote\n""#
    );
    assert_eq!(
        ask(Request::new("POST", "/jobs").body("one")),
        "HTTP/1.1 201 Created | content-length: 0"
    );
    assert_eq!(std::fs::read(&stage0.journal).unwrap(), b"one\n");
}

const TARGETS: &[&str] =
    &["/", "/count", "/count?40", "/echo", "/slow", "/jobs", "/quote", "/panic", "/other"];

/// hyper 1 announces a close, where hyper 0.12 just closed.
fn announces_close(event: &Event) -> bool {
    *event == Event::Header("connection".into(), b"close".into())
}

#[test]
fn every_stage_answers_and_writes_as_stage0_does() {
    let upstream = walkthrough::upstream().unwrap();
    for (number, stage) in STAGES.into_iter().enumerate().skip(1) {
        let (old, new) = (start(STAGES[0], &upstream), start(stage, &upstream));
        let targets = prop::sample::select(TARGETS).prop_map_into();
        let jobs = "[a-z\n]{0,8}".prop_map(|job| Request::new("POST", "/jobs").body(job));
        let exchanges = (prop_oneof![3 => Request::strategy(targets), 1 => jobs], any::<bool>());
        Check::with(exchanges.prop_map(|(request, half_close)| {
            if half_close { Exchange::from(request).half_close() } else { request.into() }
        }))
        .cases(150)
        .normalize(move |event| Some(event).filter(|event| number < 3 || !announces_close(event)))
        .servers(old.server.address(), new.server.address())
        .unwrap_or_else(|divergence| panic!("stage {number}: {divergence}"));
        let journal = std::fs::read(&old.journal).unwrap();
        assert!(
            !journal.is_empty() && journal == std::fs::read(&new.journal).unwrap(),
            "stage {number}"
        );
    }
}

#[test]
fn every_stage_answers_head_as_stage0_does() {
    let upstream = walkthrough::upstream().unwrap();
    for (number, stage) in STAGES.into_iter().enumerate().skip(1) {
        let (old, new) = (start(STAGES[0], &upstream), start(stage, &upstream));
        let heads = TARGETS.iter().map(|target| Exchange::from(Request::new("HEAD", target)));
        Check::on(Vec::from_iter(heads))
            .servers(old.server.address(), new.server.address())
            .unwrap_or_else(|divergence| panic!("stage {number}: {divergence}"));
    }
}

#[test]
fn every_stage_finishes_a_job_that_is_in_flight_at_shutdown() {
    let upstream = walkthrough::upstream().unwrap();
    for stage in STAGES {
        let Running { server, journal, returned } = start(stage, &upstream);
        let (mut socket, mut interim) =
            (std::net::TcpStream::connect(server.address()).unwrap(), [0; 25]);
        socket.set_read_timeout(Some(DEADLINE)).unwrap();
        socket
            .write_all(b"POST /jobs HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 4\r\n\r\n")
            .unwrap();
        socket.read_exact(&mut interim).unwrap();
        drop(server);
        socket.write_all(b"last").unwrap();
        assert!(std::io::read_to_string(socket).unwrap().starts_with("HTTP/1.1 201"));
        returned.recv_timeout(DEADLINE).unwrap();
        assert_eq!(std::fs::read(&journal).unwrap(), b"last\n");
    }
}

fn folder(stage: usize) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(format!("stage{stage}"))
}

#[test]
fn scan_reports_less_at_each_stage_and_nothing_at_the_last() {
    let reports = [0, 1, 2, 3, 4]
        .map(|stage| futures_migrate_scan::scan(&folder(stage), &|_, _| {}).unwrap());
    let is_old = |it: &&Finding| it.kind != Kind::Bridge;
    let totals = reports.each_ref().map(|report| report.findings.iter().filter(is_old).count());
    assert!(totals.is_sorted_by(|before, after| after < before), "{totals:?}");
    assert!(reports[4].complete && reports[4].findings.is_empty());
    let row =
        format!("| Findings of `scan` | {} |", totals.map(|total| total.to_string()).join(" | "));
    assert!(
        include_str!("../../../docs/walkthrough.md").contains(&row),
        "the guide should have {row}"
    );
}

#[test]
fn the_diffs_in_the_guide_are_those_of_the_stages() {
    let mut checked = 0;
    for block in include_str!("../../../docs/walkthrough.md").split("```diff\n").skip(1) {
        let mut lines = block.split("```").next().unwrap().lines();
        let mut file = || {
            std::fs::read_to_string(folder(0).with_file_name(&lines.next().unwrap()[4..])).unwrap()
        };
        let (before, after) = (file(), file());
        for line in lines.filter(|line| !line.starts_with("@@")) {
            let has =
                |text: &str| text.lines().any(|known| known == line.get(1..).unwrap_or_default());
            assert!(
                (line.starts_with('+') || has(&before)) && (line.starts_with('-') || has(&after)),
                "{line}"
            );
            checked += 1;
        }
    }
    assert!(checked > 20);
}
