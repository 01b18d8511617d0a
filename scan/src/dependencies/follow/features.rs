//! Follows the features of a locked package by its manifest on disk.
//!
//! A lock file does not record features. It has the packages that they needed when cargo wrote it,
//! so a feature that needs any other package was turned on later. The node of a locked package's
//! feature leads only to such packages, and so leads nowhere if the lock file is fresh.

use super::{Follower, Pending};
use crate::dependencies::compat;
use crate::dependencies::graph::{Mark, Node};
use crate::dependencies::manifest::{Entry, Manifest};
use crate::dependencies::workspace::{Origin, Reader};
use crate::project::{Verdict, has_compat};
use std::sync::Arc;

impl Follower {
    /// `None` for a crate whose features cannot change its verdict.
    pub(super) fn locked_feature(&mut self, id: usize, feature: &str) -> Option<usize> {
        let package = &self.workspace.lock()?.packages[id];
        if package.verdict() != Verdict::Other {
            return None;
        }
        Some(*self.locked_features.entry((id, feature.into())).or_insert_with(|| {
            let node = self.graph.add(Node { label: package.label().into(), ..Node::default() });
            self.waiting.push((node, Pending::LockedFeature(id, feature.into())));
            node
        }))
    }

    pub(super) fn edges_of_locked_feature(
        &mut self,
        reader: &mut Reader<'_>,
        id: usize,
        feature: &str,
    ) -> Vec<usize> {
        let workspace = Arc::clone(&self.workspace);
        let Some(lock) = workspace.lock() else { return Vec::new() };
        let package = &lock.packages[id];
        if let Some(manifest) = workspace.unrecorded_patch(reader, package) {
            return vec![self.part(&manifest, Some(feature))];
        }
        let Some(manifest) = workspace.manifest_of(reader, package) else { return Vec::new() };
        let (features, requests) = manifest.turned_on_by(Some(feature));
        let mut edges =
            Vec::from_iter(features.iter().filter_map(|it| self.locked_feature(id, it)));
        for request in requests {
            let entry = request.entry;
            let mut locked = lock.used_by(id, &entry.package);
            match (locked.find(|&it| entry.accepts(&lock.packages[it].version)), request.feature) {
                (Some(it), Some(further)) => {
                    edges.extend(self.locked_feature(it, further));
                    if !self.locks_compat
                        && compat::is_feature(further)
                        && has_compat(&entry.package, lock.packages[it].verdict())
                    {
                        edges.push(self.leaf(compat::LABEL, compat::BRIDGE));
                    }
                }
                (None, _) if entry.is_optional && !request.is_weak => {
                    let origin = workspace.origin(reader, Some(id), entry);
                    edges.extend(self.targets(reader, entry, &origin, &request.features()));
                    edges.push(self.leaf(&entry.label(), Mark::Stale));
                }
                _ => {}
            }
        }
        edges
    }

    /// Those of `features` without which `entry` would bring in no old crate that `user` forbids.
    /// There are none if it does so by default, or if its manifest is not on disk.
    pub(in crate::dependencies) fn features_to_blame(
        &mut self,
        reader: &mut Reader<'_>,
        user: &Manifest,
        entry: &Entry,
        origin: &Origin,
        features: &[&str],
    ) -> Vec<String> {
        let (by_default, mut named): (Vec<_>, Vec<_>) =
            features.iter().copied().partition(|it| *it == "default");
        let origin = match (origin, self.workspace.lock()) {
            _ if named.is_empty() => None,
            (Origin::Locked(id), Some(lock)) => {
                self.workspace.manifest_of(reader, &lock.packages[*id]).map(Origin::Folder)
            }
            _ => Some(origin.clone()),
        };
        let Some(origin) = origin else { return Vec::new() };
        let mut is_old = |features: &[&str]| {
            let brought = self.follow(reader, entry, &origin, features);
            brought.iter().any(|it| matches!(it.mark, Mark::Old(old) if !user.allows(old.name())))
        };
        if is_old(&by_default) {
            return Vec::new();
        }
        named.sort_unstable();
        named.dedup();
        named.into_iter().filter(|it| is_old(&[it])).map(String::from).collect()
    }
}
