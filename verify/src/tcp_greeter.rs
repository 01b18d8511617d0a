//! Each line gets its reply before the next is read, and no client waits for another.

use crate::server::{ServeLines, Serving, check_accept_errors};
use crate::support::*;
use futures_migrate_legacy::tcp_greeter as old;
use futures_migrate_modern::tcp_greeter as new;
use futures_migrate_parity::input::{Reader, Writer};
use std::io;

pub(crate) type Socket = tokio::io::Join<NewReader, NewWriter>;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) greet: fn(Socket) -> NewFuture<(), ()>,
    pub(crate) serve: ServeLines,
}

pub(crate) const SHIPPED: Port = Port {
    greet: |socket| new::greet(socket).map_err(drop).boxed(),
    serve: |listener, shutdown| new::serve(listener, shutdown).boxed(),
};

/// tokio-io has no `join`.
struct Joined(OldReader, OldWriter);

impl io::Read for Joined {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

impl io::Write for Joined {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }
}

impl tokio01::io::AsyncRead for Joined {}

impl tokio01::io::AsyncWrite for Joined {
    fn shutdown(&mut self) -> futures01::Poll<(), io::Error> {
        self.1.shutdown()
    }
}

pub(crate) fn check(run: &Run, port: Port) {
    let old_serve = |listener, shutdown| Box::new(old::serve(listener, shutdown)) as _;
    let server = Serving::lines(run, listen().0, old_serve, port.serve);
    let mut client = Peer::connect(server.address);
    client.say("world\r\nagain\n").half_close();
    (0..3).for_each(|_| run.see("reply", client.hear()));

    let mut crowd = [(); 100].map(|()| Peer::connect(server.address));
    let [first, .., last] = &mut crowd;
    run.see("many clients at once", last.say("last\n").hear());
    run.see("a line that is too long", last.say(&"x".repeat(2000)).hear());
    run.see("after another's error", Peer::connect(server.address).say("next\n").hear());
    first.say("first\n").hear();
    server.shut_down()();
    run.see("a client outlives the shutdown", first.say("still here\n").hear());

    let greet = run.futures(
        |(reader, writer)| old::greet(Joined(reader, writer)).map_err(drop),
        move |(reader, writer)| (port.greet)(tokio::io::join(reader, writer)),
    );
    let says = |bytes: &[u8]| (Reader::from([Step::Item(bytes.to_vec())]), Writer::new([], []));
    greet.example("a bad line loses no reply", says(b"one\n\xff\ntwo\n"));
    let longest = |extra| says(&[&vec![b'x'; old::MAX_LINE + extra][..], b"\n"].concat());
    greet.lesson_on("the longest line is MAX_LINE", [longest(0), longest(1)]);
    let pieces = [&b"a"[..], b"b\n", b"\n", b" c \r\n", b"d\ne\n", b"f\n\xff\n"];
    let piece = (0..pieces.len()).prop_map(move |n| pieces[n].to_vec());
    greet.lesson("each reply is flushed, up to the end or an error", (reader(piece), writer()));
    check_accept_errors(run, old_serve, port.serve);
}
