use futures_migrate_reference::{errors, hazards, rules};
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub(crate) fn files_below(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths
        .flat_map(|path| if path.is_dir() { files_below(&path, extension) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

fn pages() -> Vec<(PathBuf, String)> {
    let paths = ["docs", "reference"]
        .iter()
        .flat_map(|folder| files_below(&root().join(folder), "md"))
        .chain(["README.md", "MIGRATION.md"].map(|name| root().join(name)));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn anchor_of(heading: &str) -> String {
    let words = heading.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

#[test]
fn every_page_with_rust_is_a_doctest() {
    for (path, text) in pages().into_iter().filter(|(_, text)| text.contains("```rust")) {
        let listed = path.strip_prefix(root()).unwrap().to_str().unwrap().replace('\\', "/");
        let listed = format!("{listed:?}");
        assert!(include_str!("../../src/docs.rs").contains(&listed), "{listed} is not in docs.rs");
        assert!(
            !text.contains("ignore\n") && !text.contains("no_run"),
            "{listed} has an example that does not run"
        );
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, text) in pages() {
        let prose = text
            .split("```")
            .step_by(2)
            .flat_map(|part| part.split('`').step_by(2))
            .collect::<String>();
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{path:?} links to {link}");
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor_of(line) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{path:?} links to {link}");
        }
    }
}

#[test]
fn the_command_has_every_hazard_and_the_guide_every_recipe() {
    let pages = files_below(&root().join("reference/hazards"), "md");
    assert_eq!(
        pages
            .iter()
            .map(|page| std::fs::read_to_string(page).unwrap().matches("\n## ").count())
            .sum::<usize>(),
        hazards().len()
    );
    let guide = include_str!("../../../MIGRATION.md");
    for hazard in hazards() {
        assert!(
            hazard.risk.is_some() && hazard.text.contains("assert"),
            "{} has no risk or no proof",
            hazard.id
        );
    }
    let ids =
        Vec::from_iter(hazards().iter().chain(errors()).chain(rules()).map(|section| section.id));
    assert_eq!(std::collections::BTreeSet::from_iter(&ids).len(), ids.len());
    for (name, _) in futures_migrate_modern::SOURCES {
        assert!(guide.contains(&format!("`{name}`")), "{name} is not in MIGRATION.md");
    }
}

#[test]
fn the_counts_of_the_harness_are_those_of_the_examples() {
    let text: String = pages().into_iter().map(|(_, text)| text).collect();
    let count = |start: &str| text.lines().filter(|line| line.starts_with(start)).count();
    let (flagged, closed) =
        (count("# flags_"), count("# flags_future(log()") + count("# flags_stream(log()"));
    for row in [
        format!("| Hazards | {} |", hazards().len()),
        format!("| Obvious port flagged, and old side equal to itself | {flagged} |"),
        format!("| Of those, on an input that the harness had to find | {} |", flagged - closed),
        format!("| Faithful port passed | {} |", count("# passes_")),
    ] {
        assert!(text.contains(&row), "docs/parity.md should have {row}");
    }
}

#[test]
fn each_published_crate_has_the_licences_of_the_root() {
    for folder in ["cli", "compat", "legacy", "modern", "parity", "reference", "scan", "verify"] {
        for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
            let read = |folder: &str| std::fs::read(root().join(folder).join(licence)).unwrap();
            assert!(read(folder) == read("."), "{folder}/{licence} differs");
        }
    }
}
