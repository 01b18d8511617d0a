//! Writes a chain from its start to its last step, and divides it into blocks.

use super::starts::{Begun, Start};
use super::text::braced;
use super::values::{Gives, Value, Want};
use super::{Context, Exit, Form, Lines, Writer};
use crate::to_async::probe::Question;
use crate::to_async::reading::{
    Chain, Head, Kind, Step, borrowed, captures, has_no_temporaries, is_inside, mentions,
};
use ra_ap_syntax::AstNode;

/// How many steps must stay on the old future, since the last of them cannot be written. With none,
/// it is the head that must.
pub(super) type Stays = usize;

impl Writer<'_> {
    /// The async block, after `lets`. `None` if nothing in the chain can be ported.
    pub(super) fn root(
        &mut self,
        lets: &mut Lines,
        chain: &Chain,
        states_its_error: bool,
        is_waited: bool,
    ) -> Option<String> {
        let start = Start { is_apart: true, statements: None, is_polled_later: !is_waited };
        self.trying(lets, chain, |this, lets, chain| {
            if matches!(chain.head, Head::Leaf) && chain.steps.is_empty() {
                return Ok(None);
            }
            let begun = this.begin(lets, chain, &start, &Want::Result)?;
            this.block(begun, chain.steps.len(), this.moves, states_its_error).map(Some)
        })?
    }

    /// A chain that a closure ends in. `drops` come once it is made.
    pub(super) fn chain(
        &mut self,
        out: &mut Lines,
        chain: &Chain,
        mut start: Start,
        drops: &[String],
        context: &Context,
    ) -> Option<Value> {
        start.is_polled_later = !drops.is_empty() || start.statements.is_some();
        start.is_apart |= start.is_polled_later
            || self.form > Form::Flat
                && !self.is_at_hand(chain)
                && !has_no_temporaries(&chain.first);
        self.trying(out, chain, |this, out, chain| {
            let mut start = start.clone();
            start.is_apart |= this.own_block(chain, chain.steps.len(), context).is_some();
            let begun = this.begin(out, chain, &start, &context.want)?;
            out.extend(drops.iter().map(|name| format!("drop({name});")));
            this.run(
                out,
                begun,
                chain.steps.len(),
                &Context { held: Vec::new(), ..context.clone() },
            )
        })
    }

    /// Takes more of the chain for its first future, until `write` can do the rest.
    fn trying<T>(
        &mut self,
        out: &mut Lines,
        chain: &Chain,
        write: impl Fn(&mut Self, &mut Lines, &Chain) -> Result<T, Stays>,
    ) -> Option<T> {
        let (mut chain, length, taken) = (chain.clone(), out.len(), self.taken.clone());
        loop {
            let stays = match write(self, out, &chain) {
                Ok(written) => return Some(written),
                Err(0) if matches!(chain.head, Head::Leaf) => return None,
                Err(stays) => stays,
            };
            out.truncate(length);
            self.taken.clone_from(&taken);
            let last = chain.steps.drain(..stays).next_back();
            (chain.first, chain.head) = (last.map_or(chain.first, |it| it.call.into()), Head::Leaf);
        }
    }

    /// Whether it has its result without a poll.
    pub(super) fn is_at_hand(&self, chain: &Chain) -> bool {
        chain.steps.is_empty()
            && match chain.head {
                Head::Leaf => self.gives(chain.first.syntax(), Question::Type) == Gives::Result,
                _ => chain.head.callback().is_none(),
            }
    }

    /// How many of the first `count` steps go into a block of their own with the head, if any need one.
    pub(super) fn own_block(
        &self,
        chain: &Chain,
        count: usize,
        context: &Context,
    ) -> Option<usize> {
        let steps = &chain.steps[..count];
        let handler = steps.iter().rposition(|it| it.kind.takes_errors());
        let waits = |it: &Step| {
            it.kind == Kind::Then || it.kind.gives_future() && self.returns(it) != Gives::Result
        };
        let waiting = steps[..handler.unwrap_or_default()].iter().rposition(waits).map(|at| at + 1);
        // A loop's stream and captures must be gone before the next step.
        let is_apart = chain.head.is_loop() && (count > 0 || context.exit != Exit::Block)
            || matches!(chain.head, Head::Lazy(_)) && handler.is_some();
        waiting.or(is_apart.then_some(0))
    }

    /// The head and the first `count` steps, as an async block.
    fn block(
        &mut self,
        begun: Begun<'_>,
        count: usize,
        moves: bool,
        states_its_error: bool,
    ) -> Result<String, Stays> {
        let chain = begun.chain;
        let typed = match (&chain.head, count) {
            (Head::Each { stream, .. }, 0) => stream.syntax().clone(),
            (_, 0) => chain.first.syntax().clone(),
            _ => chain.steps[count - 1].call.syntax().clone(),
        };
        let error = self.error_of(&typed).filter(|_| states_its_error);
        let (outer, mut lines) = (std::mem::replace(&mut self.error, error), Lines::new());
        let value = self.run(&mut lines, begun, count, &Context::of_block());
        let last = value.map(|it| self.last(&mut lines, it, &Want::Result));
        self.error = outer;
        Ok(format!("async {}{}", if moves { "move " } else { "" }, braced(&lines, &last?)))
    }

    /// Polls the head, and takes the first `count` steps.
    fn run(
        &mut self,
        out: &mut Lines,
        begun: Begun<'_>,
        count: usize,
        context: &Context,
    ) -> Result<Value, Stays> {
        let (chain, made) = (begun.chain, begun.made.clone());
        let after = |done: usize| match &chain.steps[done..count] {
            [] => context.clone(),
            rest => {
                let callbacks = rest.iter().filter_map(|it| it.callback.as_ref());
                let free = callbacks.flat_map(|it| {
                    mentions(it.syntax()).into_iter().filter(|name| {
                        name.declaration().is_none_or(|at| !is_inside(&at, it.syntax()))
                    })
                });
                let later = free.map(|it| it.name).chain(context.later.iter().cloned()).collect();
                Context { want: Want::Item, exit: Exit::None, held: Vec::new(), later }
            }
        };
        let (done, mut value) = match self.own_block(chain, count, context) {
            Some(done) => {
                let own = Chain { steps: chain.steps[..done].into(), ..chain.clone() };
                let moves = self.moves || own.closures().all(|it| borrowed(&it).is_empty());
                let owns = own.head.callback().is_some_and(|it| {
                    !captures(it.syntax()).is_empty() && it.to_string().starts_with("move")
                });
                if !moves && own.head.is_loop() && owns {
                    return Err(0);
                }
                let name = self.free_name("result");
                let block = self.block(begun, done, moves, true)?;
                out.push(format!("let {name} = {block}.await;"));
                (done, Value::Result(name))
            }
            None => (0, self.head(out, begun, &after(0)).ok_or(0_usize)?),
        };
        for at in done..count {
            let is_handled_later =
                chain.steps[at + 1..count].iter().any(|it| it.kind.takes_errors());
            value = self
                .step(out, value, &chain.steps[at], &made, is_handled_later, &after(at + 1))
                .ok_or(at + 1)?;
        }
        Ok(value)
    }
}
