//! What the report does not show: the signatures, and what is known of a receiver.

use super::library::LIBRARY;
use super::program::Target;
use super::{Index, Value};
use crate::resolve::Tree;
use crate::uses::{FileUses, Form};

#[test]
fn every_name_in_the_signatures_is_declared() {
    let paths = LIBRARY.facts.paths.iter().zip(&LIBRARY.targets);
    let undeclared = paths.filter(|(path, target)| {
        **target == Target::Plain && !matches!(&*path.segments[0], "Plain" | "Fn")
    });
    assert_eq!(Vec::from_iter(undeclared.map(|it| it.0.segments.join("::"))), [""; 0]);
}

#[test]
fn every_method_that_a_hazard_names_is_declared() {
    let places = crate::reference::hazards().iter().flat_map(|hazard| &hazard.look_for);
    for api in places.filter_map(|api| api.strip_suffix("()")) {
        let methods = LIBRARY.reported(api.rsplit("::").next().unwrap());
        assert!(methods.iter().any(|it| LIBRARY.api(*it) == Some(api)), "{api}");
    }
}

const PARAMETERS: &str = "tx: mpsc::Sender<u8>, rx: mpsc::Receiver<u8>, body: hyper::Body, \
    framed: tokio::codec::Framed<T, C>, fused: stream::Fuse<mpsc::Receiver<u8>>, \
    unit: impl Stream<Error = ()>, never: impl Stream<Error = std::convert::Infallible>, \
    io: impl Stream<Error = std::io::Error>";

/// The receiver and the argument of the last old method in each of `bodies`.
fn values(bodies: &[String]) -> Vec<(Value, Value)> {
    let root = tempfile::tempdir().unwrap();
    let manifest = "[package]\nname = 'old'\nedition = '2018'\n\
        [dependencies]\nfutures = '0.1'\ntokio = '0.1'\nhyper = '0.12'";
    let mut text = String::from("use futures::{future, stream, sync::mpsc, Future, Sink, Stream};");
    let mut ends = Vec::new();
    for body in bodies {
        text += &format!("fn f({PARAMETERS}) {{ {body}; }}\n");
        ends.push(text.len());
    }
    std::fs::create_dir(root.path().join("src")).unwrap();
    std::fs::write(root.path().join("Cargo.toml"), manifest).unwrap();
    std::fs::write(root.path().join("src/lib.rs"), text).unwrap();
    let (project, sources, _) =
        crate::reading::read(root.path(), Default::default(), &|_, _| {}).unwrap();
    let tree = Tree::new(&project, &sources);
    let uses = FileUses::new(&tree, &Index::new(&tree), None, 0).uses;
    let last =
        |end| uses.iter().rfind(|it| it.form == Form::Method && it.range.start < end).unwrap();
    ends.into_iter().map(last).map(|it| (it.receiver.clone(), it.argument.clone())).collect()
}

#[test]
fn errors_and_sources_are_followed_through_adapters() {
    const RECEIVER: Option<&str> = Some("futures01::sync::mpsc::Receiver");
    let cases = [
        ("rx", Some(false), RECEIVER),
        ("fused", Some(false), RECEIVER),
        ("rx.map(f).map_err(g).filter(h).take(1)", Some(false), RECEIVER),
        ("rx.and_then(f)", None, RECEIVER),
        ("rx.select(never)", Some(false), RECEIVER),
        ("rx.select(unit)", None, RECEIVER),
        ("rx.select(body)", Some(true), RECEIVER),
        ("stream::iter_ok(all).by_ref()", Some(false), Some("futures01::stream::iter_ok")),
        ("future::ok(1)", Some(false), Some("futures01::future::ok")),
        ("(if a { future::ok(1) } else { future::err(2) })", None, None),
        ("(if a { unknown() } else { future::ok(1) })", None, None),
        (
            "let mut all = Vec::new(); all.push(future::ok(1)); all.push(future::err(2)); all[0]",
            None,
            None,
        ),
        ("body.and_then(f)", Some(true), Some("hyper012::Body")),
        ("body.then(f)", None, Some("hyper012::Body")),
        ("tx.sink_map_err(f)", Some(true), Some("futures01::sync::mpsc::Sender")),
        ("framed.split().1", Some(true), Some("tokio01::codec::Framed")),
        ("unit", None, None),
        ("never", Some(false), None),
        ("io", Some(true), None),
    ];
    let found = values(&cases.map(|it| format!("{}.wait()", it.0)));
    for ((code, can_fail, made_from), (receiver, _)) in cases.into_iter().zip(found) {
        assert_eq!(
            (receiver.can_fail, receiver.made_from.as_deref()),
            (can_fail, made_from),
            "{code}"
        );
    }
}

#[test]
fn the_first_argument_is_described_too() {
    let (_, sink) = &values(&["let sink = tx.sink_map_err(f); body.forward(sink)".into()])[0];
    assert_eq!(sink.made_from.as_deref(), Some("futures01::sync::mpsc::Sender"));
}
