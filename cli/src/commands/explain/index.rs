//! What `explain` prints when it is asked nothing.

use crate::commands::page::Page;
use futures_migrate_reference::{Section, errors, hazards, mappings, rules};

pub(super) fn print(page: &mut Page) {
    list("Hazards, and what each risks", hazards(), |it| it.risk.map(|it| it.to_string()), page);
    list("Errors", errors(), |it| it.messages.first().map(|it| it.to_string()), page);
    list("Other scan rules", rules(), |_| None, page);
    page.heading("APIs");
    let count = mappings().len();
    page.line(
        "  ",
        &format!("{count} old names, such as Stream::for_each, tokio::run or tokio-core"),
    );
    page.blank();
    page.heading("Messages and build logs");
    page.line(
        "  ",
        "`futures-migrate explain -` reads a message or a whole log from stdin, where no shell \
         touches its backticks: `cargo check 2>&1 | futures-migrate explain -`",
    );
}

fn list(title: &str, all: &[Section], detail: fn(&Section) -> Option<String>, page: &mut Page) {
    page.heading(title);
    for section in all {
        match detail(section) {
            Some(detail) => page.verbatim(&format!("  {:34}", section.id), &detail),
            None => page.verbatim("  ", section.id),
        }
    }
    page.blank();
}
