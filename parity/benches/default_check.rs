//! The time of default checks. Run it with `--profile dev`, as tests are built.

use futures::{TryStreamExt, future};
use futures_migrate_parity::input::Promise;
use futures_migrate_parity::{Check, Divergence, LegacyInput, ModernInput, check_streams};
use futures01::{Future, Stream};
use std::time::{Duration, Instant};

const LIMIT: Duration = Duration::from_secs(5);

fn pipeline() -> Result<(), Divergence> {
    check_streams(
        |input: LegacyInput<u8, u8>| input.filter(|n| n % 2 == 0).map(|n| n / 2),
        |input: ModernInput<u8, u8>| {
            input.try_filter(|n| future::ready(n % 2 == 0)).map_ok(|n| n / 2)
        },
    )
}

fn timeout() -> Result<(), Divergence> {
    Check::<Promise<u8, u8>>::new().futures(
        |work| tokio01::timer::Timeout::new(work, LIMIT).map_err(|error| error.into_inner()),
        |work| async { tokio::time::timeout(LIMIT, work).await.map_err(|_| None)?.map_err(Some) },
    )
}

fn timeout_on_a_stream() -> Result<(), Divergence> {
    Check::<futures_migrate_parity::Script<u8, u8>>::new().futures(
        |all| {
            tokio01::timer::Timeout::new(all.collect(), LIMIT).map_err(|error| error.into_inner())
        },
        |all| async {
            tokio::time::timeout(LIMIT, all.try_collect::<Vec<_>>())
                .await
                .map_err(|_| None)?
                .map_err(Some)
        },
    )
}

fn measure(name: &str, check: fn() -> Result<(), Divergence>) {
    let mut times = [(); 21].map(|()| {
        let began = Instant::now();
        check().unwrap();
        began.elapsed()
    });
    times.sort();
    println!("256 cases of {name}: median {:.0?}, slowest {:.0?}", times[10], times[20]);
}

fn main() {
    measure("filter and map", pipeline);
    measure("a timeout on a future", timeout);
    measure("a timeout on a collected stream", timeout_on_a_stream);
}
