//! Turns `core.run(future)` into `run_core(&mut core, future)`.

use super::survey::Source;
use crate::edits::{Edits, line_at};
use crate::syntax::{Tokens, receiver_start};
use ra_ap_parser::T;
use std::ops::Range;

pub(super) struct Call {
    receiver: Range<usize>,
    /// From the dot to the opening bracket.
    name: Range<usize>,
    /// Without a last comma.
    argument: Range<usize>,
    /// The end of the closing bracket.
    end: usize,
    /// The likeliest first, each with whether the receiver has to be borrowed.
    forms: Vec<(Order, bool)>,
}

/// A method's argument may use its receiver, and a function's may not use an earlier `&mut`.
#[derive(Clone)]
enum Order {
    AsWritten,
    HandleFirst(Handle),
    FutureFirst,
}

/// A `let` for the `core.handle()` in the argument, which has no effect and so may come earlier.
#[derive(Clone)]
struct Handle {
    name: &'static str,
    /// Where the statement begins.
    statement: usize,
    /// Each call, and whether the handle must be cloned for it.
    calls: Vec<(Range<usize>, bool)>,
}

impl Call {
    /// `offset` is that of the method's name, and `item` has the bytes of the function around it.
    pub(super) fn read(tokens: &Tokens<'_>, offset: usize, item: Range<usize>) -> Option<Self> {
        let (name, item) = (tokens.at(offset), tokens.at(item.start)..tokens.at(item.end));
        let open = Some(name + 1).filter(|&at| tokens.kind(at) == T!['('])?;
        let (dot, close) = (name.checked_sub(1)?, tokens.partner(open));
        let first = receiver_start(tokens, dot)?;
        let last = close - 1 - usize::from(tokens.before(close, 1) == T![,]);
        let receiver = Vec::from_iter((first..dot).map(|at| tokens.text(at)));
        let stands_at = |&at: &usize| {
            let mut words = receiver.iter().enumerate();
            tokens.before(at, 1) != T![.] && words.all(|(nth, it)| tokens.text(at + nth) == *it)
        };
        let is_reference = (item.start..first).filter(stands_at).any(|at| {
            let after = at + receiver.len();
            matches!(tokens.kind(after), T![:] | T![=]) && tokens.kind(after + 1) == T![&]
        });
        let uses =
            Vec::from_iter((open..close).filter(stands_at).map(|at| at..at + receiver.len()));
        let orders = match (&uses[..], receiver.contains(&"(")) {
            (_, true) => vec![Order::AsWritten],
            ([], _) => vec![Order::AsWritten, Order::FutureFirst],
            _ => {
                let handle = Handle::read(tokens, first, &uses, item).map(Order::HandleFirst);
                handle.into_iter().chain([Order::FutureFirst]).collect()
            }
        };
        let both = |order: Order| [(order.clone(), !is_reference), (order, is_reference)];
        (last > open).then(|| Self {
            receiver: tokens.span(first, dot - 1),
            name: tokens.span(dot, open),
            argument: tokens.span(open + 1, last),
            end: tokens.range(close).end,
            forms: orders.into_iter().flat_map(both).collect(),
        })
    }

    pub(super) fn forms(&self) -> usize {
        self.forms.len()
    }

    /// `function` is the path of `run_core`.
    pub(super) fn edit(&self, edits: &mut Edits, source: &Source, function: &str, form: usize) {
        let (Source { code, text, .. }, (order, borrows)) = (source, &self.forms[form]);
        let receiver = &text[self.receiver.clone()];
        let core = format!("{}{receiver}", if *borrows { "&mut " } else { "" });
        // What stands between the tokens is kept if it is more than blanks.
        let comments = |range: Range<usize>| {
            let is_blank = code[range.clone()].trim_matches([' ', '\t', '\n', ',']).is_empty();
            if is_blank { "" } else { &text[range] }
        };
        let lead = |offset| &text[line_at(text, offset).start..offset];
        let gap = comments(self.receiver.end..self.name.start);
        let before = self.name.end..self.argument.start;
        if let Order::FutureFirst = order {
            // Unlike a `let`, this keeps the argument's temporaries alive through the call.
            let after = comments(self.argument.end..self.end - 1).replacen(',', "", 1);
            let arm = format!("{after} {{ future => {function}({core}, future) }}");
            edits.replace(
                self.receiver.start..before.end,
                format!("match {gap}{}", comments(before)),
            );
            return edits.replace(self.argument.end..self.end, arm);
        }
        if let Order::HandleFirst(Handle { name, statement, calls }) = order {
            edits.insert(
                *statement,
                format!("let {name} = {receiver}.handle();\n{}", lead(*statement)),
            );
            for (call, is_cloned) in calls {
                edits.replace(
                    call.clone(),
                    format!("{name}{}", if *is_cloned { ".clone()" } else { "" }),
                );
            }
        }
        let head = match code[before].contains('\n') {
            true => format!("{function}({gap}\n{}{core},", lead(self.argument.start)),
            false => format!("{function}({core},{gap} "),
        };
        edits.replace(self.receiver.start..self.name.end, head);
    }
}

impl Handle {
    /// `first` is the receiver's first token, `uses` has its tokens in the argument, and `item` those
    /// of the function.
    fn read(
        tokens: &Tokens<'_>,
        first: usize,
        uses: &[Range<usize>],
        item: Range<usize>,
    ) -> Option<Self> {
        let mut earlier = (item.start..first).rev();
        let statement =
            earlier.find(|&at| matches!(tokens.kind(at), T![;] | T!['{'] | T!['}']))? + 1;
        let is_let = tokens.kind(statement) == T![let]
            && (statement..first).find(|&at| tokens.kind(at) == T![=]) == Some(first - 1);
        let offset = tokens.range(statement).start;
        let begins_line = tokens.code[line_at(tokens.code, offset).start..offset].trim().is_empty();
        let is_free = |name: &&str| {
            item.clone().all(|at| tokens.text(at) != *name || tokens.before(at, 1) == T![.])
        };
        let call = |it: &Range<usize>| {
            let is_handle =
                (it.end..it.end + 4).map(|at| tokens.text(at)).eq([".", "handle", "(", ")"]);
            let is_moved = tokens.before(it.start, 1) != T![&] && tokens.kind(it.end + 4) != T![.];
            is_handle.then(|| (tokens.span(it.start, it.end + 3), is_moved && uses.len() > 1))
        };
        (begins_line && (is_let || statement == first)).then_some(())?;
        Some(Self {
            name: ["handle", "core_handle"].into_iter().find(is_free)?,
            statement: offset,
            calls: uses.iter().map(call).collect::<Option<_>>()?,
        })
    }
}
