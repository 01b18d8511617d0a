//! Frames survive any split, their length is bounded, and half a frame at the end is an error.

use crate::support::*;
use futures_migrate_legacy::codec as old;
use futures_migrate_modern::codec as new;
use futures_migrate_parity::input::{Reader, Writer};
use std::io;
use tokio_util::codec::{FramedRead, FramedWrite};
use tokio01::codec as codec01;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) decode: fn(NewReader) -> NewStream<bytes::BytesMut, io::Error>,
    pub(crate) encode: fn(NewWriter) -> NewSink<Vec<u8>, io::Error>,
}

pub(crate) const SHIPPED: Port = Port {
    decode: |reader| FramedRead::new(reader, new::Frames).boxed(),
    encode: |writer| Box::pin(FramedWrite::new(writer, new::Frames)),
};

fn note(probe: &Probe, frame: &[u8]) {
    probe.effect(format_args!("frame \"{}\"", frame.escape_ascii()));
}

pub(crate) fn check(run: &Run, port: Port) {
    // Up to the first error. What follows one is the stated difference.
    let decode = run.futures(
        |(reader, probe): (OldReader, Probe)| {
            let frames = codec01::FramedRead::new(reader, old::Frames);
            frames.map(move |frame| note(&probe, &frame)).for_each(Ok).map_err(|error| error.kind())
        },
        move |(reader, probe)| {
            let frames = (port.decode)(reader).map_ok(move |frame| note(&probe, &frame));
            frames.try_collect::<()>().map_err(|error| error.kind())
        },
    );
    let noted = |reader| (reader, Probe::default());
    let pieces = |all: &[&[u8]]| noted(Reader::from(all.iter().map(|it| Step::Item(it.to_vec()))));
    decode.example("decoded", pieces(&[b"\0", b"\x02h", b"i\0\0\0\x01!"]));
    decode.example("half a frame at the end", pieces(&[b"\0\x01a\0\x02b"]));
    decode.example("a length over the limit", pieces(&[b"\x04\x01"]));
    let splits = Reader::splits(b"\0\x02ab\0\x01c").into_iter().map(noted);
    decode.lesson_on("a frame may be split anywhere", splits);
    let longest = [&[4, 0][..], &[7; old::MAX_FRAME]].concat();
    decode.lesson_on("the longest frame is read", [pieces(&[&longest])]);
    decode.lesson("it pauses and fails with its reader", reader(vec(0..3u8, 1..4)).prop_map(noted));

    let encode = run.futures(
        |(frames, writer): (Vec<Vec<u8>>, OldWriter)| {
            let sink = codec01::FramedWrite::new(writer, old::Frames);
            let sent = futures01::stream::iter_ok(frames).fold(sink, Sink01::send);
            sent.map(drop).map_err(|error: io::Error| error.kind())
        },
        move |(frames, writer): (Vec<_>, _)| async move {
            let mut sink = (port.encode)(writer);
            for frame in frames {
                sink.send(frame).await.map_err(|error| error.kind())?;
            }
            Ok(())
        },
    );
    let frames = |lengths: &[usize]| Plain(Vec::from_iter(lengths.iter().map(|&n| vec![b'x'; n])));
    encode.example("encoded", (frames(&[2, 0]), Writer::new([], [])));
    let limits = [old::MAX_FRAME, old::MAX_FRAME + 1, 1 << 16];
    encode.lesson_on(
        "a frame over the limit is refused",
        limits.map(|n| (frames(&[n]), Writer::new([], []))),
    );
    encode.lesson(
        "short writes lose nothing",
        (vec(0..5usize, 0..4).prop_map(move |it| frames(&it)), writer()),
    );

    let after_a_refusal = run.futures(
        |writer: OldWriter| {
            let mut sink = codec01::FramedWrite::new(writer, old::Frames);
            _ = sink.start_send(vec![0; old::MAX_FRAME + 1]);
            sink.send(b"next".into()).map(drop).map_err(drop)
        },
        move |writer| async move {
            let mut sink = (port.encode)(writer);
            _ = sink.feed(vec![0; old::MAX_FRAME + 1]).await;
            sink.send(b"next".into()).await.map_err(drop)
        },
    );
    after_a_refusal.lesson_on("a refused frame leaves no byte behind", [Writer::new([], [])]);

    const TOO_LONG: &[u8] = b"\xff\xff";
    run.stated(
        "the stream ends after an error",
        (3, || codec01::FramedRead::new(TOO_LONG, old::Frames).wait().take(3).count()),
        (1, move || futures::executor::block_on((port.decode)(Box::pin(TOO_LONG)).take(3).count())),
    );
}
