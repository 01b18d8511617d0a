//! The mixtures that the shim is known not to run. They are counted, and left out.

use super::hosts::Host;
use super::program::{Drivers, Kind, Node, Piece, Port, Program};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// tokio-core leaves a thread and three descriptors behind for each `Core` that has run.
const MOST_CORES: usize = 4000;

/// Why `host` cannot run `program`, although the old runtime could.
pub(super) fn known_limit(host: Host, program: &Program) -> Option<&'static str> {
    static CORES: AtomicUsize = AtomicUsize::new(0);
    if host == Host::RunCore && CORES.fetch_add(1, Relaxed) >= MOST_CORES {
        return Some("tokio-core leaks descriptors, so one process makes only 4,000 `Core`s");
    }
    find(host, &program.root, Above::default())
}

/// What lies above a node on its thread. A set counts only up to the nearest wait.
#[derive(Clone, Copy, Default)]
struct Above {
    wait: bool,
    /// A std `FuturesUnordered`, which polls only what was woken.
    new_set: bool,
    block_in_place: bool,
    /// The thread is tokio 1's on every host.
    on_tokio1: bool,
}

fn find(host: Host, node: &Node, mut above: Above) -> Option<&'static str> {
    // The wake-up is left with the blocked scheduler.
    let yields = node.kind == Kind::Ported && matches!(node.piece, Piece::Yield(_));
    if host.is_single_threaded_tokio1() && above.wait && above.new_set && yields {
        return Some("`yield_now` in a std set, in a wait, on one thread");
    }
    // It frees a worker of tokio 1 only, so an old worker's timer and reactor stop as in `.wait()`.
    if host == Host::Tokio01 && !above.on_tokio1 && above.block_in_place && needs_old_worker(node) {
        return Some("an old timer or socket in `block_in_place`, on a real old worker");
    }
    match (&node.piece, node.kind) {
        (Piece::Wait | Piece::WaitEach, _) => above = Above { wait: true, new_set: false, ..above },
        (Piece::Blocking(Port::BlockInPlace), Kind::Ported) => above.block_in_place = true,
        (Piece::Blocking(Port::SpawnBlocking), Kind::Ported) => above.on_tokio1 = true,
        (Piece::Unordered | Piece::BufferUnordered, Kind::Ported) => above.new_set = true,
        _ => {}
    }
    let task =
        Above { on_tokio1: above.on_tokio1 || node.kind == Kind::Ported, ..Above::default() };
    node.children.iter().enumerate().find_map(|(index, child)| {
        find(host, child, if node.piece.spawns(index) { task } else { above })
    })
}

fn needs_old_worker(node: &Node) -> bool {
    match node.piece {
        Piece::Sleep(_, drivers) | Piece::Timeout(drivers) => {
            node.kind == Kind::Old && drivers == Drivers::Default
        }
        Piece::Read(end) | Piece::Write { end, .. } | Piece::WriteBuffered { end, .. } => {
            end.socket == Kind::Old && end.drivers == Drivers::Default
        }
        _ => false,
    }
}
