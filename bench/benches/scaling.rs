//! Time and memory of many old tasks and sockets, on tokio 0.1 and on the shim. Linux only.

mod process;

use futures01::{Future, Stream, future, stream};
use std::process::Command;
use std::time::{Duration, Instant};
use tokio01::{io, net, timer::Delay};

type Program = Box<dyn Future<Item = (), Error = ()> + Send>;

fn sleepers(count: usize) -> Program {
    Box::new(future::lazy(move || {
        let deadline = Instant::now() + Duration::from_secs(1);
        for _ in 0..count {
            tokio01::spawn(Delay::new(deadline).map_err(|error| panic!("{error}")));
        }
        Ok(())
    }))
}

/// Echoes one byte on each connection, with all of them open at once. The clients are another process.
fn connections(count: usize) -> Program {
    let listener = net::TcpListener::bind(&([127, 0, 0, 1], 0).into()).unwrap();
    let clients = [count.to_string(), listener.local_addr().unwrap().to_string()];
    std::thread::spawn(move || {
        Command::new(std::env::current_exe().unwrap()).arg("clients").args(clients).status()
    });
    let echo = |socket: net::TcpStream| {
        io::read_exact(socket, [0]).and_then(|(socket, byte)| io::write_all(socket, byte))
    };
    let accepted = listener.incoming().take(count as u64).map_err(|error| panic!("{error}"));
    Box::new(accepted.zip(stream::repeat(echo)).for_each(|(socket, echo)| {
        tokio01::spawn(
            echo(socket).then(|result| result.map(drop).map_err(|error| panic!("{error}"))),
        )
    }))
}

fn clients(count: usize, address: &str) {
    use std::io::{Read, Write};
    let mut sockets: Vec<_> =
        (0..count).map(|_| std::net::TcpStream::connect(address).unwrap()).collect();
    sockets.iter_mut().for_each(|socket| socket.write_all(b"x").unwrap());
    sockets.iter_mut().for_each(|socket| socket.read_exact(&mut [0]).unwrap());
}

fn main() {
    rlimit::increase_nofile_limit(16_384).unwrap();
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["clients", count, address] => clients(count.parse().unwrap(), address),
        [load, count, runtime] => {
            let before = process::peak_kib();
            let program =
                if load == "sleepers" { sleepers } else { connections }(count.parse().unwrap());
            if runtime == "shim" {
                futures_migrate_compat::run(program)
            } else {
                tokio01::run(program)
            }
            println!("{} {}", process::own_cpu().as_secs_f64(), process::peak_kib() - before);
        }
        _ => {
            println!(
                "{:24}{:>22}{:>22}   (CPU in us, and bytes, for each)",
                "", "tokio 0.1", "shim"
            );
            for (load, count) in [
                ("sleepers", 10_000),
                ("sleepers", 100_000),
                ("connections", 1000),
                ("connections", 10_000),
            ] {
                let cells = ["tokio01", "shim"].map(|runtime| {
                    let run = || {
                        let output = Command::new(std::env::current_exe().unwrap())
                            .args([load, &count.to_string(), runtime])
                            .output()
                            .unwrap();
                        Vec::from_iter(
                            String::from_utf8(output.stdout)
                                .unwrap()
                                .split_whitespace()
                                .map(|number| number.parse::<f64>().unwrap()),
                        )
                    };
                    let runs = [(); 5].map(|()| run());
                    let each = |column: usize| {
                        process::median(runs.iter().map(|run| run[column])) / f64::from(count)
                    };
                    format!("{:>12.1}{:>10.0}", each(0) * 1e6, each(1) * 1024.0)
                });
                println!("{count:>7} {load:16}{}", cells.concat());
            }
        }
    }
}
