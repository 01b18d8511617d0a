//! The one thing to do after a scan, and the command for it.

use super::{Arguments, order};
use crate::commands::page::Page;
use crate::commands::words::quoted;
use crate::style::printable;
use futures_migrate_scan::{Confidence, Finding, Kind, Report};
use std::path::Path;

pub(super) fn print(page: &mut Page, report: &Report, arguments: &Arguments) {
    let Some((advice, command)) = choose(report, arguments) else { return };
    page.blank();
    let has = |kind: Kind| report.findings.iter().any(|it| it.kind == kind);
    if has(Kind::Use) && !has(Kind::Bridge) {
        page.text += "`futures-migrate fix` renames the old crates, switches the runtime and hyper, and ports chains.\n";
    }
    page.heading(&printable(&format!("Next: {advice}")));
    page.text += &format!("  {}\n", printable(&command));
}

fn choose(report: &Report, arguments: &Arguments) -> Option<(String, String)> {
    let of = |kind: Kind| report.findings.iter().filter(move |it| it.kind == kind);
    let (packages, given) = (order::with_work(report), &arguments.path);
    let folder = if given.is_dir() { given } else { given.parent().unwrap_or(given) };
    let explain = |finding: &Finding| format!("futures-migrate explain {}", quoted(finding.rule));
    let scan = |path: &Path, flags: &str| {
        let path = path.strip_prefix(".").ok().filter(|it| *it != Path::new("")).unwrap_or(path);
        let exact =
            String::from_iter(arguments.exact.words().iter().map(|it| format!(" {}", quoted(it))));
        format!("futures-migrate scan {}{exact} {flags}", quoted(&path.to_string_lossy()))
    };

    if let Some(first) = of(Kind::Fault).find(|it| is_cured_by_an_update(it)) {
        let updates =
            of(Kind::Fault).filter(|it| is_cured_by_an_update(it) && it.file == first.file);
        let specs = String::from_iter(
            updates.map(|it| format!(" -p {}", quoted(&it.api.replace(' ', "@")))),
        );
        let manifest = folder.join(&first.file).with_extension("toml");
        let place = match manifest.strip_prefix(".").unwrap_or(&manifest).to_string_lossy() {
            path if path == "Cargo.toml" => String::new(),
            path => format!(" --manifest-path {}", quoted(&path)),
        };
        return Some((
            "update the locked crates that break".into(),
            format!("cargo update{place}{specs}"),
        ));
    } else if let Some(fault) = of(Kind::Fault).find(|it| it.confidence == Confidence::Certain) {
        return Some(("mend what breaks on today's compiler".into(), explain(fault)));
    }
    let has_old_code = |uses: usize, hazards: usize, impls: usize| uses + hazards + impls > 0;
    let ships_old_code = packages
        .iter()
        .find(|it| has_old_code(it.shipped.uses, it.shipped.hazards, it.shipped.impls));
    if let Some(package) =
        ships_old_code.or(packages.iter().find(|it| has_old_code(it.uses, it.hazards, it.impls)))
    {
        let mut modules = package.modules.iter();
        let module =
            modules.find(|it| has_old_code(it.shipped.uses, it.shipped.hazards, it.shipped.impls));
        return match module {
            _ if arguments.all => None,
            _ if packages.len() > 1 => Some((
                format!("begin with the package {}", package.name),
                scan(given, &format!("--package {}", quoted(&package.name))),
            )),
            Some(module) => {
                Some((format!("port {}", module.file), scan(&folder.join(&module.file), "--all")))
            }
            None => Some(("port the tests and examples".into(), scan(given, "--all"))),
        };
    }
    if let Some(fault) = of(Kind::Fault).next() {
        return Some(("see whether this fault can bite".into(), explain(fault)));
    }
    if let Some(blocker) = of(Kind::Blocker).next() {
        return Some((
            format!("clear the blockers, beginning with {}", blocker.api),
            scan(given, &format!("--rule {}", blocker.rule)),
        ));
    }
    let bridge =
        of(Kind::Bridge).next().map(|_| "remove the bridges, as no old code is left to need them");
    let leftover = of(Kind::Leftover).next().map(|_| "take what is left out of the manifests");
    bridge
        .or(leftover)
        .filter(|_| !arguments.all)
        .map(|advice| (advice.into(), scan(given, "--all")))
}

fn is_cured_by_an_update(finding: &Finding) -> bool {
    finding.replacement.contains("`cargo update")
}
