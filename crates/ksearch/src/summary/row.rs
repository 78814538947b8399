//! One row of summary.csv, as figures, comparisons and claims see it.

use std::sync::Arc;

use ksearch_core::math::{ln, log10, pow};
use ksearch_core::stats::{Coin, student_quantile};
use ksearch_core::{Problem, Solver};
use serde::Serialize;

use super::columns;
use super::error_rate::ErrorMethod;
use crate::cell::{Axis, Dimension};
use crate::estimate::Estimate;
use crate::expr::Number;
use crate::text::number;

/// The remark that goes with every table of floors.
pub const WHOM_FLOORS_BIND: &str = "The floor binds solvers whose error is at most δ on every secret. One that is right only on this family can go under it.";

/// The measurements that figures know by a short name, besides the columns.
const MEASUREMENTS: [&str; 4] = ["queries", "rounds", "error", "success"];

/// The names that a figure's expressions may use.
pub fn variables() -> Vec<&'static str> {
    let numeric = columns::all()
        .into_iter()
        .filter(columns::Column::is_numeric);
    MEASUREMENTS
        .into_iter()
        .chain(numeric.map(|column| column.name))
        .collect()
}

/// The short name of a variable that also goes by its column's name.
pub fn canonical(name: &str) -> &str {
    match name {
        "queries_mean" => "queries",
        "rounds_mean" => "rounds",
        other => other,
    }
}

/// One solver at one point of the grid: a row of summary.csv.
#[derive(Clone, Debug)]
pub struct Row {
    pub(crate) solver: String,
    pub(crate) kind: String,
    pub(crate) instance: String,
    pub(crate) secret: String,
    pub(crate) definition: String,
    pub(crate) rules: String,
    /// Where the constants came from: default, given, tuned or proven.
    pub(crate) origin: String,
    pub(crate) problem: Problem,
    pub(crate) budget: Option<u64>,
    pub(crate) trials: u64,
    pub(crate) failures: u64,
    /// The share of trials that failed.
    pub(crate) counted: Estimate,
    /// The best measurement of the error, which may be too small for a float.
    pub(crate) error_method: ErrorMethod,
    pub(crate) log10_error: Estimate,
    pub(crate) queries: Estimate,
    pub(crate) floor_kind: String,
    /// As in the column `queries_percentiles`.
    pub(crate) percentiles: String,
    pub(crate) is_complete: bool,
    /// The numeric columns that the table has, and this row's values. NaN stands for none.
    pub(super) names: Arc<[String]>,
    pub(super) numbers: Box<[f64]>,
}

/// A logarithm is null where the error is exactly 0.
#[derive(Serialize)]
pub struct ErrorJson {
    method: &'static str,
    #[serde(flatten)]
    estimate: Estimate,
    log10: Estimate,
}

#[derive(Serialize)]
pub struct CellJson<'r> {
    instance: &'r str,
    n: u64,
    k: u64,
    delta: f64,
    gamma: f64,
    budget: Option<f64>,
    secret: Option<&'r str>,
}

impl Row {
    /// The series' label.
    pub fn solver(&self) -> &str {
        &self.solver
    }

    /// The name of the family of secrets.
    pub fn instance(&self) -> &str {
        &self.instance
    }

    /// n, k, δ and γ.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The number of trials.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// How many of them failed.
    pub fn failures(&self) -> u64 {
        self.failures
    }

    /// The mean number of queries.
    pub fn queries(&self) -> Estimate {
        self.queries
    }

    /// The best measurement of the probability of failure.
    pub fn error(&self) -> Estimate {
        match self.error_method {
            ErrorMethod::Counted => self.counted,
            _ => self.log10_error.map(|log10| pow(10.0, log10)),
        }
    }

    /// The value in any numeric column, such as `floor` or `rounds_mean`. It is `None` where the
    /// field is empty, and where an older result lacks the column.
    pub fn number(&self, column: &str) -> Option<f64> {
        let place = self.names.iter().position(|name| name == column)?;
        Some(self.numbers[place]).filter(|value| !value.is_nan())
    }

    /// The value of a figure's variable, with its interval if it has one.
    pub(crate) fn variable(&self, name: &str) -> Option<Estimate> {
        match canonical(name) {
            "queries" => Some(self.queries),
            "rounds" => self.number("rounds_mean").map(Estimate::exactly),
            "error" => Some(self.error()),
            "error_rate" => Some(self.counted),
            "success" => Some(self.error().complement()),
            column => match Axis::named(column) {
                Some(axis) => self.axis(axis),
                None => self.number(column),
            }
            .map(Estimate::exactly),
        }
    }

    /// The constants and parameters that the label lists, which tell it from its block's others.
    pub(crate) fn listed_constants(&self) -> impl Iterator<Item = &str> {
        let words = self.solver.split(' ').skip(1);
        let names = words.filter_map(|word| Some(word.split_once('=')?.0));
        names.filter(|name| Axis::named(name).is_none() && self.number(name).is_some())
    }

    pub(crate) fn axis(&self, axis: Axis) -> Option<f64> {
        axis.value(&self.problem, self.budget).map(Number::real)
    }

    /// The value as people read it.
    pub(crate) fn dimension(&self, dimension: Dimension) -> String {
        match dimension {
            Dimension::Instance => self.instance.clone(),
            Dimension::Secret => self.secret.clone(),
            Dimension::Axis(axis) => axis.shown(&self.problem, self.budget),
        }
    }

    /// Equal for rows at the same point of a grid.
    pub(crate) fn point(&self) -> Vec<String> {
        Dimension::all()
            .into_iter()
            .map(|dimension| self.dimension(dimension))
            .collect()
    }

    pub(crate) fn cell_json(&self) -> CellJson<'_> {
        CellJson {
            instance: &self.instance,
            n: self.problem.n(),
            k: self.problem.k(),
            delta: self.problem.delta(),
            gamma: self.problem.gamma(),
            budget: self.axis(Axis::Budget),
            secret: Some(self.secret.as_str()).filter(|text| !text.is_empty()),
        }
    }

    /// "clusters, n = 2^20, k = 16", for these dimensions.
    pub(crate) fn describe(&self, dimensions: &[Dimension]) -> String {
        let settings = dimensions
            .iter()
            .filter_map(|&it| it.setting(&self.dimension(it)));
        settings.collect::<Vec<_>>().join(", ")
    }

    /// "bayes at clusters, n = 2^20, …".
    pub(crate) fn place(&self) -> String {
        format!("{} at {}", self.solver, self.describe(&Dimension::all()))
    }

    /// The formula that `axis` follows in this row.
    pub(crate) fn rule(&self, axis: Axis) -> Option<&str> {
        self.rules
            .split("; ")
            .find_map(|rule| rule.strip_prefix(axis.name())?.strip_prefix('='))
    }

    pub(crate) fn is_from_paper(&self) -> bool {
        Solver::of_kind(&self.kind).is_some_and(|solver| solver.is_from_paper())
    }

    /// In a result of format 1, the older floor stands in.
    pub(crate) fn best_floor(&self) -> Option<f64> {
        self.number("best_floor").or(self.number("floor"))
    }

    pub(crate) fn times(&self, floor: Option<f64>) -> Option<f64> {
        floor
            .filter(|&floor| floor > 0.0)
            .map(|floor| self.queries.value / floor)
    }

    pub(crate) fn times_best_floor(&self) -> Option<f64> {
        self.times(self.best_floor())
    }

    /// Logarithms that the error lies under or over with probability `false_alarm` each, if it has
    /// an estimate. The 95% interval is widened as Student's is on few degrees of freedom, since an
    /// exact error may be the mean of six secrets, and scores are skewed.
    pub(crate) fn log10_error_range(&self, false_alarm: f64) -> Option<(f64, f64)> {
        let freedom = match self.error_method {
            ErrorMethod::Exact => 5.0,
            ErrorMethod::Posterior => 10.0,
            ErrorMethod::Counted => return None,
        };
        let widening = student_quantile(false_alarm, freedom) / student_quantile(0.025, freedom);
        let Estimate { value, low, high } = self.log10_error;
        let widened = |end: f64| {
            if end.is_finite() && value.is_finite() {
                value + widening * (end - value)
            } else {
                end
            }
        };
        Some((widened(low), widened(high)))
    }

    /// Whether the count or the estimate puts the error above δ, with this chance of a false alarm.
    pub(crate) fn exceeds_delta(&self, false_alarm: f64) -> bool {
        let (delta, each) = (self.problem.delta(), false_alarm / 2.0);
        let by_count = Coin::new(delta)
            .is_some_and(|coin| coin.ln_at_least(self.trials, self.failures) < ln(each));
        let by_estimate = || {
            self.log10_error_range(each)
                .is_some_and(|(least, _)| least > log10(delta))
        };
        by_count || (self.error().low > delta && by_estimate())
    }

    /// Whether the error is above δ, unless that is within chance and the error is proven.
    pub(crate) fn seems_above_delta(&self) -> bool {
        let Estimate { value, low, .. } = self.error();
        let error = if self.is_proven() { low } else { value };
        error > self.problem.delta()
    }

    /// Whether only an upper limit of the error is known.
    pub(crate) fn has_only_a_limit(&self) -> bool {
        self.log10_error.low == f64::NEG_INFINITY && self.log10_error.high.is_finite()
    }

    /// The floor that `best_floor` gives, by name.
    pub(crate) fn floor_name(&self) -> &str {
        match self.best_floor() {
            None => "",
            Some(_) if !self.floor_kind.is_empty() => &self.floor_kind,
            floor if floor == self.number("floor_instance") => "instance",
            Some(_) => &self.instance,
        }
    }

    pub(crate) fn error_json(&self) -> ErrorJson {
        ErrorJson {
            method: self.error_method.name(),
            estimate: self.error(),
            log10: self.log10_error,
        }
    }

    /// Whether a proof or the exact analysis puts the error at or under δ. A budget voids both.
    pub(crate) fn is_proven(&self) -> bool {
        self.keeps_to_delta_everywhere() || self.is_within_delta("log10_error_exact")
    }

    /// Whether that holds on every secret, and not only on this row's.
    pub(crate) fn keeps_to_delta_everywhere(&self) -> bool {
        let has_proof = Solver::of_kind(&self.kind).is_some_and(|solver| {
            // The paper proves it for its own constants.
            solver.is_proven() || (self.origin == "default" && self.number("walk_steps").is_none())
        });
        (has_proof && self.budget.is_none()) || self.is_within_delta("log10_error_bound")
    }

    fn is_within_delta(&self, column: &str) -> bool {
        let is_within = |log: f64| log <= log10(self.problem.delta());
        self.budget.is_none() && self.number(column).is_some_and(is_within)
    }

    /// "0.004 [0.002, 0.007]", "< 0.0037" for an upper limit, or one number if it is exact.
    pub(crate) fn error_text(&self) -> String {
        let Estimate { value, low, high } = self.log10_error;
        match [value, low, high].map(number::power_of_ten) {
            [_, _, high] if self.has_only_a_limit() => format!("< {high}"),
            [value, low, high] if low == high => value,
            [value, low, high] => format!("{value} [{low}, {high}]"),
        }
    }
}

/// The dimensions that differ between `rows`, and those that do not.
pub fn split_dimensions(rows: &[&Row]) -> (Vec<Dimension>, Vec<Dimension>) {
    Dimension::all().into_iter().partition(|&dimension| {
        let first = rows.first().map(|row| row.dimension(dimension));
        rows.iter()
            .any(|row| Some(row.dimension(dimension)) != first)
    })
}
