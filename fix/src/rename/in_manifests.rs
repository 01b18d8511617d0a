//! Renames dependencies in manifests, and keeps the names of the features.

use super::Rename;
use crate::draft::Draft;
use crate::edits::Place;
use crate::manifest::{Entry, Manifest, Manifests, Position, quoted};
use std::collections::BTreeSet;

pub(super) fn edit(manifests: &mut Manifests<'_>, draft: &Draft<'_>, renames: &[&Rename]) {
    let mut inherited = BTreeSet::new();
    for Rename { package, old, new, entries, .. } in renames {
        let manifest = manifests.of(package);
        keep_features(manifest, old, new);
        for entry in entries {
            inherited.extend(manifest.has_flag(entry, "workspace").then_some((old, *new)));
            rename(manifest, entry, new);
        }
    }
    for (old, new) in inherited {
        let is_still_used = draft.copy.members().iter().any(|member| {
            let manifest = manifests.of(&member.folder);
            manifest.entries().iter().any(|it| it.key == *old && manifest.has_flag(it, "workspace"))
        });
        let (root, entry) = (manifests.of(draft.copy.root()), Entry::of_workspace(old));
        match (is_still_used, root.get(&Entry::of_workspace(new).path()).is_some()) {
            (false, false) => rename(root, &entry, new),
            (false, true) => root.remove(&entry.path()),
            (true, false) => {
                let mut fields = root.fields(&entry);
                fields.retain(|(key, _)| key != "package");
                fields.insert(0, ("package".into(), quoted(old)));
                root.add_entry(&Entry::of_workspace(new), &fields);
            }
            (true, true) => {}
        }
    }
}

/// The place of the workspace's entry, if `rename` inherits one.
pub(super) fn inherited(draft: &Draft<'_>, rename: &Rename) -> Option<Place> {
    let manifest = Manifest::read(draft, &rename.package);
    rename.entries.iter().find(|it| manifest.has_flag(it, "workspace"))?;
    let offset = Manifest::read(draft, draft.copy.root()).offset(&Entry::of_workspace(&rename.old));
    Some(Place::new(&draft.root_manifest(), offset))
}

fn rename(manifest: &mut Manifest, entry: &Entry, new: &str) {
    if !manifest.has_flag(entry, "workspace") && manifest.get(&entry.field("package")).is_none() {
        manifest.spell_out(entry);
        manifest.insert(&entry.path(), "package", &quoted(&entry.key), Position::First);
    }
    manifest.rename_key(&entry.path(), new);
}

fn keep_features(manifest: &mut Manifest, old: &str, new: &str) {
    let is_implicit = manifest.has_implicit_feature(old);
    let is_optional =
        manifest.entries().iter().any(|it| it.key == old && manifest.has_flag(it, "optional"));
    // `old/part` has also turned on the feature `old`.
    if is_implicit || is_optional && manifest.get(&["features", old]).is_some() {
        for feature in manifest.features_with(old).iter().filter(|it| *it != old) {
            let list = manifest.strings(&["features", feature]);
            if list.iter().any(|it| it.starts_with(&format!("{old}/"))) {
                manifest.push(&["features"], feature, old);
            }
        }
    }
    manifest.replace_in_feature_lists(|it| match it.strip_prefix(old) {
        Some(rest) if rest.starts_with('/') || rest.starts_with("?/") => {
            Some(format!("{new}{rest}"))
        }
        _ => (it.strip_prefix("dep:") == Some(old)).then(|| format!("dep:{new}")),
    });
    if is_implicit {
        manifest.push(&["features"], old, &format!("dep:{new}"));
    }
}
