use crate::new_event;
use futures::SinkExt;
use futures_migrate_parity::input::{Destination, Plain, Reader, Writer};
use futures_migrate_parity::{Check, Event, Probe, Value};
use futures01::Sink as _;
use tokio::io::AsyncReadExt;

#[test]
fn sinks() {
    let check = |add: u8| {
        Check::<(Plain<Vec<u8>>, Destination<u8>)>::new().cases(64).sinks(
            |sink| sink.with(|n: u8| Ok::<_, futures_migrate_parity::input::Refused>(n / 2)),
            move |sink| sink.with(move |n: u8| std::future::ready(Ok(n / 2 + add))),
        )
    };
    check(0).unwrap();
    assert_eq!(new_event(check(1)), Event::Sent(Value::new(1u8)));
}

#[test]
fn writers() {
    let pieces = Plain(vec![b"hello".to_vec(), b" world".to_vec()]);
    let check = || {
        Check::with((
            proptest::strategy::Just(pieces.clone()),
            proptest::arbitrary::any::<Writer>(),
        ))
    };
    check().writers(|writer| writer, tokio::io::BufWriter::new).unwrap();
    let lost = check().writers(|writer| writer, |_| tokio::io::sink()).unwrap_err();
    assert_eq!(
        lost.traces().unwrap().0.lines(),
        [r#"wrote "hello world""#, "flushed", "closed", "Ok(())"]
    );
}

#[test]
fn readers() {
    let check = |limit| {
        Check::<Reader>::new()
            .readers(|source| std::io::Read::take(source, 4), move |source| source.take(limit))
    };
    check(4).unwrap();
    check(5).unwrap_err();
}

#[test]
fn a_codec_that_assumes_whole_frames_is_caught_by_a_split() {
    struct Hasty;
    impl tokio_util::codec::Decoder for Hasty {
        type Item = String;
        type Error = std::io::Error;
        fn decode(&mut self, bytes: &mut bytes::BytesMut) -> std::io::Result<Option<String>> {
            Ok((!bytes.is_empty())
                .then(|| String::from_utf8_lossy(&bytes.split()).trim_end().to_owned()))
        }
    }
    let old = tokio01::codec::LinesCodec::new;
    Check::on(Reader::splits("one\r\ntwo\nlong enough"))
        .codecs(old, tokio_util::codec::LinesCodec::new)
        .unwrap();
    let divergence = Check::on(Reader::splits("one\n")).codecs(old, || Hasty).unwrap_err();
    assert_eq!(
        divergence.input(),
        r#"Reader::from([Item(b"o".into()), Pend, Item(b"ne\n".into()), Pend])"#
    );
    assert_eq!([0, 1, 4, 11].map(|length| Reader::splits(vec![0; length]).len()), [1, 1, 8, 12]);
}

#[test]
fn effects_of_spawned_tasks_are_compared() {
    let result = Check::<Probe>::new().cases(1).futures(
        |_| Ok::<(), ()>(()),
        |probe| async {
            tokio::spawn(async move {
                tokio::time::sleep(std::time::Duration::from_secs(1)).await;
                probe.effect("later");
            });
            Ok(())
        },
    );
    assert_eq!(new_event(result), Event::Effect("later".into()));
}
