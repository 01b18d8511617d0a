//! A countdown gives each number once, and then stays at its end.

use crate::support::*;
use futures_migrate_legacy::quick_stream as old;
use futures_migrate_modern::quick_stream as new;

#[derive(Clone, Copy)]
pub(crate) struct Port {
    pub(crate) new: fn(usize) -> BoxStream<'static, usize>,
}

pub(crate) const SHIPPED: Port = Port { new: |ticks| new::QuickStream::new(ticks).boxed() };

pub(crate) fn check(run: &Run, port: Port) {
    let default =
        run.streams(|()| old::QuickStream::default(), |()| new::QuickStream::default().map(Ok));
    let mut items = default.results(Plain(())).into_iter().flatten();
    run.see("poll", items.next());
    run.see("poll", items.next());
    run.see("rest", Vec::from_iter(items));

    let past_the_end = run.futures(
        |ticks| {
            let mut stream = old::QuickStream::new(ticks);
            stream.by_ref().wait().for_each(drop);
            stream.wait().next().transpose()
        },
        move |ticks| async move {
            let mut stream = (port.new)(ticks);
            stream.by_ref().take(ticks + 1).count().await;
            Ok(stream.next().await)
        },
    );
    past_the_end.item("poll", Plain(3));

    let countdown = run.streams(old::QuickStream::new, move |ticks| (port.new)(ticks).map(Ok));
    countdown.collected("from 0", Plain(0));
    countdown.lesson_on("it counts down to zero", [1, 2, 40, 300, usize::MAX].map(Plain));
    run.alike(
        "it never waits",
        || old::QuickStream::new(2).collect().poll().is_ok_and(|it| it.is_ready()),
        move || (port.new)(2).count().now_or_never().is_some(),
    );
}
