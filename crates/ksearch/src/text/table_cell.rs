//! One cell of a table.

use std::fmt;

use super::number::Numeral;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Content {
    #[default]
    Empty,
    Text(String),
    Number(Numeral),
    /// A value, and its lower and upper end.
    Interval([Numeral; 3]),
    /// An upper limit.
    Limit(Numeral),
}

#[derive(Clone, Debug, Default)]
pub struct TableCell {
    pub content: Content,
    /// What follows it, such as the mark of a footnote.
    pub mark: &'static str,
}

impl TableCell {
    pub fn is_text(&self) -> bool {
        matches!(self.content, Content::Text(_))
    }

    pub fn marked(self, mark: &'static str) -> Self {
        Self { mark, ..self }
    }
}

impl From<Content> for TableCell {
    fn from(content: Content) -> Self {
        Self { content, mark: "" }
    }
}

impl From<&str> for TableCell {
    fn from(text: &str) -> Self {
        (!text.is_empty())
            .then(|| Content::Text(text.to_owned()))
            .into()
    }
}

impl From<Numeral> for TableCell {
    fn from(number: Numeral) -> Self {
        Content::Number(number).into()
    }
}

impl From<f64> for TableCell {
    fn from(value: f64) -> Self {
        Numeral::short(value).into()
    }
}

impl From<u64> for TableCell {
    fn from(count: u64) -> Self {
        Numeral::count(count.into()).into()
    }
}

impl<T: Into<TableCell>> From<Option<T>> for TableCell {
    fn from(value: Option<T>) -> Self {
        value.map(Into::into).unwrap_or_default()
    }
}

impl fmt::Display for TableCell {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.content {
            Content::Empty => Ok(()),
            Content::Text(text) => out.write_str(text),
            Content::Number(number) => number.fmt(out),
            Content::Interval([value, low, high]) => write!(out, "{value} [{low}, {high}]"),
            Content::Limit(limit) => write!(out, "< {limit}"),
        }?;
        out.write_str(self.mark)
    }
}
