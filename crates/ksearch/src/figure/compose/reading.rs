//! The values of a figure's formulas in a row.

use crate::expr::{Expr, Number};
use crate::figure::model::DataPoint;
use crate::summary::Row;
use crate::summary::estimate::Estimate;
use crate::sweep::figure_spec::uses;

/// Beyond this, the arithmetic of the axes would overflow.
const LARGEST: f64 = 1e300;
/// An error like 1e-1000 would squash all others into one line, so it is drawn as under this
/// share of δ.
const LEAST_DRAWN_ERROR: f64 = 1e-10;

/// What a figure shows of one cell. The row says only where that belongs, so the quantity need
/// not be one of its columns.
#[derive(Clone, Copy)]
pub struct Reading<'r> {
    pub row: &'r Row,
    pub estimate: Estimate,
    /// Only an upper limit is known, and the estimate is that limit.
    pub is_limit: bool,
    pub is_ringed: bool,
}

impl<'r> Reading<'r> {
    pub fn of(expr: &Expr, row: &'r Row) -> Option<Self> {
        let least = LEAST_DRAWN_ERROR * row.problem.delta();
        let is_tiny = uses(expr, "error") && row.error_limit() < least;
        let raised = Estimate {
            high: least,
            ..Estimate::exactly(0.0)
        };
        let mut estimate = evaluate(expr, |name| match name {
            "error" if is_tiny => Some(raised),
            "success" if is_tiny => Some(raised.complement()),
            _ => row.variable(name),
        })?;
        let is_error = uses(expr, "error") || uses(expr, "error_rate");
        let is_limit = is_error && estimate.low == 0.0 && estimate.high > 0.0;
        if is_limit {
            estimate = Estimate::exactly(estimate.high);
        }
        (estimate.high.abs() < LARGEST).then_some(Self {
            row,
            estimate,
            is_limit,
            is_ringed: false,
        })
    }

    pub fn at(self, x: f64) -> (&'r Row, DataPoint) {
        let point = DataPoint {
            x,
            y: self.estimate,
            is_limit: self.is_limit,
            is_ringed: self.is_ringed,
        };
        (self.row, point)
    }
}

/// `expr` in `row`, without its interval.
pub fn value(expr: &Expr, row: &Row) -> Option<f64> {
    value_with(expr, |name| row.variable(name))
}

pub fn value_with(expr: &Expr, variable: impl Fn(&str) -> Option<Estimate>) -> Option<f64> {
    let value = expr.evaluate(&|name| Some(Number::Real(variable(name)?.value)))?;
    Some(value.real()).filter(|it| it.abs() < LARGEST)
}

/// The interval reaches as far as any choice among the ends of the variables' intervals does,
/// since nothing is known of how they go together.
fn evaluate(expr: &Expr, variable: impl Fn(&str) -> Option<Estimate>) -> Option<Estimate> {
    let variables: Vec<(&str, Estimate)> = expr
        .variables()
        .map(|name| Some((name, variable(name)?)))
        .collect::<Option<_>>()?;
    let measured: Vec<&str> = variables
        .iter()
        .filter(|(_, it)| it.low < it.high)
        .map(|(name, _)| *name)
        .collect();
    let at = |pick: &dyn Fn(&str, Estimate) -> f64| {
        let value_of = |name: &str| {
            let (_, estimate) = variables.iter().find(|(known, _)| *known == name)?;
            Some(Number::Real(pick(name, *estimate)))
        };
        expr.evaluate(&value_of).map(Number::real)
    };
    let mut result = Estimate::exactly(at(&|_, it| it.value)?);
    for corner in 0..1_usize << measured.len() {
        let is_high = |name: &str| {
            measured
                .iter()
                .position(|it| *it == name)
                .is_some_and(|place| corner >> place & 1 == 1)
        };
        if let Some(end) = at(&|name, it| if is_high(name) { it.high } else { it.low }) {
            (result.low, result.high) = (result.low.min(end), result.high.max(end));
        }
    }
    Some(result)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_of_two_measurements_has_the_uncertainty_of_both() {
        let variable = |name: &str| match name {
            "queries" => Some(Estimate::around(100.0, 5.0)),
            _ => Some(Estimate::around(0.5, 0.025)),
        };
        let expr = Expr::parse("queries / success", &["queries", "success"]).unwrap();
        let Estimate { value, low, high } = evaluate(&expr, variable).unwrap();
        assert_eq!([low, value, high].map(f64::round), [181.0, 200.0, 221.0]);

        let rounded = Expr::parse("floor(queries)", &["queries", "floor"]).unwrap();
        assert_eq!(
            value_with(&rounded, |_| Some(Estimate::exactly(7.9))),
            Some(7.0)
        );
        assert!(!rounded.uses("floor"));
    }
}
