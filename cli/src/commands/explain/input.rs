//! Turns what was pasted, piped or saved into plain text.

use crate::Error;
use std::io::{IsTerminal, Read, Write};

/// Reads UTF-8, or the UTF-16 that PowerShell writes. A damaged character spoils only itself.
pub(super) fn read_stdin() -> Result<String, Error> {
    let (mut stdin, mut bytes) = (std::io::stdin(), Vec::new());
    if stdin.is_terminal() {
        let end = if cfg!(windows) { "Ctrl-Z and Enter" } else { "Ctrl-D" };
        let _ =
            writeln!(std::io::stderr(), "Paste the message, then press {end} on an empty line.");
    }
    stdin.read_to_end(&mut bytes).map_err(Error::Input)?;
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
    };
    let text = match &bytes[..] {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [_, 0, _, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0, _, 0, _, ..] => utf16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).replace('\u{feff}', ""),
    };
    if text.trim().is_empty() { Err(Error::EmptyInput) } else { Ok(text) }
}

/// Takes out colours and what a collector of logs has put before each line, and unpacks the lines
/// of `--message-format=json`.
pub(super) fn plain(text: &str) -> String {
    let text = text.replace("\r\n", "\n");
    let lines = text.split(['\n', '\r']).map(|line| rendered(line).unwrap_or_else(|| line.into()));
    let lines = lines
        .map(|line| without_label(&anstream::adapter::strip_str(&line).to_string()).to_owned());
    Vec::from_iter(lines).join("\n")
}

/// Drops docker compose's `app_1  | `, and a time such as `2020-01-02T03:04:05Z `.
fn without_label(line: &str) -> &str {
    let is_service =
        |label: &str| label.starts_with(char::is_alphabetic) && !label.trim_end().contains(' ');
    let is_time = |word: &str| word.starts_with("20") && word.contains('T') && word.ends_with('Z');
    let line = line.split_once(" | ").filter(|it| is_service(it.0)).map_or(line, |it| it.1);
    line.split_once(' ').filter(|it| is_time(it.0)).map_or(line, |it| it.1)
}

/// The text of one of cargo's or rustc's JSON messages, which is empty for an artifact.
fn rendered(line: &str) -> Option<String> {
    let json: serde_json::Value =
        serde_json::from_str(line.starts_with('{').then_some(line)?).ok()?;
    json.get("reason").or(json.get("$message_type"))?;
    let text = json["message"]["rendered"].as_str().or(json["rendered"].as_str());
    Some(text.unwrap_or_default().into())
}
