//! A future that is an enum of states.

use futures01::{Future, Poll, try_ready};
use std::mem;

enum Request<C, A, F, P> {
    Connecting { connect: C, ask: A, permit: P },
    Asking(F),
    // Stands in while the fields move to the next state.
    Empty,
}

/// Connects, and then asks. The `permit`
/// is held only until there is a connection.
pub fn request<C, F>(
    permit: impl Sized,
    connect: C,
    ask: impl FnOnce(C::Item) -> F,
) -> impl Future<Item = F::Item, Error = F::Error>
where
    C: Future,
    F: Future<Error = C::Error>,
{
    Request::Connecting { connect, ask, permit }
}

impl<C, A, F, P> Future for Request<C, A, F, P>
where
    C: Future,
    A: FnOnce(C::Item) -> F,
    F: Future<Error = C::Error>,
{
    type Item = F::Item;
    type Error = F::Error;

    fn poll(&mut self) -> Poll<F::Item, F::Error> {
        // A new state is polled at once, or nothing wakes it.
        loop {
            let connection = match self {
                Self::Connecting { connect, .. } => {
                    try_ready!(connect.poll())
                }
                Self::Asking(answer) => return answer.poll(),
                Self::Empty => panic!("polled after a panic"),
            };
            if let Self::Connecting { ask, permit, .. } =
                mem::replace(self, Self::Empty)
            {
                drop(permit);
                *self = Self::Asking(ask(connection));
            }
        }
    }
}
