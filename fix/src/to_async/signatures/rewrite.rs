//! Writes the edits for one choice of signatures.

use super::aliases::Alias;
use super::flow::{Call, Site, Taker, as_into_legacy, suffix, taker};
use super::functions::{Family, Member};
use super::returns::Shape;
use super::{Signatures, laziness};
use crate::draft::Draft;
use crate::edits::{Edits, Patch};
use crate::job::Remark;
use crate::to_async::imports::Imports;
use crate::to_async::reading::{Head, Ready, Unit, bytes, has_no_temporaries};
use crate::trial::Choice;
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::ast::{self, Expr};
use ra_ap_syntax::{AstNode, SyntaxNode};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

struct Rewrite<'a> {
    units: &'a [Unit],
    imports: Imports<'a>,
    /// By unit.
    edits: BTreeMap<usize, Edits>,
    /// By unit and offset, what is put there. What ends there stands first.
    inserted: BTreeMap<(usize, usize), (String, String)>,
    /// The [`Site::inner`] of each site that can take a std future, and whether it is given a boxed one.
    sites: HashMap<SyntaxNode, Option<bool>>,
}

/// The patch, and the remarks on its manifests.
pub(super) fn patch(
    plan: &Signatures<'_>,
    draft: &Draft<'_>,
    choice: &Choice,
) -> (Patch, Vec<Remark>) {
    let are_async = laziness::are_async(&plan.families, choice);
    let chosen =
        plan.families.iter().zip(are_async).zip(choice).filter(|it| it.1.is_ok()).map(|it| it.0);
    let chosen: Vec<(&Family, bool)> = chosen.collect();
    let members = || {
        chosen
            .iter()
            .flat_map(|(family, is_async)| family.members.iter().map(move |it| (it, *is_async)))
    };
    // The sites of an `impl Future` must all give one type.
    let open = members()
        .filter(|(it, _)| it.returns.is_boxed() || it.sites.len() == 1)
        .flat_map(|(it, _)| &it.sites);
    let sites = open.map(|it| (it.inner.syntax().clone(), None)).collect();
    let (imports, edits, inserted) = (Imports::new(plan.shim), BTreeMap::new(), BTreeMap::new());
    let mut rewrite = Rewrite { units: plan.units, imports, edits, inserted, sites };

    for (family, is_async) in &chosen {
        let was_boxed = family.members[0].returns.is_boxed();
        family.calls.iter().for_each(|it| rewrite.call(it, was_boxed, was_boxed && !is_async));
    }
    for ((unit, detour), _) in
        plan.detours.iter().zip(&choice[plan.families.len()..]).filter(|it| it.1.is_ok())
    {
        rewrite.without_adapter(*unit, detour);
    }
    let mut in_place = Vec::new();
    for (index, alias) in plan.aliases.iter().enumerate() {
        let users = members()
            .filter(|(it, _)| matches!(it.returns.shape, Shape::Alias(own, _) if own == index))
            .count();
        in_place.push(alias.uses == Some(users));
        for (unit, range, text) in
            alias.edits(plan.units, in_place[index]).into_iter().filter(|_| users > 0)
        {
            rewrite.replace(unit, range, &text);
        }
    }
    for (family, is_async) in &chosen {
        for member in &family.members {
            match (&family.laziness.block, &member.returns.shape) {
                (Some(block), _) if *is_async => _ = rewrite.async_fn(member, block),
                (_, Shape::Alias(index, _)) => rewrite.plain_fn(
                    member,
                    (!in_place[*index]).then(|| renamed(member, &plan.aliases[*index], plan.units)),
                ),
                _ => rewrite.plain_fn(member, member.returns.as_std(&plan.units[member.unit])),
            }
        }
    }
    rewrite.finish(draft)
}

fn renamed(member: &Member, alias: &Alias, units: &[Unit]) -> String {
    member.returns.written.to_string().replacen(&alias.name, &alias.new_name(units), 1)
}

impl<'a> Rewrite<'a> {
    fn replace(&mut self, unit: usize, range: Range<usize>, text: &str) {
        self.edits.entry(unit).or_default().replace(range, text);
    }

    /// An inner piece of code must be wrapped before the one round it.
    fn wrap(
        &mut self,
        unit: usize,
        node: &SyntaxNode,
        range: Range<usize>,
        open: &str,
        close: &str,
    ) {
        self.inserted.entry((unit, range.start)).or_default().1.insert_str(0, open);
        self.inserted.entry((unit, range.end)).or_default().0.push_str(close);
        self.imports.add(&self.units[unit], node, close);
    }

    /// Gives a std future to what takes `expr`, if that can have one.
    fn hand_on(&mut self, unit: usize, expr: &SyntaxNode, is_boxed: bool) -> bool {
        match taker(expr) {
            Taker::Adapter(adapter) => self.replace(unit, suffix(&adapter), ""),
            Taker::Other(node) => match self.sites.get_mut(&node) {
                Some(given) => *given = Some(is_boxed),
                None => return false,
            },
        }
        true
    }

    fn call(&mut self, call: &Call, was_boxed: bool, is_boxed: bool) {
        if call.node.parent().is_some_and(|it| it.kind() == K::EXPR_STMT) && was_boxed {
            // Unlike the old box, a std future must be used.
            self.wrap(call.unit, &call.node, call.range.clone(), "drop(", ")");
        } else if !self.hand_on(call.unit, &call.node, is_boxed) {
            let is_in_a_box = call
                .node
                .ancestors()
                .nth(2)
                .and_then(|it| it.first_child())
                .is_some_and(|it| it.text() == "Box::new");
            let needs_a_box = was_boxed && !call.is_receiver && !is_in_a_box;
            let (open, close) =
                if needs_a_box { ("Box::new(", ".into_legacy())") } else { ("", ".into_legacy()") };
            self.wrap(call.unit, &call.node, call.range.clone(), open, close);
        }
    }

    fn without_adapter(&mut self, unit: usize, into_legacy: &ast::MethodCallExpr) {
        if self.hand_on(unit, into_legacy.syntax(), false) {
            self.replace(unit, suffix(into_legacy), "");
        }
    }

    fn plain_fn(&mut self, member: &Member, returns: Option<String>) {
        returns
            .into_iter()
            .for_each(|it| self.replace(member.unit, bytes(&member.returns.written), &it));
        let adapters = member.function.syntax().descendants().filter_map(|it| as_into_legacy(&it));
        for adapter in adapters.filter(|it| matches!(taker(it.syntax()), Taker::Other(node) if member.sites.iter().any(|it| *it.inner.syntax() == node))) {
            self.without_adapter(member.unit, &adapter);
        }
        member.sites.iter().for_each(|site| self.site(member, site));
    }

    fn site(&mut self, member: &Member, Site { whole, inner, boxing }: &Site) {
        let (unit, given) = (member.unit, self.sites.get(inner.syntax()).copied().flatten());
        let ready =
            Head::of(&self.units[unit], inner).filter(|_| self.sites.contains_key(inner.syntax()));
        let callee = ast::CallExpr::cast(inner.syntax().clone()).and_then(|it| it.expr());
        match (given, ready, callee) {
            (Some(_), ..) => {}
            (_, Some(Head::Ready(Ready::Result, ..)), Some(callee)) => {
                self.replace(unit, bytes(&callee), "std::future::ready")
            }
            (_, Some(Head::Ready(ready, _, types)), Some(callee)) => {
                let variant = if ready == Ready::Ok { "Ok" } else { "Err" };
                self.replace(unit, bytes(&callee), &format!("std::future::ready({variant}{types}"));
                self.wrap(unit, inner.syntax(), bytes(inner), "", ")");
            }
            _ if inner.is_block_like()
                || matches!(inner, Expr::PrefixExpr(_) | Expr::CastExpr(_) | Expr::RefExpr(_)) =>
            {
                self.wrap(unit, inner.syntax(), bytes(inner), "(", ").into_modern()");
            }
            _ => self.wrap(unit, inner.syntax(), bytes(inner), "", ".into_modern()"),
        }
        let uncast = boxing.as_ref().map_or(bytes(inner), bytes);
        self.replace(unit, uncast.end..bytes(whole).end, "");
        match boxing.as_ref().and_then(|it| it.expr()) {
            Some(new) => self.replace(unit, bytes(&new), "Box::pin"),
            None if member.returns.is_boxed() && given != Some(true) => {
                self.wrap(unit, inner.syntax(), uncast, "Box::pin(", ")")
            }
            None => {}
        }
    }

    fn async_fn(&mut self, member: &Member, block: &ast::StmtList) -> Option<()> {
        let Member { unit, function, returns, sites } = member;
        let keyword = function.unsafe_token().or(function.fn_token())?.text_range().start().into();
        self.replace(*unit, keyword..keyword, "async ");
        self.replace(*unit, bytes(&returns.written), &returns.bound()?.output);
        let (whole, inner, text) =
            (bytes(&sites.first()?.whole), bytes(block), &self.units[*unit].text);
        let body = &text[inner.start + 1..inner.end - 1];
        let (start, end) =
            (inner.end - 1 - body.trim_start().len(), inner.start + 1 + body.trim_end().len());
        self.replace(*unit, end..whole.end, "");
        match laziness::first_future(block).filter(|(made, _)| {
            made.initializer()
                .and_then(|it| ast::MethodCallExpr::cast(it.syntax().clone())?.receiver())
                .is_some_and(|it| has_no_temporaries(&it))
        }) {
            // What stands between the two moves before the first.
            Some((made, used))
                if !text[bytes(&made).start..bytes(&made.initializer()?).start].contains('/')
                    && text[bytes(&made).end..whole.start].trim().is_empty() =>
            {
                let (value, used) =
                    (bytes(&made.initializer()?), Range::<usize>::from(used.text_range()));
                self.replace(*unit, bytes(&made).start..value.start, &text[start..used.start]);
                self.replace(*unit, value.end..used.end, "");
            }
            _ => self.replace(*unit, whole.start..start, ""),
        }
        Some(())
    }

    fn finish(mut self, draft: &Draft<'_>) -> (Patch, Vec<Remark>) {
        for ((unit, offset), (ends, begins)) in self.inserted {
            self.edits.entry(unit).or_default().insert(offset, ends + &begins);
        }
        let mut patch = Patch(
            self.edits.into_iter().map(|(unit, it)| (self.units[unit].path.clone(), it)).collect(),
        );
        let remarks = self.imports.add_to(&mut patch, draft);
        (patch, remarks)
    }
}
