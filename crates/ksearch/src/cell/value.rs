use crate::expr::Number;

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
    /// A label or a name.
    Text(String),
}

impl Value {
    /// The number, unless it is text.
    pub fn real(&self) -> Option<f64> {
        match *self {
            Self::Whole(whole) => Some(whole as f64),
            Self::Real(real) => Some(real),
            Self::Text(_) => None,
        }
    }

    pub(crate) fn of(number: Number) -> Self {
        number
            .whole()
            .map_or(Self::Real(number.real()), Self::Whole)
    }
}
