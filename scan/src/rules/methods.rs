//! Method calls. A receiver's kind is followed forwards from where it was made,
//! and backwards from where it goes. Every such finding is only likely.

use super::kinds::{Declarations, Index, Kind, TRAITS, agree, of_old};
use super::{BRIDGE, Match, OLD_API, hazards_at};
use crate::project::{Crate, Target};
use crate::reference::is_mapped;
use crate::resolve::{Meaning, Place, Resolver, Tree};
use crate::source::{Destination, Facts, MethodCall, Origin};
use crate::{Confidence, reference};
use ra_ap_syntax::SmolStr;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// The old methods by name, each with its full path and the path of its owner.
static METHODS: LazyLock<FxHashMap<&str, Vec<(&str, &str)>>> = LazyLock::new(|| {
    let of_traits = reference::mappings().iter().map(|it| &*it.old).filter(|api| {
        let mut names = TRAITS.iter().filter_map(|it| api.strip_prefix(it.1)?.strip_prefix("::"));
        // The map also lists the traits' associated types.
        names.any(|name| name.starts_with(char::is_lowercase))
    });
    let of_hazards = reference::hazards()
        .iter()
        .flat_map(|hazard| &hazard.look_for)
        .filter_map(|api| api.strip_suffix("()"));
    let mut methods = FxHashMap::<_, Vec<_>>::default();
    for api in of_traits.chain(of_hazards) {
        let (owner, name) = api.rsplit_once("::").unwrap_or_default();
        let known = methods.entry(name).or_default();
        known.extend(Some((api, owner)).filter(|new| !known.contains(new)));
    }
    methods
});

/// The arguments that the old method takes. It tells `Iterator::take` from `Option::take`, and `Condvar::wait` from ours.
fn fits(call: &MethodCall, owner: &str) -> bool {
    let arguments = match &*call.name {
        "take" if owner.starts_with("bytes04") => 0,
        name if name.starts_with("get_") => 0,
        "poll" | "wait" | "boxed" | "from_err" | "into_stream" | "into_future" | "flatten"
        | "flatten_stream" | "fuse" | "catch_unwind" | "shared" | "collect" | "concat"
        | "concat2" | "by_ref" | "peekable" | "split" | "poll_complete" | "close" | "flush"
        | "sink_from_err" | "shutdown" | "remaining_mut" | "has_remaining_mut" | "writer"
        | "on_upgrade" | "shutdown_on_idle" | "into_buf" => 0,
        "fold" | "join3" => 2,
        "join4" => 3,
        "join5" => 4,
        _ => 1,
    };
    call.arguments == arguments
        && !(call.name == "collect" && call.has_turbofish)
        && call.closure_arity != Some(0)
}

/// The kind that a name alone gives away, because std and common crates have no such method.
fn given_away(call: &MethodCall) -> Kind {
    let is_process = || {
        call.receiver_name
            .as_ref()
            .is_some_and(|name| ["child", "barrier", "proc"].iter().any(|word| name.contains(word)))
    };
    match &*call.name {
        "select2" | "join3" | "join4" | "join5" | "flatten_stream" | "shared" => Kind::FUTURE,
        "wait" if !is_process() => Kind::FUTURE,
        "concat2" | "buffer_unordered" | "buffered" | "forward" => Kind::STREAM,
        "send_all" | "start_send" | "poll_complete" | "sink_map_err" | "sink_from_err"
        | "with_flat_map" => Kind::SINK,
        _ => Kind::UNKNOWN,
    }
}

fn keeps_kind(name: &str) -> bool {
    matches!(
        name,
        "map"
            | "map_err"
            | "and_then"
            | "or_else"
            | "then"
            | "from_err"
            | "inspect"
            | "fuse"
            | "timeout"
            | "boxed"
            | "by_ref"
    )
}

fn drains_stream(name: &str) -> bool {
    matches!(name, "for_each" | "collect" | "fold" | "concat" | "concat2" | "forward")
}

/// What the old method `name` returns when it is called on `receiver`.
fn result_of(name: &str, receiver: Kind) -> Kind {
    match name {
        "poll" | "wait" | "poll_complete" | "start_send" | "close" => Kind::PLAIN,
        "split" => Kind::STREAM | Kind::SINK,
        "into_stream" | "flatten_stream" => Kind::STREAM,
        "into_future" | "send" | "send_all" | "flush" => Kind::FUTURE,
        _ if drains_stream(name) => Kind::FUTURE,
        _ => receiver,
    }
}

struct Calls<'a> {
    facts: &'a Facts,
    meanings: &'a [Meaning],
    declared: &'a Declarations,
    fields: FxHashMap<SmolStr, Kind>,
    results: Vec<Kind>,
}

pub(super) fn matches(
    tree: &Tree<'_>,
    index: &Index,
    resolver: &mut Resolver<'_>,
    file: usize,
    meanings: &[Meaning],
) -> Vec<Match> {
    let facts = &tree.sources[file].facts;
    let mut calls = Calls {
        facts,
        meanings,
        declared: index.of(tree.project.files[file].package),
        fields: FxHashMap::default(),
        results: Vec::new(),
    };
    for (name, hint) in &facts.fields {
        let kind = calls.of_hint(hint);
        agree(&mut calls.fields, name.clone(), kind);
    }
    let expected = calls.expected_receivers();
    let depends_on = |wanted: &dyn Fn(Crate) -> bool| {
        tree.package(file)
            .dependencies
            .iter()
            .any(|it| matches!(it.target, Target::Known(known) if wanted(known)))
    };
    let mut matches = Vec::new();
    for (call, expected) in facts.calls.iter().zip(expected) {
        let mut receiver = calls.kind(&call.receiver);
        let is_bridge_name = matches!(&*call.name, "compat" | "sink_compat")
            || call.name.starts_with("into_modern")
            || call.name.starts_with("into_legacy");
        let candidates = METHODS.get(&*call.name).map_or(&[][..], |all| all);
        if candidates.is_empty() && !is_bridge_name {
            calls.results.push(calls.result_of_other(call, receiver));
            continue;
        }
        let imported = resolver.imported(Place { file, scope: call.scope });
        let is_imported = |owner: &str| {
            imported.iter().any(|meaning| matches!(meaning, Meaning::Old(api) if api == owner))
        };
        if is_bridge_name {
            let has_compat = depends_on(&|known| known == Crate::Futures03 { compat: true });
            matches.extend(
                bridge(call, &imported, has_compat)
                    .map(|api| Match::new(BRIDGE, &api, &call.range, Confidence::Likely)),
            );
            calls.results.push(if call.name == "into_legacy" {
                Kind::UNKNOWN
            } else {
                Kind::PLAIN
            });
            continue;
        }
        let has_new_traits = imported.iter().any(|meaning| matches!(meaning, Meaning::Futures03(path) if path.ends_with("Ext") || path.ends_with("prelude")));
        if receiver == Kind::UNKNOWN && !has_new_traits {
            let by_name = if calls.declared.own_methods.contains(&call.name) {
                Kind::UNKNOWN
            } else {
                given_away(call)
            };
            let guess = if expected.is_old() { expected } else { by_name };
            receiver = TRAITS
                .iter()
                .find(|(kind, owner)| guess.has(*kind) && is_imported(owner))
                .map_or(Kind::UNKNOWN, |it| it.0);
        }
        let applies = |owner: &str| match TRAITS.iter().find(|it| it.1 == owner) {
            Some((kind, _)) => receiver.has(*kind),
            None if receiver.has(Kind::PLAIN | Kind::BLOCKING) => false,
            None => match owner {
                "bytes04::BytesMut" => receiver == Kind::BYTES_MUT,
                "tokio01::util::FutureExt" => is_imported(owner) && receiver.has(Kind::FUTURE),
                "tokio01::util::StreamExt" => is_imported(owner) && receiver.has(Kind::STREAM),
                "tokio01::io::AsyncRead" if call.name == "split" && calls.is_framed(call) => false,
                "hyper012::Body" | "hyper011::Response" | "tokio01::runtime::Runtime" => {
                    !calls.declared.own_methods.contains(&call.name)
                        && depends_on(
                            &|known| matches!(known, Crate::Old(name) if owner.starts_with(name)),
                        )
                }
                _ => is_imported(owner) && !calls.declared.own_methods.contains(&call.name),
            },
        };
        match candidates.iter().find(|(_, owner)| fits(call, owner) && applies(owner)) {
            Some((api, owner)) => {
                matches.extend(
                    Match::new(OLD_API, api, &call.range, Confidence::Likely)
                        .or_hazards(hazards_at(api)),
                );
                let is_combinator = owner.starts_with("futures01") || call.name == "timeout";
                calls.results.push(if is_combinator {
                    result_of(&call.name, receiver)
                } else {
                    calls.result_of_other(call, receiver)
                });
            }
            None => calls.results.push(calls.result_of_other(call, receiver)),
        }
    }
    matches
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
        .filter(|_| call.arguments == 0)
        .map(|krate| format!("{krate}::{}", call.name))
}

impl Calls<'_> {
    fn of_hint(&self, hint: &[usize]) -> Kind {
        self.declared.of_hint(self.facts, hint, |id| self.meanings[id].clone())
    }

    fn kind(&self, origin: &Origin) -> Kind {
        match origin {
            Origin::Unknown => Kind::UNKNOWN,
            Origin::Plain => Kind::PLAIN,
            Origin::Typed(hint) => self.of_hint(hint),
            Origin::Field(name) => self.fields.get(name).copied().unwrap_or_default(),
            Origin::Method(call) => self.results[*call],
            Origin::Unwrapped(inner) => {
                Some(self.kind(inner)).filter(|kind| *kind == Kind::BLOCKING).unwrap_or_default()
            }
            Origin::Call(id) => {
                let segments = &self.facts.paths[*id].segments;
                let name = segments.last().map_or("", |name| name);
                match &self.meanings[*id] {
                    Meaning::Own if !name.starts_with(char::is_uppercase) => {
                        let qualified = segments[segments.len().saturating_sub(2)..].join("::");
                        self.declared
                            .returns
                            .get(&*qualified)
                            .or(self.declared.returns.get(name))
                            .copied()
                            .unwrap_or_default()
                    }
                    meaning => self.declared.of_type(name, meaning),
                }
            }
            Origin::Part(whole, index) => match (&**whole, index) {
                (Origin::Call(id), 0 | 1) => match &self.meanings[*id] {
                    Meaning::Old(api) => match api.rsplit_once("::") {
                        Some((module, "channel" | "unbounded" | "unbounded_channel"))
                            if is_mapped(module) =>
                        {
                            of_old(&format!("{module}::{}", ["Sender", "Receiver"][*index]))
                        }
                        _ => Kind::UNKNOWN,
                    },
                    Meaning::Std(_) | Meaning::Futures03(_) => Kind::PLAIN,
                    _ => Kind::UNKNOWN,
                },
                (Origin::Method(call), 0 | 1)
                    if self.results[*call] == Kind::STREAM | Kind::SINK =>
                {
                    [Kind::SINK, Kind::STREAM][*index]
                }
                _ => Kind::UNKNOWN,
            },
        }
    }

    /// Whether the receiver looks like a framed socket, whose `split` is that of `Stream`.
    fn is_framed(&self, call: &MethodCall) -> bool {
        matches!(call.receiver, Origin::Method(before) if self.facts.calls[before].name == "framed")
            || call.receiver_name.as_ref().is_some_and(|name| {
                ["frame", "transport", "lines"].iter().any(|word| name.contains(word))
            })
    }

    /// What a method that is not an old combinator returns.
    fn result_of_other(&self, call: &MethodCall, receiver: Kind) -> Kind {
        let name = &*call.name;
        match self.declared.returns.get(&*format!(".{name}")) {
            _ if receiver == Kind::BLOCKING && !name.ends_with("_async") => Kind::BLOCKING,
            _ if matches!(
                name,
                "iter"
                    | "iter_mut"
                    | "into_iter"
                    | "chars"
                    | "bytes"
                    | "keys"
                    | "values"
                    | "drain"
                    | "ok"
                    | "parse"
                    | "as_ref"
                    | "as_mut"
            ) =>
            {
                Kind::PLAIN
            }
            _ if receiver == Kind::PLAIN
                && name != "into_future"
                && METHODS.contains_key(name)
                && !self.declared.own_methods.contains(name) =>
            {
                Kind::PLAIN
            }
            _ if name == "framed" && call.arguments == 1 => Kind::UNKNOWN,
            // A name that std also uses says nothing, unless the receiver is the package's own type.
            Some(kind)
                if self.declared.own_methods.contains(name)
                    && (receiver != Kind::UNKNOWN || name.contains('_'))
                    && kind.is_old() =>
            {
                *kind
            }
            _ => Kind::UNKNOWN,
        }
    }

    /// What each receiver must be, to judge by where the result of its call goes.
    fn expected_receivers(&self) -> Vec<Kind> {
        let calls = &self.facts.calls;
        let (mut results, mut receivers) =
            (vec![Kind::UNKNOWN; calls.len()], vec![Kind::UNKNOWN; calls.len()]);
        let mut is_chained = vec![false; calls.len()];
        for (index, call) in calls.iter().enumerate().rev() {
            let by_destination = match &call.destination {
                Some(Destination::Typed(hint)) => self.of_hint(hint),
                Some(Destination::ArgumentOf(id)) => match &self.meanings[*id] {
                    Meaning::Old(api)
                        if api.starts_with("tokio01") || api.starts_with("hyper012::rt") =>
                    {
                        if api.ends_with("::spawn") || api.ends_with("::run") {
                            Kind::FUTURE
                        } else {
                            Kind::UNKNOWN
                        }
                    }
                    _ => Kind::UNKNOWN,
                },
                None => Kind::UNKNOWN,
            };
            let result = if by_destination.is_old() { by_destination } else { results[index] };
            receivers[index] = match &*call.name {
                // An iterator's `for_each` returns nothing to call a method on.
                "for_each" if is_chained[index] => Kind::STREAM,
                name if drains_stream(name) && result == Kind::FUTURE => Kind::STREAM,
                "select" | "join" if result == Kind::FUTURE => Kind::FUTURE,
                "filter" | "filter_map" | "take" | "skip" | "take_while" | "skip_while"
                | "chunks" | "select" | "chain" | "zip"
                    if result == Kind::STREAM =>
                {
                    Kind::STREAM
                }
                name if keeps_kind(name) && result.is_old() => result,
                _ => Kind::UNKNOWN,
            };
            if let Origin::Method(before) = call.receiver {
                let is_plain_use =
                    call.name == "wait" || self.declared.own_methods.contains(&call.name);
                results[before] = if receivers[index].is_old() || is_plain_use {
                    receivers[index]
                } else {
                    given_away(call)
                };
                is_chained[before] = true;
            }
        }
        receivers
    }
}
