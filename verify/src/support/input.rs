//! Arguments that can be made for either generation, and handed across the shim.

use super::watch::Watch;
use futures_migrate_parity::Probe;
use futures_migrate_parity::input::Plain;
use std::fmt::Debug;

/// Describes an argument of a recipe's function.
pub(crate) trait Input: Send + Sized + 'static {
    type Old: Send + 'static;
    type New: Send + 'static;

    /// The argument for a real old runtime.
    fn old(self, watch: &Watch) -> Self::Old;
    /// The argument for a real tokio 1.
    fn modern(self, watch: &Watch) -> Self::New;
    /// The argument for the harness, which can also play delays.
    fn scripted(self, watch: &Watch) -> Self::New {
        self.modern(watch)
    }

    fn to_old(new: Self::New) -> Self::Old;
    fn to_new(old: Self::Old) -> Self::New;
}

/// An input that the harness can generate, show and replay.
pub(crate) trait Generated: Input + Clone + Debug {}

impl<I: Input + Clone + Debug> Generated for I {}

/// Implements [`Input`] for a type that is the same in both generations.
macro_rules! neutral {
    ($([$($generics:tt)*] $input:ty => $argument:ty, $make:expr;)*) => {$(
        impl<$($generics)*> Input for $input {
            type Old = $argument;
            type New = $argument;

            fn old(self, watch: &Watch) -> $argument {
                self.modern(watch)
            }

            fn modern(self, watch: &Watch) -> $argument {
                let make: fn(Self, &Watch) -> $argument = $make;
                make(self, watch)
            }

            fn to_old(new: $argument) -> $argument {
                new
            }

            fn to_new(old: $argument) -> $argument {
                old
            }
        }
    )*};
}

neutral! {
    [T: Send + 'static] Plain<T> => T, |plain, _| plain.0;
    [] Probe => Probe, |_, watch| watch.probe.clone();
    [] Option<Probe> => Option<Probe>, |wanted, watch| wanted.map(|_| watch.probe.clone());
}

impl<I: Input> Input for Vec<I> {
    type Old = Vec<I::Old>;
    type New = Vec<I::New>;

    fn old(self, watch: &Watch) -> Self::Old {
        self.into_iter().map(|input| input.old(watch)).collect()
    }

    fn modern(self, watch: &Watch) -> Self::New {
        self.into_iter().map(|input| input.modern(watch)).collect()
    }

    fn scripted(self, watch: &Watch) -> Self::New {
        self.into_iter().map(|input| input.scripted(watch)).collect()
    }

    fn to_old(new: Self::New) -> Self::Old {
        new.into_iter().map(I::to_old).collect()
    }

    fn to_new(old: Self::Old) -> Self::New {
        old.into_iter().map(I::to_new).collect()
    }
}

macro_rules! tuple {
    ($($name:ident $index:tt),+) => {
        impl<$($name: Input),+> Input for ($($name,)+) {
            type Old = ($($name::Old,)+);
            type New = ($($name::New,)+);

            fn old(self, watch: &Watch) -> Self::Old {
                ($(self.$index.old(watch),)+)
            }

            fn modern(self, watch: &Watch) -> Self::New {
                ($(self.$index.modern(watch),)+)
            }

            fn scripted(self, watch: &Watch) -> Self::New {
                ($(self.$index.scripted(watch),)+)
            }

            fn to_old(new: Self::New) -> Self::Old {
                ($($name::to_old(new.$index),)+)
            }

            fn to_new(old: Self::Old) -> Self::New {
                ($($name::to_new(old.$index),)+)
            }
        }
    };
}

tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
