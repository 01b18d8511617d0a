//! The differences that come from the harness's own choices, and not from the port.

use super::compare::{Failure, MOST_CANCEL_POINTS};
use super::{Case, Search, Side};
use crate::Divergence;
use crate::probe::Nudge;
use crate::run::{Manner, Observed, TieOrder};
use crate::trace::Mismatch;
use std::fmt::Debug;

impl<I: Clone + Debug + 'static> Search<'_, '_, I> {
    /// A side that is woken for nothing waits once more than the other, so their waits of one
    /// number may be at different times. Returns whether each is like the other's at its time.
    pub(super) fn is_alike_at_the_same_time(
        &mut self,
        case: &Case<I>,
        manner: Manner,
        (old, new): &(Observed, Observed),
    ) -> Result<bool, Divergence> {
        Ok(old.on_virtual_clock
            && old.cancelled_at != new.cancelled_at
            && self.has_counterpart(case, manner, old, Side::New)?
            && self.has_counterpart(case, manner, new, Side::Old)?)
    }

    /// Whether `side` gives the events of `run` in a wait that it is in at the same time.
    fn has_counterpart(
        &mut self,
        case: &Case<I>,
        manner: Manner,
        run: &Observed,
        side: Side,
    ) -> Result<bool, Divergence> {
        let Some(time) = run.cancelled_at else { return Ok(true) };
        let mut is_alike = false;
        for wait in 1..=2 * MOST_CANCEL_POINTS {
            let other = self.observe(case, side, Manner { cancel_at: Some(wait), ..manner })?;
            let Some(began) = other.cancelled_at.filter(|began| *began <= time) else { break };
            let (old, new) = if side == Side::New { (run, &other) } else { (&other, run) };
            // The run that was not cancelled has compared the times.
            let mut old = old.clone();
            old.trace.tolerance = None;
            is_alike = self.compare(case, &old, new).is_ok();
            if is_alike && began == time {
                break;
            }
        }
        Ok(is_alike)
    }

    /// A real clock would put two timers that tie in either order, so a port may have either.
    pub(super) fn rule_out_ties(
        &mut self,
        mut failure: Failure<I>,
    ) -> Result<Option<Failure<I>>, Divergence> {
        let Failure { case, manner, runs: (old, new), mismatch, is_tied } = &mut failure;
        if let Some(tolerance) = self.check.settings.real_clock {
            let mut alike = 0;
            for nudge in [Nudge::Longer(tolerance), Nudge::Shorter(tolerance)] {
                let (old, new) = self.observe_both(case, Manner { nudge, ..*manner })?;
                alike += usize::from(self.compare(case, &old, &new).is_ok());
            }
            *is_tied = alike == 1 || old.trace.are_swapped(&new.trace, mismatch.at);
            return Ok((alike < 2).then_some(failure));
        }
        *is_tied = old.is_rough || new.is_rough;
        // Each order for all ties, and then the best so far with one tie the other way.
        let flips = (0..old.ties.min(u64::BITS)).map(|tie| 1 << tie);
        let (mut best, mut alike) = (0, 0);
        for flip in [0, u64::MAX].into_iter().filter(|_| old.ties > 0).chain(flips) {
            let tie_order = TieOrder::OneByOne(best ^ flip);
            let other = self.observe(case, Side::Old, Manner { tie_order, ..*manner })?;
            let Err(Mismatch { at, .. }) = self.compare(case, &other, new) else { return Ok(None) };
            *is_tied |= old
                .trace
                .first_difference(&other.trace)
                .is_some_and(|it| it.index <= mismatch.at.0);
            if at.1 > alike {
                (best, alike) = (best ^ flip, at.1);
            }
        }
        Ok(Some(failure))
    }
}
