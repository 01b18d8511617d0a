//! Builds the graph of one workspace's dependencies, as far as they are asked for.
//!
//! A locked package has the edges that the lock file gives it. Any other package is followed by its
//! manifest, without its dev-dependencies, and has a node for each feature that is turned on.

mod features;

use super::compat;
use super::graph::{Brought, Gate, Graph, Mark, Node};
use super::holders;
use super::lock::{Locked, Lockfile};
use super::manifest::{Entry, Manifest, Section};
use super::workspace::{Origin, Reader, Workspace};
use crate::project::{Verdict, has_compat, highest};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(super) struct Follower {
    pub(super) workspace: Arc<Workspace>,
    graph: Graph,
    /// Whether the lock file has the `compat` feature on.
    locks_compat: bool,
    locked: FxHashMap<usize, usize>,
    locked_features: FxHashMap<(usize, String), usize>,
    /// By the address of a manifest, which the shelf keeps alive, and by feature.
    parts: FxHashMap<(*const Manifest, Option<String>), usize>,
    /// The nodes that have no edges yet.
    waiting: Vec<(usize, Pending)>,
}

enum Pending {
    Locked(usize),
    LockedFeature(usize, String),
    /// One feature of a package, or what it builds with none.
    Part(Arc<Manifest>, Option<String>),
}

pub(super) fn mark_of(verdict: Verdict) -> Option<Mark> {
    match verdict {
        Verdict::Old(old) => Some(Mark::Old(old)),
        Verdict::Bridge(name, _) => Some(Mark::Bridge(name)),
        _ => None,
    }
}

impl Follower {
    pub(super) fn new(workspace: Workspace) -> Self {
        let locks_compat = workspace.lock().is_some_and(compat::is_locked);
        Self {
            workspace: Arc::new(workspace),
            graph: Graph::default(),
            locks_compat,
            locked: FxHashMap::default(),
            locked_features: FxHashMap::default(),
            parts: FxHashMap::default(),
            waiting: Vec::new(),
        }
    }

    /// What `entry` brings in with `features`, the nearest first.
    pub(super) fn follow(
        &mut self,
        reader: &mut Reader<'_>,
        entry: &Entry,
        origin: &Origin,
        features: &[&str],
    ) -> Vec<Brought> {
        let starts = self.targets(reader, entry, origin, features);
        while let Some((node, pending)) = self.waiting.pop() {
            self.graph.nodes[node].edges = match pending {
                Pending::Locked(id) => self.edges_of_locked(reader, id),
                Pending::LockedFeature(id, feature) => {
                    self.edges_of_locked_feature(reader, id, &feature)
                }
                Pending::Part(manifest, feature) => {
                    self.edges_of_part(reader, &manifest, feature.as_deref())
                }
            };
        }
        self.graph.brought_by(&starts)
    }

    /// The nodes that stand for `entry`.
    fn targets(
        &mut self,
        reader: &mut Reader<'_>,
        entry: &Entry,
        origin: &Origin,
        features: &[&str],
    ) -> Vec<usize> {
        let verdict = self.workspace.verdict(entry, origin);
        let own = verdict.and_then(mark_of);
        let mut targets = Vec::new();
        let turns_compat_on = features.iter().any(|it| compat::is_feature(it));
        if turns_compat_on && has_compat(&entry.package, verdict.unwrap_or(Verdict::New)) {
            targets.push(self.leaf(compat::LABEL, compat::BRIDGE));
        }
        let manifest = match origin {
            Origin::Locked(id) => {
                targets.push(self.locked(*id));
                targets.extend(features.iter().filter_map(|it| self.locked_feature(*id, it)));
                return targets;
            }
            Origin::Folder(manifest) => Some(Arc::clone(manifest)),
            Origin::Unlocked if matches!(verdict, Some(Verdict::New | Verdict::Dated(_))) => {
                return targets;
            }
            Origin::Unlocked => {
                self.workspace.stand_in(entry).and_then(|it| reader.manifest(&it, true).ok())
            }
            Origin::Missing => None,
        };
        if let Some(manifest) = &manifest {
            let parts = features.iter().map(|it| Some(*it)).chain([None]);
            targets.extend(parts.map(|feature| self.part(manifest, feature)));
        }
        let listed = || holders::find(&entry.package, &highest(&entry.wanted)?);
        if let Some(mark) = own {
            let label = if let Mark::Old(old) = mark { old.to_string() } else { entry.label() };
            targets.push(self.leaf(&label, mark));
        } else if let Origin::Unlocked = origin
            && let Some(holder) = listed()
            && let Some(mark) = holders::brought_by(holder).and_then(mark_of)
        {
            let edges = vec![self.leaf(holder.brings, mark)];
            targets.push(self.graph.add(Node {
                label: entry.label().into(),
                edges,
                ..Node::default()
            }));
        } else if manifest.is_none() {
            targets.push(self.leaf(&entry.label(), Mark::Untold));
        }
        targets
    }

    fn leaf(&mut self, label: &str, mark: Mark) -> usize {
        self.graph.add(Node { label: label.into(), marks: vec![mark], ..Node::default() })
    }

    fn locked(&mut self, id: usize) -> usize {
        *self.locked.entry(id).or_insert_with(|| {
            let mut node = Node::default();
            if let Some(package) = self.workspace.lock().map(|it| &it.packages[id]) {
                node.label = package.label().into();
                node.marks.extend(mark_of(package.verdict()));
            }
            let node = self.graph.add(node);
            self.waiting.push((node, Pending::Locked(id)));
            node
        })
    }

    fn part(&mut self, manifest: &Arc<Manifest>, feature: Option<&str>) -> usize {
        let feature = feature.map(String::from);
        *self.parts.entry((Arc::as_ptr(manifest), feature.clone())).or_insert_with(|| {
            let is_member = Arc::ptr_eq(&manifest.root, &self.workspace.root);
            let node = self.graph.add(Node {
                label: format!("{} {}", manifest.name, manifest.version).into(),
                gate: if is_member { Gate::NamedIn(Arc::clone(manifest)) } else { Gate::Nothing },
                ..Node::default()
            });
            self.waiting.push((node, Pending::Part(Arc::clone(manifest), feature)));
            node
        })
    }

    fn edges_of_locked(&mut self, reader: &mut Reader<'_>, id: usize) -> Vec<usize> {
        let workspace = Arc::clone(&self.workspace);
        let Some(lock) = workspace.lock() else { return Vec::new() };
        let package = &lock.packages[id];
        if let Some(patch) = workspace.unrecorded_patch(reader, package) {
            return self.edges_of_patched(lock, package, &patch);
        }
        // The lock file has the dev-dependencies of a member that stands in for a registry's package.
        let patch =
            package.source.is_empty().then(|| workspace.manifest_of(reader, package)).flatten();
        let is_for_tests = |name: &str| {
            let mut entries =
                patch.iter().flat_map(|it| &it.entries).filter(|it| it.package == name).peekable();
            entries.peek().is_some() && entries.all(|it| it.section == Section::Dev)
        };
        let mut edges = Vec::new();
        for &edge in &package.dependencies {
            if compat::is_edge(lock, package, edge) {
                edges.push(self.leaf(compat::LABEL, Mark::LockedCompat));
            } else if !is_for_tests(&lock.packages[edge].name) {
                edges.push(self.locked(edge));
            }
        }
        for mention in &package.lost {
            let mut words = mention.split(' ');
            let verdict = words.next().zip(words.next().and_then(|it| it.parse().ok()));
            let mark = verdict.and_then(|(name, version)| mark_of(Verdict::of(name, &version)));
            let label = mention.split(" (").next().unwrap_or_default();
            edges.push(self.leaf(label, mark.unwrap_or(Mark::Untold)));
        }
        if self.locks_compat && compat::is_suspect(lock, package) {
            let manifest = workspace.manifest_of(reader, package);
            let mark = manifest.map_or(Some(Mark::MaybeCompat), |it| compat::mark_of(&it));
            edges.extend(mark.map(|mark| self.leaf(compat::LABEL, mark)));
        }
        edges
    }

    /// The lock file tells which optional dependencies are on, and the patch tells the rest.
    fn edges_of_patched(
        &mut self,
        lock: &Lockfile,
        package: &Locked,
        patch: &Arc<Manifest>,
    ) -> Vec<usize> {
        let is_locked = |entry: &&Entry| {
            let mut all = package.dependencies.iter().map(|&it| &lock.packages[it]);
            entry.is_optional
                && all.any(|it| it.name == entry.package && entry.accepts(&it.version))
        };
        let optional = patch.entries.iter().filter(is_locked).map(|it| Some(&*it.key));
        let features = optional.chain([Some("default"), None]);
        features.map(|feature| self.part(patch, feature)).collect()
    }

    fn edges_of_part(
        &mut self,
        reader: &mut Reader<'_>,
        manifest: &Arc<Manifest>,
        feature: Option<&str>,
    ) -> Vec<usize> {
        let (features, mut requests) = manifest.turned_on_by(feature);
        let mut edges =
            Vec::from_iter(features.into_iter().map(|it| self.part(manifest, Some(it))));
        // In doubt, a weak feature is followed if it can be seen.
        requests.retain(|it| {
            !it.is_weak || it.entry.path.is_some() || it.feature.is_some_and(compat::is_feature)
        });
        let foreign = || self.workspace.lock()?.foreign(&manifest.name, &manifest.version);
        let user = self.workspace.locked(manifest).or_else(foreign);
        let is_member = Arc::ptr_eq(&manifest.root, &self.workspace.root);
        for request in requests {
            let entry = request.entry;
            let origin = self.workspace.origin(reader, user, entry);
            let targets = self.targets(reader, entry, &origin, &request.features());
            match manifest.allowance(entry).filter(|_| is_member) {
                Some(name) => {
                    let gate = Gate::Everything(name.into());
                    edges.push(self.graph.add(Node { edges: targets, gate, ..Node::default() }));
                }
                None => edges.extend(targets),
            }
        }
        edges
    }
}
