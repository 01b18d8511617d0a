//! The common types that hold numbers or have a length.

use super::values::{length_near_constant, values};
use super::{draw, sized_list, strategy};
use proptest::prelude::*;
use std::any::{Any, TypeId};
use std::fmt::Debug;

/// A strategy with notable elements and lengths, if `T` is such a type and `parameters` are its
/// default ones.
pub(super) fn notable<T: 'static>(parameters: &dyn Any) -> Option<BoxedStrategy<T>> {
    find(TypeId::of::<T>(), parameters)?.downcast().ok().map(|strategy| *strategy)
}

fn find(wanted: TypeId, parameters: &dyn Any) -> Option<Box<dyn Any>> {
    macro_rules! of_each {
        ($($element:ty),*) => {
            None$(
                .or_else(|| offer(wanted, parameters, optional::<$element>))
                .or_else(|| offer(wanted, parameters, list::<$element>))
            )*
        };
    }
    of_each!(u8, u16, u32, u64, usize, i32, i64, f64, String, Vec<u8>)
        .or_else(|| offer(wanted, parameters, text))
}

fn offer<T: Arbitrary<Parameters: PartialEq> + 'static>(
    wanted: TypeId,
    parameters: &dyn Any,
    make: fn() -> BoxedStrategy<T>,
) -> Option<Box<dyn Any>> {
    let is_it =
        wanted == TypeId::of::<T>() && parameters.downcast_ref() == Some(&T::Parameters::default());
    is_it.then(|| Box::new(make()) as Box<dyn Any>)
}

fn optional<T: Arbitrary + 'static>() -> BoxedStrategy<Option<T>> {
    prop::option::weighted(0.8, values()).boxed()
}

fn list<T: Arbitrary + 'static>() -> BoxedStrategy<Vec<T>> {
    of_notable_length(values())
}

fn text() -> BoxedStrategy<String> {
    let letters = strategy(|runner| Ok(Box::new(prop::char::range('a', 'c').new_tree(runner)?)));
    of_notable_length(letters).prop_map(String::from_iter).boxed()
}

/// Short, or about as long as a constant.
pub(crate) fn of_notable_length<T: Debug + 'static>(
    element: BoxedStrategy<T>,
) -> BoxedStrategy<Vec<T>> {
    sized_list(move |runner| {
        let length = length_near_constant::<T>(runner).unwrap_or_else(|| draw(runner, 0..=6));
        vec![element.clone(); length]
    })
}
