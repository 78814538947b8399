//! What the library has to say besides results and errors, and how each front end spells it.

use std::fmt;

/// How much a note matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    /// What has been done, which a function's return says as well.
    Routine,
    /// What else has been done.
    News,
    /// Something that the user may not expect.
    Remark,
    /// Something that may make a result wrong or lose it.
    Warning,
}

/// Whom a remedy speaks to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spelling {
    /// A program in Rust or Python.
    #[default]
    Arguments,
    /// A user of the command.
    Flags,
}

impl Spelling {
    /// "`allow_external`", or "--allow-external".
    pub fn of(self, argument: &str) -> String {
        match self {
            Self::Arguments => format!("`{argument}`"),
            Self::Flags => format!("--{}", argument.replace('_', "-")),
        }
    }
}

/// Something to tell the user. It prints as the line that the API gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// How much it matters.
    pub kind: Kind,
    text: String,
    /// The argument that the text ends by asking for.
    remedy: Option<&'static str>,
}

/// Receives each note.
pub type Notes<'a> = &'a dyn Fn(Note);

impl Note {
    /// A note with no remedy.
    pub fn new(kind: Kind, text: String) -> Self {
        Self {
            kind,
            text,
            remedy: None,
        }
    }

    pub(crate) fn with(self, argument: &'static str) -> Self {
        Self {
            remedy: Some(argument),
            ..self
        }
    }

    /// Its words, without any "note:" or "warning:".
    pub fn text(&self, spelling: Spelling) -> String {
        let remedy = self.remedy.map(|it| format!(" with {}", spelling.of(it)));
        self.text.clone() + &remedy.unwrap_or_default()
    }

    /// The same with them.
    pub fn line(&self, spelling: Spelling) -> String {
        let opening = match self.kind {
            Kind::Routine | Kind::News => "",
            Kind::Remark => "note: ",
            Kind::Warning => "warning: ",
        };
        opening.to_owned() + &self.text(spelling)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.line(Spelling::Arguments))
    }
}

/// A listener for the callers of the API, who get lines.
pub fn as_lines(on_line: &impl Fn(String)) -> impl Fn(Note) {
    move |note| on_line(note.to_string())
}

pub fn lines(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::to_string).collect()
}

macro_rules! routine {
    ($($text:tt)*) => { $crate::note::Note::new($crate::note::Kind::Routine, format!($($text)*)) };
}

macro_rules! news {
    ($($text:tt)*) => { $crate::note::Note::new($crate::note::Kind::News, format!($($text)*)) };
}

macro_rules! remark {
    ($($text:tt)*) => { $crate::note::Note::new($crate::note::Kind::Remark, format!($($text)*)) };
}

macro_rules! warning {
    ($($text:tt)*) => { $crate::note::Note::new($crate::note::Kind::Warning, format!($($text)*)) };
}
