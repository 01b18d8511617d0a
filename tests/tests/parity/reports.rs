use futures::{StreamExt, stream};
use futures_migrate_parity::input::Plain;
use futures_migrate_parity::{Check, Divergence, DivergenceKind, Event, Script};
use futures01::Stream as _;
use std::cell::{Cell, RefCell};

pub(crate) fn skip(check: Check<Script<u8, u8>>) -> Result<(), Divergence> {
    check.streams(|input| input.skip(2), |input| input.skip(2))
}

#[test]
fn the_report_reads_the_same_through_debug_and_display() {
    let divergence = skip(Check::new().seed(0)).unwrap_err();
    let expected = "the port differs from the old code

smallest input: Script::from([Error(0)])

        old      new
>    1  Err(0)   end   <- first difference
     2  end      -

replay: set PARITY_SEED=0 or call .seed(0), or pass the input to Check::on";
    assert_eq!(format!("{divergence:?}"), expected);
    let error: Box<dyn std::error::Error + Send + Sync> = divergence.into();
    assert_eq!(error.to_string(), expected);
}

#[test]
fn a_seed_fixes_the_inputs() {
    let inputs = |seed| {
        let seen = RefCell::new(Vec::new());
        let old = |n| {
            seen.borrow_mut().push(n);
            Ok::<_, ()>(())
        };
        Check::<Plain<u32>>::new().seed(seed).cases(10).futures(old, |_| async { Ok(()) }).unwrap();
        seen.take()
    };
    assert_eq!(inputs(1).len(), 10);
    assert_eq!(inputs(1), inputs(1));
    assert_ne!(inputs(1), inputs(2));
}

#[test]
fn an_old_side_that_disagrees_with_itself_is_blamed() {
    let runs = Cell::new(0);
    let result = Check::<Plain<u8>>::new()
        .futures(|_| Ok::<_, ()>(runs.replace(runs.get() + 1)), |_| async { Ok(0) });
    assert_eq!(result.unwrap_err().kind(), DivergenceKind::OldUnstable);
}

#[test]
fn a_check_without_inputs_does_not_pass() {
    assert_eq!(skip(Check::on([])).unwrap_err().kind(), DivergenceKind::NotRun);
    assert_eq!(skip(Check::new().cases(0)).unwrap_err().kind(), DivergenceKind::NotRun);
}

#[test]
fn long_values_show_where_they_part_and_control_characters_are_escaped() {
    let text = |end| format!("{}{end}", "x".repeat(100));
    let long = Check::on([Plain(())]).streams(
        |()| futures01::stream::once::<_, ()>(Ok(text("old"))),
        |()| stream::iter([Ok(text("new"))]),
    );
    let report = long.unwrap_err().to_string();
    assert!(report.contains("xxold\")") && report.contains("xxnew\")"), "{report}");
    assert_eq!(Event::Effect("\x1b[2J".into()).to_string(), "\\u{1b}[2J");
}
