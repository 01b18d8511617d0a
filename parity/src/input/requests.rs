//! The requests that a service is sent.

use super::player::Player;
use super::script::steps;
use super::{Input, ModernInput, Step};
use crate::Probe;
use crate::generate::values;
use proptest::prelude::*;
use std::convert::Infallible;
use std::fmt::{self, Debug};

/// Requests, with the pauses between them, for [`Check::services`](crate::Check::services).
/// None waits for the answer to an earlier one.
///
/// ```
/// use futures_migrate_parity::{Check, Step::*, input::Requests, service};
/// use std::time::Duration;
///
/// let requests = Requests::from([Item("a"), Delay(Duration::from_secs(1)), Item("")]);
/// let result = Check::on([(requests, ())]).services(
///     |()| service::from_fn(|key: &str| key.chars().next().ok_or("empty")),
///     |()| service::from_fn(|key: &str| std::future::ready(Ok(key.chars().next().unwrap_or('?')))),
/// );
/// let difference = result.unwrap_err().difference().unwrap();
/// assert_eq!(difference.old.unwrap().to_string(), r#"Err(request 2: "empty")"#);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Requests<R>(Vec<Step<R, Infallible>>);

impl<R: Clone + Debug + 'static> Requests<R> {
    /// Generates as [`Script::strategy`](super::Script::strategy) does, from your requests.
    pub fn strategy(requests: impl Strategy<Value = R> + 'static) -> BoxedStrategy<Self> {
        steps(requests.boxed(), None).prop_map(Self).boxed()
    }

    /// The steps.
    pub fn steps(&self) -> &[Step<R, Infallible>] {
        &self.0
    }
}

impl<R, S: IntoIterator<Item = Step<R, Infallible>>> From<S> for Requests<R> {
    fn from(steps: S) -> Self {
        Self(steps.into_iter().collect())
    }
}

impl<R: Debug> Debug for Requests<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Requests::from({:?})", self.0)
    }
}

impl<R: Arbitrary + Clone + 'static> Arbitrary for Requests<R> {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        Self::strategy(values())
    }
}

/// The harness reads them, on both sides.
impl<R: Clone + Debug + 'static> Input for Requests<R> {
    type Legacy = ModernInput<R, Infallible>;
    type Modern = ModernInput<R, Infallible>;

    fn legacy(&self, probe: &Probe) -> Self::Legacy {
        self.modern(probe)
    }

    fn modern(&self, probe: &Probe) -> Self::Modern {
        ModernInput(Player::new(self.0.clone(), probe))
    }
}
