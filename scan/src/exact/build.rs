//! Builds one workspace, and adds what the compiler saw to the result.

use super::cargo::{self, Check};
use super::coverage::{Cfgs, CompiledFile};
use super::diagnostics::Sighting;
use super::folder::Folder;
use super::marks::Mark;
use super::messages::{Heard, Messages};
use super::mirror::{self, Mirror};
use super::workspace::{Workspace, folder_of};
use super::wrapper::Settings;
use super::{Compiled, Error, Lints, Options, Progress, Use, failures};
use cargo_metadata::diagnostic::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use std::fs;
use std::path::{Path, PathBuf};

/// A copy of a workspace, which no other run uses while this value lives.
pub(super) struct Build {
    pub(super) workspace: Workspace,
    pub(super) folder: Folder,
    pub(super) mirror: Mirror,
    pub(super) check: Check,
    /// Whether the copy is to be edited. Its files are then known by their own paths.
    is_working_copy: bool,
}

pub(super) fn run(
    workspace: Workspace,
    options: &Options,
    progress: &(dyn Fn(Progress<'_>) + Sync),
    compiled: &mut Compiled,
) -> Result<(), Error> {
    match cargo::configured_wrapper(&workspace.current) {
        Ok(next) => {
            Build::new(workspace, next, false, options, progress)?.run(None, progress, compiled)?;
        }
        Err(cause) => compiled.failures.extend(failures::of_all(&workspace, &cause)),
    }
    Ok(())
}

impl Build {
    /// `next` is the wrapper that the user has set.
    pub(super) fn new(
        workspace: Workspace,
        next: Option<PathBuf>,
        is_working_copy: bool,
        options: &Options,
        progress: &(dyn Fn(Progress<'_>) + Sync),
    ) -> Result<Self, Error> {
        let wrapper =
            options.wrapper.as_ref().map_or_else(std::env::current_exe, |it| it.canonicalize());
        let wrapper = wrapper.map_err(Error::Wrapper)?;
        let parent = options.build_folder.as_deref();
        let folder = Folder::open(parent, &workspace.root, &workspace.namesakes, progress)?;
        progress(Progress::Building { workspace: &workspace.root, folder: &folder.path });
        let members = workspace.members.iter().map(folder_of);
        let packages = Vec::from_iter([&*workspace.root].into_iter().chain(members));
        let mirror = Mirror::update(&folder.path, &packages, is_working_copy)?;
        let check = Check {
            current: workspace.current.clone(),
            manifest: mirror.copy_of(&workspace.manifest()),
            selection: workspace.selection(options),
            target: folder.target(),
            wrapper,
            settings: Settings {
                tree: mirror.tree().into(),
                marked: folder.marked(),
                namesakes: workspace.namesakes.iter().map(|it| mirror.copy_of(it)).collect(),
                next,
                lints: is_working_copy.then_some(Lints::AsSet),
            },
        };
        Ok(Self { workspace, folder, mirror, check, is_working_copy })
    }

    /// Returns [`Messages::complaints`].
    pub(super) fn run(
        &self,
        lints: Option<Lints>,
        progress: &(dyn Fn(Progress<'_>) + Sync),
        compiled: &mut Compiled,
    ) -> Result<Vec<(PathBuf, Diagnostic)>, Error> {
        let (Self { workspace, mirror, .. }, mut check) = (self, self.check.clone());
        check.settings.lints = lints;
        // The user knows the tree by its own paths.
        let as_original = |text: &str| text.replace(&*mirror.tree().to_string_lossy(), "");
        let progress = |event: Progress<'_>| match event {
            Progress::Cargo(line) => progress(Progress::Cargo(&as_original(line))),
            other => progress(other),
        };
        let mut messages = Messages::default();
        let errors =
            check.run(&progress, &mut |message| messages.receive(message, &check.settings))?;
        let lock = workspace.root.join("Cargo.lock");
        // If cargo built nothing, it may have left the lock file of an earlier run.
        if !messages.packages.is_empty()
            && let Ok(text) = fs::read_to_string(mirror.copy_of(&lock))
            && !fs::read(&lock).is_ok_and(|own| own == text.as_bytes())
        {
            compiled.locks.insert(workspace.root.clone(), text);
        }
        let old_crates = messages.old_crates.iter().cloned();
        compiled.old_crates.extend(old_crates.map(|(name, it)| (workspace.root.clone(), name, it)));
        if let Some(cause) = failures::of_the_marks(&messages, &check.settings) {
            // Cargo would take this output for fresh even when the cause is gone.
            mirror::remove(&check.target).map_err(Error::writing(&check.target))?;
            compiled.failures.extend(failures::of_all(workspace, &cause));
            return Ok(messages.complaints);
        }
        for mut failure in failures::of_the_build(workspace, mirror, &messages, &errors) {
            failure.cause = as_original(&failure.cause);
            compiled.failures.push(failure);
        }
        let mut files = Files { build: self, read: FxHashMap::default() };
        for package in workspace.chosen().map(folder_of) {
            let targets = messages.packages.get(&mirror.copy_of(package));
            for heard in targets.into_iter().flat_map(|targets| targets.values()) {
                files.add_target(heard, package, compiled);
            }
        }
        Ok(messages.complaints)
    }

    /// The canonical path of a file that rustc names, which it may do from the workspace's root.
    pub(super) fn file_named(&self, name: &Path) -> Option<PathBuf> {
        let root = self.mirror.copy_of(&self.workspace.root);
        root.join(name).canonicalize().ok().filter(|it| it.is_file())
    }
}

/// Leads from the files that rustc names to the user's.
struct Files<'a> {
    build: &'a Build,
    /// By rustc's name. `None` if it is no source file.
    read: FxHashMap<PathBuf, Option<File>>,
}

struct File {
    path: PathBuf,
    text: String,
    is_generated: bool,
}

impl Files<'_> {
    fn add_target(&mut self, heard: &Heard, package: &Path, compiled: &mut Compiled) {
        let mut own = FxHashSet::default();
        for unit in heard.units.iter().filter(|unit| unit.succeeded) {
            let cfgs = Cfgs::parse(&unit.cfgs);
            for name in &unit.files {
                if !self.read.contains_key(name) {
                    self.read.insert(name.clone(), self.file(name));
                }
                let Some(file) = &self.read[name] else { continue };
                own.insert(&**name);
                let entry = compiled.files.entry(file.path.clone());
                entry.or_insert_with(|| CompiledFile::new(&file.path, &file.text)).add(&cfgs);
                if file.is_generated {
                    compiled.generated.insert(file.path.clone(), package.into());
                }
            }
        }
        let sightings: FxHashSet<_> = heard.sightings.iter().collect();
        compiled.uses.extend(sightings.into_iter().filter_map(|it| self.use_of(it, &own)));
    }

    fn file(&self, name: &Path) -> Option<File> {
        let Build { mirror, folder, is_working_copy, .. } = self.build;
        let copy = self.build.file_named(name)?;
        let text = fs::read_to_string(&copy).ok()?;
        if *is_working_copy && copy.starts_with(mirror.tree()) {
            return Some(File { path: copy, text, is_generated: false });
        }
        // The build may have written the file, or the user may have edited it since.
        let original = mirror.original_of(&copy).and_then(|it| it.canonicalize().ok());
        let original = original.filter(|it| fs::read(it).is_ok_and(|it| it == text.as_bytes()));
        let path = original.unwrap_or(copy);
        Some(File { is_generated: path.starts_with(&folder.path), path, text })
    }

    /// `own` has the files of the target that is compiled.
    fn use_of(&self, sighting: &Sighting, own: &FxHashSet<&Path>) -> Option<Use> {
        // What a procedural macro makes up has the span of its call.
        let places = &sighting.places;
        let is_written = |&at: &usize| {
            own.contains(&*places[at].file) && places.get(at + 1) != Some(&places[at])
        };
        let depth = (0..places.len()).find(is_written)?;
        let file = self.read.get(&sighting.places[depth].file)?.as_ref()?;
        let in_macro = depth.checked_sub(1).map(|inner| &sighting.places[inner].file);
        let marked = &self.build.check.settings.marked;
        let owner = in_macro.and_then(|file| Mark::of_copy(file.strip_prefix(marked).ok()?));
        sighting.to_use(depth, &file.path, &file.text, owner)
    }
}
