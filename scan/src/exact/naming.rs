//! From the path that rustc prints to the name in the API map.
//!
//! rustc prints the shortest path that the user's crate can see, which may lead through any crate
//! and any alias. Only its end is sure. The mark gives the crate and the module that define the item.

use super::marks::Mark;
use futures_migrate_reference::{mappings, path_in_map};
use rustc_hash::FxHashSet;
use std::sync::LazyLock;

/// Old names that futures 0.1 keeps in its root, with the module of the item and its own name.
const ALIASES: &[(&str, &[&str], &str)] = &[
    ("futures01::future", &["Done", "Failed", "Finished"], "FutureResult"),
    ("futures01::future", &["Collect"], "JoinAll"),
    ("futures01::future", &["collect"], "join_all"),
    ("futures01::future", &["done"], "result"),
    ("futures01::future", &["failed"], "err"),
    ("futures01::future", &["finished"], "ok"),
    ("futures01::sync::oneshot", &["Complete"], "Sender"),
    ("futures01::sync::oneshot", &["Oneshot"], "Receiver"),
    ("futures01::sync::oneshot", &["oneshot"], "channel"),
];

/// Every path in the map, and every path that leads to one.
static KNOWN: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
    let with_parents =
        |path| std::iter::successors(Some(path), |it: &&str| Some(it.rsplit_once("::")?.0));
    mappings().iter().flat_map(|mapping| with_parents(&*mapping.old)).collect()
});

/// `kind` is rustc's word for the item.
pub(super) fn api(kind: &str, printed: &str, mark: &Mark<'_>) -> String {
    // tokio-io keeps the types of tokio-codec in a hidden module.
    let module = mark.module.replace("_tokio_codec", "codec");
    let mut defined: Vec<_> = module.split("::").collect();
    let root = defined.remove(0);
    let plain = without_generics(printed);
    let segments: Vec<_> = plain.split("::").filter(|it| !it.is_empty()).skip(1).collect();
    let first_type = segments.iter().position(|it| it.starts_with(char::is_uppercase));
    let (seen, item) = segments.split_at(first_type.unwrap_or(segments.len().saturating_sub(1)));
    let Some((&name, members)) = item.split_first().filter(|_| kind != "crate") else {
        return root.into();
    };
    let is_module = kind == "module";
    defined.pop_if(|last| is_module && *last == name);
    let alias = ALIASES.iter().find(|it| !is_module && it.0 == module && it.1.contains(&name));
    let name = alias.map_or(name, |it| it.2);

    let join = |parent: String, name: &&str| path_in_map(&parent, name);
    let parent = |modules: &[&str]| modules.iter().fold(root.to_owned(), join);
    let is_known = |path: &String| KNOWN.contains(&**path);
    // The item is also exported above the modules that rustc did without.
    let needed = defined.iter().rposition(|it| seen.contains(it)).map_or(0, |last| last + 1);
    let above = (needed..=defined.len()).map(|length| &defined[..length]);
    let elsewhere = (0..seen.len()).map(|skipped| &seen[skipped..]);
    let mut parents = above.chain(elsewhere.clone()).map(parent);
    let parent = parents.find(|it| is_known(&path_in_map(it, name))).unwrap_or_else(|| {
        // As `Request` is in `request`.
        let is_namesake = |last: &&str| name.to_lowercase().starts_with(last);
        match defined.split_last() {
            Some((last, rest)) if needed <= rest.len() && is_namesake(last) => parent(rest),
            Some(_) => parent(&defined),
            None => elsewhere.map(parent).find(is_known).unwrap_or_else(|| root.into()),
        }
    });
    members.iter().fold(path_in_map(&parent, name), join)
}

/// `a::<impl b::C<T>>::d` and `b::C::<T>::d` both have the segments `b`, `C` and `d`.
fn without_generics(path: &str) -> String {
    let path = path.split_once("<impl ").map_or(path, |(_, rest)| rest).replace("->", "");
    let mut depth = 0_usize;
    let is_outside = |c: &char| {
        let was_outside = depth == 0;
        depth = (depth + usize::from(*c == '<')).saturating_sub(usize::from(*c == '>'));
        was_outside && !matches!(c, '<' | '>')
    };
    path.chars().filter(is_outside).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spells_what_rustc_prints_as_the_map_does() {
        let rows = "
            method | jsonrpc_core::futures::Future::map | futures01::future | futures01::Future::map
            method | tokio::prelude::Stream::map | futures01::stream | futures01::Stream::map
            function | f1::ok | futures01::future | futures01::future::ok
            struct | futures::Done | futures01::future | futures01::future::FutureResult
            struct | futures::MapErr | futures01::future | futures01::future::MapErr
            struct | futures::stream::Collect | futures01::stream | futures01::stream::Collect
            method | futures::Complete::<T>::send | futures01::sync::oneshot | futures01::sync::oneshot::Sender::send
            module | futures::sync::oneshot | futures01::sync::oneshot | futures01::sync::oneshot
            function | tokio::prelude::task::current | futures01 | futures01::task::current
            method | futures::task_impl::std::<impl futures::executor::Spawn<F>>::wait_future | futures01 | futures01::executor::Spawn::wait_future
            crate | f1 | futures01 | futures01
            function | tokio::spawn | tokio01::executor | tokio01::spawn
            method | tokio::runtime::current_thread::Builder::new | tokio01::runtime::current_thread | tokio01::runtime::current_thread::Builder::new
            method | tokio::timer::timeout::Error::<T>::is_inner | tokio_timer::timeout | tokio01::timer::timeout::Error::is_inner
            method | tokio::net::TcpListener::incoming | tokio_tcp | tokio01::net::TcpListener::incoming
            struct | tokio_codec::Framed | tokio_io::_tokio_codec | tokio01::codec::Framed
            method | hyper::Body::empty | hyper012::body | hyper012::Body::empty
            method | hyper::Response::<T>::headers | http01::response | http01::Response::headers";
        for row in rows.trim().lines() {
            let row: Vec<_> = row.split('|').map(str::trim).collect();
            let mark = Mark { package: "", version: "", is_bridge: false, module: row[2] };
            assert_eq!(api(row[0], row[1], &mark), row[3]);
        }
    }
}
