use crate::{assert_fails, blamed_on, failure, ms, new_event};
use bytes::BufMut;
use futures::{FutureExt, SinkExt};
use futures_migrate_parity::input::{Destination, Plain, Reader, Writer};
use futures_migrate_parity::{Check, DivergenceKind, Event, Probe, Value};
use futures01::{Future as _, Sink as _};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio_util::codec::{BytesCodec, Encoder, LengthDelimitedCodec};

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
                tokio::time::sleep(std::time::Duration::from_secs(3600)).await;
                probe.effect("later");
            });
            Ok(())
        },
    );
    assert_eq!(new_event(result), Event::Effect("later".into()));
}

#[test]
fn frames_of_both_generations_of_bytes_are_compared() {
    let old = tokio01::codec::LengthDelimitedCodec::new;
    let check = || Check::on(Reader::splits(b"\0\0\0\x02hi\0\0\0\0"));
    check().codecs(old, LengthDelimitedCodec::new).unwrap();
    let short = || LengthDelimitedCodec::builder().length_field_length(2).new_codec();
    assert_eq!(
        new_event(check().codecs(old, short)),
        Event::Item(Value::new(bytes::BytesMut::new()))
    );
    Check::<Reader>::new()
        .cases(32)
        .codecs(tokio01::codec::BytesCodec::new, BytesCodec::new)
        .unwrap();
}

#[test]
fn encoders_meet_a_buffer_that_is_in_use() {
    struct ClearsFirst;
    impl Encoder<bytes::Bytes> for ClearsFirst {
        type Error = std::io::Error;
        fn encode(&mut self, item: bytes::Bytes, out: &mut bytes::BytesMut) -> std::io::Result<()> {
            out.clear();
            out.put_u32(item.len() as u32);
            out.put(item);
            Ok(())
        }
    }
    let check = || Check::<Plain<Vec<Vec<u8>>>>::new().cases(8);
    let old = tokio01::codec::LengthDelimitedCodec::new;
    check().encoders(old, LengthDelimitedCodec::new).unwrap();
    assert_eq!(blamed_on(check().encoders(old, || ClearsFirst)), "Plain([[], []])");
    let limited = || LengthDelimitedCodec::builder().max_frame_length(2).new_codec();
    assert_fails(DivergenceKind::Differs, "item 1 is refused", check().encoders(old, limited));
}

#[test]
fn sending_to_the_wrong_destination_is_a_difference() {
    let check = |check: Check<(Destination<u8>, Destination<u8>)>, swaps| {
        check.futures(
            |(first, _)| first.send(7).map(drop),
            |(first, second)| async move { if swaps { second } else { first }.send(7).await },
        )
    };
    let accepting = || Destination::new([], []);
    check(Check::new(), false).unwrap();
    let numbered = check(Check::on([(accepting(), accepting())]), true);
    assert_fails(DivergenceKind::Differs, "#1: sent 7    #2: sent 7", numbered);
    let named = check(Check::on([(accepting().named("log"), accepting().named("audit"))]), true);
    let difference = failure(DivergenceKind::Differs, named).difference().unwrap();
    assert_eq!(
        (difference.old_place.unwrap(), difference.new_place.unwrap()),
        ("log".into(), "audit".into())
    );
}

#[test]
fn bytes_for_two_writers_are_not_merged() {
    let result = Check::on([(Writer::new([], []), Writer::new([], []))]).futures(
        |(a, b)| {
            tokio01::io::write_all(a, "x")
                .join(tokio01::io::write_all(b, "y"))
                .map(drop)
                .map_err(drop)
        },
        |(mut a, _)| async move { a.write_all(b"xy").await.map_err(drop) },
    );
    assert_eq!(new_event(result), Event::Wrote(b"xy".into()));
}

#[test]
fn a_task_that_is_left_ticking_hides_no_result_and_blames_no_slow_one() {
    let leave_ticker = |probe: Probe| {
        tokio::spawn(async move {
            let _kept = probe;
            loop {
                tokio::time::sleep(ms(10)).await;
            }
        });
    };
    let check = |check: Check<Probe>, port_pause, port_answer| {
        check.futures(
            |probe| {
                leave_ticker(probe);
                Ok::<u8, ()>(1)
            },
            |probe| {
                leave_ticker(probe);
                tokio::time::sleep(port_pause).map(move |()| Ok(port_answer))
            },
        )
    };
    let once = || Check::on([Probe::default()]);
    check(once(), ms(20_000), 1).unwrap();
    let on_the_real_clock = check(once().real_clock(ms(1000)).patience(ms(3000)), ms(0), 2);
    assert_eq!(new_event(on_the_real_clock), Event::Item(Value::new(2u8)));
}
