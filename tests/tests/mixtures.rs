//! Generated mixtures of old and ported code give what the all-old program gives, on every host.

use futures_migrate_tests::DEADLINE;
use futures_migrate_tests::mixtures::{ALWAYS_OLD, Host, OLD_OR_PORTED, Options, check};

#[test]
fn every_mixture_gives_the_result_of_the_old_program() {
    rlimit::increase_nofile_limit(4096).unwrap();
    let hosts = Host::all().to_vec();
    let options = Options {
        seeds: 0..400,
        hosts,
        jobs: 8,
        deadline: DEADLINE / 3,
        shrink: 1,
        stop_early: true,
    };
    let totals = check(&options, |failure| println!("{failure}"));
    println!("{totals}");
    assert!(totals.failed_seeds.is_empty(), "these seeds failed: {:?}", totals.failed_seeds);

    for host in Host::all() {
        let [runs, _] = totals.runs.get(host).copied().unwrap_or_default();
        assert!(runs >= 50, "{host:?} ran only {runs} programs");
    }
    let counts = |piece: &str| totals.pieces.get(piece).copied().unwrap_or_default();
    for piece in OLD_OR_PORTED {
        assert!(!counts(piece).contains(&0), "{piece} did not run both old and ported");
    }
    for piece in ALWAYS_OLD {
        assert!(counts(piece)[0] > 0, "{piece} did not run");
    }
    assert_eq!(
        totals.pieces.len(),
        OLD_OR_PORTED.len() + ALWAYS_OLD.len(),
        "a piece is not listed"
    );
}
