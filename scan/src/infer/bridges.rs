//! The methods that carry a value from one generation to the other.

use crate::project::{Crate, Target};
use crate::resolve::{Meaning, Place, Resolver, Tree};
use crate::source::{MethodCall, Step};
use crate::uses::{Form, Use};

pub(super) fn is_bridge_name(name: &str) -> bool {
    matches!(name, "compat" | "sink_compat")
        || name.starts_with("into_modern")
        || name.starts_with("into_legacy")
}

/// The calls in `file` of a bridge's methods, to judge by the traits in scope.
pub(super) fn uses(tree: &Tree<'_>, resolver: &mut Resolver<'_>, file: usize) -> Vec<Use> {
    let facts = &tree.sources[file].facts;
    let has_compat = || {
        let mut all = tree.package(file).dependencies.iter();
        all.any(|it| matches!(it.target, Target::Known(Crate::Futures03 { compat: true })))
    };
    let calls = facts.bodies.iter().flat_map(|body| &body.steps).filter_map(|step| match step {
        Step::Method(call, parts) if parts.len() == 1 => Some(&facts.calls[*call as usize]),
        _ => None,
    });
    let uses = calls.filter(|call| is_bridge_name(&call.name)).filter_map(|call| {
        let api =
            bridge(call, &resolver.imported(Place { file, scope: call.scope }), has_compat())?;
        Some(Use { is_bridge: true, ..Use::new(&api, Form::Method, &call.range) })
    });
    uses.collect()
}

fn bridge(call: &MethodCall, imported: &[Meaning], futures_has_compat: bool) -> Option<String> {
    let is_ours = call.name.starts_with("into_");
    let by_trait = imported.iter().find_map(|meaning| match meaning {
        Meaning::Bridge(path)
            if path.starts_with("futures_migrate") == is_ours
                && (is_ours
                    || path.ends_with("Ext")
                    || path.ends_with("::compat")
                    || path.ends_with("prelude")) =>
        {
            path.split("::").next()
        }
        _ => None,
    });
    // failure and tokio-util have a `compat` of their own.
    let is_ambiguous = imported.iter().any(|meaning| matches!(meaning, Meaning::Foreign(name) if name == "failure" || name == "tokio_util"));
    let by_try_ext = !is_ours && futures_has_compat && imported.iter().any(|meaning| matches!(meaning, Meaning::Futures03(path) if path.contains("::Try") || path.ends_with("prelude")));
    by_trait
        .or((by_try_ext && !is_ambiguous).then_some("futures"))
        .map(|krate| format!("{krate}::{}", call.name))
}
