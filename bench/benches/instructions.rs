//! Instructions for each request, counted by callgrind outside the kernel. Linux only.
//!
//! A client sends requests with eight headers on one kept-alive connection, each packet only once
//! the server has gone to sleep. Each server is run twice, for fewer requests and for more, and
//! the difference leaves out its start and end. An argument chooses servers by a part of their
//! name, and `PROFILES=DIR` keeps callgrind's files.

mod process;
mod server;

use server::{ONE_THREAD, Running, TEXT};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

const PEER: &str = "0.12";
const SERVERS: [&str; 4] = ["0.12 serve", "0.12 into_modern", "0.12 drop-in", "1"];

const FEWER: u32 = 100;
const MORE: u32 = 600;

/// What every request has. Each load adds three headers of its own.
const HEADERS: &str = "Host: service.example:8080\r\n\
    User-Agent: Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0\r\n\
    Accept: application/json\r\n\
    Accept-Encoding: gzip, deflate, br\r\n";

struct Load {
    name: &'static str,
    method: &'static str,
    headers: &'static str,
    /// Sent in a packet of its own.
    body: &'static str,
}

const LOADS: [Load; 4] = [
    Load {
        name: "GET",
        method: "GET",
        headers: "Accept-Language: en-GB,en;q=0.5\r\nCookie: session=7f3a9c\r\nCache-Control: no-cache",
        body: "",
    },
    Load {
        name: "GET, names never repeat",
        method: "GET",
        headers: "Accept-Language: en-GB,en;q=0.5\r\nCookie: session=7f3a9c\r\nX-Once-####: no-cache",
        body: "",
    },
    Load {
        name: "POST, late body",
        method: "POST",
        headers: "Cookie: session=7f3a9c\r\nContent-Type: application/json\r\nContent-Length: 26",
        body: r#"{"item":"apple","count":3}"#,
    },
    Load {
        name: "GET, Upgrade: h2c",
        method: "GET",
        headers: "Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABkAAQCAAAAAAIAAAAA",
        body: "",
    },
];

/// No two requests have the same target or id, so that remembering them gains nothing.
fn head(load: &Load, number: u32) -> String {
    let Load { method, headers, .. } = load;
    let headers = headers.replace("####", &format!("{number:04}"));
    let id = u64::from(number).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    format!(
        "{method} /items/{number:04} HTTP/1.1\r\n{HEADERS}X-Request-Id: {id:016x}\r\n{headers}\r\n\r\n"
    )
}

fn instructions(name: &str, load: &Load, requests: u32, profile: &Path) -> f64 {
    let output = format!("--callgrind-out-file={}", profile.display());
    let server = Running::start(&["valgrind", "--quiet", "--tool=callgrind", &output], name);
    let mut socket = TcpStream::connect(server.address).unwrap();
    socket.set_nodelay(true).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    for number in 0..requests {
        for packet in [&head(load, number), load.body].into_iter().filter(|it| !it.is_empty()) {
            process::wait_until_asleep(server.child.id());
            socket.write_all(packet.as_bytes()).unwrap();
        }
        let mut response = Vec::new();
        while !response.ends_with(TEXT.as_bytes()) {
            let mut buffer = [0; 512];
            let count = socket.read(&mut buffer).unwrap();
            assert!(count > 0, "{name} closed the connection");
            response.extend(&buffer[..count]);
        }
    }
    server.stop();
    let profile = std::fs::read_to_string(profile).unwrap();
    profile.lines().find_map(|line| line.strip_prefix("summary: ")).unwrap().parse().unwrap()
}

fn per_request(name: &str, load: &Load, folder: &Path) -> f64 {
    let profile = folder.join(format!("{name}, {}", load.name));
    let [fewer, more] = [FEWER, MORE].map(|requests| instructions(name, load, requests, &profile));
    (more - fewer) / f64::from(MORE - FEWER)
}

fn main() {
    server::serve_if_child();
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("PROFILES").map_or(scratch.path().into(), PathBuf::from);
    std::fs::create_dir_all(&folder).unwrap();
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    for runtime in [ONE_THREAD, ""] {
        let mut names = SERVERS.map(|name| format!("{name}{runtime}")).to_vec();
        names.retain(|name| name.contains(&wanted));
        for load in LOADS.iter().filter(|_| !names.is_empty()) {
            let peer = per_request(&format!("{PEER}{runtime}"), load, &folder);
            println!("{}\n  hyper {:32}{peer:7.0}", load.name, format!("{PEER}{runtime}"));
            for name in &names {
                let ours = per_request(name, load, &folder);
                println!("  hyper {name:32}{ours:7.0}{:6.2}", ours / peer);
            }
        }
    }
}
