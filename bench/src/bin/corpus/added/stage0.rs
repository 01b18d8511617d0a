//! What a client sees of the walkthrough's service. It uses nothing that a step could change.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread::{self, JoinHandle};
use walkthrough_common::Config;

struct Service {
    address: SocketAddr,
    journal: PathBuf,
    stop: mpsc::Sender<()>,
    thread: JoinHandle<()>,
}

/// Its upstream is its own front page.
fn start(name: &str) -> Service {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let journal = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&journal, "").unwrap();
    let config = Config { upstream: format!("http://{address}/"), journal: journal.clone() };
    let (stop, stopped) = mpsc::channel();
    let wait_for_stop = move || stopped.recv().unwrap_or_default();
    let thread = thread::spawn(|| walkthrough_stage0::run(listener, config, wait_for_stop));
    Service { address, journal, stop, thread }
}

/// The status and the body.
fn ask(service: &Service, request: &str, body: &str) -> (String, String) {
    let mut socket = TcpStream::connect(service.address).unwrap();
    let length = body.len();
    write!(socket, "{request} HTTP/1.0\r\nContent-Length: {length}\r\n\r\n{body}").unwrap();
    let answer = std::io::read_to_string(socket).unwrap();
    (answer[9..12].into(), answer.split_once("\r\n\r\n").unwrap().1.into())
}

#[test]
fn each_route_answers() {
    let service = start("routes");
    assert_eq!(ask(&service, "GET /count?2", ""), ("200".into(), "1\n2\n".into()));
    assert_eq!(ask(&service, "POST /echo", "back"), ("200".into(), "back".into()));
    assert_eq!(ask(&service, "GET /quote", ""), ask(&service, "GET /", ""));
    assert_eq!(ask(&service, "GET /slow", "").0, "200");
    assert_eq!(ask(&service, "GET /other", "").0, "404");
    assert_eq!(ask(&service, "POST /jobs", "one").0, "201");
    assert_eq!(std::fs::read(&service.journal).unwrap(), b"one\n");
}

#[test]
fn a_job_in_flight_at_shutdown_is_finished() {
    let Service { address, journal, stop, thread } = start("shutdown");
    let (mut socket, mut interim) = (TcpStream::connect(address).unwrap(), [0; 25]);
    let head = b"POST /jobs HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 4\r\n\r\n";
    socket.write_all(head).unwrap();
    socket.read_exact(&mut interim).unwrap();
    drop(stop);
    socket.write_all(b"last").unwrap();
    assert!(std::io::read_to_string(socket).unwrap().starts_with("HTTP/1.1 201"));
    thread.join().unwrap();
    assert_eq!(std::fs::read(journal).unwrap(), b"last\n");
}
