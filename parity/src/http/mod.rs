//! Compares two HTTP/1 servers, through a client that is neither side's.
//!
//! A trace holds each response's status line, headers and body. `Date` is left
//! out, and header names are put in lower case and sorted, with repeated ones in
//! their order. Add your own rules with [`Check::normalize`].
//!
//! Each input reaches each server at least once, and a failing one many times
//! while it is shrunk. Point a check only at servers whose state you can spoil.

mod client;
mod request;
#[cfg(any(feature = "hyper011", feature = "hyper012"))]
mod server;

pub use request::{Exchange, Request};
#[cfg(any(feature = "hyper011", feature = "hyper012"))]
pub use server::Server;

use crate::census;
use crate::run::Observed;
use crate::search::Side;
use crate::{Check, Divergence, Event};
use std::net::SocketAddr;

impl Check<Exchange> {
    /// Compares two running servers. For services, start each in a `Server`
    /// (features `hyper011` and `hyper012`).
    ///
    /// ```
    /// use futures_migrate_parity::{Check, Event, http::{Exchange, Request}};
    ///
    /// # fn server_that_answers(status: &'static str) -> std::net::SocketAddr {
    /// #     use std::io::{BufRead, BufReader, Write};
    /// #     let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    /// #     let address = listener.local_addr().unwrap();
    /// #     std::thread::spawn(move || {
    /// #         for mut socket in listener.incoming().flatten() {
    /// #             BufReader::new(&socket).lines().map_while(Result::ok).find(String::is_empty);
    /// #             let _ = write!(socket, "HTTP/1.1 {status}\r\ncontent-length: 0\r\n\r\n");
    /// #         }
    /// #     });
    /// #     address
    /// # }
    /// let old = server_that_answers("404 Not Found");
    /// let new = server_that_answers("405 Method Not Allowed");
    ///
    /// let result = Check::on([Exchange::from(Request::new("DELETE", "/items"))]).servers(old, new);
    /// let difference = result.unwrap_err().difference().unwrap();
    /// assert_eq!(difference.old, Some(Event::Status("HTTP/1.1 404 Not Found".into())));
    /// ```
    ///
    /// # Errors
    ///
    /// With the smallest exchange found on which they differ, or if one cannot be reached.
    pub fn servers(self, old: SocketAddr, new: SocketAddr) -> Result<(), Divergence> {
        // This thread works for no other check's subject.
        census::checking_thread();
        self.search(&mut |case, side, _| {
            let address = if side == Side::Old { old } else { new };
            let trace = case.input.send(address, self.settings.patience);
            let trace = trace.map_err(|error| format!("cannot reach {address}: {error}"))?;
            let is_unanswered = !trace.events().any(Event::is_result);
            Ok(Observed { trace, is_unanswered, ..Observed::default() })
        })
    }
}
