//! The first pass, in which each chain becomes an async block behind an adapter.

use super::STILL_SEND;
use super::imports::Imports;
use super::probe::{Answers, Probe, Question};
use super::reading::{Unit, bytes, name_of};
use super::writing::{FORMS, Root, Source, roots};
use crate::Error;
use crate::draft::Draft;
use crate::edits::{Patch, Place};
use crate::job::{Job, Remark};
use crate::shim::Shim;
use crate::trial::{self, Choice, Part, Plan, Problem};
use ra_ap_parser::SyntaxKind as K;
use ra_ap_syntax::AstNode;
use ra_ap_syntax::ast;
use std::collections::BTreeSet;
use std::ops::Range;

const WHAT: &str = "a chain";

struct Bodies<'a> {
    ports: Vec<Port<'a>>,
    shim: &'a Shim,
}

struct Port<'a> {
    unit: &'a Unit,
    root: Root,
    /// The edits for each way to write it.
    forms: Vec<Vec<(Range<usize>, String)>>,
    /// Where its function's return type ends, if that must stay `Send`.
    send: Option<usize>,
}

pub(super) fn run(job: &mut Job<'_>, units: &[Unit], shim: &Shim) -> Result<(), Error> {
    let (mut probes, mut functions) = (Vec::new(), Vec::new());
    for (index, unit) in units.iter().enumerate().filter(|it| it.1.has_old_futures()) {
        let why = "it is in a macro, whose arguments may mean anything";
        job.remarks.extend(unit.chains_in_macros().map(|it| Remark::left(it, WHAT, why)));
        for function in unit.functions() {
            let found = roots(unit, function.syntax());
            match obstacle(unit, &function) {
                _ if found.is_empty() => {}
                Some(why) => job.remarks.extend(found.iter().map(|it| left(unit, it, why))),
                None => {
                    probes.push(probe(index, unit, &function, found.clone()));
                    functions.push((index, function, found));
                }
            }
        }
    }
    let answers = Answers::get(job, units, probes)?;
    let defined =
        units.iter().flat_map(|it| it.tree.descendants()).filter_map(ast::MacroRules::cast);
    let macros = &BTreeSet::from_iter(defined.map(|it| name_of(&it)));
    let (mut ports, consuming) = (Vec::new(), &consuming(units));
    for (index, function, mut waiting) in functions {
        let (unit, crates) = (&units[index], &shim.crates_in(&units[index].package));
        let was_send = answers.type_of(index, function.syntax(), Question::Send) == Some("bool");
        let send = function.ret_type().filter(|_| was_send).map(|it| bytes(&it).end);
        while let Some(root) = waiting.pop() {
            if !answers.were_asked(index, function.syntax()) {
                job.remarks.push(left(
                    unit,
                    &root,
                    "the compiler could not be asked about its types",
                ));
                continue;
            }
            if root.is_returned(unit) && has_a_named_type(&function) {
                job.remarks.push(left(
                    unit,
                    &root,
                    "its type is named, and an async block's cannot be",
                ));
                continue;
            }
            let written = FORMS.map(|it| {
                root.write(Source { unit, index, answers: &answers, crates, consuming, macros }, it)
            });
            let mut forms = Vec::from_iter(written.iter().flatten().cloned());
            forms.dedup();
            if let (Err(why), true) = (&written[0], forms.is_empty()) {
                job.remarks.push(left(unit, &root, why));
                waiting.extend(root.inner(unit));
            } else {
                ports.push(Port { unit, root, forms, send });
            }
        }
    }
    trial::settle(job, &Bodies { ports, shim })
}

fn left(unit: &Unit, root: &Root, why: &str) -> Remark {
    Remark::left(unit.place(&root.expr), WHAT, why)
}

fn obstacle(unit: &Unit, function: &ast::Fn) -> Option<&'static str> {
    let nodes = || function.syntax().descendants();
    let has_cfg = |it: ra_ap_syntax::SyntaxNode| {
        it.kind() == K::ATTR
            && it.to_string().starts_with("#[cfg(")
            && it.ancestors().any(|it| it.kind() == K::CLOSURE_EXPR)
    };
    if !unit.around(function.syntax()).is_compiled {
        Some("the compiler did not see it. Run the step with the features that compile it")
    } else if nodes().any(|it| it.kind() == K::MACRO_RULES) {
        Some("its function defines a macro, which can use variables unseen")
    } else if nodes().any(has_cfg) {
        Some("a closure in its function has a `cfg`, so other builds may differ")
    } else {
        nodes().any(|it| it.kind() == K::ERROR).then_some("its function could not be parsed")
    }
}

fn has_a_named_type(function: &ast::Fn) -> bool {
    let is_opaque = function.ret_type().is_some_and(|it| it.to_string().contains("impl "));
    !is_opaque && function.body().is_some_and(|it| !it.to_string().to_lowercase().contains("box"))
}

/// The names of the methods that take `self` by value, wherever the workspace has them.
fn consuming(units: &[Unit]) -> BTreeSet<String> {
    let methods = units
        .iter()
        .flat_map(Unit::functions)
        .filter_map(|it| Some((name_of(&it), it.param_list()?.self_param()?)));
    let (taking, borrowing): (Vec<_>, Vec<_>) = methods.partition(|it| it.1.amp_token().is_none());
    let [taking, borrowing] =
        [taking, borrowing].map(|all| BTreeSet::from_iter(all.into_iter().map(|it| it.0)));
    &taking - &borrowing
}

fn probe(index: usize, unit: &Unit, function: &ast::Fn, mut waiting: Vec<Root>) -> Probe {
    let mut probe = Probe::new(index, function.syntax());
    let bounds = function
        .ret_type()
        .and_then(|it| ast::ImplTraitType::cast(it.ty()?.syntax().clone())?.type_bound_list());
    let is_in_a_trait = function.syntax().ancestors().nth(2).is_some_and(|it| {
        it.kind() == K::TRAIT || ast::Impl::cast(it).is_some_and(|it| it.trait_().is_some())
    });
    if bounds.is_some_and(|it| it.bounds().all(|it| it.to_string() != "Send"))
        && !is_in_a_trait
        && function.unsafe_token().is_none()
    {
        probe.send(function);
    }
    probe.in_body(function);
    // An outer chain is asked about before those in it.
    while let Some(root) = waiting.pop() {
        probe.chain(unit, &root);
        waiting.extend(root.inner(unit));
    }
    probe
}

impl Bodies<'_> {
    fn edit(&self, draft: &Draft<'_>, choice: &Choice) -> (Patch, Vec<Remark>) {
        let (mut patch, mut imports) = (Patch::default(), Imports::new(self.shim));
        for (port, form) in self.ports.iter().zip(choice) {
            let Ok(form) = form else { continue };
            for (range, text) in &port.forms[*form] {
                patch.of(&port.unit.path).replace(range.clone(), text);
                imports.add(port.unit, port.root.expr.syntax(), text);
            }
            port.send.into_iter().for_each(|end| patch.of(&port.unit.path).insert(end, STILL_SEND));
        }
        let remarks = imports.add_to(&mut patch, draft);
        (patch, remarks)
    }
}

impl Plan for Bodies<'_> {
    fn parts(&self) -> Vec<Part> {
        let part = |it: &Port<'_>| Part {
            package: it.unit.package.clone(),
            places: it.forms[0]
                .iter()
                .map(|edit| Place::new(&it.unit.path, edit.0.start))
                .collect(),
            name: None,
            forms: it.forms.len(),
        };
        self.ports.iter().map(part).collect()
    }

    fn patch(&self, draft: &Draft<'_>, choice: &Choice) -> Patch {
        self.edit(draft, choice).0
    }

    fn remarks(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        let remark =
            |(Port { unit, root, .. }, form): (&Port<'_>, &Result<usize, Problem>)| match form {
                Ok(_) => Remark::changed(unit.place(&root.expr), "a chain is now async"),
                Err(problem) => {
                    left(unit, root, &format!("as an async block it gives {}", problem.told(draft)))
                }
            };
        self.ports.iter().zip(choice).map(remark).collect()
    }

    fn remarks_after(&self, draft: &Draft<'_>, choice: &Choice) -> Vec<Remark> {
        self.edit(draft, choice).1
    }

    fn refusal(&self, problem: &Problem) -> Option<Error> {
        self.shim.refusal(problem)
    }

    fn tolerates(&self, problem: &Problem) -> bool {
        problem.is_unused_import()
    }
}
