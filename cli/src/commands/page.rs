//! Lays the pages' Markdown out for a terminal.

use crate::style;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use textwrap::WordSplitter;

/// Longer lines are hard to read, however wide the terminal.
const MOST_COLUMNS: usize = 100;
const LEAST_COLUMNS: usize = 20;
/// Stands for the spaces of a code span while its line is wrapped.
const NO_BREAK: char = '\u{a0}';

/// Text that is wrapped to the terminal as it is added. Blocks of code keep their lines.
pub(crate) struct Page {
    pub(crate) text: String,
    width: usize,
}

impl Page {
    pub(crate) fn new() -> Self {
        // Under a pager, stderr is still the terminal.
        let width = style::columns().or_else(|| Some(terminal_size::terminal_size()?.0.0.into()));
        let width = width.unwrap_or(MOST_COLUMNS).clamp(LEAST_COLUMNS, MOST_COLUMNS);
        Self { text: String::new(), width }
    }

    pub(crate) fn heading(&mut self, title: &str) {
        self.text += &style::heading(textwrap::fill(title, self.width));
        self.text += "\n";
    }

    /// Ends a paragraph, unless it has been ended.
    pub(crate) fn blank(&mut self) {
        if !self.text.ends_with("\n\n") {
            self.text += "\n";
        }
    }

    /// Adds text that is no Markdown, with its later lines indented as far as `label` is long.
    pub(crate) fn verbatim(&mut self, label: &str, text: &str) {
        let indent = " ".repeat(if label.len() < self.width / 2 { label.len() } else { 4 });
        let options = textwrap::Options::new(self.width).subsequent_indent(&indent);
        let options = options.word_splitter(WordSplitter::NoHyphenation);
        self.text += &textwrap::fill(&format!("{label}{text}"), options).replace(NO_BREAK, " ");
        self.text += "\n";
    }

    /// Adds one line of Markdown after `label`.
    pub(crate) fn line(&mut self, label: &str, markdown: &str) {
        let text = String::from_iter(Parser::new(markdown).map(|event| self.inline(event)));
        self.verbatim(label, &text);
    }

    pub(crate) fn markdown(&mut self, markdown: &str) {
        let (mut text, mut label, mut number) = (String::new(), String::new(), None);
        let (mut headers, mut cells) = (Vec::new(), Vec::new());
        for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::List(first)) => number = first,
                Event::Start(Tag::Item) => {
                    label = number.map_or("  - ".into(), |number| format!("  {number}. "));
                    number = number.map(|number| number + 1);
                }
                Event::End(TagEnd::Item) | Event::Start(Tag::CodeBlock(_)) if !text.is_empty() => {
                    self.verbatim(&std::mem::take(&mut label), &std::mem::take(&mut text));
                }
                Event::End(TagEnd::Paragraph | TagEnd::Heading(_)) => {
                    self.verbatim(&std::mem::take(&mut label), &std::mem::take(&mut text));
                    self.blank();
                }
                Event::End(TagEnd::CodeBlock) => {
                    self.text += &textwrap::indent(&std::mem::take(&mut text), "    ");
                    self.blank();
                }
                Event::End(TagEnd::TableCell) => cells.push(std::mem::take(&mut text)),
                Event::End(TagEnd::TableHead) => headers = std::mem::take(&mut cells),
                // A row becomes an item of a list, which fits any width.
                Event::End(TagEnd::TableRow) => {
                    let row = headers.iter().zip(cells.drain(..));
                    let row = row.map(|(header, cell)| format!("{header}: {cell}"));
                    self.verbatim("  - ", &Vec::from_iter(row).join("; "));
                }
                Event::End(TagEnd::List(_) | TagEnd::Table) => self.blank(),
                event => text += &self.inline(event),
            }
        }
    }

    fn inline(&self, event: Event<'_>) -> String {
        match event {
            Event::Text(text) | Event::InlineHtml(text) => text.into_string(),
            Event::Code(code) if code.len() < self.width * 2 / 3 => {
                format!("`{code}`").replace(' ', &NO_BREAK.to_string())
            }
            Event::Code(code) => format!("`{code}`"),
            Event::SoftBreak | Event::HardBreak => " ".into(),
            _ => String::new(),
        }
    }
}
