//! Each byte is unmasked once, however the reads are cut.

use crate::support::*;
use futures_migrate_legacy::read_wrapper as old;
use futures_migrate_modern::read_wrapper as new;
use futures_migrate_parity::input::Reader;
use tokio::io::AsyncReadExt;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) unmasked: fn(NewReader, [u8; 4]) -> NewReader,
}

pub(crate) const SHIPPED: Port =
    Port { unmasked: |reader, key| Box::pin(new::Unmasked::new(reader, key)) };

const KEY: [u8; 4] = [1, 2, 4, 8];

pub(crate) fn check(run: &Run, port: Port) {
    // A head of five bytes fills one buffer in several reads, and the rest is read to the end.
    let read = run.futures(
        |reader: OldReader| {
            let head = tokio01::io::read_exact(old::Unmasked::new(reader, KEY), [0; 5]);
            let all =
                head.and_then(|(reader, head)| tokio01::io::read_to_end(reader, head.to_vec()));
            all.map(|(_, bytes)| bytes).map_err(|error| error.kind())
        },
        move |reader| {
            let read = async move {
                let (mut reader, mut bytes) = ((port.unmasked)(reader, KEY), vec![0; 5]);
                reader.read_exact(&mut bytes).await?;
                reader.read_to_end(&mut bytes).await.map(|_| bytes)
            };
            read.map_err(|error| error.kind())
        },
    );
    let zeros = |count| Step::Item(vec![0; count]);
    read.example("unmasked", Reader::from([zeros(1), zeros(2), zeros(6)]));
    read.example("too short", Reader::from([zeros(4)]));
    read.example("failed", Reader::from([zeros(6), Step::Error(std::io::ErrorKind::TimedOut)]));
    read.lesson_on("the bytes may be split anywhere", Reader::splits([1, 2, 3, 4, 5, 6, 7]));
    read.lesson("it pauses and fails with its reader", reader(vec(any::<u8>(), 1..6)));
}
