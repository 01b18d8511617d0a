//! What a program is made of, and how it prints.

use std::fmt;
use std::sync::Arc;

/// The generation in which something is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Old,
    Ported,
}

/// The timer and reactor that an old sleep or socket uses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Drivers {
    Default,
    /// On threads of their own, since an old worker's stop while it is in `.wait()`.
    Separate,
}

/// What a piece that never finishes waits for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Forever {
    Nothing,
    Timer(Drivers),
    Channel,
}

/// The two ports of `tokio_threadpool::blocking`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Port {
    BlockInPlace,
    SpawnBlocking,
}

/// One end of a loopback connection. Either kind of code may use either kind of socket.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct End {
    pub(super) listener: usize,
    pub(super) socket: Kind,
    pub(super) drivers: Drivers,
}

/// What a node does with its children. Each is a future of a string, but for the last four.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Piece {
    Value(u64),
    Sleep(u64, Drivers),
    Yield(u64),
    Sequence,
    Join,
    /// Gives the first child's result, and drops the second, which never finishes.
    Select,
    /// Drops its child, which never finishes, after a millisecond.
    Timeout(Drivers),
    /// Takes the sender of the channel `guard`, runs its child, and never finishes.
    /// The channel closes when the piece is dropped.
    Hang {
        guard: usize,
        on: Forever,
    },
    /// Joins two clones of its child.
    Shared,
    /// Runs its child as a task, and gives the result.
    Spawn,
    /// Starts its child as a task, and goes on.
    Detach,
    /// Starts the first child as a task, and cancels it when the second is done.
    Abort,
    /// `.wait()` or `compat::wait`.
    Wait,
    /// `Stream::wait`, or a `compat::wait` for each item. The child is a stream.
    WaitEach,
    /// Blocks in its child, which is a `Wait` or a `WaitEach`, or else in a thread's sleep.
    Blocking(Port),
    /// Stores a number in a 0.1 task-local, and runs its child.
    Mark(u64),
    /// Gives those of the numbers that the task-local holds.
    Recall(Vec<u64>),
    /// Sends its child's result, and then `more` numbers.
    Send {
        channel: usize,
        more: u64,
    },
    /// Answers the requests of a channel until it is closed.
    Serve(usize),
    Ask {
        channel: usize,
        times: u64,
    },
    Close(usize),
    /// Accepts a connection and reads it to the end.
    Read(End),
    /// Connects, and writes `times` times.
    Write {
        end: End,
        times: u64,
    },
    /// A `Write`, and then one more through a `BufWriter`, which old code flushes by dropping it.
    WriteBuffered {
        end: End,
        times: u64,
    },
    /// Gathers its child, which is a stream.
    Collect,
    /// The stream of a channel's first `most` items.
    Receive {
        channel: usize,
        most: u64,
    },
    /// The stream of its children's results, each started after the one before.
    OneByOne,
    /// The same from a `FuturesUnordered`.
    Unordered,
    /// The same from `buffer_unordered(2)`.
    BufferUnordered,
}

/// The names of the pieces that have a port.
pub const OLD_OR_PORTED: &[&str] = &[
    "Value",
    "Sleep",
    "Yield",
    "Sequence",
    "Join",
    "Select",
    "Timeout",
    "Hang",
    "Shared",
    "Spawn",
    "Detach",
    "Abort",
    "Wait",
    "WaitEach",
    "Blocking",
    "Send",
    "Serve",
    "Ask",
    "Close",
    "Read",
    "Write",
    "WriteBuffered",
    "Collect",
    "Receive",
    "OneByOne",
    "Unordered",
    "BufferUnordered",
];

/// The names of the pieces that use a 0.1 task-local, whose uses can only be ported all at once.
pub const ALWAYS_OLD: &[&str] = &["Mark", "Recall"];

impl Piece {
    pub(super) fn name(&self) -> String {
        format!("{self:?}").chars().take_while(char::is_ascii_alphabetic).collect()
    }

    pub(super) fn is_wait(&self) -> bool {
        matches!(self, Self::Wait | Self::WaitEach)
    }

    /// Whether the child at `index` is a task of its own.
    pub(super) fn spawns(&self, index: usize) -> bool {
        matches!(self, Self::Spawn | Self::Detach | Self::Abort) && index == 0
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) piece: Piece,
    pub(super) children: Vec<Arc<Node>>,
    /// No other piece needs this one to have run, so a plain value may take its place.
    pub(super) replaceable: bool,
}

impl Node {
    pub(super) fn child(&self, index: usize) -> Arc<Self> {
        Arc::clone(&self.children[index])
    }

    pub(super) fn contains(&self, wanted: fn(&Piece) -> bool) -> bool {
        wanted(&self.piece) || self.children.iter().any(|child| child.contains(wanted))
    }

    /// Makes this node old, with its socket but without its children.
    pub(super) fn make_old(&mut self) {
        self.kind = Kind::Old;
        if let Piece::Read(end) | Piece::Write { end, .. } | Piece::WriteBuffered { end, .. } =
            &mut self.piece
        {
            end.socket = Kind::Old;
        }
    }

    pub(super) fn make_all_old(&mut self) {
        self.make_old();
        self.children.iter_mut().for_each(|child| Arc::make_mut(child).make_all_old());
    }

    /// Whether this task blocks its worker here, and how many tasks started from here block theirs.
    fn blocked(&self, frees_worker: fn(&Node) -> bool) -> (bool, usize) {
        let (mut here, mut others) = (self.piece.is_wait(), 0);
        for (index, child) in self.children.iter().enumerate() {
            let (blocks, below) = child.blocked(frees_worker);
            others += below;
            if self.piece.spawns(index) {
                others += usize::from(blocks);
            } else if !frees_worker(self) {
                here |= blocks;
            }
        }
        (here, others)
    }

    fn print(&self, f: &mut fmt::Formatter<'_>, program: &Program, depth: usize) -> fmt::Result {
        write!(f, "{:indent$}{:?} {:?}", "", self.kind, self.piece, indent = depth * 2)?;
        if let Piece::Send { channel, .. }
        | Piece::Serve(channel)
        | Piece::Hang { guard: channel, .. } = self.piece
        {
            write!(f, " over {:?}", program.channels[channel])?;
        }
        writeln!(f)?;
        self.children.iter().try_for_each(|child| child.print(f, program, depth + 1))
    }
}

/// A channel of futures 0.1, or of tokio 1. Either kind of code may use either.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Channel {
    pub(super) kind: Kind,
    pub(super) bound: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Program {
    pub(super) root: Arc<Node>,
    pub(super) channels: Vec<Channel>,
    pub(super) listeners: usize,
    /// It has no `blocking` and no wait for another task, so the old single-threaded runtime runs it.
    pub(super) fits_one_thread: bool,
}

impl Program {
    pub(super) fn all_old(&self) -> Self {
        let mut program = self.clone();
        Arc::make_mut(&mut program.root).make_all_old();
        program.channels.iter_mut().for_each(|channel| channel.kind = Kind::Old);
        program
    }

    /// The workers that the old pool needs: one for each task that waits outside `blocking`, and
    /// one to run the rest.
    pub(super) fn workers(&self) -> usize {
        self.workers_if(|node| matches!(node.piece, Piece::Blocking(_)))
    }

    /// The same for this mixture on the real old pool, whose workers `block_in_place` does not free.
    pub(super) fn old_workers(&self) -> usize {
        self.workers_if(|node| match node.piece {
            Piece::Blocking(port) => node.kind == Kind::Old || port == Port::SpawnBlocking,
            _ => false,
        })
    }

    fn workers_if(&self, frees_worker: fn(&Node) -> bool) -> usize {
        let (root, others) = self.root.blocked(frees_worker);
        usize::from(root) + others + 1
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root.print(f, self, 1)
    }
}
