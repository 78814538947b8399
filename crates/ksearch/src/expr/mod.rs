//! Arithmetic as people write it: `2^20`, `1e6`, `k+2`, `n^-2`, `k^3 log n`.

use std::cmp::Ordering;

use ksearch_core::math::{exp, ln, log2, log10};

mod number;
mod parser;

pub use self::number::Number;
pub use self::parser::{can_name_a_variable, has_comma_in_a_number};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct ExprError(String);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Function {
    Negate,
    Lg,
    Ln,
    Log10,
    Sqrt,
    Exp,
    Floor,
    Ceil,
    Round,
}

#[derive(Clone, Debug, PartialEq)]
enum Node {
    Number(Number),
    Variable(String),
    Call(Function, Box<Node>),
    Binary(char, Box<Node>, Box<Node>),
    /// `min` is the least of its arguments, and `max` the greatest.
    Extreme(Ordering, Vec<Node>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    text: String,
    root: Node,
    variables: Vec<String>,
}

impl Expr {
    /// Parses `text`, which may use the names in `allowed`.
    pub fn parse(text: &str, allowed: &[&str]) -> Result<Self, ExprError> {
        let (root, variables) = parser::parse(text, allowed)?;
        Ok(Self {
            text: text.split_whitespace().collect::<Vec<_>>().join(" "),
            root,
            variables,
        })
    }

    /// The value of a text that has no variables.
    pub fn constant(text: &str) -> Result<Number, ExprError> {
        let value = Self::parse(text, &[])?.evaluate(&|_| None);
        value.ok_or_else(|| ExprError("this is not a finite number".to_owned()))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text as one word, for a label. A space that separates two names becomes `_`.
    pub fn compact_text(&self) -> String {
        let letters: Vec<char> = self.text.chars().collect();
        let is_operator = |it: Option<&char>| it.is_none_or(|it| "+-*/%^(),".contains(*it));
        let separates = |place: usize| {
            !is_operator(letters.get(place - 1)) && !is_operator(letters.get(place + 1))
        };
        let shown = |(place, &letter): (usize, &char)| match letter {
            ' ' => separates(place).then_some('_'),
            other => Some(other),
        };
        letters.iter().enumerate().filter_map(shown).collect()
    }

    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().map(String::as_str)
    }

    pub fn uses(&self, variable: &str) -> bool {
        self.variables().any(|name| name == variable)
    }

    /// The factor and the variable of a formula such as `1.5*floor` or `k/2`.
    pub fn as_multiple(&self) -> Option<(Number, &str)> {
        let variable = self
            .variables()
            .next()
            .filter(|_| self.root.is_multiple())?;
        Some((self.evaluate(&|_| Some(Number::Whole(1)))?, variable))
    }

    /// `None` if a variable has no value, or the result is not finite.
    pub fn evaluate(&self, value_of: &dyn Fn(&str) -> Option<Number>) -> Option<Number> {
        self.root
            .evaluate(value_of)
            .filter(|number| number.real().is_finite())
    }
}

impl Node {
    fn is_multiple(&self) -> bool {
        let is_constant = |node: &Self| node.evaluate(&|_| None).is_some();
        match self {
            Self::Variable(_) => true,
            Self::Binary('*', left, right) if is_constant(left) => right.is_multiple(),
            Self::Binary('*' | '/', left, right) => is_constant(right) && left.is_multiple(),
            _ => false,
        }
    }

    fn evaluate(&self, value_of: &dyn Fn(&str) -> Option<Number>) -> Option<Number> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Variable(name) => value_of(name),
            Self::Binary(operator, left, right) => Some(
                left.evaluate(value_of)?
                    .apply(*operator, right.evaluate(value_of)?),
            ),
            Self::Extreme(wanted, arguments) => {
                let values: Vec<Number> = arguments
                    .iter()
                    .map(|it| it.evaluate(value_of))
                    .collect::<Option<_>>()?;
                let has_nan = values.iter().any(|it| it.real().is_nan());
                values.into_iter().filter(|_| !has_nan).reduce(|best, it| {
                    if it.compare(best) == *wanted {
                        it
                    } else {
                        best
                    }
                })
            }
            Self::Call(function, argument) => {
                let argument = argument.evaluate(value_of)?;
                let real = argument.real();
                Some(match function {
                    Function::Negate => Number::Whole(0).apply('-', argument),
                    Function::Lg => Number::Real(log2(real)),
                    Function::Ln => Number::Real(ln(real)),
                    Function::Log10 => Number::Real(log10(real)),
                    Function::Sqrt => Number::Real(real.sqrt()),
                    Function::Exp => Number::Real(exp(real)),
                    Function::Floor => argument.rounded(f64::floor),
                    Function::Ceil => argument.rounded(f64::ceil),
                    Function::Round => argument.rounded(f64::round),
                })
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn value(text: &str) -> Option<Number> {
        let variables = |name: &str| Some(Number::Whole(if name == "n" { 1024 } else { 4 }));
        Expr::parse(text, &["n", "k"]).ok()?.evaluate(&variables)
    }

    #[test]
    fn whole_numbers_stay_exact() {
        let cases = [
            ("2^62 - 1", (1 << 62) - 1),
            ("4.611686018427387903e18", (1 << 62) - 1),
            ("1_000_000", 1_000_000),
            (" 1E6 ", 1_000_000),
            ("2**3**2", 512),
            ("-2^2", -4),
            ("K^3 log N", 640),
            ("k³·n", 65_536),
            ("2²⁰", 1 << 20),
            ("4n/k - 1", 1023),
            ("n^0.5", 32),
            ("floor(n/3)", 341),
            ("log(n)^2", 100),
            ("k^2 min(k, n) log n", 640),
            ("max(k,2,n/2)", 512),
            ("min(2^62 + 1, 2^62)", 1 << 62),
            ("max(1, 5)", 5),
            ("1 + (n % 3)", 2),
            ("2 * 7 % k + 1", 3),
            ("(0 - 1) % k", 3),
            ("1 % (-k)", -3),
            ("(2^62 - 1) % 10", 3),
            ("2 * (4.5 % 2)", 1),
            ("0.3 % 0.1", 0),
        ];
        for (text, expected) in cases {
            assert_eq!(
                value(text).and_then(Number::whole),
                Some(expected),
                "{text}"
            );
        }
        assert_eq!(value("n^-2"), Some(Number::Real(1.0 / 1_048_576.0)));
        assert_eq!(value("10^-5"), Some(Number::Real(1e-5)));
    }

    #[test]
    fn what_is_ambiguous_or_broken_is_refused() {
        for text in [
            "",
            "0,5",
            "min(k, 0,5)",
            "max(1,000, k)",
            "min(k)",
            "min k",
            "log(k, 2)",
            "1, 2",
            "min(k, sqrt(-1))",
            "1 000",
            "1.000.000",
            "10k",
            "2^",
            "(1",
            "1)",
            "m",
            "1/0",
            "1 % 0",
            "5%",
            "5% + 1",
            "(2^62 + 0.5) % 2",
            "9^9^9",
            "1e999",
            "log",
        ] {
            assert_eq!(value(text), None, "{text}");
        }
        assert_eq!(value(&"(".repeat(100_000)), None);
        assert_eq!(value("10.5").and_then(Number::whole), None);
        assert_eq!(value("2^62 + 0.5").and_then(Number::whole), None);
    }

    #[test]
    fn an_unknown_character_is_named_wherever_it_stands() {
        for text in [
            "k & 2",
            "1 + (k & 2)",
            "min(k & 2, 1)",
            "min(1, k &)",
            "log(&)",
        ] {
            let message = Expr::parse(text, &["k"]).unwrap_err().to_string();
            assert!(message.contains("'&'"), "{text}: {message}");
        }
    }

    proptest! {
        #![proptest_config(crate::text::seeded(5000))]

        #[test]
        fn no_text_causes_a_panic(text in "([0-9]{1,25}|[-+*/%^()._e nk²⁻]|log|floor|min\\(|,|\\PC){0,12}") {
            prop_assert!(value(&text).is_none_or(|number| number.real().is_finite()));
        }
    }
}
