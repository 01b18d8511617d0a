//! The time of one default check. Run it with `--profile dev`, as tests are built.

use futures::{TryStreamExt, future};
use futures_migrate_parity::{LegacyInput, ModernInput, check_streams};
use futures01::Stream;
use std::time::Instant;

fn main() {
    let mut times = [(); 21].map(|()| {
        let began = Instant::now();
        check_streams(
            |input: LegacyInput<u8, u8>| input.filter(|n| n % 2 == 0).map(|n| n / 2),
            |input: ModernInput<u8, u8>| {
                input.try_filter(|n| future::ready(n % 2 == 0)).map_ok(|n| n / 2)
            },
        )
        .unwrap();
        began.elapsed()
    });
    times.sort();
    println!("256 cases of filter and map: median {:.0?}, slowest {:.0?}", times[10], times[20]);
}
