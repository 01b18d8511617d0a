use super::binding::{Binding, Ready, Surroundings};
use pin_project_lite::pin_project;
use std::pin::Pin;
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
/// it was made or last polled, until that ends; else the [fallback](crate::set_fallback_runtime).
/// On a real tokio 0.1 runtime, old code keeps using that one. On a bare old executor or pool,
/// it gets what that lacks.
///
/// All old code in a scope shares one set of 0.1 task-locals: those of the old task that polls
/// the scope, or else the scope's own.
///
/// Tasks that old code spawns on tokio 1 have the scope too. A task started
/// with tokio 1's own `spawn` needs its own, except on a `compat::Runtime`.
/// The argument is evaluated outside the scope, so put a constructor that needs
/// a runtime in an `async` block.
pub fn scope<F: IntoFuture>(future: F) -> Scope<F::IntoFuture> {
    Scope {
        future: Some(future.into_future()),
        surroundings: Surroundings::new(Binding::following()),
    }
}

/// Like [`scope`], with `runtime` as the tokio 1 runtime wherever it is polled.
///
/// ```
/// use futures_migrate_compat::{prelude::*, scope_on};
/// use futures01::Future;
/// use tokio::runtime::{Handle, Runtime};
///
/// let runtime = Runtime::new()?;
/// let ported = async { tokio::spawn(async { Handle::current().id() }).await };
/// let ran_on = scope_on(runtime.handle(), ported).into_legacy().wait()?;
/// assert_eq!(ran_on, runtime.handle().id());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn scope_on<F: IntoFuture>(runtime: &Handle, future: F) -> Scope<F::IntoFuture> {
    Scope {
        future: Some(future.into_future()),
        surroundings: Surroundings::new(Binding::fixed(runtime)),
    }
}

pin_project! {
    /// The future of [`scope`] and [`scope_on`]. It drops what it wraps on completion.
    #[derive(Debug)]
    #[must_use = "futures do nothing unless polled"]
    pub struct Scope<F> {
        #[pin]
        future: Option<F>,
        surroundings: Surroundings,
    }

    impl<F> PinnedDrop for Scope<F> {
        fn drop(this: Pin<&mut Self>) {
            let mut this = this.project();
            if this.future.is_some() {
                this.surroundings.drop_within(|| this.future.set(None));
            }
        }
    }
}

impl<F: Future> Future for Scope<F> {
    type Output = F::Output;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<F::Output> {
        let mut this = self.project();
        this.surroundings.poll(cx.waker(), Ready::IsTheEnd, || {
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
