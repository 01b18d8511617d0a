//! Each piece as it is written with futures 0.1 and tokio 0.1.

use super::channels::Message;
use super::env::{
    AN_HOUR, Env, OldFuture, OldStream, Outcome, SEPARATE_TIMER, describe, list, old_delay, sorted,
};
use super::ported;
use super::program::{Drivers, End, Forever, Kind, Node, Piece};
use super::sockets::{self, OldIo, Role};
use futures_migrate_compat::prelude::*;
use futures01::future::Executor;
use futures01::sync::oneshot;
use futures01::{Async, Future, Sink, Stream, future, stream, task};
use std::cell::RefCell;
use std::io::{BufWriter, Write};
use std::sync::Arc;
use std::time::Duration;
use tokio01::timer::Timeout;

futures01::task_local!(static MARKS: RefCell<Vec<u64>> = RefCell::new(Vec::new()));

/// A node of either kind, for old code. Nothing happens until it is polled.
pub(super) fn future(env: &Arc<Env>, node: Arc<Node>) -> OldFuture {
    match node.kind {
        Kind::Old => {
            let env = Arc::clone(env);
            Box::new(future::lazy(move || begin(env, node)))
        }
        Kind::Ported => Box::new(env.ported_code(ported::future(env, node)).into_legacy()),
    }
}

/// A stream node of either kind, for old code.
pub(super) fn stream(env: &Arc<Env>, node: Arc<Node>) -> OldStream {
    if node.kind == Kind::Ported {
        return Box::new(ported::stream(env, node).into_legacy());
    }
    env.count(&node);
    let numbered = |(index, child): (usize, OldFuture)| child.map(move |result| (index, result));
    let children = children(env, &node).into_iter().enumerate().map(numbered);
    match node.piece {
        Piece::Receive { channel, most } => {
            let texts = env.channels[channel].take_receiver().old().map(|message| message.text);
            let mut numbers = 0..;
            Box::new(texts.take(most).map(move |text| (numbers.next().unwrap(), text)))
        }
        Piece::OneByOne => Box::new(stream::iter_ok(children).and_then(|child| child)),
        Piece::Unordered => Box::new(stream::futures_unordered(children)),
        Piece::BufferUnordered => Box::new(stream::iter_ok(children).buffer_unordered(2)),
        _ => unreachable!("{:?} is no stream", node.piece),
    }
}

/// Blocks in a `Wait` or `WaitEach` of either kind.
pub(super) fn wait(env: &Arc<Env>, node: &Node) -> Outcome {
    if node.kind == Kind::Ported {
        return ported::wait(env, node);
    }
    match node.piece {
        Piece::Wait => future(env, node.child(0)).wait(),
        _ => stream(env, node.child(0)).wait().collect::<Result<_, _>>().map(sorted),
    }
}

/// The closure of a `Blocking` of either kind.
pub(super) fn blocking_work(env: &Arc<Env>, node: &Node) -> Outcome {
    let Some(child) = node.children.first() else {
        std::thread::sleep(Duration::from_millis(1));
        return Ok("worked".into());
    };
    env.count(child);
    wait(env, child)
}

fn children(env: &Arc<Env>, node: &Node) -> Vec<OldFuture> {
    node.children.iter().map(|child| future(env, Arc::clone(child))).collect()
}

fn spawn(env: &Env, task: impl Future<Item = (), Error = ()> + Send + 'static) {
    env.execute(task).expect("the host takes tasks");
}

fn done(result: impl ToString) -> OldFuture {
    Box::new(future::ok(result.to_string()))
}

fn begin(env: Arc<Env>, node: Arc<Node>) -> OldFuture {
    env.count(&node);
    let child = |index| future(&env, node.child(index));
    match node.piece {
        Piece::Value(value) => done(value),
        Piece::Sleep(milliseconds, drivers) => {
            let delay = old_delay(Duration::from_millis(milliseconds), drivers);
            Box::new(delay.map_err(describe).map(|()| "slept".into()))
        }
        Piece::Yield(mut times) => Box::new(future::poll_fn(move || {
            if times == 0 {
                return Ok(Async::Ready("yielded".into()));
            }
            times -= 1;
            task::current().notify();
            Ok(Async::NotReady)
        })),
        Piece::Sequence => {
            Box::new(stream::iter_ok(children(&env, &node)).and_then(|it| it).collect().map(list))
        }
        Piece::Join => Box::new(future::join_all(children(&env, &node)).map(list)),
        Piece::Select => {
            Box::new(child(0).select(child(1)).map(|(won, _)| won).map_err(|(error, _)| error))
        }
        Piece::Timeout(drivers) => {
            let limit = Duration::from_millis(1);
            let limited = match drivers {
                Drivers::Default => Timeout::new(child(0), limit),
                Drivers::Separate => {
                    SEPARATE_TIMER.timeout(child(0), tokio01::clock::now() + limit)
                }
            };
            Box::new(limited.or_else(|error| {
                if error.is_elapsed() { Ok("timed out".into()) } else { Err(describe(error)) }
            }))
        }
        Piece::Hang { guard, on } => {
            let guard = env.channels[guard].take_sender();
            Box::new(child(0).and_then(move |_| forever(on)).then(|ended| {
                drop(guard);
                ended
            }))
        }
        Piece::Shared => {
            let shared = child(0).shared();
            let both = shared.clone().join(shared).map_err(|error| (*error).clone());
            Box::new(both.map(|(one, other)| list(vec![(*one).clone(), (*other).clone()])))
        }
        Piece::Spawn => {
            let (finished, result) = oneshot::channel();
            spawn(&env, child(0).then(|outcome| finished.send(outcome).map_err(drop)));
            Box::new(result.map_err(describe).flatten())
        }
        Piece::Detach => {
            spawn(&env, child(0).then(|_| Ok(())));
            done("detached")
        }
        Piece::Abort => {
            let task = oneshot::spawn(child(0), &*env);
            Box::new(child(1).then(|outcome| {
                drop(task);
                outcome
            }))
        }
        Piece::Wait | Piece::WaitEach => Box::new(future::result(wait(&env, &node))),
        Piece::Blocking(_) => {
            let work = move || tokio_threadpool::blocking(|| blocking_work(&env, &node));
            Box::new(future::poll_fn(work).map_err(describe).flatten())
        }
        Piece::Mark(mark) => {
            MARKS.with(|marks| marks.borrow_mut().push(mark));
            child(0)
        }
        Piece::Recall(ref asked) => {
            let is_held = |mark: &&u64| MARKS.with(|marks| marks.borrow().contains(mark));
            done(format!("marks{:?}", asked.iter().filter(is_held).collect::<Vec<_>>()))
        }
        Piece::Send { channel, more } => {
            let sink = env.channels[channel].take_sender().old();
            let rest = stream::iter_ok((0..more).map(Message::new));
            let messages = child(0).map(Message::new).into_stream().chain(rest);
            Box::new(messages.fold(sink, Sink::send).map(|_| "sent".into()))
        }
        Piece::Serve(channel) => {
            let requests = env.channels[channel].take_receiver().old();
            Box::new(requests.for_each(Message::answer).map(|()| "served".into()))
        }
        Piece::Ask { channel, times } => {
            let ask = move |number| {
                let (sender, request, answer) = env.channels[channel].request(number);
                sender.old().send(request).and_then(|_| answer.old())
            };
            Box::new(stream::iter_ok(0..times).and_then(ask).collect().map(list))
        }
        Piece::Close(channel) => {
            drop(env.channels[channel].take_sender());
            done("closed")
        }
        Piece::Read(end) => Box::new(
            sockets::old(&env, end, Role::Accept)
                .and_then(|socket| tokio01::io::read_to_end(socket, Vec::new()).map_err(describe))
                .map(|(_, bytes)| sockets::summary(&bytes)),
        ),
        Piece::Write { end, times } => Box::new(write(&env, end, times).map(|_| "written".into())),
        Piece::WriteBuffered { end, times } => {
            Box::new(write(&env, end, times).and_then(|socket| {
                BufWriter::new(socket).write_all(sockets::TAIL).map_err(describe)?;
                Ok("written".into())
            }))
        }
        Piece::Collect => Box::new(stream(&env, node.child(0)).collect().map(sorted)),
        Piece::Receive { .. } | Piece::OneByOne | Piece::Unordered | Piece::BufferUnordered => {
            unreachable!("{:?} is no future", node.piece)
        }
    }
}

fn forever(on: Forever) -> OldFuture {
    match on {
        Forever::Nothing => Box::new(future::empty()),
        Forever::Timer(drivers) => {
            Box::new(old_delay(AN_HOUR, drivers).then(|fired| Err(describe(fired))))
        }
        Forever::Channel => {
            let (silent, receiver) = oneshot::channel::<()>();
            Box::new(receiver.then(move |received| Err(describe((received, silent)))))
        }
    }
}

fn write(env: &Env, end: End, times: u64) -> OldFuture<Box<dyn OldIo>> {
    Box::new(sockets::old(env, end, Role::Connect).and_then(move |socket| {
        let write = |socket, chunk| tokio01::io::write_all(socket, chunk).map(|(socket, _)| socket);
        let chunks = stream::iter_ok::<_, std::io::Error>((0..times).map(sockets::chunk));
        chunks.fold(socket, write).map_err(describe)
    }))
}
