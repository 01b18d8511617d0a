//! Services, with many requests in flight.

use super::{legacy, modern};
use crate::input::{Input, ModernInput, Requests};
use crate::run::{Subject, Yield};
use crate::service::{LegacyService, ModernService, Outcome};
use crate::signal::Signal;
use crate::{Check, Divergence, Event, Observable};
use futures::StreamExt;
use futures01::{Async, Future as _, executor};
use std::convert::Infallible;
use std::fmt::Debug;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

impl<R: Clone + Debug + 'static, D: Input> Check<(Requests<R>, D)> {
    /// Compares two services, which are built on `D`: a [`Dependency`](crate::input::Dependency),
    /// any other input, or `()`.
    ///
    /// Each request waits for `poll_ready`, and not for earlier answers. The events are
    /// [`Outcome`]s, in the order in which they come, and in that of their requests if they come at
    /// the same instant. After an error from `poll_ready` nothing
    /// more is sent. The [`service`](crate::service) module has an example, and adapters for
    /// services that are not tower's.
    ///
    /// ```
    /// use futures_migrate_parity::input::{Dependency, Requests};
    /// use futures_migrate_parity::{Check, service};
    ///
    /// // The port calls its backend without asking whether that is ready.
    /// let result = Check::<(Requests<u8>, Dependency<u8, u8, u8>)>::new().services(
    ///     |backend| backend,
    ///     |backend| service::from_fn(move |request: u8| backend.call(request)),
    /// );
    /// assert!(result.unwrap_err().to_string().contains("not asked if ready"));
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn services<Old, New>(
        self,
        old: impl Fn(D::Legacy) -> Old,
        new: impl Fn(D::Modern) -> New,
    ) -> Result<(), Divergence>
    where
        Old: LegacyService<R, Response: Observable, Error: Observable>,
        New: ModernService<R, Response = Old::Response, Error = Old::Error>,
    {
        self.compare(
            |(requests, input)| {
                let is_ready = |service: &mut executor::Spawn<Old>, signal: &Arc<Signal>| {
                    let poll = || service.poll_fn_notify(signal, 0, |service| service.poll_ready());
                    match signal.polling_old_task(poll) {
                        Ok(Async::NotReady) => Poll::Pending,
                        result => Poll::Ready(result.map(drop)),
                    }
                };
                // Each answer has a task of its own, as on a server.
                client(
                    requests,
                    executor::spawn(old(input)),
                    is_ready,
                    |service, request, number, signal| {
                        let call =
                            || service.poll_fn_notify(signal, 0, |service| service.call(request));
                        legacy(signal.polling_old_task(call).into_stream(), answer_to(number))
                    },
                )
            },
            |(requests, input)| {
                let is_ready = |service: &mut New, signal: &Arc<Signal>| {
                    service.poll_ready(&mut Context::from_waker(&Waker::from(Arc::clone(signal))))
                };
                client(requests, new(input), is_ready, |service, request, number, _| {
                    modern(futures::stream::once(service.call(request)), answer_to(number))
                })
            },
        )
    }
}

fn answer_to<T: Observable, E: Observable>(
    request: usize,
) -> impl Fn(Option<Result<T, E>>) -> Yield {
    move |answer| {
        let outcome = |result: Result<T, E>| {
            let item = result.map(|value| Outcome::Answer { request, value });
            Event::of(item.map_err(|value| Outcome::Answer { request, value }))
        };
        Yield::More(answer.map_or(Event::End, outcome), Some(request))
    }
}

/// Sends the requests to a service of either generation.
fn client<'a, S: 'a, R: 'a, E: Observable>(
    requests: ModernInput<R, Infallible>,
    service: S,
    poll_ready: impl Fn(&mut S, &Arc<Signal>) -> Poll<Result<(), E>> + 'a,
    call: impl Fn(&mut S, R, usize, &Arc<Signal>) -> Subject<'a> + 'a,
) -> Subject<'a> {
    let mut requests = Some(requests);
    let mut state = Client { in_flight: Vec::new(), service, next: None, sent: 0 };
    Box::new(move |signal| {
        let Client { in_flight, service, next, sent } = &mut state;
        let mut polled = 0;
        loop {
            while let Some(answer) = in_flight.get_mut(polled) {
                if let Poll::Ready(event) = answer(signal) {
                    drop(in_flight.remove(polled));
                    return Poll::Ready(event);
                }
                polled += 1;
            }
            if let (None, Some(script)) = (&next, &mut requests) {
                let waker = Waker::from(Arc::clone(signal));
                *next = std::task::ready!(script.poll_next_unpin(&mut Context::from_waker(&waker)))
                    .map(|Ok(request)| request);
            }
            if next.is_none() {
                requests = None;
                return if in_flight.is_empty() {
                    Poll::Ready(Yield::Last(Event::End))
                } else {
                    Poll::Pending
                };
            }
            let readiness = std::task::ready!(poll_ready(service, signal));
            *sent += 1;
            if let (Some(request), Ok(())) = (next.take(), &readiness) {
                in_flight.push(call(service, request, *sent, signal));
            } else {
                requests = None;
                let error = readiness.map_err(|error| Outcome::NotReady { request: *sent, error });
                return Poll::Ready(Yield::More(Event::of(error), None));
            }
        }
    })
}

/// The order of the fields is that in which a cancelled run drops them.
struct Client<'a, S, R> {
    in_flight: Vec<Subject<'a>>,
    service: S,
    /// The request that waits for the service to be ready.
    next: Option<R>,
    sent: usize,
}
