//! The order in which to port things that depend on each other.

use petgraph::graph::{DiGraph, NodeIndex};

/// The step of each node, from 1. `needs[node]` lists the nodes that it depends on.
///
/// A node comes one step after each of those that has work, and no earlier than the others.
/// The nodes of a cycle share a step.
pub(super) fn steps(needs: &[Vec<usize>], has_work: &[bool]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes = Vec::from_iter(needs.iter().map(|_| graph.add_node(())));
    for (&node, needed) in nodes.iter().zip(needs) {
        graph.extend_with_edges(needed.iter().map(|&other| (node, nodes[other])));
    }
    // A cycle comes after all that it depends on, and its own nodes are still at 0.
    let mut steps = vec![0; needs.len()];
    for cycle in petgraph::algo::kosaraju_scc(&graph) {
        let members = || cycle.iter().copied().map(NodeIndex::index);
        let after = |&other: &usize| steps[other] + usize::from(has_work[other]);
        let step = members().flat_map(|node| &needs[node]).map(after).fold(1, usize::max);
        members().for_each(|node| steps[node] = step);
    }
    steps
}
