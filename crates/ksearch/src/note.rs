//! What the library has to say besides results and errors. It becomes a line only at the API.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    /// What has been done.
    News(String),
    /// Something that the user may not expect.
    Remark(String),
    /// Something that may make a result wrong or lose it.
    Warning(String),
}

/// Receives each note.
pub type Notes<'a> = &'a dyn Fn(Note);

impl Note {
    /// Its words, without any "note:" or "warning:".
    pub fn text(&self) -> &str {
        let (Self::News(text) | Self::Remark(text) | Self::Warning(text)) = self;
        text
    }
}

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::News(text) => out.write_str(text),
            Self::Remark(text) => write!(out, "note: {text}"),
            Self::Warning(text) => write!(out, "warning: {text}"),
        }
    }
}

/// A listener for the callers of the API, who get lines.
pub fn as_lines(on_line: &impl Fn(String)) -> impl Fn(Note) {
    move |note| on_line(note.to_string())
}

macro_rules! news {
    ($($text:tt)*) => { $crate::note::Note::News(format!($($text)*)) };
}

macro_rules! remark {
    ($($text:tt)*) => { $crate::note::Note::Remark(format!($($text)*)) };
}

macro_rules! warning {
    ($($text:tt)*) => { $crate::note::Note::Warning(format!($($text)*)) };
}
