//! Makes the inputs of a check.
//!
//! proptest's `Arbitrary` takes no context from its caller, through a tuple or a `Vec`. So a
//! check leaves a [`Plan`] on its thread while it makes an input, and our strategies read it.

mod containers;
mod delays;
mod list;
mod values;

pub(crate) use containers::of_notable_length;
pub(crate) use delays::delays;
pub(crate) use list::{list, sized_list};
pub use values::values;
pub(crate) use values::values_with;

use proptest::strategy::{BoxedStrategy, NewTree, Strategy, ValueTree};
use proptest::test_runner::{Config, Reason, RngAlgorithm, TestRng, TestRunner};
use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::fmt::{self, Debug};
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::time::Duration;

/// The most items in a script, and the longest delay, that are generated without a constant.
pub(crate) const LONGEST_SCRIPT: usize = 300;
pub(crate) const LONGEST_DELAY: Duration = Duration::from_secs(6 * 3600);
/// A larger constant is taken for a value only, and not for a length.
const LONGEST_CONSTANT_SCRIPT: usize = 10_000;
const LONGEST_REAL_DELAY: Duration = Duration::from_millis(250);
/// How many lists and values an input should have at most, in seven cases of eight and in the other.
const MOST_PARTS: (usize, usize) = (12, 100);
const MOST_TRIES_FOR_FEW_PARTS: usize = 400;

thread_local! {
    static PLAN: RefCell<Option<Plan>> = const { RefCell::new(None) };
}

/// A value from the user's code.
pub(crate) struct Constant {
    make: Rc<dyn Fn() -> Box<dyn Any>>,
    pub(crate) text: String,
    pub(crate) best_use: Cell<Use>,
}

/// What has been made of a constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Use {
    None,
    ScriptLength,
    /// A value, the length of one, or a delay.
    Value,
}

impl Constant {
    pub(crate) fn new<T: Clone + Debug + 'static>(value: T) -> Self {
        // Inputs hold a `String` where code has a literal.
        if let Some(text) = (&value as &dyn Any).downcast_ref::<&str>() {
            return Self::new(text.to_string());
        }
        let text = format!("{value:?}");
        Self {
            make: Rc::new(move || Box::new(value.clone())),
            text,
            best_use: Cell::new(Use::None),
        }
    }

    fn note(&self, made: Use) {
        self.best_use.set(self.best_use.get().max(made));
    }

    fn get<T: 'static>(&self) -> Option<T> {
        (self.make)().downcast().ok().map(|value| *value)
    }

    fn duration(&self) -> Option<Duration> {
        self.get()
    }

    pub(crate) fn length(&self) -> Option<usize> {
        let length = usize::try_from(self.whole_number()?).ok()?;
        (1..=LONGEST_CONSTANT_SCRIPT).contains(&length).then_some(length)
    }
}

/// How long the scripts of one input are.
#[derive(Clone, Copy, Default)]
pub(crate) enum Size {
    #[default]
    Short,
    Medium,
    /// This many items, with a few errors and pauses among them.
    Long(usize),
    /// The same with no error, for code that stops at the first.
    Unbroken(usize),
}

#[derive(Default)]
struct Plan {
    constants: Vec<Rc<Constant>>,
    size: Size,
    longest_delay: Duration,
    /// The tolerance, on the real clock.
    real_clock: Option<Duration>,
    /// Present in a rehearsal, which counts parts and leaves each list empty.
    parts_left: Option<usize>,
    /// For each type, how many of its notable values have had their turn.
    turns: Vec<(TypeId, usize)>,
    last_number: i128,
    /// Values of a constant's length are dear, so only some inputs have one.
    long_values_left: usize,
}

impl Plan {
    /// Takes the next of `count` things in a fixed round, so that a check leaves none out.
    fn next_turn<T: 'static>(&mut self, count: usize) -> usize {
        let index = self.turns.iter().position(|(of, _)| *of == TypeId::of::<T>());
        let index = index.unwrap_or_else(|| {
            self.turns.push((TypeId::of::<T>(), 0));
            self.turns.len() - 1
        });
        let turn = &mut self.turns[index].1;
        *turn += usize::from(self.parts_left.is_none());
        *turn % count
    }
}

/// Gives `None` outside a check, and while an input is shrunk.
fn with_plan<R>(f: impl FnOnce(&mut Plan) -> R) -> Option<R> {
    PLAN.with_borrow_mut(|plan| plan.as_mut().map(f))
}

/// Counts a list or a value, and returns whether this is a rehearsal.
pub(crate) fn count_part() -> Result<bool, &'static str> {
    let count = |plan: &mut Plan| match &mut plan.parts_left {
        Some(0) => Err("too many parts"),
        Some(left) => {
            *left -= 1;
            Ok(true)
        }
        None => Ok(false),
    };
    with_plan(count).unwrap_or(Ok(false))
}

pub(crate) struct Generator {
    runner: TestRunner,
    plan: Plan,
    case: usize,
    /// Whether to pass over inputs with many parts, as most of proptest's own `Vec`s are.
    prefers_few_parts: bool,
}

impl Generator {
    pub(crate) fn new(
        seed: u64,
        constants: Vec<Rc<Constant>>,
        real_clock: Option<Duration>,
        prefers_few_parts: bool,
    ) -> Self {
        // Spread over the state, since xorshift starts badly from mostly zero bits.
        let state = (u128::from(seed) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        let rng = TestRng::from_seed(RngAlgorithm::XorShift, &state.to_le_bytes());
        let config = Config { failure_persistence: None, ..Config::default() };
        let longest_delay = real_clock.map_or(LONGEST_DELAY, |_| LONGEST_REAL_DELAY);
        let plan = Plan { constants, longest_delay, real_clock, ..Plan::default() };
        Self { runner: TestRunner::new_with_rng(config, rng), plan, case: 0, prefers_few_parts }
    }

    pub(crate) fn next<I: Debug>(
        &mut self,
        strategy: &BoxedStrategy<I>,
    ) -> NewTree<BoxedStrategy<I>> {
        self.case += 1;
        self.plan.size = self.size();
        self.plan.long_values_left = usize::from(self.case % 2 == 1);
        let mut start = self.runner.new_rng();
        if self.prefers_few_parts {
            let most = if self.case % 8 == 2 { MOST_PARTS.1 } else { MOST_PARTS.0 };
            self.plan.parts_left = Some(most);
            self.prefers_few_parts = (0..MOST_TRIES_FOR_FEW_PARTS).any(|_| {
                start = self.runner.new_rng();
                self.plan.parts_left = Some(most);
                self.make(strategy, start.clone()).is_ok()
            });
            self.plan.parts_left = None;
        }
        self.make(strategy, start)
    }

    fn make<I: Debug>(
        &mut self,
        strategy: &BoxedStrategy<I>,
        rng: TestRng,
    ) -> NewTree<BoxedStrategy<I>> {
        let mut runner = TestRunner::new_with_rng(self.runner.config().clone(), rng);
        PLAN.set(Some(std::mem::take(&mut self.plan)));
        let tree = strategy.new_tree(&mut runner);
        self.plan = PLAN.take().unwrap_or_default();
        tree
    }

    /// Sizes come in a fixed round, so that every seed has each.
    fn size(&self) -> Size {
        let constant_length = |turn: usize| {
            let length = self.plan.constants.iter().filter_map(|it| it.length()).nth(turn / 4)?;
            Some([length + 1, length, length - 1, 2 * length + 1][turn % 4])
        };
        match self.case % 64 {
            case if case % 8 == 4 => {
                constant_length(self.case / 8).map_or(Size::Short, Size::Unbroken)
            }
            _ if self.plan.real_clock.is_some() => Size::Short,
            8 | 24 | 40 => Size::Medium,
            32 if self.case % 128 == 32 => Size::Unbroken(LONGEST_SCRIPT),
            32 => Size::Long(LONGEST_SCRIPT),
            _ => Size::Short,
        }
    }

    /// No delay up to this one is ever left out: a second, and whatever passes the constants.
    pub(crate) fn needed_delay(&self) -> Duration {
        let constants = self.plan.constants.iter().filter_map(|it| it.duration());
        constants.map(|it| it.saturating_mul(2)).fold(Duration::from_secs(1), Duration::max)
    }

    pub(crate) fn shorten_delays_to(&mut self, longest: Duration) {
        self.plan.longest_delay = self.plan.longest_delay.min(longest.max(Duration::from_secs(1)));
    }

    pub(crate) fn longest_delay(&self) -> Duration {
        self.plan.longest_delay
    }
}

/// The size of this input's scripts. Those of a constant's length count as a use of it.
pub(crate) fn script_size() -> Size {
    let size = |plan: &mut Plan| {
        if let Size::Unbroken(length) = plan.size {
            let is_it = |constant: &&Rc<Constant>| constant.length() == Some(length);
            plan.constants
                .iter()
                .filter(is_it)
                .for_each(|constant| constant.note(Use::ScriptLength));
        }
        plan.size
    };
    with_plan(size).unwrap_or_default()
}

pub(crate) fn draw(runner: &mut TestRunner, range: RangeInclusive<usize>) -> usize {
    range.new_tree(runner).map_or(*range.start(), |tree| tree.current())
}

pub(crate) type Tree<T> = Box<dyn ValueTree<Value = T>>;

/// A strategy from a function.
pub(crate) fn strategy<T: Debug + 'static>(
    new_tree: impl Fn(&mut TestRunner) -> Result<Tree<T>, Reason> + 'static,
) -> BoxedStrategy<T> {
    struct FromFunction<F>(F);

    impl<F> Debug for FromFunction<F> {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a strategy of the harness")
        }
    }

    impl<T: Debug, F: Fn(&mut TestRunner) -> Result<Tree<T>, Reason>> Strategy for FromFunction<F> {
        type Tree = Tree<T>;
        type Value = T;

        fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
            self.0(runner)
        }
    }

    FromFunction(new_tree).boxed()
}
