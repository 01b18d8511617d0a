//! Each fault is also shown on `futures::compat`, so the test is known to reach it.

use futures::compat::Sink01CompatExt;
use futures::{FutureExt, Sink, SinkExt, StreamExt, stream};
use futures_migrate_compat::prelude::*;
use futures_migrate_tests::on_both;
use futures01::{Async, AsyncSink, Future as _, Poll, StartSend, Stream as _};
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone, Debug, Default)]
struct Log {
    calls: Rc<RefCell<Vec<String>>>,
    slow_closes: usize,
}

impl futures01::Sink for Log {
    type SinkItem = u8;
    type SinkError = &'static str;

    fn start_send(&mut self, item: u8) -> StartSend<u8, &'static str> {
        match item {
            0 => return Err("zero"),
            255 => return Ok(AsyncSink::NotReady(item)),
            _ => self.calls.borrow_mut().push(format!("item {item}")),
        }
        Ok(AsyncSink::Ready)
    }

    fn poll_complete(&mut self) -> Poll<(), &'static str> {
        self.calls.borrow_mut().push("flush".into());
        Ok(Async::Ready(()))
    }

    fn close(&mut self) -> Poll<(), &'static str> {
        self.calls.borrow_mut().push("close".into());
        let slow = self.slow_closes > 0;
        self.slow_closes -= usize::from(slow);
        Ok(if slow { Async::NotReady } else { Async::Ready(()) })
    }
}

#[test]
fn the_last_item_survives_a_stream_error() {
    let items = || stream::iter([Ok(1), Err("broken")]);
    let (ours, theirs) = (Log::default(), Log::default());
    assert_eq!(
        items().forward(ours.clone().into_modern_sink()).now_or_never(),
        Some(Err("broken"))
    );
    assert_eq!(items().forward(theirs.clone().sink_compat()).now_or_never(), Some(Err("broken")));
    assert_eq!(ours.calls.take(), ["item 1"]);
    assert!(theirs.calls.take().is_empty());
}

#[test]
fn an_error_comes_with_its_own_item() {
    assert_eq!(Log::default().into_modern_sink().feed(0).now_or_never(), Some(Err("zero")));
    assert_eq!(Log::default().sink_compat().feed(0).now_or_never(), Some(Ok(())));
}

#[test]
fn into_inner_hands_back_only_a_refused_item() {
    let mut sink = Log::default().into_modern_sink();
    assert_eq!(sink.feed(1).now_or_never(), Some(Ok(())));
    assert_eq!(sink.feed(255).now_or_never(), Some(Ok(())));
    assert_eq!(sink.feed(2).now_or_never(), None);
    assert_eq!(sink.clone().into_inner().1, None);
    let (log, refused) = sink.into_inner();
    assert_eq!((log.calls.take(), refused), (vec!["item 1".to_owned()], Some(255)));
}

#[test]
fn nothing_flushes_once_closing_has_begun() {
    fn calls<S: Sink<u8, Error = &'static str> + Unpin>(adapt: fn(Log) -> S) -> Vec<String> {
        let log = Log::default();
        let mut both = adapt(log.clone()).fanout(adapt(Log { slow_closes: 1, ..Log::default() }));
        assert_eq!(both.close().now_or_never(), None);
        assert_eq!(both.close().now_or_never(), Some(Ok(())));
        assert_eq!(both.flush().now_or_never(), Some(Ok(())));
        log.calls.take()
    }
    assert_eq!(calls(Log::into_modern_sink), ["close"]);
    assert!(
        calls(Log::sink_compat)
            .iter()
            .skip_while(|call| *call != "close")
            .any(|call| call == "flush")
    );
}

#[test]
fn a_new_sink_is_not_flushed_after_its_close_either() {
    let log = Log::default();
    let mut sink = log.clone().sink_compat().into_legacy_sink();
    assert_eq!(futures01::Sink::close(&mut sink), Ok(Async::Ready(())));
    assert_eq!(log.calls.take().last().unwrap(), "close");
    assert_eq!(futures01::Sink::poll_complete(&mut sink), Ok(Async::Ready(())));
    assert!(log.calls.take().is_empty());
}

#[test]
fn an_item_taken_after_a_close_is_still_pushed_out() {
    let log = Log::default();
    let mut sink = log.clone().into_modern_sink();
    assert_eq!(sink.close().now_or_never(), Some(Ok(())));
    assert_eq!(sink.send(1).now_or_never(), Some(Ok(())));
    assert_eq!(log.calls.take(), ["close", "item 1", "close"]);
}

#[test]
fn closing_a_zero_buffer_channel_does_not_wait_for_the_receiver() {
    let channel = || futures01::sync::mpsc::channel(0);
    let ((ours, _receiver), (theirs, _other)) = (channel(), channel());
    assert_eq!(stream::iter([Ok(1)]).forward(ours.into_modern_sink()).now_or_never(), Some(Ok(())));
    assert_eq!(stream::iter([Ok(1)]).forward(theirs.sink_compat()).now_or_never(), None);
}

#[test]
fn a_new_sink_takes_items_from_outside_any_task() {
    let (sender, receiver) = futures::channel::mpsc::unbounded();
    assert_eq!(
        futures01::Sink::start_send(&mut sender.into_legacy_sink(), 1),
        Ok(AsyncSink::Ready)
    );
    assert_eq!(receiver.collect::<Vec<_>>().now_or_never(), Some(vec![1]));
}

#[test]
fn a_stream_and_sink_stays_both_when_split_between_tasks() {
    on_both(|| async {
        let (near, far) = tokio::io::duplex(16);
        let new_lines = tokio_util::codec::Framed::new(far, tokio_util::codec::LinesCodec::new());
        let (echo, heard) =
            futures01::Stream::split(IntoLegacySink::<String>::into_legacy_sink(new_lines));
        tokio01::spawn(heard.forward(echo).then(|_| Ok(())));

        let old_lines =
            tokio01::codec::Framed::new(near.into_legacy_io(), tokio01::codec::LinesCodec::new());
        let (writer, reader) = old_lines.into_modern_sink().split();
        let lines = || (0..500).map(|n| format!("line {n}"));
        tokio::spawn(stream::iter(lines().map(Ok)).forward(writer));
        assert_eq!(reader.map(Result::unwrap).collect::<Vec<_>>().await, Vec::from_iter(lines()));
    });
}
