//! Compares an old call with the ports that its row of the map gives.
//!
//! Each comparison quotes the words of the cell that it stands for, and fails once they are gone.

use futures::stream::{self, LocalBoxStream};
use futures::{Stream, StreamExt};
use futures_migrate_parity::input::Input;
use futures_migrate_parity::{Check, Divergence, DivergenceKind, Event};
use futures_migrate_reference::mappings;
use futures01::{Future as _, Stream as _};
use proptest::strategy::{BoxedStrategy, Strategy};
use std::cell::RefCell;
use std::fmt::Debug;
use std::marker::PhantomData;

/// Inputs for each comparison, unless `ADVICE_CASES` asks for another number.
const CASES: u32 = 32;

/// Makes a test of each entry, and lists the old names that they try in `TRIED`.
macro_rules! rows {
    ($($test:ident: $($name:literal),+ => |$row:ident| $body:block)+) => {
        pub(crate) const TRIED: &[&str] = &[$($($name),+),+];
        $(#[test]
        fn $test() {
            let $row = crate::row::Row::new(&[$($name),+]);
            $body
            $row.finish();
        })+
    };
}

/// The advice under exactly this name.
pub(crate) fn cell(name: &str) -> &'static str {
    let mapping = mappings().iter().find(|mapping| mapping.old == name);
    mapping.unwrap_or_else(|| panic!("{name} is not in the map")).new
}

/// The cells that one test tries, and what it has found wrong with them.
pub(crate) struct Row {
    /// Each cell, and whether a comparison has quoted it.
    cells: RefCell<Vec<(&'static str, bool)>>,
    faults: RefCell<Vec<String>>,
}

// Both sides become boxed streams of text, so the harness is compiled once for a type of input.
type OldSubject = Box<dyn futures01::Stream<Item = String, Error = String>>;
type NewSubject = LocalBoxStream<'static, Result<String, String>>;

fn text(value: impl Debug) -> String {
    format!("{value:?}")
}

fn boxed<T: Debug, E: Debug>(new: impl Stream<Item = Result<T, E>> + 'static) -> NewSubject {
    new.map(|result| result.map(text).map_err(text)).boxed_local()
}

impl Row {
    pub(crate) fn new(names: &[&str]) -> Self {
        let cells = Vec::from_iter(names.iter().map(|name| (cell(name), false)));
        Self { cells: cells.into(), faults: RefCell::default() }
    }

    /// Takes the old side, which is a future.
    pub(crate) fn future<I: Input, F>(
        &self,
        inputs: impl Strategy<Value = I> + 'static,
        old: impl Fn(I::Legacy) -> F + 'static,
    ) -> Trial<'_, I, OfFuture<F::Item, F::Error>>
    where
        F: futures01::IntoFuture<Future: 'static, Item: Debug + 'static, Error: Debug + 'static>,
    {
        let old = move |input| -> OldSubject {
            Box::new(old(input).into_future().into_stream().map(text).map_err(text))
        };
        Trial::new(self, inputs.boxed(), Box::new(old))
    }

    /// Takes the old side, which is a stream that is read on past errors.
    pub(crate) fn stream<I: Input, S>(
        &self,
        inputs: impl Strategy<Value = I> + 'static,
        old: impl Fn(I::Legacy) -> S + 'static,
    ) -> Trial<'_, I, OfStream<S::Item, S::Error>>
    where
        S: futures01::Stream<Item: Debug + 'static, Error: Debug + 'static> + 'static,
    {
        let old = move |input| -> OldSubject { Box::new(old(input).map(text).map_err(text)) };
        Trial::new(self, inputs.boxed(), Box::new(old))
    }

    fn quote(&self, words: &str) {
        let mut is_found = false;
        for (cell, is_quoted) in self.cells.borrow_mut().iter_mut() {
            if cell.contains(words) {
                (*is_quoted, is_found) = (true, true);
            }
        }
        if !is_found {
            self.faults.borrow_mut().push(format!("no cell says \"{words}\""));
        }
    }

    pub(crate) fn finish(self) {
        let mut faults = self.faults.into_inner();
        let unquoted = self.cells.into_inner().into_iter().filter(|(_, is_quoted)| !is_quoted);
        faults.extend(unquoted.map(|(cell, _)| format!("nothing tries \"{cell}\"")));
        assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    }
}

pub(crate) struct OfFuture<T, E>(PhantomData<(T, E)>);
pub(crate) struct OfStream<T, E>(PhantomData<(T, E)>);

#[derive(Clone, Copy)]
struct Options {
    is_timed: bool,
    is_cancelled: bool,
    has_flushes: bool,
}

/// An old side and its inputs, ready for ports.
pub(crate) struct Trial<'a, I: Input, Kind> {
    row: &'a Row,
    inputs: BoxedStrategy<I>,
    old: Box<dyn Fn(I::Legacy) -> OldSubject>,
    options: Options,
    kind: PhantomData<Kind>,
}

fn compare<I: Input>(
    inputs: BoxedStrategy<I>,
    Options { is_timed, is_cancelled, has_flushes }: Options,
    cases: u32,
    old: &dyn Fn(I::Legacy) -> OldSubject,
    new: &dyn Fn(I::Modern) -> NewSubject,
) -> Result<(), Divergence> {
    let check = Check::with(inputs).cases(cases).limit(40);
    let check = if is_cancelled { check.cancel_at_each_wait() } else { check };
    let check = if is_timed { check.compare_times() } else { check };
    check
        .normalize(move |event| (has_flushes || event != Event::Flushed).then_some(event))
        .streams(old, new)
}

impl<'a, I: Input, Kind> Trial<'a, I, Kind> {
    fn new(
        row: &'a Row,
        inputs: BoxedStrategy<I>,
        old: Box<dyn Fn(I::Legacy) -> OldSubject>,
    ) -> Self {
        let options = Options { is_timed: false, is_cancelled: true, has_flushes: true };
        Self { row, inputs, old, options, kind: PhantomData }
    }

    /// Also compares the virtual time of each event.
    pub(crate) fn timed(self) -> Self {
        Self { options: Options { is_timed: true, ..self.options }, ..self }
    }

    /// Lets every run finish, which is quicker where a drop has no effect to see. It is needed
    /// where one side polls later futures sooner, and so waits less often.
    pub(crate) fn uncancelled(self) -> Self {
        Self { options: Options { is_cancelled: false, ..self.options }, ..self }
    }

    /// Leaves out when a sink is flushed.
    pub(crate) fn apart_from_flushes(self) -> Self {
        Self { options: Options { has_flushes: false, ..self.options }, ..self }
    }

    fn judge(
        self,
        words: &str,
        expected: Option<[&str; 2]>,
        new: &dyn Fn(I::Modern) -> NewSubject,
    ) -> Self {
        self.row.quote(words);
        let shows = |divergence: &Divergence, expected: [&str; 2]| {
            divergence.kind() == DivergenceKind::Differs
                && divergence.difference().is_some_and(|it| {
                    [it.old, it.new].iter().zip(expected).all(|(event, start)| {
                        event.as_ref().is_some_and(|event| {
                            event.to_string().replace('"', "").starts_with(start)
                        })
                    })
                })
        };
        let is_cancelled = self.options.is_cancelled && expected.is_none();
        let options = Options { is_cancelled, ..self.options };
        let asked = std::env::var("ADVICE_CASES").map_or(CASES, |cases| cases.parse().unwrap());
        // The search for a difference ends at the first that it finds, so more inputs cost nothing.
        let cases = if expected.is_some() { 1000 } else { asked };
        let fault = match (compare(self.inputs.clone(), options, cases, &*self.old, new), expected)
        {
            (Ok(()), None) => return self,
            (Err(divergence), Some(expected)) if shows(&divergence, expected) => return self,
            (Ok(()), Some(_)) => String::from("the two sides are alike"),
            (Err(divergence), _) => divergence.to_string(),
        };
        self.row.faults.borrow_mut().push(format!("\"{words}\", expecting {expected:?}: {fault}"));
        self
    }
}

impl<I: Input, T: Debug, E: Debug> Trial<'_, I, OfFuture<T, E>> {
    /// The port that `words` advise behaves as the old side does.
    pub(crate) fn port<F>(self, words: &str, new: impl Fn(I::Modern) -> F) -> Self
    where
        F: Future<Output = Result<T, E>> + 'static,
    {
        self.judge(words, None, &|input| boxed(stream::once(new(input))))
    }

    /// The difference that `words` state occurs: the old and the new event begin as in `first`.
    pub(crate) fn differs<F>(
        self,
        words: &str,
        first: [&str; 2],
        new: impl Fn(I::Modern) -> F,
    ) -> Self
    where
        F: Future<Output = Result<T, E>> + 'static,
    {
        self.judge(words, Some(first), &|input| boxed(stream::once(new(input))))
    }
}

impl<I: Input, T: Debug, E: Debug> Trial<'_, I, OfStream<T, E>> {
    /// The port that `words` advise behaves as the old side does.
    pub(crate) fn port<S>(self, words: &str, new: impl Fn(I::Modern) -> S) -> Self
    where
        S: Stream<Item = Result<T, E>> + 'static,
    {
        self.judge(words, None, &|input| boxed(new(input)))
    }

    /// The difference that `words` state occurs: the old and the new event begin as in `first`.
    pub(crate) fn differs<S>(
        self,
        words: &str,
        first: [&str; 2],
        new: impl Fn(I::Modern) -> S,
    ) -> Self
    where
        S: Stream<Item = Result<T, E>> + 'static,
    {
        self.judge(words, Some(first), &|input| boxed(new(input)))
    }
}

#[test]
#[should_panic = "the port differs from the old code"]
fn a_wrong_port_fails() {
    let row = Row::new(&["futures01::Stream::skip"]);
    row.stream(crate::inputs::many(), |s| s.skip(2)).port("`StreamExt::skip`", |s| s.skip(2));
    row.finish();
}

#[test]
#[should_panic = "the two sides are alike"]
fn a_difference_that_does_not_occur_fails() {
    use proptest::strategy::Just;
    let row = Row::new(&["futures01::Stream::fuse"]);
    row.stream(Just(()), |()| futures01::stream::empty::<u8, u8>().fuse()).differs(
        "fuse",
        ["Ok", "end"],
        |()| stream::empty().fuse(),
    );
    row.finish();
}

#[test]
#[should_panic = "no cell says"]
fn a_port_that_the_cell_does_not_give_fails() {
    let row = Row::new(&["futures01::Stream::fuse"]);
    row.stream(crate::inputs::many(), |s| s.fuse()).port("`StreamExt::boxed`", |s| s.boxed());
    row.finish();
}
