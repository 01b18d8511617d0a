//! Who hears a line, and what a slow, rude or absent client costs the others.

use crate::server::{ServeLines, Serving, check_accept_errors};
use crate::support::*;
use futures_migrate_legacy::broadcast_chat as old;
use futures_migrate_modern::broadcast_chat as new;
use std::net::SocketAddr;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) serve: ServeLines,
}

pub(crate) const SHIPPED: Port =
    Port { serve: |listener, shutdown| new::serve(listener, shutdown).boxed() };

/// A client that has been welcomed, and so is in the room.
fn member(address: SocketAddr) -> Peer {
    let mut peer = Peer::connect(address);
    peer.hear();
    peer
}

pub(crate) fn check(run: &Run, port: Port) {
    let old_serve = |listener, shutdown| Box::new(old::serve(listener, shutdown)) as _;
    let server = Serving::lines(run, listen().0, old_serve, port.serve);
    let [mut first, mut second, mut third] = ["first", "second", "third"].map(|name| {
        let mut peer = Peer::connect(server.address);
        run.see(name, peer.hear());
        peer
    });
    first.say("hello\n");
    run.see("second", second.hear());
    run.see("third", third.hear());
    third.say("goodbye\n");
    run.see("first", first.hear());
    run.see("second", second.hear());

    let burst = old::BACKLOG - 4;
    first.say(&"burst\n".repeat(burst));
    run.see("a burst within the backlog", (0..burst).all(|_| second.hear() == "1: burst\n"));
    (0..burst).for_each(|_| drop(third.hear()));
    third.half_close();
    run.see("a client that has finished is let go", third.hear());
    let mut fourth = Peer::connect(server.address);
    run.see("a number is not used again", fourth.hear());
    fourth.say(&format!("{}\n", "x".repeat(1024)));
    run.see("the longest line", [&mut first, &mut second].map(|it| it.hear().len()));
    run.see("a longer one ends its client", fourth.say(&format!("{}\n", "x".repeat(1025))).hear());
    server.shut_down()();
    second.say("still here\n");
    run.see("the room outlives the shutdown", first.hear());

    let (listener, _) = listen();
    // Each connection inherits this, so that a few lines fill the kernel's buffers.
    socket2::SockRef::from(&listener).set_send_buffer_size(4096).or_end();
    let server = Serving::lines(run, listener, old_serve, port.serve);
    let heard = heard_by_a_slow_client(server.address);
    run.see(
        "a slow client holds nobody up, stays, and misses lines",
        heard.len() < 2 * old::BACKLOG,
    );
    let has_newest = heard.last() == Some(&(FLOOD - 1));
    run.stated(
        "it misses the oldest, not the newest",
        (false, move || has_newest),
        (true, move || has_newest),
    );
    let (mut slow, _speaker, mut witness) = flood(server.address);
    slow.say("I am behind\n");
    run.see("a client that is behind is still heard", witness.hear().ends_with("I am behind\n"));
    check_accept_errors(run, old_serve, port.serve);
}

/// Far more lines than the backlog and the buffers hold.
const FLOOD: usize = 160;

/// A client that reads nothing, one that has sent it the flood, and one that has heard it all.
fn flood(address: SocketAddr) -> (Peer, Peer, Peer) {
    const AT_ONCE: usize = 32;
    let mut slow = Peer::narrow(address);
    slow.hear();
    let (mut speaker, mut witness) = (member(address), member(address));
    for first in (0..FLOOD).step_by(AT_ONCE) {
        speaker.say(&String::from_iter((first..first + AT_ONCE).map(|n| format!("{n:1000}\n"))));
        (0..AT_ONCE).for_each(|_| drop(witness.hear()));
    }
    (slow, speaker, witness)
}

/// The numbers of the lines that a client gets, if it reads none until the last has been sent.
fn heard_by_a_slow_client(address: SocketAddr) -> Vec<usize> {
    let (mut slow, mut speaker, mut witness) = flood(address);
    let mut next = || slow.hear().split_whitespace().nth(1)?.parse().ok();
    let mut heard = Vec::from_iter((0..old::BACKLOG).map_while(|_| next()));
    // Only now is there room for this line.
    speaker.say("end\n");
    heard.extend(std::iter::from_fn(next));
    witness.hear();
    speaker.say("after\n");
    assert_eq!(slow.hear(), "2: after\n", "the slow client is still in the room");
    heard
}
