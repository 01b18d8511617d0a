//! `verify` reports a port that is wrong, hangs or panics.

use futures_migrate_verify::{self as verify, RECIPES, Recipe};
use std::time::Duration;

fn outcomes(recipe: &Recipe) -> (bool, [&'static str; 4]) {
    let report = verify::run(recipe, Duration::from_secs(2));
    (report.agree, report.ways.map(|way| way.outcome))
}

#[test]
fn a_wrong_port_is_reported_at_its_first_wrong_event() {
    let wrong = Recipe {
        new: |probe| ["poll Some(9)", "poll Some(9)"].iter().for_each(|event| probe.effect(event)),
        ..RECIPES[0]
    };
    assert_eq!(outcomes(&wrong), (false, ["ok", "differs", "ok", "ok"]));
    let [_, new, ..] = verify::run(&wrong, Duration::from_secs(2)).ways;
    let difference = new.first_difference.unwrap();
    assert_eq!(
        (difference.index, difference.old.as_deref(), difference.this.as_deref()),
        (1, Some("poll Some(8)"), Some("poll Some(9)"))
    );
}

#[test]
fn a_hang_and_a_panic_are_disagreements_even_on_every_side() {
    let broken = Recipe {
        new: |_| futures::executor::block_on(std::future::pending()),
        new_in_old: |_| panic!("wrong"),
        ..RECIPES[0]
    };
    assert_eq!(outcomes(&broken), (false, ["ok", "hang", "ok", "panic"]));
    let way = broken.new_in_old;
    assert_eq!(
        outcomes(&Recipe { old: way, new: way, old_in_new: way, ..broken }),
        (false, ["panic"; 4])
    );
}
