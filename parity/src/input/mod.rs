//! What the two sides are given. Each type is a script that both generations can play.
//!
//! | Input | The old side gets | The new side gets |
//! |---|---|---|
//! | [`Script<T, E>`] | a 0.1 stream | a stream of `Result` |
//! | [`Promise<T, E>`] | a 0.1 future | a future of `Result` |
//! | [`Destination<T>`] | a 0.1 sink that records | a sink that records |
//! | [`Reader`] | a tokio-io reader | a tokio 1 reader |
//! | [`Writer`] | a tokio-io writer that records | a tokio 1 writer that records |
//! | [`Probe`] | a probe | a probe |
//! | [`Plain<T>`] | the value | the value |
//! | a tuple or a `Vec` of inputs | one of each | one of each |

mod destination;
mod player;
mod promise;
mod reader;
mod script;
mod writer;

pub use destination::{Destination, LegacyDestination, ModernDestination, Refused, Reply};
pub use promise::{LegacyPromise, ModernPromise, Promise};
pub use reader::{LegacyReader, ModernReader, Reader};
pub use script::{LegacyInput, ModernInput, Script, Step};
pub use writer::{LegacyWriter, ModernWriter, Writer};

use crate::Probe;
use proptest::prelude::*;
use std::fmt::Debug;

/// A description from which the argument of either side is made, anew for each run.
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
        T::arbitrary_with(parameters).prop_map(Plain).boxed()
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
