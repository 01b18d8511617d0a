//! Writes the code that draws the warnings. It only wraps what is there, and is never run.

use super::{Key, Question, key};
use crate::edits::Edits;
use crate::to_async::reading::{
    Chain, Head, Kind, Step, Tail, Unit, bound_names, bytes, captures, is_reference, mentions,
    with_wildcards_named,
};
use crate::to_async::writing::Root;
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::ast::{self, Expr, HasAttrs, HasGenericParams, HasName};
use ra_ap_syntax::{AstNode, SyntaxNode};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// Stands for `self`, which cannot be bound again.
pub(in crate::to_async) const SELF: &str = "probe_self";
/// Stands for a parameter that has a pattern, or for a `_` in one. Its offset follows.
pub(in crate::to_async) const ITEM: &str = "probe_item";

/// With `deny`, no `allow(warnings)` silences them. Lints are capped, so they are still warnings.
const HELPERS: &str = "#![deny(tail_expr_drop_order, unused_results)] \
    struct Probe; impl Drop for Probe { fn drop(&mut self) {} } \
    impl Probe { fn then<T>(&self, value: T) -> T { value } } \
    fn probe_look<T>(value: T, _: impl FnOnce(&T)) -> T { value } \
    fn probe_like<T>(_: &T) -> T { loop {} } \
    fn probe_type<T>(_: usize, _: &T) -> *const T { loop {} } \
    fn probe_call<A, R, F: FnOnce(A) -> R>(_: F) -> (F, R) { loop {} }";

/// Where a wrap's number goes.
const NUMBER: &str = "\0";

/// The questions about one item.
pub(in crate::to_async) struct Probe {
    pub(super) unit: usize,
    pub(super) item: Range<usize>,
    /// Of two round the same bytes, the first is the outer one.
    wraps: Vec<Wrap>,
    /// The start of each `self` that becomes [`SELF`].
    selves: BTreeSet<usize>,
}

struct Wrap {
    range: Range<usize>,
    key: Option<Key>,
    open: String,
    close: String,
}

/// Numbers the questions of one file on from those in `keys`.
pub(super) fn edits(probes: &[Probe], keys: &mut Vec<Key>) -> Edits {
    let mut pieces = Vec::new();
    for (order, wrap) in probes.iter().flat_map(|it| &it.wraps).enumerate() {
        let numbered = |text: &str| text.replace(NUMBER, &keys.len().to_string());
        // At one offset, what ends there comes before what begins there.
        pieces.push((
            wrap.range.end,
            wrap.range.is_empty(),
            Reverse(wrap.range.start),
            usize::MAX - order,
            numbered(&wrap.close),
        ));
        pieces.push((wrap.range.start, true, Reverse(wrap.range.end), order, numbered(&wrap.open)));
        keys.extend(wrap.key);
    }
    pieces.sort();
    let (mut edits, mut joined) = (Edits::default(), BTreeMap::<usize, String>::new());
    pieces.into_iter().for_each(|it| *joined.entry(it.0).or_default() += &it.4);
    joined.into_iter().for_each(|(offset, text)| edits.insert(offset, text));
    probes
        .iter()
        .flat_map(|it| &it.selves)
        .for_each(|&at| edits.replace(at..at + "self".len(), SELF));
    edits
}

impl Probe {
    pub(in crate::to_async) fn new(unit: usize, item: &SyntaxNode) -> Self {
        Self { unit, item: item.text_range().into(), wraps: Vec::new(), selves: BTreeSet::new() }
    }

    pub(in crate::to_async) fn unit(&self) -> usize {
        self.unit
    }

    fn wrap(&mut self, node: &SyntaxNode, question: Option<Question>, open: String, close: String) {
        let key = question.map(|it| key(self.unit, node, it));
        self.wraps.push(Wrap { range: node.text_range().into(), key, open, close });
    }

    /// Puts `text` just inside the first brace of a block.
    fn begin(&mut self, block: &ast::StmtList, key: Option<Key>, open: String) {
        let range = bytes(block);
        self.wraps.push(Wrap {
            range: range.start + 1..range.end - 1,
            key,
            open,
            close: String::new(),
        });
    }

    /// Declares what the other questions in a function need.
    pub(in crate::to_async) fn in_body(&mut self, function: &ast::Fn) {
        if let Some(block) = function.body().and_then(|it| it.stmt_list()) {
            self.begin(&block, None, HELPERS.into());
        }
    }

    /// Asks where the item is named, and whether it is exported.
    pub(in crate::to_async) fn mentions(&mut self, item: &SyntaxNode) {
        let open =
            format!("#[deny(unreachable_pub)] #[deprecated(note = \"probe_mentions({NUMBER})\")] ");
        self.wrap(item, Some(Question::Mentions), open, String::new());
    }

    /// Asks whether a trait is exported.
    pub(in crate::to_async) fn reach(&mut self, item: &SyntaxNode) {
        self.wrap(item, None, "#[deny(unreachable_pub)] ".into(), String::new());
    }

    /// The answer is `bool` for yes. Only another function can see through an `impl Future`.
    pub(in crate::to_async) fn send(&mut self, function: &ast::Fn) -> Option<()> {
        let (list, generics) = (function.param_list()?, function.generic_param_list());
        let typed = list
            .params()
            .enumerate()
            .map(|(at, it)| Some((format!("p{at}: {}", it.ty()?), format!("p{at}"))));
        let own = list.self_param().map(|it| Some((it.to_string(), "self".into())));
        let (declared, given): (Vec<String>, Vec<String>) =
            own.into_iter().chain(typed).collect::<Option<_>>()?;
        let types = generics
            .iter()
            .flat_map(|it| it.type_or_const_params())
            .filter_map(|it| Some(it.name()?.to_string()));
        let owner =
            if function.syntax().parent()?.kind() == K::ASSOC_ITEM_LIST { "Self::" } else { "" };
        let conditions = function
            .attrs()
            .filter(|it| it.to_string().starts_with("#[cfg("))
            .map(|it| it.to_string());
        let open = format!(
            "{} fn probe_send_{NUMBER}{}({}) {} {{ {HELPERS} struct Is<T>(T); \
             trait Yes {{ fn send(&self) -> bool {{ true }} }} impl<T: Send> Yes for Is<T> {{}} \
             trait No {{ fn send(&self) {{}} }} impl<T> No for &Is<T> {{}} \
             probe_type({NUMBER}, &(&Is({owner}{}::<{}>({}))).send()); }} ",
            String::from_iter(conditions),
            generics.as_ref().map(ToString::to_string).unwrap_or_default(),
            declared.join(", "),
            function.where_clause().map(|it| it.to_string()).unwrap_or_default(),
            function.name()?,
            Vec::from_iter(types).join(", "),
            given.join(", "),
        );
        self.wrap(function.syntax(), Some(Question::Send), open, String::new());
        Some(())
    }

    /// Asks all that a port of the chain needs.
    pub(in crate::to_async) fn chain(&mut self, unit: &Unit, root: &Root) {
        let chain = &root.chain;
        if root.may_run_in_place(unit) {
            self.locals(unit, &root.expr, None);
        }
        if let Some(last) = chain.steps.last() {
            self.error(last.call.syntax());
        }
        for step in chain.steps.iter().rev() {
            if let Some(receiver) = step.call.receiver().filter(|_| step.kind.takes_errors()) {
                self.error(receiver.syntax());
            }
            self.step(unit, step);
        }
        match &chain.head {
            Head::Leaf => self.leaf(&chain.first),
            Head::Each { stream, .. } => self.error(stream.syntax()),
            _ => {}
        }
        match chain.head.callback() {
            Some(Expr::ClosureExpr(closure)) => {
                self.closure(unit, &closure, !chain.head.is_loop(), true)
            }
            Some(other) if matches!(chain.head, Head::Each { state: None, .. }) => {
                self.returns(&other)
            }
            _ => {}
        }
    }

    fn step(&mut self, unit: &Unit, step: &Step) {
        match (&step.callback, step.kind.gives_future()) {
            (Some(Expr::ClosureExpr(closure)), gives_future)
                if gives_future || step.kind == Kind::Map =>
            {
                self.closure(unit, closure, true, gives_future);
            }
            (Some(other), true) => self.returns(other),
            _ => {}
        }
    }

    /// Runs `statement` on the value of `node`, which it borrows as `value`.
    fn look_at(&mut self, node: &SyntaxNode, question: Question, statement: &str) {
        if self.wraps.iter().all(|it| it.key != Some(key(self.unit, node, question))) {
            self.wrap(
                node,
                Some(question),
                "probe_look(".into(),
                format!(", |value| {{ {statement}; }})"),
            );
        }
    }

    fn leaf(&mut self, leaf: &Expr) {
        self.look_at(leaf.syntax(), Question::Type, &format!("probe_type({NUMBER}, value)"));
    }

    fn error(&mut self, node: &SyntaxNode) {
        let statement =
            format!("let _ = probe_like(value).map_err(|it| {{ probe_type({NUMBER}, &it); }})");
        self.look_at(node, Question::Error, &statement);
    }

    fn returns(&mut self, callback: &Expr) {
        let close =
            format!(") {{ (callback, value) => {{ probe_type({NUMBER}, &value); callback }} }})");
        self.wrap(callback.syntax(), Some(Question::Returns), "(match probe_call(".into(), close);
    }

    /// A closure that is called once can have its captures bound again, which shows the lint those too.
    fn closure(
        &mut self,
        unit: &Unit,
        closure: &ast::ClosureExpr,
        is_called_once: bool,
        gives_future: bool,
    ) {
        let Some(body) = closure.body() else { return };
        let mut again = String::new();
        let owned = captures(closure.syntax())
            .into_iter()
            .filter(|_| is_called_once && closure.move_token().is_some());
        for (name, declaration) in owned.filter(|it| !is_only_in_part(unit, closure, &it.0)) {
            again += &self.bind_again(&name, &declaration, closure.syntax());
        }
        let parameters = closure.param_list().into_iter().flat_map(|it| it.params());
        for pattern in parameters.filter_map(|it| it.pat()) {
            if !matches!(&pattern, ast::Pat::IdentPat(it) if it.ref_token().is_none()) {
                let at = format!("_{}", bytes(&pattern).start);
                let named =
                    with_wildcards_named(&pattern, |offset| Some(format!("{ITEM}{offset}")));
                // The pattern moves into the body, and is left behind as a comment.
                self.wrap(pattern.syntax(), None, format!("{ITEM}{at} /*"), "*/".into());
                again += &format!("let mut {ITEM}{at} = {ITEM}{at}; let {named} = {ITEM}{at}; ");
            } else {
                again += &self.bind_all_again(pattern.syntax());
            }
        }
        let annotation = closure
            .ret_type()
            .and_then(|it| it.ty())
            .map(|it| format!(": {it}"))
            .unwrap_or_default();
        self.bindings(&body, &again, &annotation);
        self.wrap(
            body.syntax(),
            Some(Question::Returns),
            format!("{{ let value{annotation} = "),
            format!("; probe_type({NUMBER}, &value); value }}"),
        );
        self.locals(unit, &body, gives_future.then_some(&annotation));
    }

    /// Asks what a function still holds when it has made its future.
    pub(in crate::to_async) fn frame(&mut self, function: &ast::Fn) -> Option<()> {
        let (body, mut again) = (function.body()?, String::new());
        let (block, tail) = (body.stmt_list()?, body.tail_expr()?);
        for (name, declaration) in bound_names(function.param_list()?.syntax()) {
            again += &self.bind_again(&name, &declaration, body.syntax());
        }
        let key = key(self.unit, block.syntax(), Question::Locals);
        self.begin(&block, Some(key), format!("let _probe_{NUMBER} = Probe; {again}"));
        self.wrap(tail.syntax(), None, "Probe.then(".into(), ")".into());
        Some(())
    }

    fn bind_again(&mut self, name: &str, declaration: &SyntaxNode, within: &SyntaxNode) -> String {
        let Some(own) = ast::SelfParam::cast(declaration.clone()) else {
            return if is_reference(declaration) {
                String::new()
            } else {
                format!("let mut {name} = {name}; ")
            };
        };
        if own.amp_token().is_some() {
            return String::new();
        }
        let starts = mentions(within)
            .into_iter()
            .filter(|it| it.token.text() == "self")
            .map(|it| it.token.text_range().start().into());
        let is_first = starts.map(|at| self.selves.insert(at)).fold(false, |any, it| any | it)
            || within.kind() != K::CLOSURE_EXPR;
        format!("let mut {SELF} = {}; ", if is_first { "self" } else { SELF })
    }

    fn bind_all_again(&mut self, pattern: &SyntaxNode) -> String {
        let names = BTreeSet::from_iter(bound_names(pattern).into_iter().map(|it| it.0));
        names.iter().map(|name| format!("let mut {name} = {name}; ")).collect()
    }

    /// `again` makes local variables of the names that are bound for `body`.
    fn bindings(&mut self, body: &Expr, again: &str, annotation: &str) {
        let open = format!("{{ let _probe_{NUMBER} = Probe; {again}let value{annotation} = ");
        self.wrap(body.syntax(), Some(Question::Bindings), open, "; Probe.then(value) }".into());
    }

    /// If `body` gives a future, `annotation` is its type, and its branches are asked about too.
    fn locals(&mut self, unit: &Unit, body: &Expr, annotation: Option<&str>) {
        let mark = format!("let _probe_{NUMBER} = Probe; ");
        let last = match Tail::branching(body) {
            Some(Tail::Block(block)) => {
                self.begin(&block, Some(key(self.unit, body.syntax(), Question::Locals)), mark);
                let Some(last) = block.tail_expr() else {
                    return self
                        .wraps
                        .last_mut()
                        .into_iter()
                        .for_each(|it| it.close = " Probe.then(())".into());
                };
                self.wrap(last.syntax(), None, "Probe.then(".into(), ")".into());
                last
            }
            _ => {
                self.wrap(
                    body.syntax(),
                    Some(Question::Locals),
                    format!("{{ {mark}Probe.then("),
                    ") }".into(),
                );
                body.clone()
            }
        };
        let Some(annotation) = annotation else { return };
        match Tail::of(unit, last) {
            Tail::Chain(Chain { head: Head::Leaf, first, .. }) => self.leaf(&first),
            Tail::Block(block) => {
                let inner = block.syntax().parent().and_then(Expr::cast);
                inner.iter().for_each(|it| self.locals(unit, it, Some(annotation)));
            }
            tail => {
                for (pattern, branch) in tail.branches() {
                    let again = pattern.map(|it| self.bind_all_again(&it)).unwrap_or_default();
                    self.bindings(&branch, &again, annotation);
                    self.locals(unit, &branch, Some(annotation));
                }
            }
        }
    }
}

/// From edition 2021 on, a closure that names only fields captures only those.
pub(in crate::to_async) fn is_only_in_part(
    unit: &Unit,
    closure: &ast::ClosureExpr,
    name: &str,
) -> bool {
    let mut own = mentions(closure.syntax()).into_iter().filter(|it| it.name == name);
    unit.edition >= 2021 && own.all(|it| it.is_of_a_field())
}
