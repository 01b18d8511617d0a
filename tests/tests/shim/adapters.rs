use futures::{FutureExt, StreamExt};
use futures_migrate_compat::{self as compat, prelude::*};
use futures_migrate_tests::{deadline, in_task, multi_thread, on_both};
use futures01::{Async, Future as Future01, Stream as Stream01, future as f01};
use std::fmt::Debug;
use std::marker::PhantomPinned;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::task::Poll;

#[test]
fn adapters_keep_their_traits_and_give_access() {
    fn keeps<T: Send + Sync + Debug + Clone + Unpin>(adapter: T) -> T {
        adapter.clone()
    }
    assert_eq!(keeps(f01::ok::<_, ()>(1).into_modern()).into_inner().wait(), Ok(1));
    assert_eq!(
        keeps(std::future::ready(Ok::<_, ()>(2)).into_legacy()).into_inner().into_inner(),
        Ok(2)
    );
    assert_eq!(
        keeps(futures::stream::repeat(Ok::<_, ()>(3)).into_legacy()).wait().next(),
        Some(Ok(3))
    );
    assert_eq!(keeps(vec![4].into_modern_sink()).get_ref(), &[4]);
    assert_eq!(keeps(vec![5].into_legacy_sink()).get_mut(), &[5]);
    assert_eq!(keeps(std::io::Cursor::new([6]).into_modern_io()).get_ref().get_ref(), &[6]);
    assert_eq!(keeps(vec![7u8].into_legacy_io()).into_inner(), [7]);

    let mut pinned_inside = f01::ok::<_, ()>(PhantomPinned).into_modern();
    assert!((&mut pinned_inside).now_or_never().is_some());
}

#[test]
fn an_old_future_wakes_the_task_that_polled_it_last() {
    on_both(|| async {
        let (sender, receiver) = futures01::sync::oneshot::channel();
        let mut receiver = receiver.into_modern();
        assert!(futures::poll!(&mut receiver).is_pending());
        let (polled, was_polled) = tokio::sync::oneshot::channel();
        let second = tokio::spawn(async move {
            assert!(futures::poll!(&mut receiver).is_pending());
            polled.send(()).unwrap();
            receiver.await
        });
        was_polled.await.unwrap();
        sender.send(7).unwrap();
        assert_eq!(second.await.unwrap(), Ok(7));
    });
}

#[test]
fn a_new_future_wakes_the_old_task_that_polled_it_last() {
    deadline(|| {
        let (sender, receiver) = futures::channel::oneshot::channel();
        let mut receiver = receiver.into_legacy();
        let elsewhere = f01::lazy(|| receiver.poll()).into_modern().now_or_never();
        assert_eq!(elsewhere, Some(Ok(Async::NotReady)));
        // `join` polls the receiver first, so the value comes while it waits.
        assert_eq!(receiver.join(f01::lazy(|| Ok(sender.send(7)))).wait(), Ok((7, Ok(()))));
    });
}

#[test]
fn a_wake_up_crosses_two_hundred_adapters() {
    on_both(|| async {
        let (sender, receiver) = futures::channel::oneshot::channel();
        let mut stack = receiver.boxed();
        for _ in 0..100 {
            stack = stack.into_legacy().into_modern().boxed();
        }
        let (received, ()) = futures::join!(stack, async { sender.send(7).unwrap() });
        assert_eq!(received, Ok(7));
    });
}

fn queued(count: usize) -> tokio::sync::mpsc::UnboundedReceiver<usize> {
    let (sender, receiver) = tokio::sync::mpsc::unbounded_channel();
    (0..count).for_each(|n| sender.send(n).unwrap());
    receiver
}

#[test]
fn the_budget_does_not_stall_old_futures_unordered() {
    on_both(|| async {
        let members = (0..1000).map(|_| async { queued(1).recv().await.ok_or(()) }.into_legacy());
        let all = futures01::stream::futures_unordered(members).collect().into_modern().await;
        assert_eq!(all.unwrap().len(), 1000);
    });
}

#[test]
fn old_wait_in_a_task_outlasts_the_budget() {
    on_both(|| async {
        let stream = tokio_stream::wrappers::UnboundedReceiverStream::new(queued(1000));
        assert_eq!(stream.map(Ok::<_, ()>).into_legacy().wait().count(), 1000);
    });
}

#[test]
fn an_old_loop_over_a_ready_tokio_stream_lets_others_run() {
    in_task(futures_migrate_tests::current_thread, || async {
        let neighbour = tokio::spawn(async {});
        let stream = tokio_stream::wrappers::UnboundedReceiverStream::new(queued(1000));
        let before_it_ran =
            stream.map(Ok::<_, ()>).into_legacy().take_while(|_| Ok(!neighbour.is_finished()));
        assert!(before_it_ran.collect().into_modern().await.unwrap().len() < 1000);
    });
}

#[test]
fn a_new_stream_polled_past_its_end_ends_again() {
    let mut stream =
        futures::stream::unfold((), |()| async { None::<(Result<u8, ()>, ())> }).into_legacy();
    assert_eq!([stream.poll(), stream.poll()], [Ok(Async::Ready(None)); 2]);
}

#[test]
fn a_poll_from_outside_any_task_keeps_the_real_registration() {
    in_task(multi_thread, || async {
        let (sender, receiver) = futures::channel::oneshot::channel();
        let shared = std::sync::Arc::new(std::sync::Mutex::new(receiver.into_legacy()));
        let outside = shared.clone();
        let (mut sender, mut polls) = (Some(sender), 0);
        let waiting = f01::poll_fn(|| {
            polls += 1;
            let poll = shared.lock().unwrap().poll();
            if let Some(sender) = sender.take() {
                std::thread::scope(|threads| {
                    threads
                        .spawn(|| assert_eq!(outside.lock().unwrap().poll(), Ok(Async::NotReady)));
                });
                sender.send(7).unwrap();
            }
            poll
        });
        assert_eq!(waiting.into_modern().await, Ok(7));
        assert_eq!(polls, 2);
    });
}

#[test]
fn a_stream_that_is_refilled_after_its_end_goes_on() {
    let ready = |n| std::future::ready(Ok::<u8, ()>(n));
    let mut set = futures::stream::FuturesUnordered::new().into_legacy();
    let next = |stream: &mut dyn Stream01<Item = u8, Error = ()>| stream.wait().next();
    assert_eq!(next(&mut set), None);
    set.get_ref().push(ready(1));
    assert_eq!([next(&mut set), next(&mut set)], [Some(Ok(1)), None]);

    // This one gives no hint of its size.
    let mut unhinted = futures::stream::SelectAll::new().into_legacy();
    assert_eq!(next(&mut unhinted), None);
    unhinted.get_mut().push(futures::stream::once(ready(2)));
    assert_eq!([next(&mut unhinted), next(&mut unhinted)], [Some(Ok(2)), None]);
}

#[test]
fn adapters_and_scopes_are_unwind_safe_if_what_they_wrap_is() {
    fn survives<T: UnwindSafe + RefUnwindSafe>(value: T) -> bool {
        std::panic::catch_unwind(move || drop(value)).is_ok()
    }
    let new = || std::future::ready(Ok::<u8, ()>(1));
    assert!(survives((f01::ok::<u8, ()>(1).into_modern(), new().into_legacy())));
    assert!(survives(futures01::stream::empty::<u8, ()>().into_modern()));
    assert!(survives(futures::stream::once(new()).into_legacy()));
    assert!(survives((vec![1u8].into_modern_sink(), vec![1u8].into_legacy_sink())));
    assert!(survives((vec![1u8].into_modern_io(), vec![1u8].into_legacy_io())));
    assert!(survives((compat::scope(new()), compat::scope_stream(vec![1u8]))));
}

#[test]
fn a_wake_up_from_another_thread_during_the_first_poll_is_not_lost() {
    deadline(|| {
        let mut is_first = true;
        let future = std::future::poll_fn(move |cx| {
            if !std::mem::take(&mut is_first) {
                return Poll::Ready(Ok::<_, ()>(7));
            }
            let waker = cx.waker().clone();
            std::thread::spawn(|| waker.wake()).join().unwrap();
            Poll::Pending
        });
        assert_eq!(future.into_legacy().wait(), Ok(7));
    });
}
