//! Exponents of growth, fitted to measured costs.

use std::ops::RangeInclusive;

use ksearch_core::math::ln;

use super::{Finding, Verdict};
use crate::cell::{Axis, Dimension};
use crate::summary::Row;
use crate::summary::estimate::{Estimate, common_slope};
use crate::text::grouped_by;

/// A fitted exponent agrees with a claim if its whole interval is this close. Neighbouring whole
/// and half exponents stay outside, and lower-order terms at these sizes fit inside.
const TOLERANCE: f64 = 0.25;

/// What a claim says of an exponent. O(·) gives the first, Ω(·) the second and Θ(·) the third.
#[derive(Clone, Copy)]
pub enum Claimed {
    AtMost(f64),
    AtLeast(f64),
    Exactly(f64),
}

impl Claimed {
    /// The exponents that agree with it, and its wording.
    fn allowed(self) -> (RangeInclusive<f64>, String) {
        match self {
            Self::AtMost(most) => (
                f64::NEG_INFINITY..=most + TOLERANCE,
                format!("at most {most}"),
            ),
            Self::AtLeast(least) => (
                least - TOLERANCE..=f64::INFINITY,
                format!("at least {least}"),
            ),
            Self::Exactly(value) => (value - TOLERANCE..=value + TOLERANCE, value.to_string()),
        }
    }
}

/// A quantity to fit against. Rows are pooled, with one intercept for each setting of the rest.
#[derive(Clone, Copy)]
pub enum Against {
    K,
    N,
    LogN,
}

impl Against {
    fn axis(self) -> Axis {
        match self {
            Self::K => Axis::K,
            Self::N | Self::LogN => Axis::N,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::LogN => "ln n",
            plain => plain.axis().symbol(),
        }
    }

    fn value(self, row: &Row) -> f64 {
        let value = row.axis(self.axis()).unwrap_or_default();
        match self {
            Self::LogN => ln(value),
            _ => value,
        }
    }

    /// What else sets this row apart.
    fn rest(self, row: &Row) -> Vec<String> {
        let mut rest = vec![row.instance.to_string()];
        for &axis in Axis::ALL.iter().filter(|&&axis| axis != self.axis()) {
            let rule = row.rule(axis).map(str::to_owned);
            rest.push(rule.unwrap_or_else(|| row.dimension(Dimension::Axis(axis))));
        }
        rest
    }

    /// The exponent of `cost`.
    pub fn exponent(self, rows: &[&Row], cost: impl Fn(&Row) -> f64) -> Option<Estimate> {
        let points = |rows: Vec<&Row>| {
            rows.iter()
                .map(|row| (ln(self.value(row)), ln(cost(row))))
                .collect()
        };
        common_slope(
            &grouped_by(rows.iter().copied(), |row| self.rest(row))
                .into_iter()
                .map(points)
                .collect::<Vec<_>>(),
        )
    }

    /// Judges the exponent of the queries after dividing out the paper's own log factor, ln(n/δ).
    pub fn queries_over_log(self, rows: &[&Row], claimed: Claimed) -> Finding {
        let over_log =
            |row: &Row| row.queries.value / (ln(row.problem.n() as f64) - ln(row.problem.delta()));
        let finding = self.judge(
            &format!("The cost of {}, divided by ln(n/δ),", solver(rows)),
            self.exponent(rows, over_log),
            claimed,
        );
        match self.exponent(rows, |row| row.queries.value) {
            Some(raw) => finding.note(format!(
                "Without that division, the exponent is {:.2}.",
                raw.value
            )),
            None => finding,
        }
    }

    pub fn queries(self, rows: &[&Row], claimed: Claimed) -> Finding {
        self.judge(
            &format!("The cost of {}", solver(rows)),
            self.exponent(rows, |row| row.queries.value),
            claimed,
        )
    }

    /// Judges the exponent of the best floor, which no solver's cost can be under.
    pub fn floor(self, rows: &[&Row], claimed: Claimed) -> Finding {
        let floor = |row: &Row| row.best_floor().unwrap_or(f64::NAN);
        self.judge("The floor", self.exponent(rows, floor), claimed)
    }

    pub fn judge(self, what: &str, exponent: Option<Estimate>, claimed: Claimed) -> Finding {
        judge(what, self.name(), exponent, claimed)
    }
}

pub fn judge(what: &str, against: &str, exponent: Option<Estimate>, claimed: Claimed) -> Finding {
    let Some(Estimate { value, low, high }) = exponent else {
        return Finding::new(
            Verdict::Inconclusive,
            format!("{what} has too few points for an exponent in {against}."),
        );
    };
    let (allowed, wording) = claimed.allowed();
    let verdict = if allowed.contains(&low) && allowed.contains(&high) {
        Verdict::Holds
    } else if high < *allowed.start() || *allowed.end() < low {
        Verdict::Fails
    } else {
        Verdict::Inconclusive
    };
    Finding::new(
        verdict,
        format!(
            "{what} has exponent {value:.2} [{low:.2}, {high:.2}] in {against}; the claim is {wording}."
        ),
    )
}

fn solver<'r>(rows: &[&'r Row]) -> &'r str {
    rows.first().map_or("The solver", |row| &row.solver)
}
