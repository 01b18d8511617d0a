//! Every way of every recipe against events that are written out, so that two equally wrong sides fail.

use futures_migrate_verify::{RECIPES, run};
use std::path::Path;
use std::time::Duration;

#[test]
fn every_way_gives_the_events_in_its_file() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/events");
    for recipe in RECIPES {
        let expected = std::fs::read_to_string(folder.join(recipe.name).with_extension("txt"));
        let expected = expected.unwrap_or_else(|error| panic!("{}: {error}", recipe.name));
        for way in run(recipe, Duration::from_secs(60)).ways {
            assert_eq!(
                way.events,
                Vec::from_iter(expected.lines()),
                "{} as {}",
                recipe.name,
                way.way
            );
        }
    }
}

#[test]
fn both_crates_and_verify_have_the_same_recipes() {
    let names =
        |sources: &[(&'static str, &str)]| Vec::from_iter(sources.iter().map(|source| source.0));
    let verified = Vec::from_iter(RECIPES.iter().map(|recipe| recipe.name));
    assert_eq!(names(futures_migrate_legacy::SOURCES), verified);
    assert_eq!(names(futures_migrate_modern::SOURCES), verified);
}
