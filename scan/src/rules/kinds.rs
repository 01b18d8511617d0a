//! Guesses, without a type checker, whether a value is an old future, stream or sink.

use crate::resolve::{Meaning, Resolver, Tree};
use crate::source::{Facts, Hint, PathId};
use ra_ap_syntax::SmolStr;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::BitOr;

/// A set of the old traits that a value has, or a reason to think that it has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Kind(u8);

impl Kind {
    pub(super) const UNKNOWN: Self = Self(0);
    pub(super) const FUTURE: Self = Self(1);
    pub(super) const STREAM: Self = Self(2);
    pub(super) const SINK: Self = Self(4);
    /// An iterator, a `Result`, a new future, or a type with no old impl.
    pub(super) const PLAIN: Self = Self(8);
    /// A process or a barrier, and whatever is got from one.
    pub(super) const BLOCKING: Self = Self(16);
    pub(super) const BYTES_MUT: Self = Self(32);

    pub(super) fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn is_old(self) -> bool {
        self.has(Self::FUTURE | Self::STREAM | Self::SINK)
    }
}

impl BitOr for Kind {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) const TRAITS: [(Kind, &str); 3] = [
    (Kind::FUTURE, "futures01::Future"),
    (Kind::STREAM, "futures01::Stream"),
    (Kind::SINK, "futures01::Sink"),
];

/// What an old type is, or what an old function returns.
pub(super) fn of_old(api: &str) -> Kind {
    let (module, name) = api.rsplit_once("::").unwrap_or_default();
    let is_constructor = matches!(
        name,
        "new"
            | "new_interval"
            | "new_at"
            | "with_capacity"
            | "empty"
            | "from"
            | "wrap_stream"
            | "A"
            | "B"
    );
    if is_constructor
        && module.rsplit("::").next().is_some_and(|owner| owner.starts_with(char::is_uppercase))
        && !module.starts_with("tokio_core")
    {
        return of_old(module);
    }
    match (module, name) {
        (
            "futures01::future",
            "Loop" | "Executor" | "ExecuteError" | "SharedItem" | "SharedError",
        ) => Kind::PLAIN,
        ("futures01", "Future")
        | ("futures01::future", _)
        | ("tokio01::timer", "Delay" | "sleep")
        | ("tokio_core::reactor", "Timeout") => Kind::FUTURE,
        (
            "tokio01::net::TcpStream" | "tokio01::net::UnixStream" | "tokio_core::net::TcpStream",
            "connect",
        )
        | ("tokio01::fs::File", "open" | "create") => Kind::FUTURE,
        (
            "tokio01::io",
            "read" | "read_exact" | "read_to_end" | "read_until" | "write_all" | "flush" | "copy"
            | "shutdown",
        ) => Kind::FUTURE,
        (_, "Receiver") if module.ends_with("oneshot") && !module.starts_with("tokio02") => {
            Kind::FUTURE
        }
        ("futures01::stream", "SplitSink")
        | ("futures01", "Sink")
        | ("tokio01::codec", "FramedWrite") => Kind::SINK,
        ("futures01", "Stream")
        | ("futures01::stream", _)
        | ("tokio01::io", "lines")
        | ("tokio01::codec", "FramedRead") => Kind::STREAM,
        ("tokio01::timer" | "tokio_core::reactor", "Interval")
        | ("hyper011" | "hyper012", "Body") => Kind::STREAM,
        (_, "Receiver" | "UnboundedReceiver") if !module.starts_with("tokio02") => Kind::STREAM,
        (_, "Sender" | "UnboundedSender")
            if module.ends_with("mpsc") && !module.starts_with("tokio02") =>
        {
            Kind::SINK
        }
        ("tokio01::codec", "Framed") | ("tokio01::net", "UdpFramed") => Kind::STREAM | Kind::SINK,
        ("futures01", "Poll" | "Async" | "StartSend") | ("futures01::Async", _) | (_, "Sender") => {
            Kind::PLAIN
        }
        ("bytes04", "BytesMut") => Kind::BYTES_MUT,
        _ if api.starts_with("tokio02") || api.starts_with("hyper013") => Kind::PLAIN,
        _ => Kind::UNKNOWN,
    }
}

/// What the scanned packages declare, by name alone.
pub(crate) struct Index {
    packages: Vec<Declarations>,
}

#[derive(Default)]
pub(super) struct Declarations {
    /// Types with an old impl, and aliases.
    types: FxHashMap<SmolStr, Kind>,
    /// Unknown where two functions of one name disagree.
    pub(super) returns: FxHashMap<SmolStr, Kind>,
    pub(super) own_methods: FxHashSet<SmolStr>,
}

impl Index {
    pub(crate) fn new(tree: &Tree<'_>) -> Self {
        let mut index = Self {
            packages: tree.project.packages.iter().map(|_| Declarations::default()).collect(),
        };
        // Types come first, because return types name them.
        for (package, name, kind) in index.gather(tree, |facts| {
            let impls = facts.impls.iter().map(|it| (it.for_type.clone(), vec![it.of]));
            impls.chain(facts.aliases.iter().cloned()).collect()
        }) {
            if kind.is_old() {
                let known = index.packages[package].types.entry(name).or_default();
                *known = *known | kind;
            }
        }
        for (package, name, kind) in index.gather(tree, |facts| facts.returns.clone()) {
            let method =
                name.split_once("::").map(|(_, method)| SmolStr::from(format!(".{method}")));
            for name in method.into_iter().chain([name]) {
                agree(&mut index.packages[package].returns, name, kind);
            }
        }
        for (file, source) in tree.project.files.iter().zip(tree.sources) {
            index.packages[file.package]
                .own_methods
                .extend(source.facts.own_methods.iter().cloned());
        }
        index
    }

    fn gather(
        &self,
        tree: &Tree<'_>,
        hints: fn(&Facts) -> Vec<(SmolStr, Hint)>,
    ) -> Vec<(usize, SmolStr, Kind)> {
        let of_file = |file: usize| {
            let (facts, package, mut resolver) =
                (&tree.sources[file].facts, tree.project.files[file].package, Resolver::new(tree));
            let kinds = hints(facts).into_iter().map(|(name, hint)| {
                (
                    package,
                    name,
                    self.packages[package].of_hint(facts, &hint, |id| resolver.resolve(file, id)),
                )
            });
            kinds.collect::<Vec<_>>()
        };
        (0..tree.sources.len()).into_par_iter().flat_map_iter(of_file).collect()
    }

    pub(super) fn of(&self, package: usize) -> &Declarations {
        &self.packages[package]
    }
}

/// Records `kind` for `name`, unless another declaration of that name says otherwise.
pub(super) fn agree(known: &mut FxHashMap<SmolStr, Kind>, name: SmolStr, kind: Kind) {
    known
        .entry(name)
        .and_modify(|known| *known = if *known == kind { kind } else { Kind::UNKNOWN })
        .or_insert(kind);
}

impl Declarations {
    pub(super) fn of_hint(
        &self,
        facts: &Facts,
        hint: &[PathId],
        mut meaning: impl FnMut(PathId) -> Meaning,
    ) -> Kind {
        let kinds = hint.iter().map(|&id| {
            self.of_type(facts.paths[id].segments.last().map_or("", |name| name), &meaning(id))
        });
        kinds
            .reduce(|a, b| {
                if a.is_old() && b.is_old() {
                    a | b
                } else if a.is_old() {
                    a
                } else {
                    b
                }
            })
            .unwrap_or_default()
    }

    pub(super) fn of_type(&self, name: &str, meaning: &Meaning) -> Kind {
        match meaning {
            Meaning::Old(api) => of_old(api),
            Meaning::Own => self.types.get(name).copied().unwrap_or(Kind::PLAIN),
            Meaning::Std(path)
                if ["::process", "Barrier", "Condvar"].iter().any(|part| path.contains(part)) =>
            {
                Kind::BLOCKING
            }
            Meaning::Std(path) if path.contains("AssertUnwindSafe") || path.contains("::mem::") => {
                Kind::UNKNOWN
            }
            Meaning::Std(_) | Meaning::Futures03(_) => Kind::PLAIN,
            Meaning::Unknown
                if matches!(
                    name,
                    "Option" | "Result" | "Vec" | "String" | "Iterator" | "str" | "bool"
                ) =>
            {
                Kind::PLAIN
            }
            _ => Kind::UNKNOWN,
        }
    }
}
