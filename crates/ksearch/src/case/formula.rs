use std::str::FromStr;

use crate::error::{Error, Result};
use crate::expr::{Expr, Number};

/// A number as sweep files and flags write it, which may follow n and k.
///
/// ```
/// use ksearch::Formula;
///
/// assert_eq!(Formula::whole("2^62 - 1")?, (1 << 62) - 1);
/// assert_eq!("1/n".parse::<Formula>()?.at(8, 2)?, 0.125);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula(Expr);

fn refusal(cause: impl ToString) -> Error {
    Error::Input(cause.to_string())
}

impl FromStr for Formula {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Expr::parse(text, &["n", "k"]).map(Self).map_err(refusal)
    }
}

impl Formula {
    /// Its value for a problem of this size.
    ///
    /// # Errors
    /// If that is not finite.
    pub fn at(&self, n: u64, k: u64) -> Result<f64> {
        let value = self
            .0
            .evaluate(&|name| Some(if name == "n" { n } else { k }.into()));
        value
            .map(Number::real)
            .ok_or_else(|| refusal(format!("{} is not a finite number", self.0.text())))
    }

    /// The value of a formula with no variable.
    ///
    /// # Errors
    /// If it cannot be read, or is not finite.
    pub fn real(text: &str) -> Result<f64> {
        Expr::constant(text).map(Number::real).map_err(refusal)
    }

    /// The same, with all its digits.
    ///
    /// # Errors
    /// Also if it is not a whole number.
    pub fn whole(text: &str) -> Result<i128> {
        let whole = Expr::constant(text).map_err(refusal)?.whole();
        whole.ok_or_else(|| refusal("this is not an exact whole number"))
    }
}
