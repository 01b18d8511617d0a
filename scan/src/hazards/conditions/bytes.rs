use super::Table;
use crate::hazards::code::Code;
use crate::hazards::site::{Operand, Site};
use ra_ap_syntax::SyntaxKind as K;

/// The methods whose result depends on the spare capacity.
const SEES_CAPACITY: &[&str] = &["capacity", "remaining_mut", "has_remaining_mut", "bytes_mut"];

pub(super) const TABLE: Table = &[
    ("bytesmut-grows", |at| {
        can_fill(at, &at.subject())
            && at.subject().is_from(&["BytesMut"])
            && !at.object().is(|it| it.kind() == K::LITERAL)
            && !at.function_has(&["remaining_mut"])
    }),
    ("bytesmut-remaining-mut", |at| can_fill(at, &at.subject())),
    ("read-buf-full", |at| can_fill(at, &at.object())),
    ("bytesmut-writer", |at| can_fill(at, &at.subject())),
    ("bytesmut-inline-capacity", |at| {
        at.next(|it| it.is_method(SEES_CAPACITY)) && !at.function_has(&["reserve"])
    }),
    ("put-u32-endianness", |at| at.call(is_not_big_endian)),
    ("buf-peek-consumes", |at| at.subject().is(is_borrowed_buffer)),
    ("bytesmut-take", |at| at.function_has(SEES_CAPACITY) && !at.function_has(&["reserve"])),
];

/// Whether `buffer` may be a `BytesMut` for which nobody has made enough room.
fn can_fill(at: &Site<'_>, buffer: &Operand<'_>) -> bool {
    let is_measured = |it: Code<'_>| {
        it.is(&["with_capacity"]) && it.argument().is_some_and(|size| size.kind() != K::LITERAL)
    };
    (buffer.is_from(&["BytesMut"])
        || at.function_has(&["BytesMut"])
        || at.file.has(&["BytesMut"]) && !at.function_has(&["BufMut"]))
        && !at.is_delegation()
        && !at.function_has(&["reserve"])
        && !buffer.is_from(&["Vec", "Cursor"])
        && !buffer.is(|it| it.upstream().any(is_measured))
}

fn is_not_big_endian(call: &Code<'_>) -> bool {
    let head = if call.is_method() { Some(call.clone()) } else { call.children().next() };
    let is_list = |kind| kind == K::GENERIC_ARG_LIST;
    let order = head.and_then(|it| {
        it.child(is_list)
            .or_else(|| it.inwards().find(|it| is_list(it.kind()) && !call.is_method()))
    });
    order.is_some_and(|it| !it.has(&["BigEndian", "NetworkEndian", "BE"]))
}

/// Whether this is a reference to a whole buffer. A slice of one is still read without a change.
fn is_borrowed_buffer(receiver: &Code<'_>) -> bool {
    let is_reference = |it: Code<'_>| {
        it.kind() == K::REF_EXPR
            || it.kind() == K::IDENT_PAT
                && it.parent().is_some_and(|it| {
                    it.child(|kind| kind == K::REF_TYPE)
                        .is_some_and(|it| it.has(&["BytesMut", "Bytes"]))
                })
    };
    let is_slice = |it: Code<'_>| it.kind() == K::INDEX_EXPR || it.is(&["clone", "as_ref"]);
    receiver.upstream().any(is_reference) && !receiver.upstream().any(is_slice)
}
