//! The comments that silence a rule.

use crate::scan_source;

fn rules(line: &str) -> Vec<&'static str> {
    let report = scan_source(format!("fn f(all: Vec<F>) {{\n{line}\n}}"));
    report.findings.iter().filter(|it| it.file == "src/lib.rs").map(|it| it.rule).collect()
}

#[test]
fn a_comment_silences_its_line_or_the_next_and_a_string_does_not() {
    let (call, comment) = ("futures::future::ok(1);", "// futures-migrate: allow(old-api)");
    assert_eq!(rules(&format!("{call} {comment}\n{call}")), ["old-api"]);
    assert_eq!(rules(&format!("{comment}\n{call}\n{call}")), ["old-api"]);
    assert_eq!(rules(&format!("{comment:?};\n{call}")), ["old-api"]);
    assert_eq!(rules(&format!("{call} // futures-migrate: allow(bridge)")), ["old-api"]);
}

#[test]
fn the_next_hazard_takes_the_place_of_one_that_is_allowed() {
    let call = "let (tx, rx) = futures::sync::mpsc::channel(0); tx.clone().try_send(1); // futures-migrate: allow(old-api,";
    let report = scan_source(format!("fn f() {{ {call} bridge)\n}}"));
    let (first, others) = (report.findings[0].rule, &report.findings[0].also);
    assert_eq!(rules(&format!("{call} {first})")), others[..1]);
    assert_eq!(rules(&format!("{call} {first}, {})", others.join(", "))), [""; 0]);
}

#[test]
fn allowing_a_hazard_silences_a_place_where_it_cannot_bite() {
    let call = "futures::Future::wait(futures::future::ok(1)); // futures-migrate: allow";
    assert_eq!(rules(&format!("{call}(stream-map)")), ["old-api"; 2]);
    assert_eq!(rules(&format!("{call}(nested-wait)")), ["old-api"]);
}
