//! Refuses, from the tokens alone, a file whose tree would be too deep to parse or to walk.

use super::tokens::Token;
use ra_ap_parser::{SyntaxKind, T};

const MOST_BRACKETS: usize = 256;
/// Operators nest without brackets, as in `!!!x` or `a + b + c`.
const MOST_CHAINED_TOKENS: usize = 10_000;

/// What is open inside one pair of brackets.
#[derive(Default)]
struct Level {
    since_comma: usize,
    /// A comma inside `<A, B>` or `|a, b|` does not end what is open.
    across_commas: usize,
}

pub(super) fn check_depth(tokens: &[Token<'_>]) -> Result<(), String> {
    let mut outer: Vec<(Level, usize)> = Vec::new();
    let (mut level, mut held) = (Level::default(), 0);
    let (mut previous, mut in_closure_head) = (SyntaxKind::EOF, false);
    for kind in tokens.iter().map(|token| token.kind) {
        let starts_anew = previous == T!['}']
            && !matches!(kind, T![else] | T![as])
            && (kind == T![#] || !kind.is_punct());
        if starts_anew || kind == T![;] || (previous, kind) == (T![=], T![>]) {
            (level, in_closure_head) = (Level::default(), false);
        }
        match kind {
            T!['('] | T!['['] | T!['{'] => {
                let weight = level.since_comma + level.across_commas + 1;
                outer.push((std::mem::take(&mut level), held));
                held += weight;
            }
            T![')'] | T![']'] | T!['}'] => (level, held) = outer.pop().unwrap_or((level, held)),
            T![,] if !in_closure_head => level.since_comma = 0,
            T![<] => level.across_commas += 1,
            T![>] if previous != T![-] => {
                level.across_commas = level.across_commas.saturating_sub(1)
            }
            // After a value, `|` is an operator.
            T![|] => {
                in_closure_head = !in_closure_head
                    && !matches!(previous, SyntaxKind::IDENT | T![')'] | T![']'])
                    && !previous.is_literal()
            }
            _ => {}
        }
        level.since_comma += 1;
        if outer.len() > MOST_BRACKETS {
            return Err(format!("its brackets nest more than {MOST_BRACKETS} deep"));
        } else if held + level.since_comma + level.across_commas > MOST_CHAINED_TOKENS {
            return Err(format!(
                "one expression or type nests more than {MOST_CHAINED_TOKENS} tokens"
            ));
        }
        previous = kind;
    }
    Ok(())
}
