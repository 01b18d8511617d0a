use crate::{Error, Outcome, style};
use futures_migrate::verify::{self, RECIPES, Report};
use std::fmt::Write;
use std::time::Duration;

/// For a whole way. A step that hangs is given up much sooner.
const DEADLINE: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The recipes to run [default: all]
    #[arg(value_name = "RECIPE")]
    recipes: Vec<String>,
    /// Also print the events that were observed
    #[arg(short, long)]
    verbose: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

pub(crate) fn run(arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let find = |name: &String| {
        let known = || RECIPES.iter().map(|recipe| recipe.name);
        RECIPES
            .iter()
            .find(|recipe| recipe.name == name)
            .ok_or_else(|| Error::unknown("recipe", name, known(), "show"))
    };
    let mut chosen = arguments.recipes.iter().map(find).collect::<Result<Vec<_>, _>>()?;
    if chosen.is_empty() {
        chosen.extend(RECIPES);
    }
    let reports: Vec<_> = chosen.into_iter().map(|recipe| verify::run(recipe, DEADLINE)).collect();
    present(&reports, arguments, out)
}

fn present(reports: &[Report], arguments: &Arguments, out: &mut String) -> Result<Outcome, Error> {
    let agree = reports.iter().all(|report| report.agree);
    match arguments.format {
        Format::Json => {
            writeln!(out, "{:#}", serde_json::json!({ "agree": agree, "recipes": reports }))?
        }
        Format::Human => table(reports, arguments.verbose, out)?,
    }
    Ok(if agree { Outcome::Clean } else { Outcome::Findings })
}

fn table(reports: &[Report], verbose: bool, out: &mut String) -> std::fmt::Result {
    let header = format!(
        "{:26}{:9}{:9}{:16}{}",
        "recipe", "old", "new", "old on tokio 1", "new on tokio 0.1"
    );
    writeln!(out, "{}", style::heading(header))?;
    for report in reports {
        write!(out, "{:26}", report.name)?;
        for (way, width) in report.ways.iter().zip([9, 9, 16, 0]) {
            let cell = format!("{:width$}", way.outcome);
            out.push_str(&if way.outcome == "ok" { style::good(cell) } else { style::bad(cell) });
        }
        writeln!(out)?;
        for way in &report.ways {
            if verbose && (way.way == "old" || way.outcome != "ok") {
                for event in &way.events {
                    // Every way lists these, though they are about the port.
                    let of_port =
                        ["lesson: ", "stated difference: "].iter().any(|it| event.starts_with(it));
                    writeln!(out, "    {} | {event}", if of_port { "new" } else { way.way })?;
                }
            }
            if let Some(difference) = &way.first_difference {
                // A broken lesson is one event, with a bar before each of its details.
                let show = |event: &Option<String>| {
                    event.as_deref().unwrap_or("(nothing more)").replace(" | ", "\n        ")
                };
                writeln!(out, "    event {} differs", difference.index + 1)?;
                writeln!(
                    out,
                    "      old: {}\n      {}: {}",
                    show(&difference.old),
                    way.way,
                    show(&difference.this)
                )?;
            } else if let Some(last) = way.events.last().filter(|_| way.outcome != "ok") {
                writeln!(out, "    {} ends with {last}", way.way)?;
            }
        }
    }
    let agreeing = reports.iter().filter(|report| report.agree).count();
    writeln!(out, "\n{agreeing} of {} recipes agree in all four ways", reports.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use futures_migrate::verify::Recipe;

    #[test]
    fn a_wrong_port_is_shown_and_fails_the_command() {
        let right = RECIPES[0];
        let wrong = Recipe { new: |probe| probe.effect("poll Some(10)"), ..right };
        let arguments = Arguments { recipes: Vec::new(), verbose: false, format: Format::Human };
        let mut out = String::new();
        let outcome = present(&[verify::run(&wrong, DEADLINE)], &arguments, &mut out);
        assert!(matches!(outcome, Ok(Outcome::Findings)));
        assert!(
            out.contains("event 1 differs\n      old: poll Some(9)\n      new: poll Some(10)"),
            "{out}"
        );
        assert!(out.contains("0 of 1 recipes agree"), "{out}");
    }
}
