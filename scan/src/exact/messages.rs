//! Gathers cargo's messages, and tells from them which targets did not compile and why.

use super::diagnostics::Sighting;
use super::marks::NOTE;
use super::wrapper::{CANARY, Settings, UNIT, Unit};
use cargo_metadata::diagnostic::{Diagnostic, DiagnosticLevel};
use cargo_metadata::{Artifact, CompilerMessage, Message, Target};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

/// What was heard of one target, whose tests are a second unit.
#[derive(Default)]
pub(super) struct Heard {
    pub(super) units: Vec<Unit>,
    pub(super) sightings: Vec<Sighting>,
    /// How many runs of rustc had their warnings passed on.
    pub(super) canaries: usize,
    /// How many units cargo took for done.
    pub(super) artifacts: usize,
    pub(super) first_error: Option<String>,
}

#[derive(Default)]
pub(super) struct Messages {
    /// By the package's folder in the copy, then by [`label`].
    pub(super) packages: BTreeMap<PathBuf, BTreeMap<String, Heard>>,
    /// The name and version of each that was built.
    pub(super) old_crates: BTreeSet<(String, String)>,
    /// The first package that should have our marks and does not.
    pub(super) unmarked: Option<String>,
    /// The name of each package that rustc refused, with its first error.
    pub(super) refused: BTreeMap<String, String>,
    /// If lints are kept, each error and each warning but ours, with the folder of its package.
    pub(super) complaints: Vec<(PathBuf, Diagnostic)>,
}

/// The fields that cargo's messages have beside those of [`Message`].
#[derive(serde::Deserialize)]
pub(super) struct Envelope {
    manifest_path: PathBuf,
    #[serde(flatten)]
    message: Message,
}

/// Such as `example "server"`.
pub(super) fn label(target: &Target) -> String {
    match target.kind.first().map(ToString::to_string).unwrap_or_default().as_str() {
        "custom-build" => "build script".into(),
        kind @ ("bin" | "test" | "bench" | "example") => format!("{kind} {:?}", target.name),
        _ => LIBRARY.into(),
    }
}

const LIBRARY: &str = "lib";

impl Messages {
    pub(super) fn receive(
        &mut self,
        Envelope { manifest_path, message }: Envelope,
        settings: &Settings,
    ) {
        let folder = manifest_path.parent().unwrap_or(&manifest_path);
        match message {
            Message::CompilerArtifact(artifact) => self.artifact(folder, &artifact, settings),
            Message::CompilerMessage(message) => {
                if settings.lints.is_some() && is_complaint(&message.message) {
                    self.complaints.push((folder.into(), message.message.clone()));
                }
                self.diagnostic(folder, message);
            }
            _ => {}
        }
    }

    fn heard(&mut self, folder: &Path, target: &Target) -> &mut Heard {
        self.packages.entry(folder.into()).or_default().entry(label(target)).or_default()
    }

    fn artifact(&mut self, folder: &Path, artifact: &Artifact, settings: &Settings) {
        let (name, version) = name_and_version(&artifact.package_id.repr);
        let has_compat = artifact.features.iter().any(|feature| feature == "compat");
        let is_library = label(&artifact.target) == LIBRARY && !artifact.profile.test;
        let heard = self.heard(folder, &artifact.target);
        let Some(mark) = settings.mark(folder, name, version, has_compat).filter(|_| is_library)
        else {
            heard.artifacts += 1;
            return;
        };
        // The notes stand in the crate's metadata as they are, whoever has made or cached it.
        let has_note = |file: &_| {
            std::fs::read(file)
                .is_ok_and(|bytes| memchr::memmem::find(&bytes, NOTE.as_bytes()).is_some())
        };
        if !artifact.filenames.iter().rev().any(has_note) {
            self.unmarked.get_or_insert_with(|| format!("{name} {version}"));
        } else if !mark.is_bridge {
            self.old_crates.insert((name.into(), version.into()));
        }
    }

    fn diagnostic(&mut self, folder: &Path, message: CompilerMessage) {
        let CompilerMessage { package_id, target, message, .. } = message;
        let heard = self.heard(folder, &target);
        match message.code.as_ref().map(|code| &*code.code) {
            Some(UNIT) => heard.units.extend(serde_json::from_str(&message.message).ok()),
            Some("deprecated") => heard.sightings.extend(Sighting::of(&message)),
            _ if matches!(message.level, DiagnosticLevel::Error | DiagnosticLevel::Ice) => {
                let error = heard.first_error.get_or_insert_with(|| one_line(&message)).clone();
                self.refused.entry(name_and_version(&package_id.repr).0.into()).or_insert(error);
            }
            _ => heard.canaries += usize::from(message.message.contains(CANARY)),
        }
    }
}

fn is_complaint(it: &Diagnostic) -> bool {
    match it.level {
        DiagnosticLevel::Error | DiagnosticLevel::Ice => !it.message.starts_with("aborting due to"),
        DiagnosticLevel::Warning => !it.message.contains(NOTE) && !it.spans.is_empty(),
        _ => false,
    }
}

fn one_line(error: &Diagnostic) -> String {
    let code = error.code.as_ref().map(|it| format!("[{}]", it.code)).unwrap_or_default();
    let span = error.spans.iter().find(|span| span.is_primary);
    let place =
        span.map(|it| format!(" at {}:{}", it.file_name, it.line_start)).unwrap_or_default();
    format!("error{code}{place}: {}", error.message.lines().next().unwrap_or_default())
}

/// An id ends in `#name@version`, or in `/name#version`. Before cargo 1.77 it began `name version`.
fn name_and_version(id: &str) -> (&str, &str) {
    let mut words = id.split(' ');
    if let (Some(name), Some(version)) = (words.next(), words.next()) {
        return (name, version);
    }
    let (url, fragment) = id.rsplit_once('#').unwrap_or_default();
    let last_segment = url.split('?').next().and_then(|path| path.rsplit('/').next());
    fragment.split_once('@').unwrap_or((last_segment.unwrap_or_default(), fragment))
}
