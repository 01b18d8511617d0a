//! The table of the order of work: by package, and inside one by module.

use crate::commands::page::Page;
use crate::commands::words::counted;
use crate::style::{self, printable};
use futures_migrate_scan::{Counts, PackageSummary, Report};
use std::cmp::Reverse;

/// The packages, and the modules of all of them together, that are shown unless all are asked for.
const PACKAGES_SHOWN: usize = 12;
const MODULES_SHOWN: usize = 12;
/// The modules that one package takes of those, where others follow it.
const MODULES_OF_ONE_OF_MANY: usize = 4;
const WIDEST_NAME: usize = 60;

struct Row {
    step: String,
    name: String,
    /// Impls, hazards, uses and bridges.
    counts: Option<[usize; 4]>,
    note: &'static str,
}

impl Row {
    fn new(step: String, name: &str, counts: Option<[usize; 4]>) -> Self {
        Self { step, name: printable(name), counts, note: "" }
    }
}

fn columns(counts: &Counts) -> [usize; 4] {
    [counts.impls, counts.hazards, counts.uses, counts.bridges]
}

fn total<'a>(all: impl Iterator<Item = &'a Counts>) -> [usize; 4] {
    all.map(columns).fold([0; 4], |sum, it| std::array::from_fn(|column| sum[column] + it[column]))
}

/// The packages that have findings in source files, with those first whose library or programs do.
pub(super) fn with_work(report: &Report) -> Vec<&PackageSummary> {
    let packages =
        report.packages.iter().filter(|it| it.shipped.in_source() + it.tests.in_source() > 0);
    let mut packages = Vec::from_iter(packages);
    packages.sort_by_key(|it| it.shipped.in_source() == 0);
    packages
}

pub(super) fn print(page: &mut Page, report: &Report, all: bool) {
    let packages = with_work(report);
    if packages.is_empty() {
        return;
    }
    let limit = |most: usize| if all { usize::MAX } else { most };
    let (shown, rest) = packages.split_at(packages.len().min(limit(PACKAGES_SHOWN)));
    let of_one = limit(if packages.len() == 1 { MODULES_SHOWN } else { MODULES_OF_ONE_OF_MANY });
    let (mut rows, mut room) = (Vec::new(), limit(MODULES_SHOWN));
    for package in shown.iter().filter(|it| it.shipped.in_source() > 0) {
        let note = if package.exposes_old_types { "  old types in its public API" } else { "" };
        let step = package.step.to_string();
        rows.push(Row { note, ..Row::new(step, &package.name, Some(columns(&package.shipped))) });
        if package.modules.len() > 1 {
            let count = package.modules.len().min(of_one).min(room);
            rows.extend(modules(package, count));
            room -= count;
        }
    }
    let mut tested = Vec::from_iter(shown.iter().filter(|it| it.tests.in_source() > 0));
    tested.sort_by_key(|it| it.test_step);
    if !tested.is_empty() {
        rows.push(Row::new(String::new(), "Tests, examples and benchmarks:", None));
    }
    rows.extend(
        tested
            .iter()
            .map(|it| Row::new(it.test_step.to_string(), &it.name, Some(columns(&it.tests)))),
    );
    if !rest.is_empty() {
        rows.push(Row::new(
            String::new(),
            &format!("And {}, which --all lists.", counted(rest.len(), "more package")),
            None,
        ));
    }
    if packages.len() > 1 {
        let shipped = total(packages.iter().map(|it| &it.shipped));
        let tests = total(packages.iter().map(|it| &it.tests));
        rows.push(Row::new(String::new(), "In all, in code that ships", Some(shipped)));
        rows.push(Row::new(String::new(), "In all, in tests and examples", Some(tests)));
    }
    table(page, &rows);
}

/// `count` modules of `package` in their order, and a row for the others. Half of them are the
/// first, and half those with the most work.
fn modules(package: &PackageSummary, count: usize) -> Vec<Row> {
    let mut ranked = Vec::from_iter(package.modules.iter().enumerate());
    ranked[count.div_ceil(2)..].sort_by_key(|(_, it)| Reverse(columns(&it.shipped)));
    let (shown, rest) = ranked.split_at_mut(count);
    shown.sort_by_key(|(position, _)| *position);
    let folder = format!("{}/", package.path);
    let mut rows = Vec::from_iter(shown.iter().map(|(_, module)| {
        let name = format!("  {}", module.file.strip_prefix(&folder).unwrap_or(&module.file));
        Row::new(format!("{}.{}", package.step, module.step), &name, Some(columns(&module.shipped)))
    }));
    if !shown.is_empty() && !rest.is_empty() {
        let name = format!("  {}", counted(rest.len(), "other module"));
        rows.push(Row::new(
            String::new(),
            &name,
            Some(total(rest.iter().map(|(_, it)| &it.shipped))),
        ));
    }
    rows
}

fn table(page: &mut Page, rows: &[Row]) {
    const TITLE: &str = "Order of work";
    let names = rows.iter().filter(|row| row.counts.is_some()).map(|row| row.name.chars().count());
    let width = names.fold(TITLE.len(), usize::max).min(WIDEST_NAME);
    page.blank();
    page.text += &style::heading(format!("step   {TITLE:width$}  impls  hazards   uses  bridges"));
    for Row { step, name, counts, note } in rows {
        page.text += &match counts {
            Some([impls, hazards, uses, bridges]) => {
                format!(
                    "\n{step:5}  {name:width$}  {impls:5}  {hazards:7}  {uses:5}  {bridges:7}{note}"
                )
            }
            None => format!("\n{step:5}  {name}"),
        };
    }
    page.text += "\n";
}
