//! Makes a program that fails smaller, and older.

use super::program::{Kind, Node, Piece, Program};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Offers ever simpler programs to `fails`, each derived from the last that did, for at most `limit`.
pub(super) fn shrink(
    mut program: Program,
    limit: Duration,
    mut fails: impl FnMut(&Program) -> bool,
) {
    let began = Instant::now();
    while let Some(smaller) =
        simpler(&program).into_iter().take_while(|_| began.elapsed() < limit).find(&mut fails)
    {
        program = smaller;
    }
}

/// The boldest simplifications come first.
fn simpler(program: &Program) -> Vec<Program> {
    let mut roots = Vec::new();
    parts(&program.root, &mut roots);
    roots.extend(edits(&program.root, &|node| {
        let plain = Node { piece: Piece::Value(0), children: Vec::new(), ..node.clone() };
        node.replaceable.then_some(plain)
    }));
    roots.extend(edits(&program.root, &|node| {
        let mut old = node.clone();
        old.make_old();
        Some(old)
    }));
    let mut programs: Vec<_> =
        roots.into_iter().map(|root| Program { root, ..program.clone() }).collect();
    let mut older = program.clone();
    older.channels.iter_mut().for_each(|channel| channel.kind = Kind::Old);
    programs.extend((older != *program).then_some(older));
    programs
}

/// The subtrees that are programs by themselves, deepest first.
fn parts(node: &Node, found: &mut Vec<Arc<Node>>) {
    for child in &node.children {
        parts(child, found);
        let lacks_server = child.contains(|piece| matches!(piece, Piece::Ask { .. }))
            && !child.contains(|piece| matches!(piece, Piece::Serve(_)));
        if child.replaceable && !lacks_server {
            found.push(Arc::clone(child));
        }
    }
}

/// Every tree in which `edit` has changed one node.
fn edits(node: &Node, edit: &dyn Fn(&Node) -> Option<Node>) -> Vec<Arc<Node>> {
    let mut trees = Vec::from_iter(edit(node).filter(|edited| edited != node).map(Arc::new));
    for (index, child) in node.children.iter().enumerate() {
        trees.extend(edits(child, edit).into_iter().map(|child| {
            let mut parent = node.clone();
            parent.children[index] = child;
            Arc::new(parent)
        }));
    }
    trees
}
