//! From bytes to text, and the comments that silence a rule.

use ra_ap_parser::{LexedStr, SyntaxKind};
use std::io::Read;
use std::path::Path;

const MOST_BYTES: u64 = 8 << 20;

/// The one place that reads users' files.
pub(crate) fn read_text(path: &Path) -> Result<String, String> {
    let unreadable = |error: std::io::Error| format!("it cannot be read: {error}");
    // Opening a named pipe would block.
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        return Err("it is not a regular file".into());
    }
    let mut bytes = Vec::with_capacity(metadata.len().min(MOST_BYTES) as usize + 1);
    std::fs::File::open(path)
        .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(format!("it is larger than {} MiB", MOST_BYTES >> 20));
    }
    if bytes.starts_with(b"\xff\xfe")
        || bytes.starts_with(b"\xfe\xff")
        || bytes.iter().take(4).any(|byte| *byte == 0)
    {
        return Err("it is UTF-16 or binary, which Rust does not accept: save it as UTF-8".into());
    }
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..'\u{feff}'.len_utf8());
    }
    let text = String::from_utf8(bytes).unwrap_or_else(|error| lossy(error.as_bytes()));
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', if text.contains('\n') { " " } else { "\n" })
    } else {
        text
    })
}

fn lossy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        // One character for each byte, so that columns after Latin-1 text stay right.
        text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
    }
    text
}

/// `// futures-migrate: allow(rule)` holds for its own line, or the next line of code if it stands alone.
pub(super) fn allowances(tokens: &LexedStr<'_>) -> Vec<(usize, String)> {
    const MARK: &str = "futures-migrate: allow(";
    let (mut allowed, mut waiting) = (Vec::new(), Vec::new());
    if memchr::memmem::find(tokens.as_str().as_bytes(), MARK.as_bytes()).is_none() {
        return allowed;
    }
    let (mut line, mut last_code_line) = (1, 0);
    for index in 0..tokens.len() {
        let text = tokens.text(index);
        match tokens.kind(index) {
            SyntaxKind::WHITESPACE => {}
            SyntaxKind::COMMENT => {
                let is_doc = text.starts_with("///") || text.starts_with("//!");
                let rules = text
                    .split_once(MARK)
                    // In documentation, a comment in a comment belongs to an example.
                    .filter(|(before, _)| !is_doc || !before[3..].contains("//"))
                    .and_then(|(_, rest)| rest.split_once(')'))
                    .into_iter()
                    .flat_map(|(list, _)| list.split(','));
                let rules = rules.map(|rule| rule.trim().to_owned());
                if last_code_line == line {
                    allowed.extend(rules.map(|rule| (line, rule)))
                } else {
                    waiting.extend(rules)
                }
            }
            _ => {
                allowed.extend(waiting.drain(..).map(|rule| (line, rule)));
                last_code_line = line;
            }
        }
        line += text.matches('\n').count();
    }
    allowed
}

/// Whether `c` can be a part of a Rust name.
pub(crate) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}
