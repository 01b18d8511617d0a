use crate::{Error, Outcome, style};
use futures_migrate_reference::{Mapping, Section, errors, hazards, mappings, rules};
use std::fmt::{self, Write};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A hazard's or rule's id, an old API such as Stream::for_each, or an error message [default: list them]
    #[arg(value_name = "WHAT", allow_hyphen_values = true)]
    words: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let what = arguments.words.join(" ");
    let what = what.trim().trim_matches('`');
    let sections = || hazards().iter().chain(errors()).chain(rules());
    let plain = |text: &str| {
        text.split_whitespace().collect::<Vec<_>>().join(" ").replace('`', "").to_lowercase()
    };
    let pasted = plain(what);
    let is_about = |message: &&str| {
        pasted.contains(&plain(message))
            || pasted.contains(' ') && pasted.len() > 9 && plain(message).contains(&pasted)
    };

    let by_id: Vec<_> = sections().filter(|section| section.id == what).collect();
    let by_api: Vec<_> = mappings().iter().filter(|mapping| names(&mapping.old, what)).collect();
    let by_message: Vec<_> = errors()
        .iter()
        .filter(|error| error.messages.iter().any(is_about) || error.id == pasted.replace(' ', "-"))
        .collect();
    if what.is_empty() {
        list(out)?;
    } else if !by_id.is_empty() {
        by_id.iter().try_for_each(|section| print(section, out))?;
    } else if let [first, ..] = &by_api[..] {
        by_api.iter().try_for_each(|mapping| print_api(&mapping.old, mapping, out))?;
        if by_api.len() == 1 {
            hazards_of(&first.old).try_for_each(|hazard| print(hazard, out))?;
        }
    } else if let Some((api, mapping)) = within_a_mapped_type(what) {
        print_api(api, mapping, out)?;
    } else if !by_message.is_empty() {
        by_message.iter().try_for_each(|section| print(section, out))?;
    } else {
        let short = mappings().iter().flat_map(|mapping| {
            std::iter::successors(Some(&*mapping.old), |path| Some(path.split_once("::")?.1))
        });
        return Err(Error::unknown(
            "hazard, API or error like",
            what,
            sections().map(|section| section.id).chain(short),
            "explain",
        ));
    }
    Ok(Outcome::Clean)
}

/// Whether `what` is the end of `api`, with or without the version in the crate's name.
fn names(api: &str, what: &str) -> bool {
    let what = what.trim_start_matches('.').trim_end_matches(['(', ')', '!']).replace('-', "_");
    let (krate, rest) = api.split_once("::").unwrap_or((api, ""));
    let versionless = format!("{}::{rest}", krate.trim_end_matches(|c: char| c.is_ascii_digit()));
    api == what || api.ends_with(&format!("::{what}")) || versionless.trim_end_matches("::") == what
}

/// An API that only a hazard names, such as `Delay::new`, with the entry of its type.
fn within_a_mapped_type(what: &str) -> Option<(&'static str, &'static Mapping)> {
    let api = hazards()
        .iter()
        .flat_map(|hazard| &hazard.look_for)
        .map(|api| without_call(api))
        .find(|api| names(api, what))?;
    Some((api, futures_migrate_reference::mapping_for(api)?))
}

fn without_call(api: &str) -> &str {
    api.split('(').next().unwrap_or(api)
}

fn hazards_of(api: &str) -> impl Iterator<Item = &'static Section> {
    hazards()
        .iter()
        .filter(move |hazard| hazard.look_for.iter().any(|key| without_call(key) == api))
}

fn print_api(api: &str, mapping: &Mapping, out: &mut String) -> fmt::Result {
    writeln!(out, "{}\n  port: {}", style::heading(api), mapping.new)?;
    hazards_of(api).try_for_each(|hazard| writeln!(out, "  hazard: {}", hazard.id))?;
    writeln!(out)
}

fn print(section: &Section, out: &mut String) -> fmt::Result {
    writeln!(out, "{}\n", style::heading(section.id))?;
    let mut in_code = false;
    for line in section.text.lines() {
        if line.starts_with("```") {
            in_code = !in_code;
        } else if in_code {
            writeln!(out, "{}", format!("    {line}").trim_end())?;
        } else {
            writeln!(out, "{}", line.replace("**", ""))?;
        }
    }
    writeln!(out)
}

fn list(out: &mut String) -> fmt::Result {
    writeln!(out, "{}", style::heading("Hazards"))?;
    hazards().iter().try_for_each(|hazard| {
        writeln!(
            out,
            "  {:34}{}",
            hazard.id,
            hazard.risk.map(|risk| risk.to_string()).unwrap_or_default()
        )
    })?;
    writeln!(out, "\n{}", style::heading("Errors"))?;
    errors().iter().try_for_each(|error| {
        writeln!(out, "  {:34}{}", error.id, error.messages.first().unwrap_or(&""))
    })?;
    writeln!(out, "\n{}", style::heading("Other scan rules"))?;
    rules().iter().try_for_each(|rule| writeln!(out, "  {}", rule.id))?;
    writeln!(
        out,
        "\n{}\n  {} old names, such as Stream::for_each, tokio::run or tokio-core",
        style::heading("APIs"),
        mappings().len()
    )
}
