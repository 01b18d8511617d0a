//! Links the dependencies that manifests declare to the packages that were read.

use super::crates::{Crate, Exports, Verdict};
use super::manifest::Loader;
use super::{Package, Project};
use crate::dependencies::Layout;
pub(super) use crate::dependencies::Section;
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};

pub(crate) struct Dependency {
    /// As it is written in source.
    pub(crate) name: String,
    pub(crate) target: Target,
    pub(crate) for_build_script: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Target {
    Known(Crate),
    /// A package that was read, be it foreign.
    Member(usize),
    /// A package that brings old crates in, and whose source was not read.
    Holder(Exports),
    Other,
}

/// A dependency, before the packages are linked.
pub(super) struct Declared {
    pub(super) name: String,
    pub(super) renamed: bool,
    pub(super) section: Section,
    pub(super) folder: Option<PathBuf>,
    /// The source of a registry, git or vendored dependency that can reach an old crate.
    pub(super) foreign_folder: Option<PathBuf>,
    pub(super) known: Option<Crate>,
    exports: Option<Exports>,
}

impl Package {
    /// Whether its manifest, or that of its workspace, allows the crate `name`.
    pub(crate) fn allows(&self, name: &str) -> bool {
        self.needs.as_ref().is_some_and(|needs| needs.allows(name))
    }
}

impl Layout for Loader {
    fn root_of(&mut self, folder: &Path) -> PathBuf {
        self.workspace_root(folder)
    }

    fn members_of(&mut self, root: &Path) -> Vec<PathBuf> {
        self.members(root).folders
    }
}

impl Loader {
    pub(super) fn declare(
        &mut self,
        package: &mut Package,
        complain: &mut dyn FnMut(String),
    ) -> Vec<Declared> {
        let mut survey = std::mem::take(&mut self.survey);
        let needs = survey.needs(package, self, complain);
        self.survey = survey;
        package.needs = needs.map_err(complain).ok();
        let direct = package.needs.iter().flat_map(|needs| &needs.direct);
        package.old_crates.extend(direct.clone().filter_map(|it| match it.verdict {
            Verdict::Old(old) => Some(old.to_string()),
            _ => None,
        }));
        package.old_crates.sort();
        package.old_crates.dedup();
        let declared = direct.map(|it| Declared {
            name: it.entry.key.replace("-preview", "").replace('-', "_"),
            renamed: it.entry.package != it.entry.key,
            section: it.entry.section,
            folder: it.folder().or(it.entry.path.as_deref()).map(PathBuf::from),
            foreign_folder: it.foreign_folder.clone(),
            known: it.known(),
            exports: it.exports,
        });
        declared.collect()
    }
}

impl Project {
    pub(super) fn link(&mut self, declared: Vec<Vec<Declared>>) {
        let by_folder: FxHashMap<_, _> = self
            .packages
            .iter()
            .enumerate()
            .map(|(index, package)| (package.folder.clone(), index))
            .collect();
        let find = |folder: &Option<PathBuf>| by_folder.get(folder.as_ref()?).copied();
        for (index, dependencies) in declared.into_iter().enumerate() {
            for declared in dependencies {
                let member = find(&declared.folder);
                let read = member.or(find(&declared.foreign_folder));
                let library_name = read
                    .filter(|_| !declared.renamed)
                    .map(|read| self.packages[read].library_name.clone());
                let package = &mut self.packages[index];
                package.builds_on.extend(member.filter(|_| declared.section != Section::Dev));
                package.tests_build_on.extend(member.filter(|_| declared.section == Section::Dev));
                package.dependencies.push(Dependency {
                    name: library_name.unwrap_or(declared.name),
                    target: (declared.known.map(Target::Known))
                        .or(read.map(Target::Member))
                        .or(declared.exports.map(Target::Holder))
                        .unwrap_or(Target::Other),
                    for_build_script: declared.section == Section::Build,
                });
            }
        }
    }
}
