//! Turns a seed into a program that has one possible result, and that the old stack really runs.

use super::place::Place;
use super::program::{Channel, End, Forever, Kind, Node, Piece, Port, Program};
use super::random::Random;
use std::sync::Arc;

/// Counts on both sides of tokio's budget of 128 operations.
const COUNTS: &[u64] = &[1, 3, 126, 127, 128, 129, 300];

pub(super) fn generate(seed: u64) -> Program {
    let mut random = Random(seed);
    let mut generator = Generator {
        fits_one_thread: random.chance(40),
        percent_ported: random.pick(&[15, 35, 50, 50, 65, 85]),
        nodes_left: random.pick(&[3, 6, 10, 16]),
        random,
        channels: Vec::new(),
        listeners: 0,
        marks: Vec::new(),
    };
    let root = generator.any(&Place::default());
    let Generator { channels, listeners, fits_one_thread, .. } = generator;
    Program { root, channels, listeners, fits_one_thread }
}

struct Generator {
    random: Random,
    fits_one_thread: bool,
    percent_ported: u64,
    nodes_left: u64,
    channels: Vec<Channel>,
    listeners: usize,
    /// Each mark made so far, and whether it outlives its own piece in every mixture.
    marks: Vec<(u64, bool)>,
}

impl Generator {
    fn kind(&mut self) -> Kind {
        if self.random.chance(self.percent_ported) { Kind::Ported } else { Kind::Old }
    }

    fn node(&mut self, piece: Piece, children: impl Into<Vec<Arc<Node>>>) -> Arc<Node> {
        let always_old = matches!(piece, Piece::Mark(_) | Piece::Recall(_));
        let kind = if always_old { Kind::Old } else { self.kind() };
        Arc::new(Node { kind, piece, children: children.into(), replaceable: false })
    }

    fn channel(&mut self, bounds: &[Option<usize>]) -> usize {
        let channel = Channel { kind: self.kind(), bound: self.random.pick(bounds) };
        self.channels.push(channel);
        self.channels.len() - 1
    }

    fn signal(&mut self) -> usize {
        self.channel(&[None, Some(1)])
    }

    fn may_need_task(&self, place: &Place) -> bool {
        !(self.fits_one_thread && place.in_wait)
    }

    fn may_call_blocking(&self, place: &Place) -> bool {
        !self.fits_one_thread && !place.in_blocking
    }

    fn any(&mut self, place: &Place) -> Arc<Node> {
        let place = &Place { depth: place.depth + 1, ..place.clone() };
        let is_leaf = self.nodes_left == 0 || self.random.chance(14 * (place.depth as u64 - 1));
        self.nodes_left = self.nodes_left.saturating_sub(1);
        let mut node = loop {
            if let Some(node) = if is_leaf { self.leaf(place) } else { self.branch(place) } {
                break node;
            }
        };
        Arc::make_mut(&mut node).replaceable = true;
        node
    }

    /// Gives `None` if the piece that it drew cannot stand in `place`.
    fn leaf(&mut self, place: &Place) -> Option<Arc<Node>> {
        let piece = match self.random.below(16) {
            0 => Piece::Value(self.random.below(100)),
            1..=3 => Piece::Sleep(1 + self.random.below(3), place.drivers()),
            4..=5 => Piece::Yield(1 + self.random.below(3)),
            6..=9 if !place.marks.is_empty() => Piece::Recall(place.marks.clone()),
            8..=12 if self.may_need_task(place) => {
                Piece::Ask { channel: place.server?, times: self.random.pick(&[1, 1, 2, 70]) }
            }
            13 if self.may_call_blocking(place) => Piece::Blocking(self.port()),
            14 => return Some(self.connection(place)),
            15 => return Some(self.pipe(place)),
            _ => return None,
        };
        Some(self.node(piece, []))
    }

    fn branch(&mut self, place: &Place) -> Option<Arc<Node>> {
        let (tasks, waits) = (self.may_need_task(place), !place.has_rivals);
        let (piece, children) = match self.random.below(32) {
            0..=3 => (Piece::Sequence, self.in_turn(place)),
            4..=5 => (Piece::Join, self.several(&place.concurrent())),
            6..=8 if tasks => (Piece::Spawn, vec![self.any(&place.task())]),
            9..=15 if waits => return Some(self.wait(place)),
            16..=17 if waits && self.may_call_blocking(place) => return Some(self.blocking(place)),
            18 => (Piece::Collect, vec![self.stream(place)]),
            19 => return Some(self.shared(place)),
            20..=21 => return Some(self.mark(place)),
            22..=23 => return Some(self.cancellation(place)),
            24..=26 if tasks => return Some(self.hand_over(place)),
            27..=28 if tasks && place.server.is_none() => return Some(self.with_server(place)),
            29 => return Some(self.pipe(place)),
            30..=31 if waits => (Piece::Sequence, vec![self.block(place), self.block(place)]),
            _ => return None,
        };
        Some(self.node(piece, children))
    }

    fn port(&mut self) -> Port {
        self.random.pick(&[Port::BlockInPlace, Port::SpawnBlocking])
    }

    fn several(&mut self, place: &Place) -> Vec<Arc<Node>> {
        (0..2 + self.random.below(2)).map(|_| self.any(place)).collect()
    }

    /// Like `several`, and each may ask for the marks that the earlier ones left.
    fn in_turn(&mut self, place: &Place) -> Vec<Arc<Node>> {
        let mut place = place.clone();
        let next = |_| {
            let before = self.marks.len();
            let node = self.any(&place);
            let left = self.marks[before..].iter().filter(|(_, outlives)| *outlives);
            place.marks.extend(left.map(|(mark, _)| mark));
            node
        };
        (0..3).map(next).collect()
    }

    fn stream(&mut self, place: &Place) -> Arc<Node> {
        let piece = self.random.pick(&[Piece::OneByOne, Piece::Unordered, Piece::BufferUnordered]);
        let place = if piece == Piece::OneByOne { place.clone() } else { place.concurrent() };
        let children = self.several(&place);
        self.node(piece, children)
    }

    fn wait(&mut self, place: &Place) -> Arc<Node> {
        let inside = &place.waited();
        let (piece, child) = match self.random.below(10) {
            0..=1 => (Piece::WaitEach, self.stream(inside)),
            2 => {
                let stream = self.stream(inside);
                (Piece::Wait, self.node(Piece::Collect, [stream]))
            }
            3 => (Piece::Wait, self.shared(inside)),
            _ => (Piece::Wait, self.any(inside)),
        };
        self.node(piece, [child])
    }

    fn blocking(&mut self, place: &Place) -> Arc<Node> {
        let (port, wait) = (self.port(), self.wait(&Place { in_blocking: true, ..place.clone() }));
        self.node(Piece::Blocking(port), [wait])
    }

    /// Blocks in either way. Two of these in a row run in one poll.
    fn block(&mut self, place: &Place) -> Arc<Node> {
        if self.may_call_blocking(place) && self.random.chance(50) {
            self.blocking(place)
        } else {
            self.wait(place)
        }
    }

    /// The old `shared()` has task-locals of its own and its port has not, so no mark crosses it.
    fn shared(&mut self, place: &Place) -> Arc<Node> {
        let before = self.marks.len();
        let child =
            self.any(&Place { marks: Vec::new(), in_old_task: false, ..place.concurrent() });
        self.marks[before..].iter_mut().for_each(|(_, outlives)| *outlives = false);
        self.node(Piece::Shared, [child])
    }

    fn mark(&mut self, place: &Place) -> Arc<Node> {
        let mark = self.marks.len() as u64;
        self.marks.push((mark, place.in_old_task));
        let mut inside = Place { in_old_task: true, ..place.clone() };
        inside.marks.push(mark);
        let child = self.any(&inside);
        self.node(Piece::Mark(mark), [child])
    }

    fn send(&mut self, channel: usize, more: u64, place: &Place) -> Arc<Node> {
        let first = self.any(place);
        self.node(Piece::Send { channel, more }, [first])
    }

    fn receive(&mut self, channel: usize, most: u64) -> Arc<Node> {
        let stream = self.node(Piece::Receive { channel, most }, []);
        self.node(Piece::Collect, [stream])
    }

    fn receive_blocking(&mut self, channel: usize, most: u64) -> Arc<Node> {
        if self.random.chance(50) {
            let stream = self.node(Piece::Receive { channel, most }, []);
            return self.node(Piece::WaitEach, [stream]);
        }
        let all = self.receive(channel, most);
        self.node(Piece::Wait, [all])
    }

    /// Both ends of a channel in one task: side by side, or first filled and then drained.
    fn pipe(&mut self, place: &Place) -> Arc<Node> {
        let more = self.random.pick(COUNTS);
        if self.random.chance(50) {
            let channel = self.channel(&[None, Some(1), Some(16)]);
            let ends =
                [self.receive(channel, u64::MAX), self.send(channel, more, &place.concurrent())];
            return self.node(Piece::Join, ends);
        }
        let channel = self.channel(&[None, Some(512)]);
        let send = self.send(channel, more, place);
        let receive = if !place.has_rivals && self.random.chance(60) {
            self.receive_blocking(channel, u64::MAX)
        } else {
            self.receive(channel, u64::MAX)
        };
        self.node(Piece::Sequence, [send, receive])
    }

    /// One piece starts or wakes a task, and a later one takes what that task sends.
    fn hand_over(&mut self, place: &Place) -> Arc<Node> {
        let blocks = !self.fits_one_thread && !place.has_rivals && self.random.chance(80);
        let channel = self.channel(&[None, Some(1), Some(16)]);
        let more = if self.random.chance(70) { 0 } else { self.random.pick(COUNTS) };
        let awaited_later = blocks || place.awaited_later;
        let send = self.send(channel, more, &Place { awaited_later, ..place.task() });
        let mut steps = if self.random.chance(50) {
            vec![self.node(Piece::Detach, [send])]
        } else {
            let start = self.signal();
            let task = [self.receive(start, 1), send];
            let task = self.node(Piece::Sequence, task);
            let go = self.node(Piece::Value(0), []);
            vec![
                self.node(Piece::Detach, [task]),
                // By its end the task has most likely gone to sleep.
                self.node(Piece::Sleep(1, place.drivers()), []),
                self.node(Piece::Send { channel: start, more: 0 }, [go]),
            ]
        };
        let mut receive = if blocks {
            self.receive_blocking(channel, more + 1)
        } else {
            self.receive(channel, more + 1)
        };
        // The shim cannot see a wait that has no adapter in it, so that is the hard case.
        if blocks && self.random.chance(50) {
            Arc::make_mut(&mut receive).make_all_old();
            self.channels[channel].kind = Kind::Old;
        }
        steps.push(receive);
        self.node(Piece::Sequence, steps)
    }

    fn with_server(&mut self, place: &Place) -> Arc<Node> {
        // Never full: tokio's channel would promise its free slot to an asker whose task is in a
        // wait for another asker, where the old one has a slot for each sender.
        let channel = self.channel(&[None, Some(64)]);
        let serve = self.node(Piece::Serve(channel), []);
        let mut steps = vec![self.node(Piece::Detach, [serve])];
        steps.extend(self.in_turn(&Place { server: Some(channel), ..place.clone() }));
        steps.push(self.node(Piece::Close(channel), []));
        self.node(Piece::Sequence, steps)
    }

    /// Cancels a piece that has done its work and hangs, and then waits for its guard to be dropped.
    fn cancellation(&mut self, place: &Place) -> Arc<Node> {
        let (guard, done) = (self.signal(), self.signal());
        let on = self.random.pick(&[
            Forever::Nothing,
            Forever::Timer(place.drivers()),
            Forever::Channel,
        ]);
        let hang = Piece::Hang { guard, on };
        let cancel = match self.random.below(4) {
            0 => {
                let nothing = self.node(Piece::Value(0), []);
                let loser = self.node(hang, [nothing]);
                self.node(Piece::Timeout(place.drivers()), [loser])
            }
            1 if self.may_need_task(place) => {
                let work = self.send(done, 0, &place.task());
                let children = [self.node(hang, [work]), self.receive(done, 1)];
                self.node(Piece::Abort, children)
            }
            _ => {
                let place = &place.concurrent();
                let winner = [self.any(place), self.receive(done, 1)];
                let work = self.send(done, 0, place);
                let children = [self.node(Piece::Sequence, winner), self.node(hang, [work])];
                self.node(Piece::Select, children)
            }
        };
        let dropped = self.receive(guard, 1);
        self.node(Piece::Sequence, [cancel, dropped])
    }

    fn connection(&mut self, place: &Place) -> Arc<Node> {
        let listener = self.listeners;
        self.listeners += 1;
        let spawned = self.may_need_task(place) && self.random.chance(30);
        let drivers = if spawned { place.task().drivers() } else { place.drivers() };
        let (end, times) =
            (End { listener, socket: self.kind(), drivers }, self.random.pick(COUNTS));
        let write =
            self.random.pick(&[Piece::Write { end, times }, Piece::WriteBuffered { end, times }]);
        let mut write = self.node(write, []);
        if spawned {
            write = self.node(Piece::Spawn, [write]);
        }
        let end = End { listener, socket: self.kind(), drivers: place.drivers() };
        let read = self.node(Piece::Read(end), []);
        self.node(Piece::Join, [read, write])
    }
}
