//! The rows that lie on one line of a figure, and where each of them lies.

use super::grouping::Grouping;
use crate::estimate::Estimate;
use crate::expr::{Expr, Number};
use crate::figure::model::{Look, Point};
use crate::summary::{ErrorMethod, Row};
use crate::sweep::figure_spec::{FigureSpec, uses};
use crate::text::grouped_by;

/// The rows of one series, in order of x.
pub struct Trace<'r> {
    pub solver: String,
    /// What sets it apart from other traces of its solver.
    pub group: String,
    pub look: Look,
    /// Never empty.
    pub rows: Vec<(&'r Row, Point)>,
}

impl Trace<'_> {
    pub fn label(&self) -> String {
        match self.group.as_str() {
            "" => self.solver.clone(),
            group => format!("{}, {group}", self.solver),
        }
    }

    pub fn first_row(&self) -> &Row {
        self.rows[0].0
    }
}

/// The title of the panel that holds these lines.
pub fn panel_title(traces: &[Trace], grouping: &Grouping) -> String {
    traces
        .first()
        .map(|it| grouping.panel(it.first_row()))
        .unwrap_or_default()
}

/// The lines of one panel, solver by solver.
pub fn traces<'r>(
    points: impl Iterator<Item = (&'r Row, Point)>,
    grouping: &Grouping,
) -> Vec<Trace<'r>> {
    let solvers = grouped_by(points, |(row, _)| grouping.solver(row));
    let lines = solvers
        .into_iter()
        .flat_map(|it| grouped_by(it, |(row, _)| grouping.group(row)));
    let trace = |mut rows: Vec<(&'r Row, Point)>| {
        let (solver, group) = (grouping.solver(rows[0].0), grouping.group(rows[0].0));
        rows.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
        Trace {
            solver,
            group,
            look: Look::default(),
            rows,
        }
    };
    lines.map(trace).collect()
}

/// `expr` in `row`. Its interval reaches as far as any choice among the ends of the measured
/// variables' intervals does, since nothing is known of how they go together.
pub fn evaluate(expr: &Expr, row: &Row) -> Option<Estimate> {
    let variables: Vec<(&str, Estimate)> = expr
        .variables()
        .map(|name| Some((name, row.variable(name)?)))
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

/// An error like 1e-1000 would squash all others into one line, so it is drawn as under this
/// share of δ.
const LEAST_DRAWN_ERROR: f64 = 1e-10;

/// `expr` in `row`, and whether that is only an upper limit.
pub fn measure(expr: &Expr, row: &Row) -> Option<(Estimate, bool)> {
    let least = LEAST_DRAWN_ERROR * row.problem.delta();
    let estimate = if uses(expr, "error") && row.error().high < least {
        let mut raised = row.clone();
        raised.error_method = ErrorMethod::Counted;
        raised.counted = Estimate {
            value: 0.0,
            low: 0.0,
            high: least,
        };
        evaluate(expr, &raised)?
    } else {
        evaluate(expr, row)?
    };
    let is_error = uses(expr, "error") || uses(expr, "error_rate");
    let is_limit = is_error && estimate.low == 0.0 && estimate.high > 0.0;
    Some((
        if is_limit {
            Estimate::exactly(estimate.high)
        } else {
            estimate
        },
        is_limit,
    ))
}

pub fn point(spec: &FigureSpec, row: &Row) -> Option<Point> {
    let x = evaluate(&spec.x.expr, row)?.value;
    let (y, is_limit) = measure(&spec.y.expr, row)?;
    let is_ringed = spec.rings_errors && row.seems_above_delta();
    // Beyond this, the arithmetic of the axes would overflow.
    (x.abs().max(y.high.abs()) < 1e300).then_some(Point {
        x,
        y,
        is_limit,
        is_ringed,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ratio_of_two_measurements_has_the_uncertainty_of_both() {
        let path = concat!(
            env!("CARGO_MANIFEST_DIR"),
            "/tests/data/result-v1/summary.csv"
        );
        let mut row = crate::summary::read::summary(path.as_ref(), &|_| {})
            .unwrap()
            .remove(0);
        row.queries = Estimate::around(100.0, 5.0);
        row.counted = Estimate::around(0.5, 0.025);
        let expr = Expr::parse("queries / success", &["queries", "success"]).unwrap();
        let Estimate { value, low, high } = evaluate(&expr, &row).unwrap();
        assert_eq!([low, value, high].map(f64::round), [181.0, 200.0, 221.0]);

        row.queries = Estimate::exactly(7.9);
        let rounded = Expr::parse("floor(queries)", &["queries", "floor"]).unwrap();
        assert_eq!(evaluate(&rounded, &row), Some(Estimate::exactly(7.0)));
        assert!(!rounded.uses("floor"));
    }
}
