use std::fmt;

use crate::expr::Number;
use crate::text::number::exact;

/// What a column or a parameter holds.
///
/// ```
/// use ksearch::Value;
///
/// assert_eq!(Value::Whole(16).real(), Some(16.0));
/// assert_eq!(Value::Text("bayes".into()).real(), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A count, with all its digits.
    Whole(i128),
    /// Any other number.
    Real(f64),
    /// A label, a name or a parameter's word.
    Text(String),
    /// A parameter that is true or false.
    Flag(bool),
}

impl Value {
    /// The number, unless it is text. True is 1, and false is 0.
    pub fn real(&self) -> Option<f64> {
        match *self {
            Self::Whole(whole) => Some(whole as f64),
            Self::Real(real) => Some(real),
            Self::Flag(flag) => Some(flag.into()),
            Self::Text(_) => None,
        }
    }

    /// A parameter as a table has it, perhaps in the spelling of R, pandas or a spreadsheet.
    pub(crate) fn of_field(field: &str) -> Option<Self> {
        if let Some(whole) = field.parse().ok().filter(|&it| is_past_floats(it)) {
            return Some(Self::Whole(whole));
        }
        let number = field
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite());
        match (number, field.to_lowercase().parse()) {
            _ if ["", "NA"].contains(&field) => None,
            (Some(real), _) => Some(Self::Real(real)),
            (_, Ok(flag)) => Some(Self::Flag(flag)),
            _ => Some(Self::Text(field.to_owned())),
        }
    }

    /// As it stands in the keys of stored trials.
    pub(crate) fn content(&self) -> String {
        match (self, self.real()) {
            (Self::Whole(whole), _) if is_past_floats(*whole) => whole.to_string(),
            (Self::Whole(_) | Self::Real(_), Some(real)) => format!("{real:e}"),
            _ => self.to_string(),
        }
    }
}

/// Whether a float would round it.
fn is_past_floats(whole: i128) -> bool {
    whole as f64 as i128 != whole
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole(whole) => whole.fmt(out),
            Self::Real(real) => out.write_str(&exact(*real)),
            Self::Text(text) => out.write_str(text),
            Self::Flag(flag) => flag.fmt(out),
        }
    }
}

/// What a sweep gives a constant or a parameter in one cell.
#[derive(Clone, Debug)]
pub enum Given {
    Number(Number),
    Flag(bool),
    Word(String),
}

impl Given {
    /// For a formula, in which true is 1.
    pub fn number(&self) -> Option<Number> {
        match *self {
            Self::Number(number) => Some(number),
            Self::Flag(flag) => Some(Number::Whole(flag.into())),
            Self::Word(_) => None,
        }
    }

    /// For its column.
    pub fn stored(&self) -> Value {
        match self {
            Self::Number(Number::Whole(whole)) if is_past_floats(*whole) => Value::Whole(*whole),
            Self::Number(number) => Value::Real(number.real()),
            Self::Flag(flag) => Value::Flag(*flag),
            Self::Word(word) => Value::Text(word.clone()),
        }
    }

    /// For a user's code, which gets a whole number as an integer.
    pub fn argument(&self) -> Value {
        match *self {
            Self::Number(number) => number.whole().map_or_else(|| self.stored(), Value::Whole),
            _ => self.stored(),
        }
    }
}
