//! What the generated inputs find with no help, and with the constants of the code.

use crate::coverage::covered;
use crate::{assert_fails, blamed_on, ms};
use futures::{StreamExt, TryFutureExt, TryStreamExt, future};
use futures_migrate_parity::input::{Plain, Promise, Reader};
use futures_migrate_parity::{Check, DivergenceKind, Script};
use futures_migrate_tests::deadline;
use futures01::{Future as _, Stream as _};
use std::cell::RefCell;
use std::time::Duration;
use tokio::time::timeout;
use tokio01::timer::{Interval, Timeout};

const SEEDS: std::ops::Range<u64> = 0..3;

#[test]
fn a_deleted_take_is_found_and_shrunk() {
    for (seed, count) in SEEDS.zip([20, 100, 256]) {
        let check = Check::<Script<u8, u8>>::new().seed(seed).patience(ms(60_000));
        let input = blamed_on(
            check.futures(|it| it.take(count).collect(), |it| it.try_collect::<Vec<_>>()),
        );
        assert_eq!(
            input.matches("Item(").count() + input.matches("Error(").count(),
            count as usize + 1,
            "{input}"
        );
    }
}

fn with_limits(
    check: Check<Promise<u8, u8>>,
    old: Duration,
    new: Duration,
) -> Result<(), futures_migrate_parity::Divergence> {
    check.futures(
        |work| Timeout::new(work, old).map_err(|error| error.into_inner()),
        |work| async move { timeout(new, work).await.map_err(|_| None)?.map_err(Some) },
    )
}

#[test]
fn a_deleted_or_changed_timeout_is_found() {
    for seed in SEEDS {
        let check = || Check::new().seed(seed);
        for limit in [ms(5000), ms(2 * 3_600_000)] {
            with_limits(check(), limit, limit).unwrap();
            let input = blamed_on(with_limits(check(), limit, Duration::MAX));
            assert_eq!(input, format!("Promise::from([Delay({limit:?}), Item(0)])"));
        }
        blamed_on(with_limits(check(), ms(30_000), ms(31_000)));
    }
}

#[test]
fn a_comparison_that_is_off_by_one_is_found() {
    for (seed, bound) in
        SEEDS.flat_map(|seed| [0, 10, 100, 1024, i64::MAX].map(|bound| (seed, bound)))
    {
        let single = Check::<Plain<i64>>::new()
            .seed(seed)
            .futures(|n| Ok::<_, ()>(n >= bound), |n| future::ok(n > bound));
        assert_eq!(blamed_on(single), format!("Plain({bound})"));
    }
    let pair = Check::<(Promise<u64, ()>, Promise<u64, ()>)>::new().futures(
        |(a, b)| a.join(b).map(|(a, b)| a >= b),
        |(a, b)| future::try_join(a, b).map_ok(|(a, b)| a > b),
    );
    blamed_on(pair);
}

#[test]
fn constants_reach_what_the_defaults_do_not() {
    let odd = |check: Check<Script<u32, ()>>| {
        check.streams(
            |it| it.filter(|n| *n >= 7777),
            |it| it.try_filter(|n| future::ready(*n > 7777)),
        )
    };
    odd(Check::new()).unwrap();
    assert_eq!(blamed_on(odd(Check::new().constant(7777))), "Script::from([Item(7777)])");

    let week = ms(7 * 24 * 3_600_000);
    with_limits(Check::new(), week, Duration::MAX).unwrap();
    blamed_on(with_limits(Check::new().constant(week), week, week + ms(1)));

    let names = Check::<Plain<String>>::new().constant("admin");
    assert_eq!(
        blamed_on(names.futures(|name| Ok::<_, ()>(name == "admin"), |_| future::ok(false))),
        r#"Plain("admin")"#
    );

    let long = Check::<Script<(), ()>>::new().constant(1500).patience(ms(2000));
    blamed_on(long.streams(|it| it.take(1500), |it| it));
}

#[test]
fn notable_numbers_and_lengths_reach_into_containers() {
    let optional = Check::<Plain<Option<u32>>>::new().cases(1024);
    let result = optional.futures(|n| Ok::<_, ()>(n >= Some(100)), |n| future::ok(n > Some(100)));
    assert_eq!(blamed_on(result), "Plain(Some(100))");
    let list = Check::<Plain<Vec<u32>>>::new();
    let result = list.futures(|all| Ok::<_, ()>(all.contains(&1024)), |_| future::ok(false));
    assert_eq!(blamed_on(result), "Plain([1024])");
    let texts = Check::<Script<String, ()>>::new().constant(256);
    let result = texts.streams(|it| it.filter(|text| text.len() <= 256), |it| it);
    assert_eq!(blamed_on(result), format!("Script::from([Item({:?})])", "a".repeat(257)));
}

#[test]
fn a_generated_reader_holds_whole_frames() {
    use tokio_util::codec::LengthDelimitedCodec;
    let old = || tokio01::codec::length_delimited::Builder::new().max_frame_length(64).new_codec();
    let port = || *LengthDelimitedCodec::builder().max_frame_length(64);
    let check = || Check::<Reader>::new().constant(64);
    blamed_on(check().codecs(old, || port().little_endian().new_codec()));
    blamed_on(check().codecs(old, || port().max_frame_length(63).new_codec()));
}

#[test]
fn a_constant_that_no_input_can_hold_is_no_pass() {
    let result = Check::<Plain<u8>>::new().constant(ms(5)).futures(Ok::<u8, ()>, future::ok);
    assert_fails(DivergenceKind::NotRun, "no input held the constant 5ms", result);
}

#[test]
fn a_vec_of_inputs_is_mostly_short_and_shrinks() {
    let lengths = RefCell::new(Vec::new());
    let old = |all: Vec<_>| {
        lengths.borrow_mut().push(all.len());
        Ok::<_, ()>(())
    };
    Check::<Vec<Script<u8, u8>>>::new().futures(old, |_| future::ok(())).unwrap();
    let count = |is_it: fn(&&usize) -> bool| lengths.borrow().iter().filter(is_it).count();
    assert!(count(|n| **n <= 2) > 30 && count(|n| **n <= 12) > 200 && count(|n| **n > 30) > 10);

    let result = Check::<Vec<Script<u8, u8>>>::new().streams(
        |all| futures01::stream::iter_ok::<_, u8>(all).flatten(),
        |all| futures::stream::select_all(all).fuse(),
    );
    let input = blamed_on(result);
    assert!(input.matches("Script").count() == 2 && input.len() < 70, "{input}");
}

#[test]
fn a_fast_ticker_shortens_the_delays_and_the_pass_says_so() {
    let coverage = deadline(|| {
        covered(Check::<Promise<u8, u8>>::new().cases(128), |check| {
            check.futures(
                |work| {
                    let ticker = Interval::new_interval(ms(200)).for_each(|_| Ok(()));
                    tokio01::spawn(ticker.map_err(drop));
                    work
                },
                |work| work,
            )
        })
    });
    assert!(coverage.to_string().contains("A timer ticks so often"), "{coverage}");
    assert!(coverage.values > 16, "{coverage}");
}
