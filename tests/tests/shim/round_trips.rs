//! There and back is the identity, under any script.

use futures_migrate_compat::prelude::*;
use futures_migrate_parity::input::{Destination, Plain, Promise, Reader, Writer};
use futures_migrate_parity::{Check, Script};

#[test]
fn streams() {
    let check = || Check::<Script<u8, u8>>::new().compare_times().compare_polls();
    check().streams(|old| old.into_modern().into_legacy(), |new| new).unwrap();
    check().streams(|old| old, |new| new.into_legacy().into_modern()).unwrap();
}

#[test]
fn futures() {
    let check = || Check::<Promise<u8, u8>>::new().compare_times().compare_polls();
    check().futures(|old| old.into_modern().into_legacy(), |new| new).unwrap();
    check().futures(|old| old, |new| new.into_legacy().into_modern()).unwrap();
}

#[test]
fn sinks() {
    let check = Check::<(Plain<Vec<u8>>, Destination<u8>)>::new;
    check().cases(100).sinks(|old| old.into_modern_sink().into_legacy_sink(), |new| new).unwrap();
    check().cases(100).sinks(|old| old, |new| new.into_legacy_sink().into_modern_sink()).unwrap();
}

#[test]
fn sinks_fed_without_flushes_lose_and_reorder_nothing() {
    use futures_migrate_parity::input::Reply::{Accept, Slow};
    use proptest::prelude::*;
    let destinations = prop::collection::vec(prop_oneof![Just(Accept), Just(Slow)], 0..8)
        .prop_map(|replies| Destination::new(replies, []));
    let items = |items: Vec<u8>| items.into_iter().map(Ok);
    Check::with((prop::collection::vec(any::<u8>(), 0..8).prop_map(Plain), destinations))
        .futures(
            |(sent, old)| {
                futures01::Future::map(
                    futures01::Stream::forward(futures01::stream::iter_result(items(sent)), old),
                    drop,
                )
            },
            |(sent, new)| {
                futures::StreamExt::forward(
                    futures::stream::iter(items(sent)),
                    new.into_legacy_sink().into_modern_sink(),
                )
            },
        )
        .unwrap();
}

#[test]
fn readers() {
    Check::<Reader>::new().readers(|old| old.into_modern_io().into_legacy_io(), |new| new).unwrap();
    Check::<Reader>::new().readers(|old| old, |new| new.into_legacy_io().into_modern_io()).unwrap();
}

#[test]
fn writers() {
    let check = || Check::<(Plain<Vec<Vec<u8>>>, Writer)>::new().cases(64);
    check().writers(|old| old.into_modern_io().into_legacy_io(), |new| new).unwrap();
    check().writers(|old| old, |new| new.into_legacy_io().into_modern_io()).unwrap();
}

#[test]
fn codecs() {
    let lines = tokio01::codec::LinesCodec::new;
    Check::<Reader>::new().codecs(lines, || lines().into_modern_codec()).unwrap();
}
