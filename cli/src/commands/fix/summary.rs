//! What a step changed, what it left, and what comes next.

use super::Arguments;
use crate::commands::page::Page;
use crate::commands::words::{counted, quoted};
use crate::style::printable;
use futures_migrate_fix::{Note, Report};
use std::collections::BTreeMap;
use std::path::Path;

/// The changes are in the diff too, so a long list of them is cut. No other list is.
const MOST_CHANGED_FILES: usize = 6;
const MOST_CHANGED_LINES: usize = 4;

pub(super) fn render(report: &Report, arguments: &Arguments) -> String {
    let mut page = Page::new();
    let files = counted(report.files.len(), "file");
    page.heading(&match (report.files.is_empty(), report.dry_run, report.resumed) {
        (true, ..) => format!("`fix {}` has nothing to change.", report.step),
        (_, true, _) => format!("`fix {}` would change {files}:", report.step),
        (_, _, true) => {
            format!("Finished a `fix {}` that was cut off. It changed {files}:", report.step)
        }
        _ => format!("`fix {}` changed {files}:", report.step),
    });
    list(&mut page, &report.changed, true);
    for (title, notes) in [
        ("This changes a library's public API:", &report.public_api),
        ("Changed, but not checked by the compiler:", &report.unchecked),
        ("Left as it is:", &report.left),
    ] {
        if !notes.is_empty() {
            page.blank();
            page.heading(title);
            list(&mut page, notes, false);
        }
    }
    let (advice, command) = next(report, arguments);
    page.blank();
    page.heading(&format!("Next: {advice}"));
    page.text += &format!("  {}\n", printable(&command));
    page.text
}

fn list(page: &mut Page, notes: &[Note], is_cut: bool) {
    let mut groups = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for Note { file, line, what, why, .. } in notes {
        groups.entry((what, why)).or_default().entry(file).or_default().push(line.to_string());
    }
    let (most_files, most_lines) =
        if is_cut { (MOST_CHANGED_FILES, MOST_CHANGED_LINES) } else { (usize::MAX, usize::MAX) };
    for ((what, why), files) in groups {
        page.verbatim(
            "  - ",
            &printable(&if why.is_empty() { what.clone() } else { format!("{what}: {why}") }),
        );
        for (file, lines) in files.iter().take(most_files) {
            let (shown, rest) = lines.split_at(lines.len().min(most_lines));
            let rest =
                if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
            page.verbatim("      ", &printable(&format!("{file}:{}{rest}", shown.join(", "))));
        }
        if files.len() > most_files {
            page.verbatim(
                "      ",
                &format!("and {}", counted(files.len() - most_files, "more file")),
            );
        }
    }
}

fn next(report: &Report, arguments: &Arguments) -> (String, String) {
    let path = (arguments.path != Path::new(".")).then(|| arguments.path.to_string_lossy().into());
    let packages = arguments.packages.iter().map(|it| format!("--package={it}"));
    let place = Vec::from_iter(path.into_iter().chain(packages));
    let command = |first: &str, flags: Vec<String>| {
        let words = place.iter().chain(&flags).map(|it| format!(" {}", quoted(it)));
        format!("futures-migrate {first}{}", String::from_iter(words))
    };
    let fix = |step, shim: Option<&str>| {
        let shim = shim.map(|it| format!("--shim={it}"));
        let unversioned = arguments.allow_no_vcs.then(|| "--allow-no-vcs".into());
        command(
            &format!("fix {step}"),
            arguments.build.words().chain(shim).chain(unversioned).collect(),
        )
    };
    let first = if report.files.is_empty() { "" } else { "format, test and commit, then " };
    match report.next {
        _ if report.dry_run && !report.files.is_empty() => {
            ("make these changes".into(), fix(report.step, arguments.shim.as_deref()))
        }
        Some(step) => {
            let shim = arguments.shim.as_deref().unwrap_or("DIR_OR_GIT_URL");
            (
                format!("{first}take the next step"),
                fix(step, Some(shim).filter(|_| !report.has_shim)),
            )
        }
        None => (format!("{first}see what is left to port"), command("scan", Vec::new())),
    }
}
