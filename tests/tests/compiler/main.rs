//! What `reference/compiler.md` says of the old crates on today's compiler is so.
//!
//! Each test takes its programs, settings and commands from the page, and builds them in a scratch
//! package with the real cargo. That is slow and needs the registry, so they run only on request:
//!
//! ```sh
//! cargo test -p futures-migrate-tests --test compiler -- --ignored --skip survey --skip versions
//! cargo test -p futures-migrate-tests --test compiler -- --ignored survey versions
//! ```

#![cfg(unix)]

mod faults;
mod lock_files;
mod manifests;
mod package;
mod page;
mod survey;
mod versions;
