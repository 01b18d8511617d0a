//! Finds each `mod name;` and `include!` in a file.
//!
//! This goes by tokens and not by the tree, so that it sees into every macro, whatever its syntax.

use super::facts::ScopeId;
use super::outline::needs_test;
use super::tokens::Token;
use ra_ap_parser::{SyntaxKind as K, T};
use ra_ap_syntax::SmolStr;

/// The tokens in these macros are data.
const QUOTING_MACROS: &[&str] =
    &["quote", "quote_spanned", "parse_quote", "parse_quote_spanned", "stringify"];
/// These include what a build script writes.
const GENERATING_MACROS: &[&str] = &["include_proto", "lalrpop_mod"];
/// Each `cfg_attr(.., path = ..)` on an inline module multiplies the folders to look in.
const MOST_FOLDERS: usize = 16;

/// A place that names another file.
pub(crate) struct Link {
    pub(crate) to: Linked,
    pub(super) offset: usize,
    pub(crate) line: usize,
    pub(crate) scope: ScopeId,
    /// The inline modules around it, from the outside in.
    pub(crate) modules: Vec<SmolStr>,
    pub(crate) reach: Reach,
    pub(crate) is_test_only: bool,
}

pub(crate) enum Linked {
    Module(Module),
    /// `mod $name;` in a macro.
    AnyModule,
    Include {
        path: String,
        is_from_package: bool,
    },
    /// An `include!` of a path that only the build knows, as it is written.
    Generated(String),
    /// An `include!` of a path that another macro makes, as it is written.
    Computed(String),
}

pub(crate) struct Module {
    pub(crate) name: SmolStr,
    /// Those of its `path` attributes.
    pub(crate) paths: Vec<String>,
    /// False if one of `paths` holds under every `cfg`.
    pub(crate) goes_by_name: bool,
    /// The folders that the inline modules around it may stand for.
    pub(crate) folders: Vec<String>,
}

/// When the compiler follows a link, the surest first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    #[default]
    Always,
    /// It is under a `cfg`, or in the call of a macro.
    Sometimes,
    /// It is in the definition of a macro, and counts from wherever that is called.
    WhereCalled,
    Never,
}

/// What the attributes before an item say, and what holds inside its brackets.
#[derive(Default)]
struct Context {
    reach: Reach,
    /// That of the tokens of a macro, which ends with their bracket.
    in_macro: Reach,
    is_test_only: bool,
    paths: Vec<String>,
    has_fixed_path: bool,
    module: Option<SmolStr>,
}

pub(super) fn find(tokens: &[Token<'_>], text: &str) -> Vec<Link> {
    let kind = |at: usize| tokens.get(at).map_or(K::EOF, |it| it.kind);
    let (mut links, mut open, mut next) = (Vec::<Link>::new(), Vec::new(), Context::default());
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        at += 1;
        let name = || SmolStr::from(tokens[at].text.trim_start_matches("r#"));
        let mut linked = None;
        match (token.kind, kind(at), kind(at + 1)) {
            (T![#], T!['['], _) => {
                let attribute = inside(&tokens[at..]);
                next.add_attribute(attribute);
                at += attribute.len() + 2;
            }
            (T![mod], K::IDENT, T![;]) => linked = Some(module(name(), &open, &next)),
            (T![mod], K::IDENT, T!['{']) => next.module = Some(name()),
            (T![mod], T![$], _) if kind(at + 2) == T![;] => linked = Some(Linked::AnyModule),
            (K::IDENT, T![!], K::IDENT) if token.text == "macro_rules" => {
                next.in_macro = Reach::WhereCalled;
            }
            (K::IDENT, T![!], T!['('] | T!['['] | T!['{']) => {
                if token.text == "include" || GENERATING_MACROS.contains(&token.text) {
                    let arguments = inside(&tokens[at + 1..]);
                    linked = Some(include(token.text, arguments));
                    at += arguments.len() + 3;
                } else if QUOTING_MACROS.contains(&token.text) {
                    next.in_macro = Reach::Never;
                } else {
                    next.in_macro = Reach::Sometimes;
                }
            }
            (T!['('] | T!['['] | T!['{'], ..) => open.push(std::mem::take(&mut next)),
            (T![')'] | T![']'], ..) => {
                next = Context { in_macro: Reach::Always, ..open.pop().unwrap_or_default() };
            }
            (T!['}'], ..) => (_, next) = (open.pop(), Context::default()),
            (T![;], ..) => next = Context::default(),
            _ => {}
        }
        let Some(to) = linked else { continue };
        let around = || open.iter().chain([&next]);
        let (start, line) = links.last().map_or((0, 1), |last| (last.offset, last.line));
        links.push(Link {
            to,
            offset: token.offset,
            line: line + text[start..token.offset].matches('\n').count(),
            scope: 0,
            modules: open.iter().filter_map(|it| it.module.clone()).collect(),
            reach: around().map(|it| it.reach.max(it.in_macro)).max().unwrap_or_default(),
            is_test_only: around().any(|it| it.is_test_only),
        });
    }
    links.retain(|link| link.reach != Reach::Never);
    links
}

/// The files of `#[doc = include_str!(..)]`, and of the macros of the crate doc-comment.
pub(super) fn pages(tokens: &[Token<'_>]) -> Vec<Linked> {
    let page = |at: usize| {
        let opens =
            tokens.get(at + 2).is_some_and(|it| matches!(it.kind, T!['('] | T!['['] | T!['{']));
        let before = |back: usize| tokens.get(at.wrapping_sub(back)).map_or("", |it| it.text);
        let is_page = match tokens[at].text {
            "include_str" => (before(2), before(1)) == ("doc", "=") || before(3) == "doc_comment",
            name => name == "doctest",
        };
        let arguments = (is_page && opens && tokens[at + 1].kind == T![!])
            .then(|| inside(&tokens[at + 2..]))?;
        // `doctest!` may be given a name after the path.
        let is_named = tokens[at].text == "doctest" && arguments.len() > 1;
        Some(include("include", if is_named { &arguments[..1] } else { arguments }))
    };
    (0..tokens.len()).filter_map(page).collect()
}

/// What stands between the bracket with which `tokens` begin and its match.
fn inside<'a, 'b>(tokens: &'a [Token<'b>]) -> &'a [Token<'b>] {
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += i32::from(matches!(token.kind, T!['('] | T!['['] | T!['{']));
        depth -= i32::from(matches!(token.kind, T![')'] | T![']'] | T!['}']));
        depth == 0
    });
    &tokens[1..end.unwrap_or(tokens.len())]
}

fn joined(tokens: &[Token<'_>]) -> String {
    tokens.iter().map(|token| token.text).collect()
}

fn string_value(token: &Token<'_>) -> Option<String> {
    let (prefix, rest) = token.text.split_once('"').filter(|_| token.kind == K::STRING)?;
    let (text, _) = rest.rsplit_once('"')?;
    if !prefix.is_empty() {
        return Some(text.into());
    }
    let mut value = String::new();
    ra_ap_syntax::unescape::unescape_str(text, |_, character| value.extend(character));
    Some(value)
}

impl Context {
    fn add_attribute(&mut self, tokens: &[Token<'_>]) {
        match tokens {
            [name, _, condition @ .., _] if name.text == "cfg" => {
                self.reach = self.reach.max(Reach::Sometimes);
                self.is_test_only |= needs_test(&joined(condition));
            }
            [name, ..] if matches!(name.text, "path" | "cfg_attr") => {
                let paths = tokens.windows(3).filter(|it| it[0].text == "path");
                self.paths.extend(paths.filter_map(|it| string_value(&it[2])));
                self.paths.truncate(MOST_FOLDERS);
                self.has_fixed_path |= name.text == "path";
            }
            _ => {}
        }
    }
}

fn module(name: SmolStr, open: &[Context], own: &Context) -> Linked {
    let mut folders = vec![String::new()];
    for (inline, name) in open.iter().filter_map(|it| Some((it, it.module.as_deref()?))) {
        let own_name = Some(name).filter(|_| !inline.has_fixed_path);
        let names = inline.paths.iter().map(|path| &**path).chain(own_name);
        let longer = names.flat_map(|name| folders.iter().map(move |it| format!("{it}{name}/")));
        folders = longer.take(MOST_FOLDERS).collect();
    }
    Linked::Module(Module {
        name,
        paths: own.paths.clone(),
        goes_by_name: !own.has_fixed_path,
        folders,
    })
}

/// Works out literals, `concat!` and `env!("CARGO_MANIFEST_DIR")`.
fn include(name: &str, arguments: &[Token<'_>]) -> Linked {
    let written = || format!("{name}!({})", joined(arguments).replace(',', ", "));
    let (mut path, mut is_from_package, mut is_known) = (String::new(), false, true);
    let mut is_variable = false;
    for token in arguments {
        match string_value(token) {
            Some(value) if !std::mem::take(&mut is_variable) => path += &value,
            Some(variable) if variable == "CARGO_MANIFEST_DIR" => is_from_package = true,
            Some(_) => return Linked::Generated(written()),
            None if token.text == "env" => is_variable = true,
            None if matches!(token.text, "concat" | "std" | "core") => {}
            None => is_known &= token.kind.is_punct(),
        }
    }
    match (name, is_known) {
        ("include", true) => Linked::Include { path, is_from_package },
        ("include", false) => Linked::Computed(written()),
        _ => Linked::Generated(written()),
    }
}
