use super::binding::{Binding, Ready, Surroundings};
use futures_core::Stream;
use futures_sink::Sink;
use pin_project_lite::pin_project;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};

/// [`scope`](crate::scope) for a std stream, a std sink, or a value that is both.
///
/// A ported stream that uses tokio 1's timer, read by old code with no runtime:
///
/// ```
/// use futures_migrate_compat::{prelude::*, scope_stream};
/// use futures01::Stream;
/// use std::time::Duration;
///
/// let ticks = futures::stream::unfold(0, |n| async move {
///     tokio::time::sleep(Duration::from_millis(1)).await;
///     Some((Ok::<u8, ()>(n), n + 1))
/// });
/// let old = scope_stream(ticks).into_legacy().take(3);
/// assert_eq!(old.wait().collect::<Result<Vec<_>, _>>(), Ok(vec![0, 1, 2]));
/// ```
///
/// For an old stream or sink, call `into_modern` or `into_modern_sink` first.
pub fn scope_stream<S>(stream: S) -> ScopeStream<S> {
    ScopeStream { stream: Some(stream), surroundings: Surroundings::new(Binding::following()) }
}

pin_project! {
    /// The stream or sink of [`scope_stream`]. It can be polled after its end if what it wraps can.
    #[derive(Debug)]
    #[must_use = "streams and sinks do nothing unless polled"]
    pub struct ScopeStream<S> {
        #[pin]
        stream: Option<S>,
        surroundings: Surroundings,
    }

    impl<S> PinnedDrop for ScopeStream<S> {
        fn drop(this: Pin<&mut Self>) {
            let mut this = this.project();
            if this.stream.is_some() {
                this.surroundings.drop_within(|| this.stream.set(None));
            }
        }
    }
}

impl<S> ScopeStream<S> {
    /// Borrows the wrapped value.
    pub fn get_ref(&self) -> &S {
        self.stream.as_ref().expect("present until the drop")
    }

    /// Borrows the wrapped value mutably.
    pub fn get_mut(&mut self) -> &mut S {
        self.stream.as_mut().expect("present until the drop")
    }

    /// Borrows the wrapped value mutably, once this is pinned.
    pub fn get_pin_mut(self: Pin<&mut Self>) -> Pin<&mut S> {
        self.parts().0
    }

    /// Returns the wrapped value.
    pub fn into_inner(mut self) -> S {
        self.stream.take().expect("present until the drop")
    }

    fn parts(self: Pin<&mut Self>) -> (Pin<&mut S>, &mut Surroundings) {
        let this = self.project();
        (this.stream.as_pin_mut().expect("present until the drop"), this.surroundings)
    }

    fn poll<T>(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        poll: impl FnOnce(Pin<&mut S>, &mut Context<'_>) -> Poll<T>,
    ) -> Poll<T> {
        let (stream, surroundings) = self.parts();
        surroundings.poll(cx.waker(), Ready::IsOneOfMany, || poll(stream, cx))
    }
}

impl<S: Stream> Stream for ScopeStream<S> {
    type Item = S::Item;

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<S::Item>> {
        self.poll(cx, S::poll_next)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.get_ref().size_hint()
    }
}

impl<S: futures_core::FusedStream> futures_core::FusedStream for ScopeStream<S> {
    fn is_terminated(&self) -> bool {
        self.get_ref().is_terminated()
    }
}

impl<S: Sink<Item>, Item> Sink<Item> for ScopeStream<S> {
    type Error = S::Error;

    fn poll_ready(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.poll(cx, S::poll_ready)
    }

    fn start_send(self: Pin<&mut Self>, item: Item) -> Result<(), S::Error> {
        let (sink, surroundings) = self.parts();
        surroundings.enter(Waker::noop(), || sink.start_send(item))
    }

    fn poll_flush(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.poll(cx, S::poll_flush)
    }

    fn poll_close(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.poll(cx, S::poll_close)
    }
}
