use crate::reports::skip;
use crate::{assert_fails, failure};
use futures::{StreamExt, stream};
use futures_migrate_parity::{
    Check, Difference, Divergence, DivergenceKind, Event, Probe, Script, Step, Value,
};
use futures01::Stream as _;

#[test]
fn a_known_difference_is_accepted_while_it_occurs() {
    let known = |check: Check<Script<u8, u8>>| {
        check.known("the port counts errors", |script, _| {
            script.steps().iter().any(|step| matches!(step, Step::Error(_)))
        })
    };
    skip(known(Check::new())).unwrap();
    let gone = skip(known(Check::on([Script::from([Step::Item(1)])]))).unwrap_err();
    assert_eq!(gone.kind(), DivergenceKind::KnownDifferenceGone);
    assert!(gone.to_string().ends_with("the port counts errors"));
    let other = known(Check::new()).streams(|input| input.skip(2), |input| input.skip(3));
    assert_eq!(other.unwrap_err().input(), "Script::from([Item(0), Item(0), Item(0)])");
}

fn item(value: u8) -> Option<Event> {
    Some(Event::Item(Value::new(value)))
}

fn lists(old: &[u8], new: &[u8], is_known: fn(&Difference) -> bool) -> Result<(), Divergence> {
    Check::on([()]).known("declared", move |(), difference| is_known(difference)).streams(
        |()| futures01::stream::iter_ok::<_, ()>(old.to_vec()),
        |()| stream::iter(new.to_vec()).map(Ok),
    )
}

#[track_caller]
fn assert_differs_in(events: (Option<Event>, Option<Event>), result: Result<(), Divergence>) {
    let difference = failure(DivergenceKind::Differs, result).difference().unwrap();
    assert_eq!((difference.old, difference.new), events);
}

#[test]
fn the_events_after_a_changed_one_are_compared() {
    let changed = |it: &Difference| it.old == item(1) && it.new == item(9);
    lists(&[1, 2, 1, 3], &[9, 2, 9, 3], changed).unwrap();
    assert_differs_in((item(3), item(4)), lists(&[1, 2, 3], &[9, 2, 4], changed));
    assert_differs_in((item(2), item(4)), lists(&[1, 2], &[9, 4], |it| it.index == 0));
}

#[test]
fn an_extra_or_a_missing_event_excuses_no_other() {
    let (extra, missing) =
        (|it: &Difference| it.new == item(9), |it: &Difference| it.old == item(9));
    lists(&[1, 2], &[1, 9, 9, 2, 9], extra).unwrap();
    lists(&[9, 9, 1, 2, 9], &[1, 2], missing).unwrap();
    assert_differs_in((item(3), Some(Event::End)), lists(&[1, 2, 3, 4], &[1, 9], extra));
    failure(DivergenceKind::Differs, lists(&[1], &[1, 9, 5, 6], extra));
    assert_differs_in((item(2), item(7)), lists(&[9, 1, 2], &[1, 7], missing));
    let report = "        (after a known difference)\n     2  Ok(1)   Ok(1)\n>    3  Ok(2)   Ok(7)";
    assert_fails(DivergenceKind::Differs, report, lists(&[9, 1, 2], &[1, 7], missing));
}

#[test]
fn a_declaration_may_need_both_events() {
    let both = |it: &Difference| it.old.clone().unwrap() == item(2).unwrap() && it.new == item(9);
    lists(&[1, 2, 3], &[1, 9, 2, 3], both).unwrap();
    let ends_early = |it: &Difference| it.old == item(2) && it.new == Some(Event::End);
    lists(&[1, 2, 3, 4], &[1], ends_early).unwrap();
}

#[test]
fn what_follows_a_declared_result_is_compared() {
    let check = Check::on([Probe::default()]).known("another code", |_, difference| {
        matches!((&difference.old, &difference.new), (Some(Event::Error(_)), Some(Event::Error(_))))
    });
    let result = check.futures(
        |_| Err::<(), u8>(1),
        |probe| async {
            tokio::spawn(async move { probe.effect("retried") });
            Err(2)
        },
    );
    assert_differs_in((None, Some(Event::Effect("retried".into()))), result);
}
