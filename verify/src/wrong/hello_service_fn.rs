use super::server::{Flaw, hello, in_turn};
use crate::hello_service_fn::upgrade;
use crate::support::*;
use hyper::{server::conn::http1, service::service_fn};
use hyper_util::rt::TokioIo;

wrong_ports! { hello_service_fn:
    "takes a half-close for the end" breaks "has closed its half" {
        serve: |listener, text, stop| hello(Flaw::NoHalfClose, listener, text, stop)
    }
    "serves one client at a time" breaks "two clients at once" {
        serve: |listener, text, stop| hello(Flaw::OneAtATime, listener, text, stop)
    }
    "speaks only HTTP/1" breaks "HTTP/2" {
        serve: |listener, text, stop| hello(Flaw::NoHttp2, listener, text, stop)
    }
    "has no graceful shutdown" breaks "shutdown lets an answer finish" {
        serve: |listener, text, stop| hello(Flaw::NoWaitAtShutdown, listener, text, stop)
    }
    "has a timer" breaks "an idle one stay open" {
        serve: |listener, text, stop| hello(Flaw::HeaderTimer, listener, text, stop)
    }
    "ends at an error of accept" breaks "after an error of accept" {
        serve: |listener, text, stop| hello(Flaw::EndsAtAnError, listener, text, stop)
    }
    "leaves out upgrades" breaks "can be upgraded" {
        serve_upgrades: |listener, stop| {
            let serve =
                |it| http1::Builder::new().serve_connection(TokioIo::new(it), service_fn(upgrade));
            in_turn(listener, stop, serve).boxed()
        }
    }
    "waits ten seconds at the shutdown" breaks "however long it takes" {
        serve: |listener, text, stop| hello(Flaw::WaitsTenSeconds, listener, text, stop)
    }
    "allows one stream" breaks "streams side by side" {
        serve: |listener, text, stop| hello(Flaw::OneStream, listener, text, stop)
    }
    "has a small buffer" breaks "the answer to a long one" {
        serve: |listener, text, stop| hello(Flaw::SmallBuffer, listener, text, stop)
    }
    "writes names in title case" breaks "the answer to a long one" {
        serve: |listener, text, stop| hello(Flaw::TitleCase, listener, text, stop)
    }
}
