//! Runs a stage of the worked migration, or soaks it.

#![forbid(unsafe_code)]

mod load;
mod soak;

use clap::Parser;
use std::net::TcpListener;
use std::path::PathBuf;
use walkthrough_common::Config;

type Error = Box<dyn std::error::Error + Send + Sync>;

#[derive(Parser)]
enum Command {
    /// Serve on a loopback port until standard input ends
    Serve {
        #[arg(value_parser = clap::value_parser!(u8).range(0..5))]
        stage: u8,
        /// The file to which jobs are appended
        journal: PathBuf,
        /// The URL that /quote asks [default: a server in this process]
        #[arg(long)]
        upstream: Option<String>,
    },
    /// Put stages under load and faults, on loopback. Linux only
    Soak {
        #[arg(default_values_t = [2, 3], value_parser = clap::value_parser!(u8).range(0..5))]
        stages: Vec<u8>,
        #[arg(long, default_value_t = 1_000_000)]
        requests: u64,
    },
}

fn main() -> Result<(), Error> {
    match Command::parse() {
        Command::Soak { stages, requests } => {
            stages.into_iter().try_for_each(|stage| soak::run(stage, requests))
        }
        Command::Serve { stage, journal, upstream } => {
            let own = upstream.is_none().then(walkthrough::upstream).transpose()?;
            let upstream = upstream
                .or(own.as_ref().map(|own| format!("http://{}/", own.address())))
                .unwrap_or_default();
            let listener = TcpListener::bind("127.0.0.1:0")?;
            println!("{}", listener.local_addr()?);
            let end_of_input =
                Box::new(|| std::io::stdin().lines().map_while(Result::ok).for_each(drop));
            walkthrough::STAGES[usize::from(stage)](
                listener,
                Config { upstream, journal },
                end_of_input,
            );
            Ok(())
        }
    }
}
