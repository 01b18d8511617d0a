//! Makes the copy of an old crate in which every item is deprecated.
//!
//! An item inherits the deprecation of the nearest module that has one, so the root and each public
//! module get a mark. Its note names the crate and the module, which the path that rustc prints does
//! not: that may lead through any re-export. The crate's own deprecations would hide ours, and go.

use super::folder::CACHE_TAG;
use super::mirror;
use crate::project::Verdict;
use ra_ap_parser::{Edition, LexedStr, SyntaxKind as K, T};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Raise it with each change in what the wrapper does, so that no earlier build is taken for fresh.
pub(super) const MARKS_VERSION: u32 = 1;

/// The first word of each note.
pub(super) const NOTE: &str = "futures-migrate-mark";

const OLD: &str = "old";
const BRIDGE: &str = "bridge";

/// What a note says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Mark<'a> {
    pub(super) package: &'a str,
    pub(super) version: &'a str,
    pub(super) is_bridge: bool,
    /// The crate's name in the API map, then the path of the nearest public module.
    pub(super) module: &'a str,
}

/// futures 0.3, of which only the parts that lead to 0.1 are marked.
const FUTURES03: &str = "futures";

impl<'a> Mark<'a> {
    /// The mark for the root of a package, if it is an old crate or a bridge.
    pub(super) fn of(package: &'a str, version: &'a str, has_compat: bool) -> Option<Self> {
        let (module, is_bridge) = match Verdict::of(package, &version.parse().ok()?) {
            Verdict::Old(old) => (old.in_map()?, false),
            Verdict::Bridge(_, name) => (name, true),
            _ if has_compat && package.starts_with("futures-util") => (FUTURES03, true),
            _ => return None,
        };
        Some(Self { package, version, is_bridge, module })
    }

    /// The folder for this crate's copy. One crate may be compiled several times at once.
    pub(super) fn folder(&self, build: u64) -> PathBuf {
        [self.package, self.version, &format!("{build:016x}")].iter().collect()
    }

    /// The mark of the copy that holds `path`, which begins with a [`Self::folder`].
    pub(super) fn of_copy(path: &'a Path) -> Option<Self> {
        let mut names = path.iter().filter_map(|name| name.to_str());
        Self::of(names.next()?, names.next()?, false)
    }

    pub(super) fn parse(note: &'a str) -> Option<Self> {
        let [NOTE, kind, package, version, module] = note.split(' ').collect::<Vec<_>>()[..] else {
            return None;
        };
        Some(Self { package, version, is_bridge: kind == BRIDGE, module })
    }

    fn attribute(&self, modules: &[&str]) -> String {
        let Self { package, version, module, .. } = self;
        let kind = if self.is_bridge { BRIDGE } else { OLD };
        let path = [&[*module], modules].concat().join("::");
        format!("[deprecated(note = {:?})] ", format!("{NOTE} {kind} {package} {version} {path}"))
    }

    /// Copies the package in `from`, whose library begins at `root`, to `to`.
    pub(super) fn copy(&self, from: &Path, root: &Path, to: &Path) -> io::Result<()> {
        fs::create_dir_all(to)?;
        for entry in fs::read_dir(from)? {
            let name = entry?.file_name();
            let (path, copy) = (from.join(&name), to.join(&name));
            if path.is_dir() {
                let is_source = root.starts_with(&path)
                    || !(matches!(name.to_str(), Some(".git" | "tests" | "benches"))
                        && !root.parent().is_some_and(|sources| path.starts_with(sources))
                        || path.is_symlink()
                        || path.join(CACHE_TAG).exists());
                if is_source {
                    self.copy(&path, root, &copy)?;
                }
            } else if let Some(text) = self.marked_file(&path, root) {
                fs::write(copy, text)?;
            } else if path.is_file() {
                mirror::copy_file(&path, &copy)?;
            }
        }
        Ok(())
    }

    fn marked_file(&self, file: &Path, root: &Path) -> Option<String> {
        let within = file.strip_prefix(root.parent()?).ok()?.to_str()?.strip_suffix(".rs")?;
        let text = file.is_file().then(|| fs::read_to_string(file).ok())??;
        let names = within.split(std::path::is_separator);
        let modules: Vec<_> = names.filter(|name| *name != "mod" && file != root).collect();
        Some(self.marked(text.trim_start_matches('\u{feff}'), &modules, file == root))
    }

    fn marked(&self, text: &str, modules: &[&str], is_root: bool) -> String {
        let is_whole = self.module != FUTURES03;
        let words = if is_whole { ["deprecated", "pub mod"] } else { ["mod compat", "fn compat"] };
        if !is_root && !words.iter().any(|word| text.contains(word)) {
            return text.into();
        }
        let lexed = LexedStr::new(Edition::Edition2015, text);
        let code: Vec<_> = (0..lexed.len()).filter(|&at| !lexed.kind(at).is_trivia()).collect();
        let kind = |at: usize| code.get(at).map_or(K::EOF, |&token| lexed.kind(token));
        let word = |at: usize| code.get(at).map_or("", |&token| lexed.text(token));
        let start = |at: usize| code.get(at).map_or(text.len(), |&token| lexed.text_start(token));
        let (mut marked, mut done) = (String::new(), 0);
        let mut replace = |range: std::ops::Range<usize>, new: &str| {
            marked.extend([&text[done..range.start.max(done)], new]);
            done = range.end.max(done);
        };
        if is_root && is_whole {
            let at = start(usize::from(kind(0) == K::SHEBANG));
            replace(at..at, &format!("#!{}", self.attribute(&[])));
        }
        for at in 0..code.len() {
            let before = |back| at.checked_sub(back).map_or(K::EOF, kind);
            let name = match (kind(at), kind(at + 1)) {
                (T![pub], T![mod]) if kind(at + 2) == K::IDENT => Some(word(at + 2)),
                _ => None,
            };
            let mark = match name {
                Some(name) if is_whole || name == "compat" => {
                    Some(self.attribute(&[modules, &[name]].concat()))
                }
                _ if !is_whole && kind(at) == T![fn] && word(at + 1).starts_with("compat") => {
                    (before(1) != T![pub]).then(|| self.attribute(&["compat"]))
                }
                _ => None,
            };
            let is_attribute = before(1) == T!['['] && matches!(before(2), T![#] | T![!])
                || before(1) == T![,] && kind(at + 1) == T!['('];
            if let Some(mark) = mark {
                replace(start(at)..start(at), &format!("#{mark}"));
            } else if is_whole && word(at) == "deprecated" && is_attribute {
                let last = match kind(at + 1) {
                    T!['('] => (at..code.len()).find(|&it| kind(it) == T![')']).unwrap_or(at),
                    T![=] => at + 2,
                    _ => at,
                };
                replace(start(at)..start(last + 1), "allow(unused)");
            }
        }
        marked + &text[done..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_modules_and_removes_other_deprecations() {
        let mark = Mark::of("bytes", "0.4.12", false).unwrap();
        let source = r#"//! pub mod a;
            #![allow(unused, deprecated)]
            #[deprecated(since = "1", note = ":)")] pub mod buf;
            #[cfg_attr(x, deprecated(note = "n"))] pub(crate) mod b;
            #[deprecated = "n"] fn deprecated() {}"#;
        let note = "deprecated(note = \"futures-migrate-mark old bytes 0.4.12 bytes04";
        let expected = format!(
            r#"//! pub mod a;
            #![{note}")] #![allow(unused, deprecated)]
            #[allow(unused)] #[{note}::buf")] pub mod buf;
            #[cfg_attr(x, allow(unused))] pub(crate) mod b;
            #[allow(unused)] fn deprecated() {{}}"#
        );
        assert_eq!(mark.marked(source, &[], true), expected);
        assert_eq!(Mark::of("bytes", "1.0.0", false), None);
        assert_eq!(Mark::of("futures-util", "0.3.30", false), None);
    }
}
