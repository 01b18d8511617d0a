//! Makes the code that `cargo fix --edition` did not see fit for edition 2018.
//!
//! Each edit means the same in both editions.

use crate::edits::Edits;
use crate::syntax::{Paths, Setting, Tokens};
use futures_migrate_scan::names::{File, Meaning, Names, Position, Route, Step};
use ra_ap_parser::T;
use ra_ap_syntax::{AstNode, Edition, SourceFile, ast};

/// Names that begin a path in every edition.
const ROOTS: &[&str] = &["crate", "self", "super", "Self", "std", "core"];

pub(super) fn add_edits(names: &Names<'_>, file: &File<'_>, edits: &mut Edits) {
    let tokens = Tokens::new(file.code());
    keywords(file, &tokens, edits);
    paths(names, file, &tokens, edits);
    unnamed_parameters(file, edits);
}

fn keywords(file: &File<'_>, tokens: &Tokens<'_>, edits: &mut Edits) {
    for at in (0..tokens.len()).filter(|&at| tokens.before(at, 1) != T![$]) {
        let is_keyword = match tokens.text(at) {
            "try" => tokens.kind(at + 1) == T![!] || !file.is_doctests(),
            "dyn" => matches!(
                tokens.kind(at + 1),
                T![=] | T![:] | T![.] | T![,] | T![;] | T![')'] | T!['}']
            ),
            // An example, or a file that no `mod` names, may be of a later edition.
            "async" => !matches!(tokens.kind(at + 1), T![fn] | T![move] | T!['{']),
            "await" => tokens.before(at, 1) != T![.] || tokens.kind(at + 1) == T!['('],
            _ => false,
        };
        let is_relative = tokens.kind(at) == T![in]
            && tokens.before(at, 2) == T![pub]
            && !ROOTS.contains(&tokens.text(at + 1));
        if is_relative {
            edits.insert(
                tokens.range(at + 1).start,
                if tokens.kind(at + 1) == T![::] { "crate" } else { "crate::" },
            );
        } else if is_keyword {
            edits.insert(tokens.range(at).start, "r#");
        }
    }
}

/// In 2015, an import and a path after `::` begin at the crate's root.
fn paths(names: &Names<'_>, file: &File<'_>, tokens: &Tokens<'_>, edits: &mut Edits) {
    let root = Tokens::new(names.file(file.root()).map_or(file.code(), |it| it.code()));
    let declared =
        (0..root.len()).filter(|&at| root.kind(at) == T![extern] && root.kind(at + 1) == T![crate]);
    let crates = Vec::from_iter(
        declared.map(|at| root.text(at + if root.kind(at + 3) == T![as] { 4 } else { 2 })),
    );
    for path in Paths::of(file, tokens).all.iter().filter(|it| it.setting == Setting::Own) {
        let first = path.segments.first();
        let is_a_root =
            first.is_some_and(|it| ROOTS.contains(&&*it.name) || crates.contains(&&*it.name));
        let is_dependency =
            |it: &Step| it.route == Route::Dependency && it.meaning != Meaning::Unknown;
        // An example's root has nothing but what the example declares.
        let is_declared = |at: usize| {
            tokens.kind(at) == T![mod] && first.is_some_and(|it| it.name == tokens.text(at + 1))
        };
        if file.is_doctests() && !(0..tokens.len()).any(is_declared) {
            continue;
        }
        if is_a_root || path.resolve(file).first().is_some_and(is_dependency) {
            continue;
        }
        match (path.colons, path.position) {
            (Some(colons), _) => edits.insert(colons, "crate"),
            (None, Position::Import) => {
                edits.insert(first.map_or(path.offset(), |it| it.range.start), "crate::")
            }
            _ => {}
        }
    }
}

fn unnamed_parameters(file: &File<'_>, edits: &mut Edits) {
    if !file.code().contains("trait") {
        return;
    }
    let tree = SourceFile::parse(file.code(), Edition::Edition2015).syntax_node();
    let members =
        tree.descendants().filter_map(ast::Trait::cast).filter_map(|it| it.assoc_item_list());
    let functions = members.flat_map(|it| it.syntax().children().filter_map(ast::Fn::cast));
    for list in functions.filter_map(|it| it.param_list()) {
        let tokens = Tokens::new(&file.code()[list.syntax().text_range()]);
        let (mut first, mut depth, mut is_named, mut at) = (1, 0_usize, false, 1);
        while at < tokens.len() {
            match tokens.kind(at) {
                T![<] => depth += 1,
                T![>] if tokens.before(at, 1) != T![-] => depth = depth.saturating_sub(1),
                T![:] | T![self] if depth == 0 => is_named = true,
                T![,] | T![')'] if depth == 0 => {
                    if !is_named && first < at {
                        let start = usize::from(list.syntax().text_range().start());
                        edits.insert(start + tokens.range(first).start, "_: ");
                    }
                    (first, is_named) = (at + 1, false);
                }
                _ => {}
            }
            at = tokens.partner(at).max(at) + 1;
        }
    }
}
