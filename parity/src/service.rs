//! Puts any service into the form that [`Check::services`](crate::Check::services) takes.
//!
//! | You have | Give it |
//! |---|---|
//! | a service of tower 0.1 ([`LegacyService`]) or of today's tower ([`ModernService`]) | as it is |
//! | one with no `poll_ready`: tokio-service's, hyper's, or a plain method | [`from_fn`] |
//! | one whose errors cannot be compared, such as a `Box<dyn Error>` | [`errors_as_text`] |
//! | one whose answers cannot be compared | [`map`] |
//! | a trait of your own with a `poll_ready` | an `impl` of one of the two traits |
//!
//! ```
//! use futures_migrate_parity::input::{ReadyDependency, Requests};
//! use futures_migrate_parity::{Check, service};
//! use futures01::Future;
//!
//! type Store = ReadyDependency<u32, u32, u8>;
//!
//! // Both ask the store a second time after an error. The port asks for the wrong key.
//! let result = Check::<(Requests<u32>, Store)>::new().services(
//!     |store| service::from_fn(move |key: u32| {
//!         let again = store.clone();
//!         store.call(key).or_else(move |_| again.call(key))
//!     }),
//!     |store| service::from_fn(move |key: u32| {
//!         let store = store.clone();
//!         async move {
//!             match store.call(key).await {
//!                 Err(_) => store.call(key / 2).await,
//!                 found => found,
//!             }
//!         }
//!     }),
//! );
//! assert!(result.unwrap_err().input().starts_with("(Requests::from([Item(1)])"));
//! ```

use futures::TryFutureExt;
use futures::future::{MapErr, MapOk};
use futures01::{Async, Future as _, IntoFuture, future};
use std::fmt;
use std::task::{Context, Poll};

/// The `Service` of tower-service 0.3, which today's tower uses.
pub use tower_service::Service as ModernService;
/// The `Service` of tower-service 0.2, which tower 0.1 uses.
pub use tower_service02::Service as LegacyService;

/// What an [`Event::Item`](crate::Event::Item) or an [`Event::Error`](crate::Event::Error) of a
/// service holds. Requests are counted from 1.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome<T> {
    /// A call has ended.
    Answer {
        /// The number of its request.
        request: usize,
        /// Its response or its error.
        value: T,
    },
    /// `poll_ready` has failed.
    NotReady {
        /// The number of the request that was waiting.
        request: usize,
        /// The error.
        error: T,
    },
}

impl<T: fmt::Debug> fmt::Debug for Outcome<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Answer { request, value } => write!(f, "request {request}: {value:?}"),
            Self::NotReady { request, error } => write!(f, "poll_ready {request}: {error:?}"),
        }
    }
}

/// A service that is always ready, from a function that returns a future of either generation.
///
/// ```
/// use futures_migrate_parity::{Check, input::Requests, service};
///
/// let result = Check::<(Requests<u8>, ())>::new().services(
///     |()| service::from_fn(|n: u8| futures01::future::result(n.checked_mul(2).ok_or("too big"))),
///     |()| service::from_fn(|n: u8| async move { n.checked_add(n).ok_or("too big") }),
/// );
/// assert!(result.is_ok());
/// ```
pub fn from_fn<F>(call: F) -> FromFn<F> {
    FromFn(call)
}

/// The service of [`from_fn`].
#[derive(Clone, Copy, Debug)]
pub struct FromFn<F>(F);

impl<R, F: FnMut(R) -> A, A: IntoFuture> LegacyService<R> for FromFn<F> {
    type Response = A::Item;
    type Error = A::Error;
    type Future = A::Future;

    fn poll_ready(&mut self) -> futures01::Poll<(), A::Error> {
        Ok(Async::Ready(()))
    }

    fn call(&mut self, request: R) -> A::Future {
        self.0(request).into_future()
    }
}

impl<R, F: FnMut(R) -> A, A: Future<Output = Result<T, E>>, T, E> ModernService<R> for FromFn<F> {
    type Response = T;
    type Error = E;
    type Future = A;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), E>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: R) -> A {
        self.0(request)
    }
}

/// Maps the responses and the errors of a service of either generation, those of `poll_ready` too.
/// A closure here needs the type of its argument written out.
///
/// ```
/// use futures_migrate_parity::input::Requests;
/// use futures_migrate_parity::{Check, service};
/// use std::num::ParseIntError;
///
/// let text = |error: ParseIntError| error.to_string();
/// Check::<(Requests<String>, ())>::new().cases(16).services(
///     |()| service::map(service::from_fn(|word: String| word.parse::<u8>()), u32::from, text),
///     |()| {
///         let port = service::from_fn(|word: String| async move { word.parse::<u8>() });
///         service::map(port, u32::from, text)
///     },
/// )?;
/// # Ok::<(), futures_migrate_parity::Divergence>(())
/// ```
pub fn map<S, F, G>(service: S, response: F, error: G) -> Map<S, F, G> {
    Map { service, response, error }
}

/// The service of [`map`].
#[derive(Clone, Copy, Debug)]
pub struct Map<S, F, G> {
    service: S,
    response: F,
    error: G,
}

impl<R, S, F, G, T, E> LegacyService<R> for Map<S, F, G>
where
    S: LegacyService<R>,
    F: Fn(S::Response) -> T + Clone,
    G: Fn(S::Error) -> E + Clone,
{
    type Response = T;
    type Error = E;
    type Future = future::MapErr<future::Map<S::Future, F>, G>;

    fn poll_ready(&mut self) -> futures01::Poll<(), E> {
        self.service.poll_ready().map_err(&self.error)
    }

    fn call(&mut self, request: R) -> Self::Future {
        self.service.call(request).map(self.response.clone()).map_err(self.error.clone())
    }
}

impl<R, S, F, G, T, E> ModernService<R> for Map<S, F, G>
where
    S: ModernService<R>,
    F: Fn(S::Response) -> T + Clone,
    G: Fn(S::Error) -> E + Clone,
{
    type Response = T;
    type Error = E;
    type Future = MapErr<MapOk<S::Future, F>, G>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), E>> {
        self.service.poll_ready(cx).map_err(&self.error)
    }

    fn call(&mut self, request: R) -> Self::Future {
        self.service.call(request).map_ok(self.response.clone()).map_err(self.error.clone())
    }
}

/// Turns each error of a service of either generation into its message.
///
/// ```
/// use futures_migrate_parity::service::{errors_as_text, from_fn};
/// use futures_migrate_parity::{Check, Step::Item, input::Requests};
/// use std::io;
///
/// // An `io::Error` is not `PartialEq`, and the port's error has another type.
/// let result = Check::on([(Requests::from([Item(1)]), ())]).services(
///     |()| errors_as_text(from_fn(|_: u8| Err::<(), _>(io::Error::other("full")))),
///     |()| errors_as_text(from_fn(|_: u8| async { Err("full") })),
/// );
/// assert!(result.is_ok());
/// ```
pub fn errors_as_text<S>(service: S) -> ErrorsAsText<S> {
    ErrorsAsText(service)
}

/// The service of [`errors_as_text`].
#[derive(Clone, Copy, Debug)]
pub struct ErrorsAsText<S>(S);

fn text<E: fmt::Display>(error: E) -> String {
    error.to_string()
}

impl<R, S: LegacyService<R, Error: fmt::Display>> LegacyService<R> for ErrorsAsText<S> {
    type Response = S::Response;
    type Error = String;
    type Future = future::MapErr<S::Future, fn(S::Error) -> String>;

    fn poll_ready(&mut self) -> futures01::Poll<(), String> {
        self.0.poll_ready().map_err(text)
    }

    fn call(&mut self, request: R) -> Self::Future {
        self.0.call(request).map_err(text)
    }
}

impl<R, S: ModernService<R, Error: fmt::Display>> ModernService<R> for ErrorsAsText<S> {
    type Response = S::Response;
    type Error = String;
    type Future = MapErr<S::Future, fn(S::Error) -> String>;

    fn poll_ready(&mut self, cx: &mut Context<'_>) -> Poll<Result<(), String>> {
        self.0.poll_ready(cx).map_err(text)
    }

    fn call(&mut self, request: R) -> Self::Future {
        self.0.call(request).map_err(text)
    }
}
