//! Cuts a dependency's source down to what its users can see, before it is parsed.
//!
//! Most of a dependency is comments and bodies. To pass over those, it is enough to know where
//! comments and literals end, which takes a tenth of the time that the lexer takes.

/// `text` without comments, and with every function's body empty.
pub(super) fn only(text: &str) -> String {
    let mut kept = String::with_capacity(text.len() / 4);
    let (mut rest, mut depth, mut previous) = (text, 0_usize, "");
    // The depths at which the signature that is open began, and the body that is open.
    let (mut signature, mut body) = (None, None);
    while !rest.is_empty() {
        if let blank @ 1.. = blank_length(rest.as_bytes()) {
            rest = &rest[blank..];
            kept.extend((body.is_none() && !kept.ends_with(' ')).then_some(' '));
            continue;
        }
        let piece;
        (piece, rest) = rest.split_at(piece_length(rest).min(rest.len()));
        let first = piece.as_bytes()[0];
        if matches!(first, b')' | b']' | b'}') {
            depth = depth.saturating_sub(1);
            body.take_if(|start| *start == depth);
            signature.take_if(|start| *start > depth);
        }
        if body.is_none() {
            kept.push_str(piece);
            match first {
                _ if previous == "fn" && (first == b'$' || is_in_word(first)) => {
                    signature = Some(depth)
                }
                b';' if signature == Some(depth) => signature = None,
                b'{' if signature == Some(depth) => body = signature.take(),
                _ => {}
            }
        }
        depth += usize::from(matches!(first, b'(' | b'[' | b'{'));
        previous = piece;
    }
    kept
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// The length of the comment or the white space with which `text` begins, if it does.
fn blank_length(text: &[u8]) -> usize {
    match text {
        [b'/', b'/', ..] => memchr::memchr(b'\n', text).unwrap_or(text.len()),
        [b'/', b'*', ..] => {
            let (mut at, mut depth) = (2, 1);
            while depth > 0 && at < text.len() {
                (at, depth) = match text[at..] {
                    [b'/', b'*', ..] => (at + 2, depth + 1),
                    [b'*', b'/', ..] => (at + 2, depth - 1),
                    _ => (at + 1, depth),
                };
            }
            at
        }
        _ => text.len() - text.trim_ascii_start().len(),
    }
}

/// The length of the word, literal or mark with which `text` begins. One that has no end takes all.
fn piece_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes {
        [b'"', ..] | [b'\'', b'\\', ..] => {
            let mut at = 1;
            while at < bytes.len() && bytes[at] != bytes[0] {
                at += 1 + usize::from(bytes[at] == b'\\');
            }
            at + 1
        }
        // A lifetime has no second quote after its first character.
        [b'\'', ..] => {
            text.char_indices().nth(2).filter(|it| it.1 == '\'').map_or(1, |it| it.0 + 1)
        }
        [first, ..] if is_in_word(*first) => {
            let word = bytes.iter().take_while(|byte| is_in_word(**byte)).count();
            let is_prefix = matches!(bytes[..word], [b'r'] | [b'b' | b'c', b'r']);
            word + if is_prefix { raw_string_length(&text[word..]).unwrap_or(0) } else { 0 }
        }
        _ => 1,
    }
}

/// `text` is what follows the `r`.
fn raw_string_length(text: &str) -> Option<usize> {
    let inside = text.trim_start_matches('#').strip_prefix('"')?;
    let opening = text.len() - inside.len();
    let closing = format!("\"{}", &text[..opening - 1]);
    Some(inside.find(&closing).map_or(text.len(), |at| opening + at + closing.len()))
}

#[cfg(test)]
mod tests {
    use super::only;

    #[test]
    fn a_bracket_in_a_literal_or_a_comment_does_not_end_a_body() {
        for code in [
            r#""}", "\"}", "\\", b"}""#,
            r###"r"\", r#""}"#, br##""#}"##, r#fn"###,
            r#"'}', '"', '\'', '\\', '\u{7d}', 'é', b'{'"#,
            "'a: loop { break 'a }",
            "/* } /* } */ } */ // }\n",
        ] {
            let text = format!("/// é\nfn f<'a>(x: [u8; 1]) {{ {code} }} type T = fn(A);");
            assert_eq!(only(&text), " fn f<'a>(x: [u8; 1]) {} type T = fn(A);", "{code}");
        }
    }

    #[test]
    fn what_has_no_end_takes_the_rest() {
        for code in ["\"é\\", "'\\", "'", "'é", "r#\"é\"", "/* /* é */"] {
            assert_eq!(only(&format!("fn f(); fn g() {{ {code}")), "fn f(); fn g() {", "{code}");
        }
    }
}
