use super::{Host, current_host, within};
use pin_project_lite::pin_project;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use tokio::runtime::Handle;

/// Wraps `future` so that every enabled runtime generation works inside it,
/// wherever it is polled, and in its destructor.
///
/// An old timer fails on tokio 1 by itself, and works in a scope:
///
/// ```
/// # #[cfg(feature = "tokio01")]
/// # tokio::runtime::Runtime::new().unwrap().block_on(async {
/// use futures_migrate_compat::{prelude::*, scope};
/// use std::time::Instant;
/// use tokio01::timer::Delay;
///
/// assert!(Delay::new(Instant::now()).into_modern().await.is_err());
/// assert!(scope(Delay::new(Instant::now()).into_modern()).await.is_ok());
/// # });
/// ```
///
/// The tokio 1 runtime is the one that polls the scope; else the one on which
/// it was made or last polled; else the [fallback](crate::set_fallback_runtime).
/// On a real tokio 0.1 runtime, old code keeps using that one.
///
/// Tasks that old code spawns on tokio 1 have the scope too. A task started
/// with tokio 1's own `spawn` needs its own, except on a `compat::Runtime`.
/// The argument is evaluated outside the scope, so put a constructor that needs
/// a runtime in an `async` block.
pub fn scope<F: IntoFuture>(future: F) -> Scope<F::IntoFuture> {
    let host = Handle::try_current().ok().map(|handle| Host::of(&handle));
    Scope { future: Some(future.into_future()), binding: Binding { host, fixed: false } }
}

/// Like [`scope`], with `runtime` as the tokio 1 runtime wherever it is polled.
pub fn scope_on<F: IntoFuture>(runtime: &Handle, future: F) -> Scope<F::IntoFuture> {
    let host = Some(Host::of(runtime));
    Scope { future: Some(future.into_future()), binding: Binding { host, fixed: true } }
}

pin_project! {
    /// The future of [`scope`] and [`scope_on`]. It drops what it wraps on completion.
    #[derive(Debug)]
    #[must_use = "futures do nothing unless polled"]
    pub struct Scope<F> {
        #[pin]
        future: Option<F>,
        binding: Binding,
    }

    impl<F> PinnedDrop for Scope<F> {
        fn drop(this: Pin<&mut Self>) {
            let mut this = this.project();
            if this.future.is_some() {
                #[cfg(feature = "tokio01")]
                let _dropping = crate::tokio01::tasks::Dropping::begin();
                this.binding.within(|| this.future.set(None));
            }
        }
    }
}

impl<F: Future> Future for Scope<F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let mut this = self.project();
        #[cfg(feature = "tokio01")]
        let _polling = crate::tokio01::lifo::polling(cx.waker());
        this.binding.within(|| {
            let future =
                this.future.as_mut().as_pin_mut().expect("`Scope` polled after completion");
            let poll = future.poll(cx);
            if poll.is_ready() {
                this.future.set(None);
            }
            poll
        })
    }
}

/// The runtime that a scope uses.
#[derive(Debug, Default)]
pub(super) struct Binding {
    host: Option<Arc<Host>>,
    fixed: bool,
}

impl Binding {
    #[cfg(any(feature = "hyper011", feature = "hyper012"))]
    pub(super) fn is_bound(&self) -> bool {
        self.host.is_some()
    }

    #[inline]
    pub(super) fn within<R>(&mut self, f: impl FnOnce() -> R) -> R {
        let current = Handle::try_current().ok().map(|handle| handle.id());
        let is_current = |host: &Host| Some(host.handle.id()) == current;
        if current.is_some() && !self.fixed {
            self.host.take_if(|host| !is_current(host));
        }
        let host = self.host.get_or_insert_with(current_host);
        within(host, !is_current(host), f)
    }
}
