//! One source file of a chosen package, parsed, with what the compiler said of its names.

use super::{bytes, is_sequential};
use crate::edits::Place;
use crate::job::Job;
use crate::syntax::Tokens;
use futures_migrate_scan::Part;
use futures_migrate_scan::names::{File, Meaning, Names, Position};
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::{AstNode, Edition, SourceFile, SyntaxNode, SyntaxToken, ast};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// What the scan knows of a file. Unlike a syntax tree, it can leave the scan's thread.
pub(in crate::to_async) struct Seen {
    pub(in crate::to_async) path: PathBuf,
    pub(in crate::to_async) package: PathBuf,
    pub(in crate::to_async) text: String,
    pub(in crate::to_async) edition: u16,
    /// The end and the API map's name of each old item, by its start.
    old: BTreeMap<usize, (usize, String)>,
    /// By the offset of the first token, and of each `fn`, `mod`, `trait` and `type`.
    items: BTreeMap<usize, Surroundings>,
}

#[derive(Clone, Copy)]
pub(in crate::to_async) struct Surroundings {
    pub(in crate::to_async) part: Part,
    /// Whether the compiler saw it.
    pub(in crate::to_async) is_compiled: bool,
    /// Whether `Result` is the standard library's there.
    pub(in crate::to_async) has_std_result: bool,
}

pub(in crate::to_async) struct Unit {
    seen: Seen,
    pub(in crate::to_async) tree: SyntaxNode,
}

impl Seen {
    /// The files that may be edited. One that two packages compile would have to suit both.
    pub(in crate::to_async) fn all(job: &Job<'_>, names: &Names<'_>) -> Vec<Self> {
        let files = Vec::from_iter(names.files().iter().filter(|it| !it.is_doctests()));
        let mut listed = BTreeMap::<_, usize>::new();
        files.iter().for_each(|it| *listed.entry(it.path()).or_default() += 1);
        let is_ours = |it: &&File<'_>| {
            job.is_chosen(it.package())
                && it.edition() > 2015
                && listed[it.path()] == 1
                && job.draft.refusal(it.path()).is_none()
        };
        files.iter().copied().filter(is_ours).map(Self::new).collect()
    }

    pub(in crate::to_async) fn has_old_futures(&self) -> bool {
        self.old.values().any(|it| it.1.starts_with("futures01::"))
    }

    fn new(file: &File<'_>) -> Self {
        let tokens = Tokens::new(file.text());
        let keywords = (0..tokens.len()).filter(|&at| at == 0 || is_keyword(tokens.kind(at)));
        let is_own = |at: usize| match tokens.kind(at + 1) {
            T![<] => tokens.before(at, 1) != T![::] && tokens.arguments(at + 1) == 1,
            next => matches!(next, T![,] | T![;] | T!['}']),
        };
        let has_its_own = (0..tokens.len()).any(|at| tokens.text(at) == "Result" && is_own(at));
        let surroundings = |offset| {
            let result = file.resolve(offset, &["Result"], Position::Other).pop();
            let has_std_result = result.is_none_or(|it| match it.meaning {
                Meaning::Std(path) => path.ends_with("result::Result"),
                // The scan does not know an alias that a macro declares.
                other => other == Meaning::Unknown && !has_its_own,
            });
            let (part, is_compiled) = (file.part_at(offset), file.is_compiled_at(offset));
            (offset, Surroundings { part, is_compiled, has_std_result })
        };
        Self {
            path: file.path().into(),
            package: file.package().into(),
            text: file.text().into(),
            edition: file.edition(),
            old: file
                .uses()
                .iter()
                .map(|it| (it.range.start, (it.range.end, it.api.clone())))
                .collect(),
            items: keywords.map(|at| surroundings(tokens.range(at).start)).collect(),
        }
    }
}

fn is_keyword(kind: K) -> bool {
    matches!(kind, T![fn] | T![mod] | T![trait] | T![type])
}

impl std::ops::Deref for Unit {
    type Target = Seen;

    fn deref(&self) -> &Seen {
        &self.seen
    }
}

impl Unit {
    pub(in crate::to_async) fn new(seen: Seen) -> Self {
        Self { tree: Self::parse(&seen.text), seen }
    }

    /// The later editions add no syntax that old code has.
    pub(in crate::to_async) fn parse(text: &str) -> SyntaxNode {
        SourceFile::parse(text, Edition::Edition2018).syntax_node()
    }

    pub(in crate::to_async) fn place(&self, node: &impl AstNode) -> Place {
        Place::new(&self.path, bytes(node).start)
    }

    pub(in crate::to_async) fn functions(&self) -> impl Iterator<Item = ast::Fn> + use<> {
        self.tree.descendants().filter_map(ast::Fn::cast)
    }

    /// The leaf of a `use` that is at `offset`.
    pub(in crate::to_async) fn import_at(&self, offset: usize) -> Option<ast::UseTree> {
        self.token_at(offset)?.parent_ancestors().find_map(ast::UseTree::cast)
    }

    pub(in crate::to_async) fn token_at(&self, offset: usize) -> Option<SyntaxToken> {
        let offset = offset.try_into().ok().filter(|it| *it < self.tree.text_range().end())?;
        self.tree.token_at_offset(offset).right_biased()
    }

    /// The combinators that stand in the arguments or the rules of a macro.
    pub(in crate::to_async) fn chains_in_macros(&self) -> impl Iterator<Item = Place> {
        let is_in_macro = |at: usize| {
            self.token_at(at)
                .and_then(|it| it.parent())
                .is_some_and(|it| it.kind() == K::TOKEN_TREE)
        };
        let found =
            self.old.iter().filter(move |(at, it)| is_sequential(&it.1) && is_in_macro(**at));
        found.map(|it| Place::new(&self.path, *it.0))
    }

    /// Those of a function, an alias, a module or the file.
    pub(in crate::to_async) fn around(&self, item: &SyntaxNode) -> Surroundings {
        let keyword = item.children_with_tokens().find(|it| is_keyword(it.kind()));
        let known = keyword.map_or(self.items.values().next(), |it| {
            self.items.get(&it.text_range().start().into())
        });
        known.copied().unwrap_or(Surroundings {
            part: Part::Library,
            is_compiled: false,
            has_std_result: false,
        })
    }

    /// The old item that `name` names, or nothing.
    pub(in crate::to_async) fn api(&self, name: Option<ast::NameRef>) -> &str {
        let Some(at) = name.map(|it| bytes(&it).start) else { return "" };
        self.old.range(..=at).next_back().filter(|(_, it)| at < it.0).map_or("", |(_, it)| &it.1)
    }

    pub(in crate::to_async) fn api_of_path(&self, path: Option<ast::Path>) -> &str {
        self.api(path.and_then(|it| it.segment()?.name_ref()))
    }

    /// The old item that a call calls, or nothing.
    pub(in crate::to_async) fn api_called(&self, call: &ast::Expr) -> &str {
        match call {
            ast::Expr::MethodCallExpr(call) => self.api(call.name_ref()),
            ast::Expr::CallExpr(call) => match call.expr() {
                Some(ast::Expr::PathExpr(path)) => self.api_of_path(path.path()),
                _ => "",
            },
            _ => "",
        }
    }
}
