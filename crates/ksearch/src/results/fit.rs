//! Exponents of a result's own data.

use std::borrow::Cow;
use std::fmt;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::figure::series_along;
use crate::results::Results;
use crate::summary::estimate::{Estimate, PowerLaw};
use crate::summary::variables;
use crate::text::number::Numeral;
use crate::text::table::Table;
use crate::text::table_cell::Content;

/// y ≈ `factor`·x^`exponent` for one series, by least squares on logarithms.
///
/// ```
/// use ksearch::{Run, Sweep};
///
/// let sweep = Sweep::parse("trials = 1\ngrid = { n = [10, 100, 1000], k = 1 }\nsolver = { kind = 'scan' }")?;
/// let fits = Run::in_memory(&sweep).execute(|_| {})?.fit("n", "rounds")?;
/// assert!((fits.fits[0].exponent.value - 1.0).abs() < 0.05);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fit {
    /// The series' label.
    pub solver: String,
    /// What sets these rows apart from the solver's others, such as "γ = 0.25".
    pub setting: String,
    /// Its interval comes from the residuals, so it covers curvature as well as noise.
    pub exponent: Estimate,
    /// The fitted value at x = 1.
    pub factor: f64,
    /// The rows that it rests on.
    pub points: usize,
}

/// The fits of a result. It prints as the table of `ksearch fit`, and serialises as its JSON.
///
/// ```
/// # let sweep = ksearch::Sweep::parse("trials = 9\ngrid = { n = 99, k = [2, 4, 8] }\nsolver = { kind = 'scan' }")?;
/// # let results = ksearch::Run::in_memory(&sweep).execute(|_| {})?;
/// assert!(results.fit("k", "queries")?.to_string().starts_with("queries ≈ c·(k)^a"));
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Fits {
    /// The formula that varies.
    pub x: String,
    /// The formula that follows it.
    pub y: String,
    /// One for each line that a figure of the two would have.
    pub fits: Vec<Fit>,
    /// The lines with too few points.
    pub left_out: Vec<String>,
    /// Whether `queries` stood for the cost at δ in some rows.
    pub at_delta: bool,
}

impl Results {
    /// Fits a power of `x` to `y`. Both are formulas in the columns, as in a figure.
    ///
    /// # Errors
    /// If a formula cannot be read, or no series has three points with positive values.
    pub fn fit(&self, x: &str, y: &str) -> Result<Fits> {
        let mut names = variables();
        let columns = self.rows.iter().take(1).flat_map(|row| row.columns());
        names.extend(
            columns
                .map(String::as_str)
                .filter(|&it| self.rows.iter().any(|row| row.number(it).is_some())),
        );
        let formula = |axis: &str, text: &str| {
            Expr::parse(text, &names)
                .map_err(|error| Error::Input(format!("cannot read {axis} = {text:?}: {error}")))
        };
        let (along, of) = (formula("x", x)?, formula("y", y)?);
        let at_delta =
            of.uses("queries") && self.rows.iter().any(|it| it.queries_at_delta().is_some());
        let mut rows = Cow::from(&self.rows);
        if at_delta {
            rows.to_mut()
                .iter_mut()
                .for_each(|row| row.queries = row.cost());
        }
        let (mut fits, mut left_out) = (Vec::new(), Vec::new());
        for (solver, setting, points) in series_along(&rows, along, of) {
            match PowerLaw::through(points) {
                Some(PowerLaw {
                    exponent,
                    factor,
                    points,
                }) => fits.push(Fit {
                    solver,
                    setting,
                    exponent,
                    factor,
                    points,
                }),
                None => left_out.push([solver, setting].join(" ").trim_end().to_owned()),
            }
        }
        if fits.is_empty() {
            return Err(Error::Input(format!(
                "no series has positive values of {y} at three points that differ in {x} alone, which an exponent with an interval needs; sweep more values, and write x in the axes that you sweep"
            )));
        }
        let (x, y) = (x.to_owned(), y.to_owned());
        Ok(Fits {
            x,
            y,
            fits,
            left_out,
            at_delta,
        })
    }
}

impl fmt::Display for Fits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut table = Table::new(&["solver", "setting", "a (95%)", "c", "points"]);
        for Fit {
            solver,
            setting,
            exponent,
            factor,
            points,
        } in &self.fits
        {
            let exponent =
                [exponent.value, exponent.low, exponent.high].map(Numeral::to_thousandths);
            table.push(vec![
                solver.as_str().into(),
                setting.as_str().into(),
                Content::Interval(exponent).into(),
                (*factor).into(),
                (*points as u64).into(),
            ]);
        }
        writeln!(
            out,
            "{} ≈ c·({})^a\n\n{}",
            self.y,
            self.x,
            table.without_empty_columns().terminal()
        )?;
        if self.at_delta {
            writeln!(
                out,
                "Tuned rows count with their queries at δ. For their own, fit `queries_mean`."
            )?;
        }
        self.left_out
            .iter()
            .try_for_each(|it| writeln!(out, "Too few points for {it}."))
    }
}
