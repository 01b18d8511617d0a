//! Values on which comparisons turn.

use super::{Constant, Plan, Tree, Use, containers, draw, strategy, with_plan};
use proptest::arbitrary::Arbitrary;
use proptest::num::i128::BinarySearch;
use proptest::strategy::{BoxedStrategy, Just, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use std::any::Any;
use std::fmt::Debug;
use std::rc::Rc;

/// The numbers that people compare with. The limits of each type are added to them.
#[rustfmt::skip]
const NOTABLE: [i128; 50] = [
    0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16, 18, 20, 24, 25, 30, 31, 32, 40, 50, 60, 63,
    64, 99, 100, 127, 128, 200, 250, 255, 256, 300, 400, 404, 500, 512, 1000, 1024, 4096, 8192,
    10_000, 65_535, 65_536, 100_000, 1_000_000, -1,
];

/// Any value of `T`, mixed with those on which a wrong comparison shows.
///
/// These are the [constants](crate::Check::constant) of the check and, if `T` is a primitive
/// number, small and round numbers, the limits of the type, and repeats. An `Option` or a `Vec` of
/// the common numbers holds those too, and a `Vec` or a `String` may have a constant's length.
/// `Script`, `Promise` and `Plain` use this for their items and errors. Use it for the fields of
/// a tuple or a struct.
///
/// ```
/// use futures::{TryStreamExt, future::ready};
/// use futures_migrate_parity::{Check, Script, input::values};
/// use futures01::Stream;
///
/// let orders = (values::<u32>(), values::<bool>());
/// let result = Check::with(Script::strategy(orders, values::<u8>())).constant(7500).streams(
///     |orders| orders.filter(|(amount, _)| *amount >= 7500),
///     |orders| orders.try_filter(|(amount, _)| ready(*amount > 7500)),
/// );
/// assert_eq!(result.unwrap_err().input(), "Script::from([Item((7500, false))])");
/// ```
pub fn values<T: Arbitrary + 'static>() -> BoxedStrategy<T> {
    values_with(Default::default())
}

pub(crate) fn values_with<T: Arbitrary + 'static>(parameters: T::Parameters) -> BoxedStrategy<T> {
    let container = containers::notable::<T>(&parameters);
    let usual = T::arbitrary_with(parameters).boxed();
    let number = Number::<T>::of_type();
    let notable_values = number.map(Number::notable_values).unwrap_or_default();
    strategy(move |runner| {
        let planned = with_plan(|plan| {
            constant(plan, runner, number)
                .or_else(|| notable(plan, runner, number?, &notable_values))
        });
        match (planned, &container) {
            (Some(Some(tree)), _) => Ok(tree),
            (Some(None), Some(container)) if draw(runner, 0..=2) > 0 => container.new_tree(runner),
            _ => usual.new_tree(runner),
        }
    })
}

/// A constant of this type, or a whole number that fits it, or a neighbour of that.
fn constant<T: Debug + 'static>(
    plan: &mut Plan,
    runner: &mut TestRunner,
    number: Option<Number<T>>,
) -> Option<Tree<T>> {
    plan.constants.first()?;
    let whole = |constant: &Constant| number?.fit(constant.whole_number()?);
    let fits =
        |constant: &&Rc<Constant>| constant.get::<T>().is_some() || whole(constant).is_some();
    let constants: Vec<Rc<Constant>> = plan.constants.iter().filter(fits).cloned().collect();
    if constants.is_empty() || draw(runner, 1..=10) > 3 {
        return None;
    }
    let turn = plan.next_turn::<(Constant, T)>(4 * constants.len());
    let constant = &constants[turn % constants.len()];
    constant.note(Use::Value);
    let Some((number, exact)) = number.zip(whole(constant)) else {
        let make = Rc::clone(&constant.make);
        let value = move |()| *make().downcast().expect("its type was checked");
        return Some(Box::new(Just(()).prop_map(value).new_tree(runner).ok()?));
    };
    let near = exact.saturating_add([0, 0, 1, -1][turn / constants.len()]);
    Some(number.tree(number.fit(near).unwrap_or(exact)))
}

/// The length of a constant, or one beside it, in its turn.
pub(super) fn length_near_constant<T: 'static>(runner: &mut TestRunner) -> Option<usize> {
    let length = |plan: &mut Plan| {
        let mut constants = plan.constants.clone();
        constants.retain(|constant| constant.length().is_some());
        if constants.is_empty() || plan.long_values_left == 0 || draw(runner, 0..=1) == 0 {
            return None;
        }
        plan.long_values_left -= 1;
        let turn = plan.next_turn::<(Use, T)>(3 * constants.len());
        let constant = &constants[turn % constants.len()];
        constant.note(Use::Value);
        Some(constant.length()? + 1 - turn / constants.len())
    };
    with_plan(length).flatten()
}

fn notable<T: Debug + 'static>(
    plan: &mut Plan,
    runner: &mut TestRunner,
    number: Number<T>,
    all: &[i128],
) -> Option<Tree<T>> {
    let value = match draw(runner, 1..=20) {
        ..=6 => return None,
        7..=8 => number.fit(plan.last_number).unwrap_or(0),
        9..=10 => draw(runner, 0..=100) as i128,
        _ => all[plan.next_turn::<T>(all.len())],
    };
    plan.last_number = value;
    Some(number.tree(value))
}

/// A primitive number type, and the whole numbers that it holds.
struct Number<T> {
    least: i128,
    most: i128,
    convert: fn(i128) -> T,
}

impl<T> Clone for Number<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Number<T> {}

impl<T: Debug + 'static> Number<T> {
    fn fit(self, value: i128) -> Option<i128> {
        (self.least..=self.most).contains(&value).then_some(value)
    }

    fn notable_values(self) -> Vec<i128> {
        let limits = [self.most, self.most - 1, self.least];
        NOTABLE.into_iter().filter_map(|value| self.fit(value)).chain(limits).collect()
    }

    fn tree(self, value: i128) -> Tree<T> {
        Box::new(Converted { whole: BinarySearch::new(value), convert: self.convert })
    }
}

macro_rules! numbers {
    (whole: $($whole:ty),*; fractions: $($fraction:ty),*) => {
        impl<T: 'static> Number<T> {
            fn of_type() -> Option<Self> {
                let all: &[&dyn Any] = &[
                    $(&Number::<$whole> {
                        least: <$whole>::MIN as i128,
                        most: i128::try_from(<$whole>::MAX).unwrap_or(i128::MAX),
                        convert: |value| value as $whole,
                    },)*
                    $(&Number::<$fraction> {
                        least: i32::MIN.into(),
                        most: i32::MAX.into(),
                        convert: |value| value as $fraction,
                    },)*
                ];
                all.iter().find_map(|number| number.downcast_ref().copied())
            }
        }

        impl Constant {
            pub(super) fn whole_number(&self) -> Option<i128> {
                None$(.or_else(|| i128::try_from(self.get::<$whole>()?).ok()))*
            }
        }
    };
}

numbers!(whole: u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize; fractions: f32, f64);

struct Converted<T> {
    whole: BinarySearch,
    convert: fn(i128) -> T,
}

impl<T: Debug> ValueTree for Converted<T> {
    type Value = T;

    fn current(&self) -> T {
        (self.convert)(self.whole.current())
    }

    fn simplify(&mut self) -> bool {
        self.whole.simplify()
    }

    fn complicate(&mut self) -> bool {
        self.whole.complicate()
    }
}
