//! Small pieces of text that several commands print.

/// Such as `1 file` or `2 files`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// As one word of a POSIX shell.
pub(super) fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./@:+=,".contains(c);
    if word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// JSON escapes only the lowest control characters by itself, and this too may reach a terminal.
pub(super) fn json_text(value: &impl serde::Serialize) -> serde_json::Result<String> {
    let text = serde_json::to_string_pretty(value)?;
    let is_unsafe = |c: char| c != '\n' && crate::style::is_unsafe(c);
    if !text.contains(is_unsafe) {
        return Ok(text);
    }
    Ok(text
        .chars()
        .map(|c| if is_unsafe(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() })
        .collect())
}
