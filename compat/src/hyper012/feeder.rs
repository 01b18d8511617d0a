//! Makes the kinds of `Body` that only hyper 0.12 itself can: one that is still arriving and
//! knows its length, and one whose `on_upgrade` works.
//!
//! An old server connection in memory is sent a fixed request head, and we keep the `Body` that
//! it gives its service. The old parser never sees a byte of a head that came from the network.
//!
//! Such a `Body` reads as a clean end whenever its connection lets go of it. Three invariants
//! make sure that this happens only after the last byte or after an error.
//!
//! 1. The connection cannot fail, because neither its service nor its writes can. A read that
//!    fails is passed to the body. So it completes only when the body is whole, has been given an
//!    error, or has been dropped by its reader.
//! 2. What it reads comes from `Inbound`, which ends only when it is whole, and does not panic.
//! 3. A connection with a body is dropped only after it has completed, or has read the last byte
//!    of a sized one. It reads only when the body has room, and passes on at once what it reads.
//!    A [`Feeder`] that is dropped earlier moves it to a task, and from a cancelled task to a thread.

use super::tunnel::Tunnel;
use super::wire::{Feed, Verdict, Wire};
use crate::blocking::{self, fallback};
use crate::bridge::{Half, ToModern};
use crate::http::inbound::Inbound;
use crate::support::Silent;
use futures01::future::Either;
use futures01::{Async, Future as _};
use hyper::upgrade::OnUpgrade;
use hyper012::server::conn::{Connection, Http};
use hyper012::service::Service;
use hyper012::{Body, Request, Response, StatusCode};
use std::convert::Infallible;
use std::io;
use std::mem::ManuallyDrop;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// Keeps a `Body` supplied. Poll it, or else drop it and a task will.
pub(super) struct Feeder {
    work: Option<Box<Work>>,
    polled_by: Driver,
}

#[derive(Clone, Copy, PartialEq)]
enum Driver {
    Owner,
    Task,
    Thread,
}

type Upgrading = Box<dyn futures01::Future<Item = (), Error = hyper012::Error> + Send>;

struct Work {
    /// `None` only while it is replaced.
    connection: Option<Either<Connection<Wire, KeepBody>, Upgrading>>,
    feed: Option<Box<Feed>>,
    /// The upgrade of the real connection, until it is known whether the old one follows it.
    upgrade: Option<OnUpgrade>,
    /// False while the owner polls, so that `on_upgrade` does not complete before the response.
    may_switch: bool,
}

impl Feeder {
    /// Call it in a 0.1 task that wakes `waker`, and poll it again when that is woken.
    pub(super) fn start(
        body: Option<Box<Inbound>>,
        upgrade: Option<OnUpgrade>,
        waker: &Waker,
    ) -> (Body, Self) {
        let length = body.as_ref().and_then(|body| body.length);
        let feed = Feed::new(body, upgrade.is_some());
        let connection = Http::new().http1_only(true).serve_connection(Wire::default(), KeepBody);
        let mut work = Box::new(Work {
            connection: Some(Either::A(connection)),
            feed: Some(feed),
            upgrade,
            may_switch: false,
        });
        let polled = work.poll_connection(waker);
        let body = work.feed().made.take().unwrap_or_else(|| {
            let error = io::Error::other(format!("hyper 0.12 refuses the body length {length:?}"));
            Body::wrap_stream(futures01::stream::once::<Vec<u8>, _>(Err(error)))
        });
        (body, Self { work: polled.is_pending().then_some(work), polled_by: Driver::Owner })
    }

    /// [`start`](Self::start) for a caller that has nowhere to poll it from.
    pub(super) fn start_task(body: Option<Box<Inbound>>, upgrade: Option<OnUpgrade>) -> Body {
        let start = |(): &mut ()| Self::start(body, upgrade, Waker::noop());
        futures01::executor::spawn(()).poll_fn_notify(&&Silent, 0, start).0
    }

    /// Call it in a 0.1 task that wakes `waker`.
    pub(super) fn poll(&mut self, waker: &Waker) -> Poll<()> {
        self.work.take_if(|work| work.poll(waker).is_ready());
        if self.work.is_none() { Poll::Ready(()) } else { Poll::Pending }
    }

    /// The handler has answered or failed, and not with an upgrade. That often ends the work.
    pub(super) fn refuse_upgrade(&mut self) {
        if let Some(work) = &mut self.work {
            work.upgrade = None;
            work.feed().verdict.get_or_insert(Verdict::Close);
        }
        self.work.take_if(|work| work.is_over());
    }

    async fn finish(mut self) {
        let mut bridge = ToModern::default();
        let poll = |cx: &mut Context<'_>| {
            bridge.enter(Half::Reading, cx.waker(), || self.poll(cx.waker()))
        };
        std::future::poll_fn(poll).await;
    }

    fn move_to(&mut self, polled_by: Driver) -> Self {
        Self { work: self.work.take(), polled_by }
    }
}

impl Drop for Feeder {
    fn drop(&mut self) {
        let Some(work) = &mut self.work else { return };
        match self.polled_by {
            Driver::Owner => {
                work.may_switch = true;
                let finish = crate::scope(self.move_to(Driver::Task).finish());
                fallback::current_or_fallback().spawn(finish);
            }
            // The runtime has ended. The error can be passed on only once the body has room for it.
            Driver::Task => {
                work.feed().cut_off();
                self.refuse_upgrade();
                let poll = |(): &mut ()| self.poll(Waker::noop());
                if futures01::executor::spawn(()).poll_fn_notify(&&Silent, 0, poll).is_pending() {
                    let finish = self.move_to(Driver::Thread).finish();
                    let _ = std::thread::Builder::new().spawn(|| blocking::park_on(finish));
                }
            }
            Driver::Thread => {
                log::error!("a body that was cut off cannot be told, for want of a thread");
                let _never_dropped = ManuallyDrop::new(self.work.take());
            }
        }
    }
}

impl Work {
    fn feed(&mut self) -> &mut Feed {
        self.feed.as_mut().expect("lent only during a poll")
    }

    /// Whether the connection has nothing left to pass on. Dropping it then fails `on_upgrade`.
    fn is_over(&mut self) -> bool {
        self.upgrade.is_none()
            && self.feed().verdict != Some(Verdict::Switch)
            && self.feed().is_all_read()
    }

    fn poll(&mut self, waker: &Waker) -> Poll<()> {
        if self.may_switch {
            self.follow_upgrade(waker);
        }
        if self.is_over() {
            Poll::Ready(())
        } else if self.feed().is_all_read() && self.feed().verdict.is_none() {
            Poll::Pending
        } else {
            self.poll_connection(waker)
        }
    }

    fn follow_upgrade(&mut self, waker: &Waker) {
        let is_arriving = self.feed().is_arriving();
        let Some(upgrade) = &mut self.upgrade else {
            self.feed().verdict.get_or_insert(Verdict::Close);
            return;
        };
        // hyper 1 upgrades only after the body has been read or dropped. That its reader has
        // dropped it shows only when the old connection completes, so that one must go first.
        let tunnel = if is_arriving {
            Some(Tunnel::awaiting(upgrade.clone()))
        } else {
            match Pin::new(upgrade).poll(&mut Context::from_waker(waker)) {
                Poll::Ready(upgraded) => upgraded.ok().map(Tunnel::open),
                Poll::Pending => return,
            }
        };
        self.upgrade = None;
        let verdict = if tunnel.is_some() { Verdict::Switch } else { Verdict::Close };
        self.feed().verdict = Some(verdict);
        self.feed().tunnel = tunnel;
        self.connection = match self.connection.take() {
            Some(Either::A(plain)) if verdict == Verdict::Switch => {
                Some(Either::B(Box::new(plain.with_upgrades())))
            }
            other => other,
        };
    }

    fn poll_connection(&mut self, waker: &Waker) -> Poll<()> {
        match Feed::lend(&mut self.feed, waker, || self.connection.poll()) {
            Ok(Async::NotReady) if !self.is_over() => Poll::Pending,
            _ => Poll::Ready(()),
        }
    }
}

/// The service of the old connection.
struct KeepBody;

impl Service for KeepBody {
    type ReqBody = Body;
    type ResBody = Body;
    type Error = Infallible;
    type Future = AwaitVerdict;

    fn call(&mut self, request: Request<Body>) -> AwaitVerdict {
        Feed::with_lent(|feed| feed.made = Some(request.into_body()));
        AwaitVerdict
    }
}

/// It asks for no wake-up, since whoever sets the verdict polls next.
struct AwaitVerdict;

impl futures01::Future for AwaitVerdict {
    type Item = Response<Body>;
    type Error = Infallible;

    fn poll(&mut self) -> futures01::Poll<Response<Body>, Infallible> {
        let Some(verdict) = Feed::with_lent(|feed| feed.verdict).flatten() else {
            return Ok(Async::NotReady);
        };
        let mut response = Response::new(Body::empty());
        if verdict == Verdict::Switch {
            *response.status_mut() = StatusCode::SWITCHING_PROTOCOLS;
        }
        Ok(Async::Ready(response))
    }
}
