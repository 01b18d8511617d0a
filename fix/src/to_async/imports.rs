//! Brings in what ported code needs: the adapters' traits, and the crates that have them.

use super::reading::{Unit, bytes};
use crate::draft::Draft;
use crate::edits::{Patch, line_at};
use crate::job::Remark;
use crate::manifest::Manifests;
use crate::shim::{Need, STREAMS, Shim, Wanted};
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::ast::{self, HasAttrs};
use ra_ap_syntax::{AstNode, SyntaxNode};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

pub(super) struct Imports<'a> {
    shim: &'a Shim,
    needs: BTreeSet<Need>,
    /// By file and offset, what stands before each line, and the lines.
    lines: BTreeMap<(&'a Path, usize), (String, BTreeSet<String>)>,
}

impl<'a> Imports<'a> {
    pub(super) fn new(shim: &'a Shim) -> Self {
        Self { shim, needs: BTreeSet::new(), lines: BTreeMap::new() }
    }

    /// `code` is what is written at `node`.
    pub(super) fn add(&mut self, unit: &'a Unit, node: &SyntaxNode, code: &str) {
        let Some(function) = node.ancestors().filter_map(ast::Fn::cast).last() else { return };
        let wanted = [
            (".into_modern()", Wanted::Adapters),
            (".into_legacy()", Wanted::Adapters),
            (".try_next()", Wanted::Streams),
        ];
        for (_, wanted) in wanted.into_iter().filter(|it| code.contains(it.0)) {
            let part = unit.around(function.syntax()).part;
            self.needs.insert(Need::new(&unit.package, part, wanted, "futures01"));
            let path = match wanted {
                Wanted::Streams => format!("{}::TryStreamExt", STREAMS.replace('-', "_")),
                _ => format!("{}::prelude::*", self.shim.name_in(&unit.package)),
            };
            let home = home(unit, &function, node);
            let has_it = |it: &SyntaxNode| {
                it.to_string().contains(if wanted == Wanted::Streams {
                    "TryStreamExt"
                } else {
                    &path
                })
            };
            if let Some((offset, lead)) = place(unit, &home, &path)
                .filter(|_| !home.children().any(|it| it.kind() == K::USE && has_it(&it)))
            {
                self.lines
                    .entry((&unit.path, offset))
                    .or_insert((lead, BTreeSet::new()))
                    .1
                    .insert(format!("use {path};"));
            }
        }
    }

    /// Returns the remarks on the manifests, at their places after the patch.
    pub(super) fn add_to(self, patch: &mut Patch, draft: &Draft<'_>) -> Vec<Remark> {
        for ((file, offset), (lead, lines)) in self.lines {
            patch
                .of(file)
                .insert(offset, String::from_iter(lines.iter().map(|it| format!("{lead}{it}\n"))));
        }
        let mut manifests = Manifests::new(draft);
        let remarks = self.shim.add(&mut manifests, draft, &self.needs);
        manifests.add_to(patch);
        remarks
    }
}

/// The module, unless the function is compiled less often than that.
fn home(unit: &Unit, function: &ast::Fn, node: &SyntaxNode) -> SyntaxNode {
    let is_module = |it: &SyntaxNode| matches!(it.kind(), K::ITEM_LIST | K::SOURCE_FILE);
    let module = node.ancestors().find(is_module).unwrap_or_else(|| unit.tree.clone());
    let mut attributes = function
        .syntax()
        .ancestors()
        .take_while(|it| !is_module(it))
        .filter_map(ast::AnyHasAttrs::cast)
        .flat_map(|it| it.attrs());
    let is_rarer = attributes.any(|it| it.to_string().starts_with("#[cfg("))
        || unit.around(function.syntax()).part
            != unit.around(&module.parent().unwrap_or(module.clone())).part;
    let body = function.body().and_then(|it| it.stmt_list()).filter(|_| is_rarer);
    body.map_or(module, |it| it.syntax().clone())
}

/// The start of the line before which `path` is imported, and its indentation.
fn place(unit: &Unit, home: &SyntaxNode, path: &str) -> Option<(usize, String)> {
    let imports = Vec::from_iter(home.children().filter_map(ast::Use::cast));
    let name = |it: &ast::Use| it.use_tree().map(|it| it.to_string()).unwrap_or_default();
    let is_foreign = |it: &&ast::Use| {
        !["crate", "self", "super", "std"]
            .contains(&name(it).split("::").next().unwrap_or_default())
    };
    let earlier = imports
        .iter()
        .filter(is_foreign)
        .rfind(|it| name(it).as_str() < path || name(it).starts_with("futures0"));
    let first = imports.iter().find(is_foreign).or(imports.first()).map(|it| it.syntax().clone());
    let first = first
        .or_else(|| home.children().find(|it| !matches!(it.kind(), K::ATTR | K::EXTERN_CRATE)))?;
    let start: usize = first.text_range().start().into();
    let line = line_at(&unit.text, start);
    let lead = &unit.text[line.start..start];
    Some(match earlier.map(|it| line_at(&unit.text, bytes(it).end).end + 1) {
        // On a line that has other code, only the place just before an item is safe.
        _ if !lead.trim().is_empty() => (start, String::new()),
        Some(next_line) if next_line < home.text_range().end().into() => (next_line, lead.into()),
        _ => (line.start, lead.into()),
    })
}
