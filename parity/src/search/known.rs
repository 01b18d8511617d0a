//! Compares two traces on past the differences that the user has declared.

use crate::Event;
use crate::run::panics;
use crate::trace::{Difference, Mismatch, Position, Trace};
use std::collections::HashSet;

/// Looks for a way to line the traces up in which every difference is known. One event may stand
/// in the place of another, be missing, or be extra. If there is no such way, the mismatch is
/// that of the way which got furthest.
pub(super) fn line_up(
    old: &Trace,
    new: &Trace,
    mut is_known: impl FnMut(&Difference) -> bool,
) -> Result<(), Mismatch> {
    let (mut ways, mut tried) = (vec![(0, 0)], HashSet::new());
    let mut furthest: Option<Mismatch> = None;
    while let Some(resumed) = ways.pop() {
        let at @ (i, j) = old.skip_alike(new, resumed);
        let Some(difference) = old.difference_at(new, at) else { return Ok(()) };
        if !tried.insert(at) {
            continue;
        } else if !is_known(&difference) {
            if furthest.is_none_or(|it| it.at.0 + it.at.1 < i + j) {
                furthest = Some(Mismatch { at, resumed });
            }
            continue;
        }
        // An event may be passed over alone if it is known alone, or if all is well again after
        // it. Otherwise a declaration about one side would excuse any events of the other.
        // A declaration that unwraps both events is not about one alone.
        let mut is_known_alone = |alone| panics::catch(|| is_known(&alone)).unwrap_or(false);
        let old_is_known =
            is_known_alone(Difference { new: None, new_place: None, ..difference.clone() });
        let new_is_known =
            is_known_alone(Difference { old: None, old_place: None, ..difference.clone() });
        let (has_old, has_new) = (difference.old.is_some(), difference.new.is_some());
        // If a side is declared to end here, the other's later results have nothing to match.
        let old_ends_early = i + 1 == old.entries.len() && !new_is_known && goes_on(new, j);
        let new_ends_early = j + 1 == new.entries.len() && !old_is_known && goes_on(old, i);
        if old_ends_early || new_ends_early {
            return Ok(());
        }
        let heals = |from: Position| old.skip_alike(new, from) != from;
        ways.extend((has_old && (old_is_known || heals((i + 1, j)))).then_some((i + 1, j)));
        ways.extend((has_new && (new_is_known || heals((i, j + 1)))).then_some((i, j + 1)));
        ways.extend((has_old && has_new).then_some((i + 1, j + 1)));
    }
    Err(furthest.unwrap_or_default())
}

/// Whether the subject has yet to end after this event.
fn goes_on(trace: &Trace, index: usize) -> bool {
    let mut later = trace.events().skip(index + 1);
    later.any(|event| event.is_result() || event.is_stop() || *event == Event::End)
}
