use crate::{Error, Outcome, style};
use std::fmt::Write;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The recipe to print [default: list them]
    recipe: Option<String>,
    /// The columns available [default: those of the terminal, or $COLUMNS]
    #[arg(long, value_name = "COLUMNS")]
    width: Option<usize>,
}

const GUTTER: &str = " | ";

pub(crate) fn run(arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let pairs = futures_migrate_legacy::SOURCES.iter().zip(futures_migrate_modern::SOURCES);
    let Some(wanted) = &arguments.recipe else {
        for (_, (name, source)) in pairs {
            writeln!(
                out,
                "{name:26}{}",
                source.lines().next().unwrap_or_default().trim_start_matches("//! ")
            )?;
        }
        return Ok(Outcome::Clean);
    };
    let unknown = || {
        Error::unknown(
            "recipe",
            wanted,
            futures_migrate_legacy::SOURCES.iter().map(|source| source.0),
            "show",
        )
    };
    let ((name, old), (_, new)) =
        pairs.clone().find(|((name, _), _)| name == wanted).ok_or_else(unknown)?;
    let titles = [format!("legacy/src/{name}.rs"), format!("modern/src/{name}.rs")];
    let widest = |source: &str| source.lines().map(|line| line.chars().count()).max().unwrap_or(0);
    let left = widest(old).max(titles[0].len());
    // Into a pipe or a file there is no limit.
    let width = arguments.width.or_else(style::columns);
    if width.is_some_and(|width| width < left + GUTTER.len() + widest(new)) {
        writeln!(
            out,
            "{}\n\n{old}\n{}\n\n{}",
            style::heading(&titles[0]),
            style::heading(&titles[1]),
            new.trim_end()
        )?;
        return Ok(Outcome::Clean);
    }
    writeln!(
        out,
        "{}{GUTTER}{}",
        style::heading(format!("{:left$}", titles[0])),
        style::heading(&titles[1])
    )?;
    for (old, new) in aligned(old, new) {
        writeln!(out, "{}", format!("{old:left$}{GUTTER}{new}").trim_end())?;
    }
    Ok(Outcome::Clean)
}

/// Pairs the lines, keeping those that did not change level with each other.
fn aligned<'a>(old: &'a str, new: &'a str) -> Vec<(&'a str, &'a str)> {
    let (old, new): (Vec<_>, Vec<_>) = (old.lines().collect(), new.lines().collect());
    let line = |lines: &[&'a str], row: usize| lines.get(row).copied().unwrap_or_default();
    let blocks = similar::capture_diff_slices(similar::Algorithm::Patience, &old, &new);
    let blocks = blocks.iter().map(|block| (&old[block.old_range()], &new[block.new_range()]));
    blocks
        .flat_map(|(old, new)| {
            (0..old.len().max(new.len())).map(move |row| (line(old, row), line(new, row)))
        })
        .collect()
}
