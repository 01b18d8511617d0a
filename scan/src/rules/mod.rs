//! Chooses one rule for each use in a file, and drops the silenced ones.

mod impls;

use crate::faults::{self, Fault};
use crate::hazards::{self, Judgement};
use crate::place::{self, Cursor};
use crate::uses::{FileUses, Use};
use crate::{Covered, Finding, Kind, Part, reference};

const OLD_API: &str = "old-api";
const HAND_WRITTEN: &str = "hand-written-impl";
pub(crate) const BRIDGE: &str = "bridge";

pub(crate) const NO_REPLACEMENT_FOR_A_BRIDGE: &str = "Nothing, once both sides of it are ported";

/// All that could be said of one use.
struct Verdict {
    /// What it is if it is neither a fault nor a hazard.
    kind: Kind,
    judgement: Judgement,
    fault: Option<Fault>,
}

/// The findings of `file`, each with the index of its package.
pub(crate) fn findings(file: &FileUses<'_>) -> Vec<(usize, Finding)> {
    let tree = file.tree;
    let (source, entry) = (&tree.sources[file.file], &tree.project.files[file.file]);
    let shown = tree.project.shown(&entry.path);
    let in_package = place::relative(&tree.package(file.file).folder, &entry.path);
    let module = tree.module_path(file.file);
    let mut cursor = Cursor::new(&source.text, &shown, &tree.package(file.file).name);
    let mut impls = impls::of(file).into_iter().peekable();
    let mut findings = Vec::new();
    let report = |cursor: &mut Cursor<'_>, it: &Use, verdict, findings: &mut Vec<_>| {
        let (line, _) = cursor.move_to(it.range.start);
        let allowed = &source.allowed[source.allowed.partition_point(|it| it.0 < line)..];
        let is_allowed =
            |rule: &str| allowed.iter().take_while(|it| it.0 == line).any(|it| it.1 == rule);
        let mut finding = choose(cursor, it, verdict, &is_allowed)?;
        let holders = source.outline.at(it.range.start);
        finding.part = tree.part_at(file.file, it.range.start);
        finding.public = it.public && finding.part == Part::Library;
        let modules = module.iter().map(|it| &**it).chain(holders.modules);
        finding.module = Vec::from_iter(modules).join("::");
        finding.item = holders.items.join("::");
        finding.origin.source_file = Some(in_package.clone());
        finding.origin.is_in_scanned_file = entry.reported;
        findings.push(finding);
        Some(findings.len() - 1)
    };
    // The impls around the present use, each with the index of its finding unless that is silenced.
    let mut open = Vec::new();
    let verdicts = hazards::judge(file).into_iter().zip(faults::in_source(file));
    for (it, (judgement, fault)) in file.uses.iter().zip(verdicts) {
        while let Some(whole) = impls.next_if(|whole| whole.header.range.start <= it.range.start) {
            let at = report(
                &mut cursor,
                &whole.header,
                Verdict { kind: Kind::Impl, judgement: Judgement::default(), fault: None },
                &mut findings,
            );
            open.push((whole, at));
        }
        while open.pop_if(|(whole, _)| whole.end <= it.range.start).is_some() {}
        let is_routine =
            it.api.starts_with("futures01::") && judgement.hazards.is_empty() && fault.is_none();
        match open.last().filter(|(whole, _)| is_routine || it.range.start < whole.header.range.end)
        {
            Some((_, None)) => {}
            Some((_, Some(at))) => {
                let (line, column) = cursor.move_to(it.range.start);
                findings[*at].covers.push(Covered { line, column, api: it.api.clone() });
            }
            None => {
                let kind = if it.is_bridge { Kind::Bridge } else { Kind::Use };
                report(&mut cursor, it, Verdict { kind, judgement, fault }, &mut findings);
            }
        }
    }
    findings.into_iter().map(|finding| (entry.package, finding)).collect()
}

/// The finding at `it`, unless the comment on its line silences it.
fn choose(
    cursor: &mut Cursor<'_>,
    it: &Use,
    Verdict { kind, judgement, fault }: Verdict,
    is_allowed: &dyn Fn(&str) -> bool,
) -> Option<Finding> {
    let mut hazards = judgement.hazards.iter().filter(|hazard| !is_allowed(hazard.id));
    if let Some(fault) = fault.filter(|fault| !is_allowed(fault.id)) {
        return Some(Finding {
            replacement: fault.cure,
            detail: fault.symptom.into(),
            confidence: fault.confidence,
            also: hazards.map(|hazard| hazard.id).collect(),
            ..cursor.finding(&it.range, fault.id, Kind::Fault, &it.api)
        });
    }
    let hazard = hazards.next();
    let (rule, kind) = match (hazard, kind) {
        (Some(hazard), _) => (hazard.id, Kind::Hazard),
        (None, Kind::Impl) => (HAND_WRITTEN, kind),
        (None, Kind::Bridge) => (BRIDGE, kind),
        // Whoever allowed a hazard here has seen this use, whether or not the hazard can bite.
        (None, _) if hazards::looked_for(it).iter().any(|hazard| is_allowed(hazard.id)) => {
            return None;
        }
        (None, _) => (OLD_API, kind),
    };
    let in_map = || reference::mapping_for(&it.api).filter(|_| !it.is_bridge).map(|it| it.new);
    (!is_allowed(rule)).then(|| Finding {
        replacement: judgement.replacement.or_else(in_map).unwrap_or(NO_REPLACEMENT_FOR_A_BRIDGE),
        risk: hazard.and_then(|hazard| hazard.risk),
        confidence: it.confidence,
        also: hazards.map(|hazard| hazard.id).collect(),
        ..cursor.finding(&it.range, rule, kind, &it.api)
    })
}
