//! The order of work: by package, and inside one by module.

mod steps;
mod summary;
mod worst;

pub use summary::{Counts, ModuleSummary, PackageSummary};

use crate::project::Project;
use crate::uses::FileUses;
use crate::{Finding, Kind, Part};
use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashSet;
use steps::steps;

/// What the order needs to know of one source file. Its tests are left out.
#[derive(Default)]
pub(crate) struct Module {
    has_findings: bool,
    /// Whether it has old code that other packages may call.
    holds_users_back: bool,
    /// The names of its items that have old code in them.
    old_items: FxHashSet<SmolStr>,
    /// The items of its package's other files that it names, each with that file.
    names: FxHashSet<(usize, SmolStr)>,
}

impl Module {
    pub(crate) fn new(file: &FileUses<'_>, findings: &[(usize, Finding)]) -> Self {
        let shipped = || findings.iter().map(|(_, it)| it).filter(|it| it.part.ships());
        if shipped().next().is_none() {
            return Self::default();
        }
        let old = || shipped().filter(|it| it.kind != Kind::Bridge);
        let (source, files) = (&file.tree.sources[file.file], &file.tree.project.files);
        let mut names = FxHashSet::default();
        for (path, meaning) in source.facts.paths.iter().zip(&file.meanings) {
            if let Some(other) = meaning.file()
                && other != file.file
                && files[other].package == files[file.file].package
                && !source.outline.at(path.range.start).is_test_only
            {
                // In `module::Type::method`, the item is the last name but one.
                names.extend(path.segments.iter().rev().take(2).map(|name| (other, name.clone())));
            }
        }
        Self {
            has_findings: true,
            holds_users_back: old().any(|it| it.part == Part::Library),
            old_items: old()
                .filter_map(|it| it.item.split("::").next())
                .map(SmolStr::from)
                .collect(),
            names,
        }
    }
}

/// A summary with no counts yet for each of the project's packages. `modules` has one entry for each of its files.
pub(crate) fn order(project: &Project, modules: &[Module]) -> Vec<PackageSummary> {
    let mut has_work = vec![false; project.packages.len()];
    for (file, module) in project.files.iter().zip(modules) {
        has_work[file.package] |= module.holds_users_back;
    }
    let needs = Vec::from_iter(project.packages.iter().map(|it| it.builds_on.clone()));
    let package_steps = steps(&needs, &has_work);
    let summaries = project.packages.iter().enumerate().map(|(index, package)| {
        let after = |&other: &usize| package_steps[other] + usize::from(has_work[other]);
        // A package may name itself as a dev-dependency, to turn a feature on.
        let for_tests = package.tests_build_on.iter().filter(|&&other| other != index);
        PackageSummary {
            name: package.name.clone(),
            path: project.shown(&package.folder),
            step: package_steps[index],
            test_step: for_tests.map(after).fold(package_steps[index], usize::max),
            old_crates: package.old_crates.clone(),
            ..PackageSummary::default()
        }
    });
    let mut summaries = Vec::from_iter(summaries);

    let needs = Vec::from_iter(modules.iter().map(|module| {
        let old =
            module.names.iter().filter(|(file, name)| modules[*file].old_items.contains(name));
        Vec::from_iter(old.map(|(file, _)| *file))
    }));
    let module_steps = steps(&needs, &vec![true; modules.len()]);
    let mut in_order = Vec::from_iter((0..modules.len()).filter(|&it| modules[it].has_findings));
    // Within a cycle, the module that leans least on the others is the easiest to begin with.
    in_order
        .sort_by_key(|&file| (module_steps[file], needs[file].len(), &project.files[file].path));
    for file in in_order {
        summaries[project.files[file].package].modules.push(ModuleSummary {
            file: project.shown(&project.files[file].path),
            step: module_steps[file],
            shipped: Counts::default(),
        });
    }
    summaries
}
