//! Finds the functions whose signatures may change, and all that call them.

use super::aliases::Alias;
use super::flow::{Call, Site, sites};
use super::laziness::{self, Laziness};
use super::returns::{Returns, Shape};
use super::unseen::Unseen;
use crate::edits::Place;
use crate::job::{Job, Remark};
use crate::to_async::probe::{Answers, Probe};
use crate::to_async::reading::{Unit, bytes, name_of};
use futures_migrate_scan::Part;
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::ast::{self, HasName};
use ra_ap_syntax::{AstNode, SyntaxNode};
use std::collections::{BTreeMap, BTreeSet};

pub(super) const WHAT: &str = "an old signature";

/// Methods that look for the 0.1 task, which a caller in new code does not have.
const NEED_A_TASK: &[&str] = &["poll", "start_send", "task::current", "task::park"];

/// A function, or a trait's method and then its impls.
pub(super) struct Family {
    pub(super) members: Vec<Member>,
    pub(super) calls: Vec<Call>,
    pub(super) is_exported: bool,
    pub(super) laziness: Laziness,
}

pub(super) struct Member {
    pub(super) unit: usize,
    pub(super) function: ast::Fn,
    pub(super) returns: Returns,
    pub(super) sites: Vec<Site>,
}

/// What source alone shows.
pub(super) struct Found {
    aliases: Vec<Alias>,
    /// Each function that may return an old future, with the name of the trait that it implements.
    functions: Vec<(usize, ast::Fn, Option<String>)>,
}

fn trait_around(function: &ast::Fn) -> Option<ast::Trait> {
    ast::Trait::cast(function.syntax().ancestors().nth(2)?)
}

fn implemented_trait(function: &ast::Fn) -> Option<String> {
    let path = ast::Impl::cast(function.syntax().ancestors().nth(2)?)?.trait_()?;
    Some(ast::PathType::cast(path.syntax().clone())?.path()?.segment()?.name_ref()?.to_string())
}

/// The last name of a type that is a path, or of the first bound of an `impl`.
fn last_name(written: &ast::Type) -> Option<ast::NameRef> {
    match written {
        ast::Type::PathType(it) => it.path()?.segment()?.name_ref(),
        ast::Type::ImplTraitType(it) => last_name(&it.type_bound_list()?.bounds().next()?.ty()?),
        _ => None,
    }
}

impl Found {
    pub(super) fn new(units: &[Unit], remarks: &mut Vec<Remark>) -> Self {
        let all = || units.iter().enumerate();
        let aliases = Vec::from_iter(all().flat_map(|(index, unit)| {
            unit.tree.descendants().filter_map(move |it| Alias::of(index, unit, it))
        }));
        let names = BTreeSet::from_iter(aliases.iter().map(|it| &it.name));
        let traits = BTreeSet::from_iter(
            units
                .iter()
                .flat_map(|it| it.tree.descendants().filter_map(ast::Trait::cast))
                .map(|it| name_of(&it)),
        );
        let mut functions = Vec::new();
        for ((index, unit), function) in
            all().flat_map(|it| it.1.functions().map(move |function| (it, function)))
        {
            let Some(written) = function
                .ret_type()
                .and_then(|it| it.ty())
                .filter(|_| function.async_token().is_none())
            else {
                continue;
            };
            let is_alias = last_name(&written).is_some_and(|it| names.contains(&it.to_string()))
                && !written.to_string().starts_with("Self::");
            let implemented = implemented_trait(&function);
            let why = match Returns::of(unit, function.syntax(), written) {
                None if !is_alias => continue,
                _ if implemented.as_ref().is_some_and(|it| !traits.contains(it)) => {
                    "another crate's trait fixes it"
                }
                _ if !unit.around(function.syntax()).is_compiled => "the compiler did not see it",
                _ => {
                    functions.push((index, function, implemented));
                    continue;
                }
            };
            remarks.extend(function.name().map(|it| Remark::left(unit.place(&it), WHAT, why)));
        }
        Self { aliases, functions }
    }

    pub(super) fn probes(&self) -> Vec<Probe> {
        let (mut probes, mut traits) = (Vec::new(), Vec::<SyntaxNode>::new());
        for Alias { unit, item, .. } in &self.aliases {
            let mut probe = Probe::new(*unit, item);
            probe.mentions(item);
            probes.push(probe);
        }
        for (unit, function, _) in self.functions.iter().filter(|it| it.2.is_none()) {
            let mut probe = Probe::new(*unit, function.syntax());
            if let Some(owner) = trait_around(function).filter(|it| !traits.contains(it.syntax())) {
                probe.reach(owner.syntax());
                traits.push(owner.syntax().clone());
            }
            probe.mentions(function.syntax());
            if laziness::block_of(function).is_some() {
                probe.in_body(function);
                probe.frame(function);
            }
            probes.push(probe);
        }
        probes.sort_by_key(Probe::unit);
        probes
    }

    pub(super) fn into_families(
        mut self,
        job: &mut Job<'_>,
        units: &[Unit],
        answers: &Answers,
        unseen: &Unseen,
    ) -> (Vec<Alias>, Vec<Family>) {
        let by_path =
            BTreeMap::from_iter(units.iter().enumerate().map(|(index, it)| (&*it.path, index)));
        let is_exported = |unit: &Unit, item: &SyntaxNode| {
            let owner = ast::Fn::cast(item.clone())
                .and_then(|it| trait_around(&it))
                .map_or(item.clone(), |it| it.syntax().clone());
            unit.around(item).part == Part::Library
                && ast::AnyHasVisibility::cast(owner)
                    .is_some_and(|it| answers.is_exported(unit, &it))
        };
        let mut alias_at = BTreeMap::new();
        for (index, alias) in self.aliases.iter_mut().enumerate() {
            let is_own = |it: &Place| {
                it.file == units[alias.unit].path && alias.definition.contains(&it.offset)
            };
            let places =
                Vec::from_iter(answers.mentions(alias.unit, &alias.item).filter(|it| !is_own(it)));
            let import = |it: &&Place| {
                Some((
                    *by_path.get(&*it.file)?,
                    units[*by_path.get(&*it.file)?].import_at(it.offset)?,
                ))
            };
            alias.imports = places.iter().filter_map(import).collect();
            let is_ours = !is_exported(&units[alias.unit], &alias.item) || job.options.public;
            let is_known = is_ours
                && answers.were_asked(alias.unit, &alias.item)
                && unseen.place(&units[alias.unit].package, &alias.name, None).is_none();
            alias.uses = is_known.then_some(places.len() - alias.imports.len());
            alias_at.extend(
                places.into_iter().map(|it| (it.clone(), Shape::Alias(index, alias.is_boxed()))),
            );
        }
        let member = |&(index, ref function, _): &(usize, ast::Fn, Option<String>)| {
            let (unit, written) = (&units[index], function.ret_type()?.ty()?);
            let alias = || {
                Some(Returns {
                    shape: alias_at.get(&unit.place(&last_name(&written)?))?.clone(),
                    written: written.clone(),
                })
            };
            let returns = Returns::of(unit, function.syntax(), written.clone()).or_else(alias)?;
            Some(Member {
                unit: index,
                sites: sites(function, returns.is_boxed()),
                function: function.clone(),
                returns,
            })
        };
        let mut families = Vec::new();
        for found in self.functions.iter().filter(|it| it.2.is_none()) {
            let (Some(first), (index, function, _)) = (member(found), found) else { continue };
            let (unit, own_name, owner) =
                (&units[*index], name_of(function), trait_around(function).map(|it| name_of(&it)));
            let impls = self
                .functions
                .iter()
                .filter(|it| owner.is_some() && it.2 == owner && name_of(&it.1) == own_name);
            let members = Vec::from_iter([first].into_iter().chain(impls.filter_map(member)));
            let call = |it: &Place| by_path.get(&*it.file).map(|&unit| (unit, it.offset));
            let places =
                answers.mentions(*index, function.syntax()).map(call).collect::<Option<Vec<_>>>();
            let places = places.map(|all| {
                Vec::from_iter(all.into_iter().filter(|it| units[it.0].import_at(it.1).is_none()))
            });
            let calls = places.as_ref().map(|all| {
                all.iter()
                    .map(|&(unit, at)| Call::at(unit, &units[unit], at))
                    .collect::<Option<Vec<_>>>()
            });
            let is_exported = is_exported(unit, function.syntax());
            let why = match (calls, unseen.place(&unit.package, &own_name, function.param_list())) {
                _ if is_exported && !job.options.public => {
                    "a library exports it. With --public it changes too".into()
                }
                _ if !answers.were_asked(*index, function.syntax()) => {
                    "the compiler could not be asked for its callers".into()
                }
                (_, Some(place)) => format!(
                    "its name is in a macro, a doctest or other code that the compiler did not show, in {}",
                    job.draft.shown(&place.file)
                ),
                (None, _) => "it is called in a file that this run does not change".into(),
                (Some(None), _) => "it is passed as a value".into(),
                _ if members.iter().any(|it| needs_a_task(&it.function)) => {
                    "it may need the 0.1 task that an old caller gives it".into()
                }
                _ if calls_itself(function) => "it calls itself".into(),
                (Some(Some(calls)), _) => {
                    let laziness = Laziness::of(&members, answers);
                    families.push(Family { members, calls, is_exported, laziness });
                    continue;
                }
            };
            job.remarks.extend(
                function.name().map(|it| Remark::left(unit.place(&it), WHAT, why as String)),
            );
        }
        (self.aliases, families)
    }
}

fn called(function: &ast::Fn) -> impl Iterator<Item = SyntaxNode> + use<> {
    let nodes = function.body().into_iter().flat_map(|it| it.syntax().descendants());
    nodes.filter(|it| {
        it.kind() == K::PATH_EXPR
            || it.kind() == K::NAME_REF
                && it.parent().is_some_and(|it| it.kind() == K::METHOD_CALL_EXPR)
    })
}

fn needs_a_task(function: &ast::Fn) -> bool {
    // What `poll_fn` is given runs behind an adapter, which has a task.
    let is_adapted = |it: &SyntaxNode| {
        it.ancestors()
            .filter_map(ast::CallExpr::cast)
            .any(|it| it.expr().is_some_and(|it| it.to_string().ends_with("poll_fn")))
    };
    called(function)
        .filter(|it| !is_adapted(it))
        .any(|it| NEED_A_TASK.iter().any(|name| it.to_string().contains(name)))
}

/// rustc does not report these calls. One through another receiver fails to compile, and is backed out.
fn calls_itself(function: &ast::Fn) -> bool {
    let (own, is_free) = (
        name_of(function),
        function.syntax().parent().is_some_and(|it| it.kind() != K::ASSOC_ITEM_LIST),
    );
    let is_call = |it: &SyntaxNode| {
        it.parent().is_some_and(|it| it.kind() == K::CALL_EXPR)
            && bytes(function).start < it.text_range().start().into()
    };
    called(function).any(|it| match it.prev_sibling().filter(|_| it.kind() == K::NAME_REF) {
        Some(receiver) => receiver.text() == "self" && it.to_string() == own,
        None => {
            it.to_string() == format!("Self::{own}")
                || is_free && is_call(&it) && it.to_string() == own
        }
    })
}
