//! Colours. The output stream strips them unless it is a terminal that wants them.

use anstyle::{AnsiColor, Style};
use std::fmt::Display;

fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

pub(crate) fn good(text: impl Display) -> String {
    paint(AnsiColor::Green.on_default(), text)
}

pub(crate) fn bad(text: impl Display) -> String {
    paint(AnsiColor::Red.on_default().bold(), text)
}

pub(crate) fn heading(text: impl Display) -> String {
    paint(Style::new().bold(), text)
}
