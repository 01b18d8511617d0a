use super::Table;
use crate::hazards::code::Code;

pub(super) const TABLE: Table = &[
    ("hyper-half-close", |at| {
        !at.is_in_test() && !at.function_has(&["http1_half_close", "http2_only"])
    }),
    ("hyper-h2-prior-knowledge", |at| {
        !at.is_in_test() && !at.function_has(&["http1_only", "http2_only"])
    }),
    ("hyper-upgrades", |at| !at.subject().is_from(&["Response", "response", "resp", "res"])),
    ("hyper-header-case", |at| !at.is_in_test()),
    ("hyper-client-conn", |at| {
        // A client that is kept, or has a connector, can only become that of hyper-util.
        at.call(|call| at.later(|it| it.is_method(&["get", "request"]) && it.to.has_owner_of(call)))
            && !at.later(|it| it.is_method(&["build", "connector"]))
    }),
    ("http-status-range", |at| {
        at.subject().is(|code| match code.upstream().find_map(|it| it.number()) {
            Some(number) => number > 599,
            None => !at.is_in_test() && !is_valid_status(code),
        })
    }),
    ("hyper-accept-errors", |at| at.ships()),
    ("hyper-pool-timer", |at| at.function_has(&["keep_alive_timeout"])),
    ("hyper-unsized-body", |at| {
        !at.function_has(&["ContentLength"]) && !at.object().is_from(&["Body", "pair", "body"])
    }),
];

/// Whether the number was taken from another status, or is a constant.
fn is_valid_status(code: &Code<'_>) -> bool {
    code.is_from(&["as_u16", "to_u16"]) || code.name().starts_with(char::is_uppercase)
}
