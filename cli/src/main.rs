//! The `futures-migrate` command.

#![forbid(unsafe_code)]

mod commands;
mod error;
mod style;

use clap::{Parser, Subcommand};
use error::Error;
use std::io::{BufWriter, ErrorKind, Write};
use std::process::ExitCode;

/// Moves services from futures 0.1, tokio 0.1 and hyper 0.11/0.12 to async/await.
#[derive(Parser)]
#[command(
    version,
    after_help = "Exit status: 0 if all is well, 1 for a disagreement or findings, 2 if the job could not be done."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run recipes in their old form, their new form and across the shim, and compare
    Verify(commands::verify::Arguments),
    /// Print the old and the new source of a recipe side by side
    Show(commands::show::Arguments),
    /// Explain a hazard, an old API, an error message or a build log
    Explain(commands::explain::Arguments),
    /// Report what a package or workspace still has to port. Only --exact builds it
    Scan(commands::scan::Arguments),
    /// Do a routine step of the migration to a workspace. It builds a copy, to check its work
    Fix(commands::fix::Arguments),
}

/// What a command that did its job found.
#[derive(Clone, Copy)]
enum Outcome {
    Clean,
    /// All is well, and the output is a patch, of which every byte counts.
    Patch,
    Findings,
    Incomplete,
}

fn main() -> ExitCode {
    if let Some(status) = futures_migrate_scan::exact::wrap_rustc() {
        return status;
    }
    let command = Arguments::parse().command;
    // Rendered first, so that a closed pipe does not change the exit status.
    let mut text = String::new();
    let outcome = match command {
        Command::Verify(arguments) => commands::verify::run(&arguments, &mut text),
        Command::Show(arguments) => commands::show::run(&arguments, &mut text),
        Command::Explain(arguments) => commands::explain::run(&arguments, &mut text),
        Command::Scan(arguments) => commands::scan::run(&arguments, &mut text),
        Command::Fix(arguments) => commands::fix::run(&arguments, &mut text),
    };
    match outcome.and_then(|outcome| print(&text, outcome).map(|()| outcome)) {
        Ok(Outcome::Clean | Outcome::Patch) => ExitCode::SUCCESS,
        Ok(Outcome::Findings) => ExitCode::from(1),
        Ok(Outcome::Incomplete) => ExitCode::from(2),
        Err(error) => {
            let lines: Vec<_> = error.to_string().lines().map(style::printable).collect();
            let _ = writeln!(anstream::stderr(), "{}: {}", style::bad("error"), lines.join("\n"));
            ExitCode::from(2)
        }
    }
}

fn print(text: &str, outcome: Outcome) -> Result<(), Error> {
    let mut out: BufWriter<Box<dyn Write>> = BufWriter::new(match outcome {
        Outcome::Patch => Box::new(std::io::stdout().lock()),
        _ => Box::new(anstream::stdout().lock()),
    });
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::Output(error)),
        _ => Ok(()),
    }
}
