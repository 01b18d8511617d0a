//! The names in code that the compiler did not show us: another `cfg`, a macro's rules, a doctest.

use crate::edits::Place;
use crate::job::Job;
use crate::syntax::Tokens;
use futures_migrate_scan::names::Names;
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::ast;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub(super) struct Unseen {
    /// By package and name, each place that may mean an item.
    names: BTreeMap<PathBuf, BTreeMap<String, Vec<Mention>>>,
    /// By package, those that can name its items: itself, and the members that need it.
    users: BTreeMap<PathBuf, BTreeSet<PathBuf>>,
}

/// With the call's form, if it is called.
type Mention = (Place, Option<Call>);

#[derive(Clone, Copy)]
struct Call {
    is_method: bool,
    arguments: usize,
}

impl Unseen {
    pub(super) fn new(job: &Job<'_>, names: &Names<'_>) -> Self {
        let mut all = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
        for file in names.files().iter().filter(|it| job.is_member(it.package())) {
            let (tokens, mut macro_end) = (Tokens::new(file.code()), 0);
            for at in (0..tokens.len()).filter(|&at| tokens.kind(at) == K::IDENT) {
                if tokens.text(at) == "macro_rules" {
                    macro_end = macro_end.max(tokens.partner(at + 3));
                }
                let is_an_item = matches!(tokens.kind(at + 1), T!['('] | T![::] | T![<])
                    || matches!(tokens.before(at, 1), T![::] | T!['('] | T![>]);
                let offset = tokens.range(at).start;
                if is_an_item && (at < macro_end || !tokens.is_compiled(file, at)) {
                    let of_package = all.entry(file.package().into()).or_default();
                    // The bars of a closure's parameters would hide how many arguments there are.
                    let has_closure =
                        || (at + 1..tokens.partner(at + 1)).any(|it| tokens.kind(it) == T![|]);
                    let is_call = tokens.kind(at + 1) == T!['('] && !has_closure();
                    let call = is_call.then(|| Call {
                        is_method: tokens.before(at, 1) == T![.],
                        arguments: tokens.arguments(at + 1),
                    });
                    of_package
                        .entry(tokens.text(at).into())
                        .or_default()
                        .push((Place::new(file.path(), offset), call));
                }
            }
        }
        let users =
            |first| {
                let (mut found, mut waiting) = (BTreeSet::new(), vec![first]);
                while let Some(package) = waiting.pop() {
                    let package: &futures_migrate_scan::names::Package = package;
                    if found.insert(package.folder.clone()) {
                        waiting.extend(names.packages().iter().filter(|it| {
                            it.dependencies.iter().any(|it| it.package == package.name)
                        }));
                    }
                }
                found
            };
        Self {
            names: all,
            users: names.packages().iter().map(|it| (it.folder.clone(), users(it))).collect(),
        }
    }

    /// A place that may name the item `name` of `package`. A function has `parameters`.
    pub(super) fn place(
        &self,
        package: &Path,
        name: &str,
        parameters: Option<ast::ParamList>,
    ) -> Option<&Place> {
        let fits = |call: Call, list: &ast::ParamList| {
            let has_self = list.self_param().is_some();
            (has_self || !call.is_method)
                && call.arguments + usize::from(call.is_method)
                    == list.params().count() + usize::from(has_self)
        };
        let mut all = self
            .users
            .get(package)?
            .iter()
            .filter_map(|it| self.names.get(it)?.get(name))
            .flatten();
        all.find(|(_, call)| {
            call.zip(parameters.as_ref()).is_none_or(|(call, list)| fits(call, list))
        })
        .map(|it| &it.0)
    }
}
