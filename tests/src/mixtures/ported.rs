//! Each piece as it is written with async/await and tokio 1.

use super::channels::Message;
use super::env::{AN_HOUR, Env, NewFuture, NewStream, Outcome, describe, list, sorted};
use super::old;
use super::program::{End, Forever, Kind, Node, Piece, Port};
use super::sockets::{self, NewIo, Role};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, SinkExt, StreamExt, TryFutureExt, TryStreamExt, future, stream};
use futures_migrate_compat::{self as compat, prelude::*};
use std::sync::Arc;
use std::time::Duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt, BufWriter};
use tokio::{sync::oneshot, task, time};

/// A node of either kind, for ported code. Nothing happens until it is polled.
pub(super) fn future(env: &Arc<Env>, node: Arc<Node>) -> NewFuture {
    match node.kind {
        Kind::Old => old::future(env, node).into_modern().boxed(),
        Kind::Ported => run(Arc::clone(env), node).boxed(),
    }
}

/// A stream node of either kind, for ported code.
pub(super) fn stream(env: &Arc<Env>, node: Arc<Node>) -> NewStream {
    if node.kind == Kind::Old {
        return old::stream(env, node).into_modern().boxed();
    }
    env.count(&node);
    let numbered = |(index, child): (usize, &Arc<Node>)| {
        // The stream may be polled by old code, and only its futures need a runtime.
        env.ported_code(future(env, Arc::clone(child))).map_ok(move |result| (index, result))
    };
    let children: Vec<_> = node.children.iter().enumerate().map(numbered).collect();
    match node.piece {
        Piece::Receive { channel, most } => {
            let messages = env.channels[channel].take_receiver().ported();
            let numbered = messages.take(most.try_into().unwrap_or(usize::MAX)).enumerate();
            numbered.map(|(index, message)| Ok((index, message?.text))).boxed()
        }
        Piece::OneByOne => stream::iter(children).then(|child| child).boxed(),
        Piece::Unordered => FuturesUnordered::from_iter(children).boxed(),
        Piece::BufferUnordered => stream::iter(children).buffer_unordered(2).boxed(),
        _ => unreachable!("{:?} is no stream", node.piece),
    }
}

/// Blocks in a ported `Wait` or `WaitEach`.
pub(super) fn wait(env: &Arc<Env>, node: &Node) -> Outcome {
    if node.piece == Piece::Wait {
        return compat::wait(env.ported_code(future(env, node.child(0))));
    }
    let mut items = stream(env, node.child(0));
    // `Stream::wait` is one 0.1 task for all its items, and each `compat::wait` is a new one. So a
    // stream that keeps task-locals from one item to the next is ported with a single call.
    if node.contains(|piece| matches!(piece, Piece::Mark(_))) {
        return compat::wait(items.try_collect()).map(sorted);
    }
    std::iter::from_fn(|| compat::wait(items.next())).collect::<Result<_, _>>().map(sorted)
}

async fn run(env: Arc<Env>, node: Arc<Node>) -> Outcome {
    env.count(&node);
    let child = |index| future(&env, node.child(index));
    let children = (0..node.children.len()).map(child);
    Ok(match node.piece {
        Piece::Value(value) => value.to_string(),
        Piece::Sleep(milliseconds, _) => {
            time::sleep(Duration::from_millis(milliseconds)).await;
            "slept".into()
        }
        Piece::Yield(times) => {
            for _ in 0..times {
                task::yield_now().await;
            }
            "yielded".into()
        }
        Piece::Sequence => {
            let mut results = Vec::new();
            for child in children {
                results.push(child.await?);
            }
            list(results)
        }
        Piece::Join => list(future::try_join_all(children).await?),
        Piece::Select => tokio::select! {
            biased;
            won = child(0) => won?,
            won = child(1) => won?,
        },
        Piece::Timeout(_) => match time::timeout(Duration::from_millis(1), child(0)).await {
            Ok(outcome) => outcome?,
            Err(_) => "timed out".into(),
        },
        Piece::Hang { guard, on } => {
            let _guard = env.channels[guard].take_sender();
            child(0).await?;
            forever(on).await;
            return Err("it stopped hanging".into());
        }
        Piece::Shared => {
            let shared = child(0).shared();
            let (one, other) = tokio::try_join!(shared.clone(), shared)?;
            list(vec![one, other])
        }
        Piece::Spawn => tokio::spawn(env.new_task(child(0))).await.map_err(describe)??,
        Piece::Detach => {
            tokio::spawn(env.new_task(child(0)));
            "detached".into()
        }
        Piece::Abort => {
            let task = tokio::spawn(env.new_task(child(0)));
            let outcome = child(1).await;
            task.abort();
            outcome?
        }
        Piece::Wait | Piece::WaitEach => wait(&env, &node)?,
        Piece::Blocking(Port::BlockInPlace) => {
            task::block_in_place(|| old::blocking_work(&env, &node))?
        }
        Piece::Blocking(Port::SpawnBlocking) => {
            let (env, node) = (Arc::clone(&env), Arc::clone(&node));
            let work = move || env.new_thread(|| old::blocking_work(&env, &node));
            task::spawn_blocking(work).await.map_err(describe)??
        }
        Piece::Send { channel, more } => {
            let mut sink = env.channels[channel].take_sender().ported();
            sink.send(Message::new(child(0).await?)).await?;
            for number in 0..more {
                sink.send(Message::new(number)).await?;
            }
            "sent".into()
        }
        Piece::Serve(channel) => {
            let mut requests = env.channels[channel].take_receiver().ported();
            while let Some(request) = requests.try_next().await? {
                request.answer()?;
            }
            "served".into()
        }
        Piece::Ask { channel, times } => {
            let mut answers = Vec::new();
            for number in 0..times {
                let (sender, request, answer) = env.channels[channel].request(number);
                sender.ported().send(request).await?;
                answers.push(answer.ported().await?);
            }
            list(answers)
        }
        Piece::Close(channel) => {
            drop(env.channels[channel].take_sender());
            "closed".into()
        }
        Piece::Read(end) => {
            let mut socket = sockets::ported(&env, end, Role::Accept).await?;
            let mut bytes = Vec::new();
            socket.read_to_end(&mut bytes).await.map_err(describe)?;
            sockets::summary(&bytes)
        }
        Piece::Write { end, times } => {
            write(&env, end, times).await?;
            "written".into()
        }
        Piece::WriteBuffered { end, times } => {
            let mut writer = BufWriter::new(write(&env, end, times).await?);
            writer.write_all(sockets::TAIL).await.map_err(describe)?;
            writer.flush().await.map_err(describe)?;
            "written".into()
        }
        Piece::Collect => sorted(stream(&env, node.child(0)).try_collect().await?),
        Piece::Mark(_) | Piece::Recall(_) => unreachable!("{:?} has no port", node.piece),
        Piece::Receive { .. } | Piece::OneByOne | Piece::Unordered | Piece::BufferUnordered => {
            unreachable!("{:?} is no future", node.piece)
        }
    })
}

async fn forever(on: Forever) {
    match on {
        Forever::Nothing => future::pending().await,
        Forever::Timer(_) => time::sleep(AN_HOUR).await,
        Forever::Channel => {
            let (_silent, receiver) = oneshot::channel::<()>();
            let _ = receiver.await;
        }
    }
}

async fn write(env: &Env, end: End, times: u64) -> Result<Box<dyn NewIo>, String> {
    let mut socket = sockets::ported(env, end, Role::Connect).await?;
    for number in 0..times {
        socket.write_all(&sockets::chunk(number)).await.map_err(describe)?;
    }
    Ok(socket)
}
