//! Reads TOML values with their places.

use std::ops::Range;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

/// A message that names the line of `span`.
pub(super) fn describe(text: &str, span: Option<Range<usize>>, message: &str) -> String {
    let before = text.bytes().take(span.map_or(0, |span| span.start));
    format!("line {}: {message}", 1 + before.filter(|byte| *byte == b'\n').count())
}

pub(super) fn parse(text: &str) -> Result<DeValue<'_>, String> {
    let table = DeTable::parse(text).map_err(|it| describe(text, it.span(), it.message()))?;
    Ok(DeValue::Table(table.into_inner()))
}

pub(super) fn at<'a>(value: &'a DeValue<'a>, keys: &[&str]) -> Option<&'a DeValue<'a>> {
    keys.iter().try_fold(value, |value, key| Some(value.get(*key)?.get_ref()))
}

pub(super) fn text_at<'a>(value: &'a DeValue<'a>, keys: &[&str]) -> Option<&'a str> {
    at(value, keys)?.as_str()
}

pub(super) fn rows<'a>(
    table: Option<&'a DeValue<'a>>,
) -> impl Iterator<Item = (Spanned<&'a str>, &'a DeValue<'a>)> {
    let rows = table.and_then(DeValue::as_table).into_iter().flatten();
    rows.map(|(key, value)| (Spanned::new(key.span(), &**key.get_ref()), value.get_ref()))
}

pub(super) fn strings(list: Option<&DeValue<'_>>) -> Vec<Spanned<String>> {
    let items = list.and_then(DeValue::as_array).into_iter().flatten();
    items.filter_map(|it| Some(Spanned::new(it.span(), it.get_ref().as_str()?.into()))).collect()
}
