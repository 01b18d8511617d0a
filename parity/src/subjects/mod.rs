//! The kinds of thing that a check compares.

mod codecs;
mod io;
mod services;

pub use codecs::{Frame, Message};

use crate::census::Mark;
use crate::input::Input;
use crate::run::{Stage, Subject, Yield};
use crate::search::Side;
use crate::{Check, Divergence, Event, Observable};
use futures::{Stream, StreamExt};
use futures01::{Async, Future as _, executor};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

// The bound is on each method, because rustc shows the hint of `Input` only there.
impl<I> Check<I> {
    /// Compares two streams: their items, their errors, which do not end them, and their end.
    /// Where the types differ, map them to a common one in the closures.
    ///
    /// ```
    /// use futures::{StreamExt, TryStreamExt};
    /// use futures_migrate_parity::{Check, Script};
    ///
    /// let result = Check::<(Script<u8, u8>, Script<u16, u8>)>::new().streams(
    ///     |(a, b)| futures01::Stream::chain(futures01::Stream::map(a, u16::from), b),
    ///     |(a, b)| a.map_ok(u16::from).chain(b),
    /// );
    /// assert!(result.is_ok());
    /// ```
    ///
    /// # Errors
    ///
    /// As every check: with the smallest input found on which the sides differ.
    pub fn streams<Old, New>(
        self,
        old: impl Fn(I::Legacy) -> Old,
        new: impl Fn(I::Modern) -> New,
    ) -> Result<(), Divergence>
    where
        I: Input,
        Old: futures01::Stream<Item: Observable, Error: Observable>,
        New: Stream<Item = Result<Old::Item, Old::Error>>,
    {
        self.compare(
            |input| legacy(old(input), stream_yield),
            |input| modern(new(input), stream_yield),
        )
    }

    /// Compares the results of two futures.
    ///
    /// The old `join` ended at the first error. The new one waits for both, and `try_join` does not:
    ///
    /// ```
    /// use futures::future::{FutureExt, join, try_join};
    /// use futures_migrate_parity::{Check, input::Promise};
    /// use futures01::Future;
    ///
    /// let check = || Check::<(Promise<u8, u8>, Promise<u8, u8>)>::new().compare_times();
    /// let obvious = check().futures(|(a, b)| a.join(b), |(a, b)| join(a, b).map(|(a, b)| Ok((a?, b?))));
    /// assert!(obvious.is_err());
    /// assert!(check().futures(|(a, b)| a.join(b), |(a, b)| try_join(a, b)).is_ok());
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`streams`](Self::streams).
    pub fn futures<Old, New>(
        self,
        old: impl Fn(I::Legacy) -> Old,
        new: impl Fn(I::Modern) -> New,
    ) -> Result<(), Divergence>
    where
        I: Input,
        Old: futures01::IntoFuture<Item: Observable, Error: Observable>,
        New: Future<Output = Result<Old::Item, Old::Error>>,
    {
        let last = |result: Option<_>| Yield::Last(result.map_or(Event::End, Event::of));
        self.compare(
            |input| legacy(old(input).into_future().into_stream(), last),
            |input| modern(futures::stream::once(new(input)), last),
        )
    }

    fn compare<'a>(
        self,
        old: impl Fn(I::Legacy) -> Subject<'a>,
        new: impl Fn(I::Modern) -> Subject<'a>,
    ) -> Result<(), Divergence>
    where
        I: Input,
    {
        let mark = Mark::set();
        let stage = || Stage::new(self.settings, mark.as_ref()).map_err(Divergence::not_run);
        let (mut old_stage, mut new_stage) = (stage()?, stage()?);
        self.search(&mut |case, side, manner| {
            let (input, describe) = (&case.input, format!("{side}, on {}", case.text));
            match side {
                Side::Old => old_stage.run(describe, manner, |probe| old(input.legacy(probe))),
                Side::New => new_stage.run(describe, manner, |probe| new(input.modern(probe))),
            }
        })
    }
}

fn stream_yield<T: Observable, E: Observable>(next: Option<Result<T, E>>) -> Yield {
    next.map_or(Yield::Last(Event::End), |result| Yield::More(Event::of(result), None))
}

/// Not through an adapter, which would keep the waker and so hide its loss.
fn legacy<'a, S: futures01::Stream + 'a>(
    stream: S,
    observe: impl Fn(Option<Result<S::Item, S::Error>>) -> Yield + 'a,
) -> Subject<'a> {
    let mut task = executor::spawn(stream);
    Box::new(move |signal| match signal.polling_old_task(|| task.poll_stream_notify(signal, 0)) {
        Ok(Async::NotReady) => Poll::Pending,
        Ok(Async::Ready(item)) => Poll::Ready(observe(item.map(Ok))),
        Err(error) => Poll::Ready(observe(Some(Err(error)))),
    })
}

fn modern<'a, S: Stream + 'a>(
    stream: S,
    observe: impl Fn(Option<S::Item>) -> Yield + 'a,
) -> Subject<'a> {
    let mut stream = Box::pin(stream);
    Box::new(move |signal| {
        stream
            .poll_next_unpin(&mut Context::from_waker(&Waker::from(Arc::clone(signal))))
            .map(&observe)
    })
}
