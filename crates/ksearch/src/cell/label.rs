//! The label of a series or of a family, such as "walk steps=2".

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use crate::text::{is_word, normal_name};

/// A name, and the parameters that tell it from its block's others. Labels that print alike are equal.
#[derive(Clone, Debug)]
pub struct Label {
    parts: Arc<[Part]>,
    printed: Arc<str>,
}

#[derive(Clone, Debug)]
enum Part {
    Words(String),
    Parameter { name: String, value: String },
}

impl Label {
    pub fn new(name: &str) -> Self {
        Self::of(vec![Part::Words(name.to_owned())])
    }

    /// A label as a table or a user has written it. Each later word of the form `a=b` is a parameter.
    pub fn parse(text: &str) -> Self {
        let part = |(place, word): (usize, &str)| match word.split_once('=') {
            Some((name, value)) if place > 0 && is_word(name) => Part::Parameter {
                name: name.to_owned(),
                value: value.to_owned(),
            },
            _ => Part::Words(word.to_owned()),
        };
        Self::of(text.split(' ').enumerate().map(part).collect())
    }

    /// The same for a family, whose name has one stored form.
    pub fn parse_family(text: &str) -> Self {
        let name = Self::parse(text).name();
        Self::parse(&match text.strip_prefix(&name) {
            Some(parameters) => normal_name(&name) + parameters,
            None => normal_name(text),
        })
    }

    fn of(parts: Vec<Part>) -> Self {
        let print = |part: &Part| match part {
            Part::Words(words) => words.clone(),
            Part::Parameter { name, value } => format!("{name}={value}"),
        };
        let printed = Vec::from_iter(parts.iter().map(print)).join(" ").into();
        Self {
            parts: parts.into(),
            printed,
        }
    }

    fn and(&self, part: Part) -> Self {
        Self::of([&self.parts[..], &[part]].concat())
    }

    pub fn with_word(&self, word: &str) -> Self {
        self.and(Part::Words(word.to_owned()))
    }

    pub fn with(&self, name: &str, value: &str) -> Self {
        let (name, value) = (name.to_owned(), value.to_owned());
        self.and(Part::Parameter { name, value })
    }

    pub fn without(&self, is_dropped: impl Fn(&str) -> bool) -> Self {
        let is_kept =
            |part: &&Part| !matches!(part, Part::Parameter { name, .. } if is_dropped(name));
        Self::of(self.parts.iter().filter(is_kept).cloned().collect())
    }

    /// The label without any parameter.
    pub fn name(&self) -> String {
        self.without(|_| true).to_string()
    }

    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| match part {
            Part::Parameter { name, .. } => Some(name.as_str()),
            Part::Words(_) => None,
        })
    }

    /// Whether a user's `text` stands for it: as a whole, or by its name.
    pub fn is_called(&self, text: &str) -> bool {
        text.eq_ignore_ascii_case(self) || text.eq_ignore_ascii_case(&self.name())
    }

    pub fn as_str(&self) -> &str {
        &self.printed
    }
}

impl Deref for Label {
    type Target = str;

    fn deref(&self) -> &str {
        &self.printed
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printed.fmt(out)
    }
}

impl<T: AsRef<str> + ?Sized> PartialEq<T> for Label {
    fn eq(&self, other: &T) -> bool {
        self.as_str() == other.as_ref()
    }
}

impl AsRef<str> for Label {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Eq for Label {}

impl std::hash::Hash for Label {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.printed.hash(state);
    }
}
