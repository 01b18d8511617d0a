//! What the two sides are given. Each type is a script that both generations can play.
//!
//! | Input | The old side gets | The new side gets |
//! |---|---|---|
//! | [`Script<T, E>`] | a 0.1 stream | a stream of `Result` |
//! | [`Promise<T, E>`] | a 0.1 future | a future of `Result` |
//! | [`Destination<T>`] | a 0.1 sink that records | a sink that records |
//! | [`Reader`] | a tokio-io reader | a tokio 1 reader |
//! | [`Writer`] | a tokio-io writer that records | a tokio 1 writer that records |
//! | [`Dependency<Q, T, E>`], [`ReadyDependency<Q, T, E>`] | a tower 0.1 or tokio-service service | a tower service |
//! | [`Requests<R>`] | nothing: [`services`](crate::Check::services) sends them | the same |
//! | [`Probe`] | a probe | a probe |
//! | [`Plain<T>`] | the value | the value |
//! | a tuple or a `Vec` of inputs | one of each | one of each |

mod dependency;
mod destination;
mod player;
mod promise;
mod reader;
mod requests;
mod script;
mod writer;

pub use crate::generate::values;
pub use dependency::{
    Dependency, LegacyAnswer, LegacyDependency, ModernAnswer, ModernDependency, ReadyDependency,
};
pub use destination::{Destination, LegacyDestination, ModernDestination, Refused, Reply};
pub use promise::{LegacyPromise, ModernPromise, Promise};
pub use reader::{LegacyReader, ModernReader, Reader};
pub use requests::Requests;
pub use script::{LegacyInput, ModernInput, Script, Step};
pub use writer::{LegacyWriter, ModernWriter, Writer};

use crate::Probe;
use crate::generate::{count_part, strategy, values_with};
use proptest::prelude::*;
use std::fmt::{self, Debug};
use std::sync::Arc;

/// A description from which the argument of either side is made, anew for each run.
///
/// Implement it where the two sides take types of their own:
///
/// ```
/// use futures_migrate_parity::{Check, Probe, input::Input};
///
/// #[derive(Clone, Debug)]
/// struct Payload(&'static str);
///
/// impl Input for Payload {
///     type Legacy = bytes04::Bytes;
///     type Modern = bytes::Bytes;
///
///     fn legacy(&self, _: &Probe) -> bytes04::Bytes {
///         self.0.into()
///     }
///
///     fn modern(&self, _: &Probe) -> bytes::Bytes {
///         self.0.into()
///     }
/// }
///
/// let result = Check::on([Payload("hello")])
///     .futures(|old| Ok::<_, ()>(old.len()), |new| async move { Ok(new.len()) });
/// assert!(result.is_ok());
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an input of the harness",
    label = "not a script that both sides can play",
    note = "wrap a value that both sides get as it is in `Plain`, as in `Check::<Plain<u8>>::new()`",
    note = "a stream is a `Script<T, E>` and a future a `Promise<T, E>`: see `parity::input`"
)]
pub trait Input: Clone + Debug + 'static {
    /// What the old closure takes.
    type Legacy;
    /// What the new closure takes.
    type Modern;

    /// Makes the old side's argument, which may record to `probe`.
    fn legacy(&self, probe: &Probe) -> Self::Legacy;
    /// Makes the new side's argument, which may record to `probe`.
    fn modern(&self, probe: &Probe) -> Self::Modern;
}

/// A value that both sides get as it is, such as a capacity.
///
/// ```
/// use futures_migrate_parity::{Check, input::Plain};
///
/// let result = Check::<Plain<u8>>::new().futures(
///     |n| Ok::<_, ()>(n.saturating_add(1)),
///     |n| async move { Ok(n.wrapping_add(1)) },
/// );
/// assert_eq!(result.unwrap_err().input(), "Plain(255)");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plain<T>(pub T);

impl<T: Clone + Debug + 'static> Input for Plain<T> {
    type Legacy = T;
    type Modern = T;

    fn legacy(&self, _: &Probe) -> T {
        self.0.clone()
    }

    fn modern(&self, _: &Probe) -> T {
        self.0.clone()
    }
}

impl<T: Arbitrary + 'static> Arbitrary for Plain<T> {
    type Parameters = T::Parameters;
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with(parameters: T::Parameters) -> Self::Strategy {
        let value = values_with::<T>(parameters).prop_map(Plain).boxed();
        strategy(move |runner| {
            count_part()?;
            value.new_tree(runner)
        })
    }
}

/// No input, as for a service that has no dependency.
impl Input for () {
    type Legacy = ();
    type Modern = ();

    fn legacy(&self, _: &Probe) {}

    fn modern(&self, _: &Probe) {}
}

/// The name of a destination or a dependency. It is shown as the call that sets it.
#[derive(Clone, Default)]
struct Name(Option<Arc<str>>);

impl Name {
    fn new(name: &str) -> Self {
        Self(Some(name.into()))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|name| write!(f, ".named({name:?})"))
    }
}

impl Input for Probe {
    type Legacy = Probe;
    type Modern = Probe;

    fn legacy(&self, probe: &Probe) -> Probe {
        self.modern(probe)
    }

    fn modern(&self, probe: &Probe) -> Probe {
        probe.recording().handed_to_user = true;
        probe.clone()
    }
}

impl Arbitrary for Probe {
    type Parameters = ();
    type Strategy = Just<Self>;

    fn arbitrary_with((): ()) -> Just<Self> {
        Just(Self::default())
    }
}

impl<I: Input> Input for Vec<I> {
    type Legacy = Vec<I::Legacy>;
    type Modern = Vec<I::Modern>;

    fn legacy(&self, probe: &Probe) -> Self::Legacy {
        self.iter().map(|input| input.legacy(probe)).collect()
    }

    fn modern(&self, probe: &Probe) -> Self::Modern {
        self.iter().map(|input| input.modern(probe)).collect()
    }
}

macro_rules! tuple_input {
    ($($name:ident $index:tt),+) => {
        impl<$($name: Input),+> Input for ($($name,)+) {
            type Legacy = ($($name::Legacy,)+);
            type Modern = ($($name::Modern,)+);

            fn legacy(&self, probe: &Probe) -> Self::Legacy {
                ($(self.$index.legacy(probe),)+)
            }

            fn modern(&self, probe: &Probe) -> Self::Modern {
                ($(self.$index.modern(probe),)+)
            }
        }
    };
}

tuple_input!(A 0, B 1);
tuple_input!(A 0, B 1, C 2);
tuple_input!(A 0, B 1, C 2, D 3);
tuple_input!(A 0, B 1, C 2, D 3, E 4);
tuple_input!(A 0, B 1, C 2, D 3, E 4, F 5);
