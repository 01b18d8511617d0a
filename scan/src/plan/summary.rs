//! How much is left in a package, and in each of its modules.

use crate::{Finding, Kind};
use serde::Serialize;

/// A number of findings for each [`Kind`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Of [`Kind::Fault`].
    pub faults: usize,
    /// Of [`Kind::Blocker`].
    pub blockers: usize,
    /// Of [`Kind::Impl`].
    pub impls: usize,
    /// Of [`Kind::Hazard`].
    pub hazards: usize,
    /// Of [`Kind::Use`].
    pub uses: usize,
    /// Of [`Kind::Bridge`].
    pub bridges: usize,
    /// Of [`Kind::Leftover`].
    pub leftovers: usize,
}

impl Counts {
    /// The findings that are work in source files: impls, hazards, uses and bridges.
    pub fn in_source(&self) -> usize {
        self.impls + self.hazards + self.uses + self.bridges
    }

    fn add(&mut self, kind: Kind) {
        *match kind {
            Kind::Fault => &mut self.faults,
            Kind::Blocker => &mut self.blockers,
            Kind::Impl => &mut self.impls,
            Kind::Hazard => &mut self.hazards,
            Kind::Use => &mut self.uses,
            Kind::Bridge => &mut self.bridges,
            Kind::Leftover => &mut self.leftovers,
        } += 1;
    }
}

/// What is left in one package.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct PackageSummary {
    /// Its name.
    pub name: String,
    /// Its folder, relative to the scanned one.
    pub path: String,
    /// 1 if no library that it depends on by path has anything to port, else one more than the highest of those.
    pub step: usize,
    /// The old crates that its manifest names, with their versions.
    pub old_crates: Vec<String>,
    /// Findings of `old-api`.
    pub uses: usize,
    /// Findings of `hand-written-impl`.
    pub impls: usize,
    /// Findings of hazards.
    pub hazards: usize,
    /// Findings of `bridge`.
    pub bridges: usize,
    /// Whether an old type stands in its public API, so that porting it breaks its users.
    pub exposes_old_types: bool,
    /// The step of its tests, examples and benchmarks, which also wait for its dev-dependencies.
    pub test_step: usize,
    /// The findings in the code that [ships](crate::Part::ships).
    pub shipped: Counts,
    /// The findings in its tests, examples and benchmarks.
    pub tests: Counts,
    /// Its files with findings in code that ships, in the order of work.
    pub modules: Vec<ModuleSummary>,
}

/// What is left in one source file, without its tests.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ModuleSummary {
    /// Relative to the scanned folder.
    pub file: String,
    /// Within the package: 1 if it names no old item of another module, else one more than the
    /// highest of those. Modules that name each other's share a step.
    pub step: usize,
    /// Its findings.
    pub shipped: Counts,
}

impl PackageSummary {
    /// Sets every count from `findings`, and drops the modules that have none.
    pub(crate) fn count(&mut self, findings: &[&Finding]) {
        (self.shipped, self.tests) = Default::default();
        let mut by_file = rustc_hash::FxHashMap::<&str, Counts>::default();
        for finding in findings {
            if finding.part.ships() {
                self.shipped.add(finding.kind);
                by_file.entry(&finding.file).or_default().add(finding.kind);
            } else {
                self.tests.add(finding.kind);
            }
        }
        self.modules.retain_mut(|module| {
            module.shipped = by_file.get(&*module.file).copied().unwrap_or_default();
            module.shipped.in_source() > 0
        });
        self.uses = self.shipped.uses + self.tests.uses;
        self.impls = self.shipped.impls + self.tests.impls;
        self.hazards = self.shipped.hazards + self.tests.hazards;
        self.bridges = self.shipped.bridges + self.tests.bridges;
        self.exposes_old_types |= findings.iter().any(|finding| finding.public);
    }
}
