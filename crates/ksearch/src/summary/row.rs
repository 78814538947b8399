//! One row of summary.csv, as figures, comparisons and claims see it.

use std::collections::HashSet;
use std::sync::Arc;

use ksearch_core::{Problem, Solver, floor};
use serde::Serialize;

use super::columns::{self, Kind};
use super::error_rate::{Caveat, ErrorMethod};
use super::names::{self, Col};
use crate::cell::Value;
use crate::cell::{Axis, Dimension, EndedBy, Label, Origin, Revisions, TuningStatus};
use crate::expr::Number;
use crate::summary::estimate::Estimate;
use crate::text::number::round_to;

/// The remark that goes with every table of floors.
pub const WHOM_FLOORS_BIND: &str = "The floor binds solvers whose error is at most δ on every secret. One that is right only on this family can go under it.";

pub const WEAK_FLOOR: &str = "`instance` is a weak floor, which leaves out the cost of locating the elements, so even the best solver may be far above it.";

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

/// Whether no parameter may have this name. Nothing is ever added to these.
pub fn is_taken(name: &str) -> bool {
    names::is_reserved(name) || ["queries", "rounds", "error", "success"].contains(&name)
}

/// Whose algorithm a row's is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SolverKind {
    /// With its default constants, whichever ran.
    BuiltIn(Solver),
    External,
    Function,
}

impl SolverKind {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "external" => Some(Self::External),
            "custom" => Some(Self::Function),
            _ => Solver::of_kind(name).map(Self::BuiltIn),
        }
    }

    pub fn solver(self) -> Option<Solver> {
        match self {
            Self::BuiltIn(solver) => Some(solver),
            Self::External | Self::Function => None,
        }
    }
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
///
/// ```
/// use ksearch::{Run, Sweep, Value};
///
/// let sweep = Sweep::parse("trials = 20\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'scan' }")?;
/// let results = Run::in_memory(&sweep).execute(|_| {})?;
/// let row = &results.rows()[0];
/// assert_eq!(row.get("n"), Some(Value::Whole(99)));
/// assert!(row.error_limit() < row.problem().delta());
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Row {
    pub(crate) solver: Label,
    pub(crate) kind: SolverKind,
    pub(crate) instance: Label,
    pub(crate) secret: String,
    pub(crate) definition: String,
    pub(crate) rules: String,
    pub(crate) origin: Option<Origin>,
    pub(crate) tuning: Option<TuningStatus>,
    pub(crate) tuned_parameter: Box<str>,
    pub(crate) ended_by: Option<EndedBy>,
    pub(crate) problem: Problem,
    pub(crate) budget: Option<u64>,
    pub(crate) trials: u64,
    pub(crate) failures: u64,
    /// The share of trials that failed.
    pub(crate) counted: Estimate,
    /// The best measurement of the error, which may be too small for a float.
    pub(crate) error_method: ErrorMethod,
    pub(crate) caveat: Option<Caveat>,
    pub(crate) log10_error: Estimate,
    pub(crate) queries: Estimate,
    pub(crate) floor_kind: Option<floor::Kind>,
    /// As in the column `queries_percentiles`.
    pub(crate) percentiles: String,
    pub(crate) is_complete: bool,
    /// The seconds that one search took, where the verdict is open and a run has timed it.
    pub(crate) pace: Option<f64>,
    /// How many digits tell its δ and γ from those of the rows around it.
    pub(crate) digits: usize,
    pub(super) layout: Arc<Header>,
    /// Its values in the layout's numeric columns, where NaN stands for none.
    pub(super) numbers: Box<[f64]>,
    /// Its fields in the worded ones, a line each.
    pub(super) words: Box<str>,
}

/// The columns of a table, for its rows to share.
#[derive(Debug)]
pub struct Header {
    pub columns: Vec<String>,
    /// Their headings, each with the column of ours that it is.
    pub numeric: Vec<(String, Option<Col>)>,
    /// Those whose values a float may not hold.
    pub worded: Vec<(String, Kind)>,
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

    /// The name of the family of secrets, followed by any parameters, as in "pairs w=4".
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

    /// The value in any column of summary.csv, or `None` if it is empty or not there.
    pub fn get(&self, column: &str) -> Option<Value> {
        let place = self.layout.worded.iter().position(|it| it.0 == column);
        let Some(place) = place else {
            return self.number(column).map(Value::Real);
        };
        let field = self.words.split('\n').nth(place)?;
        match self.layout.worded[place].1 {
            Kind::Setting => match (Value::of_field(field), self.number(column)) {
                (Some(Value::Whole(whole)), _) => Some(Value::Whole(whole)),
                (value, number) => number.map(Value::Real).or(value),
            },
            _ if field.is_empty() => None,
            Kind::Whole => Some(Value::Whole(
                field.parse().unwrap_or(self.number(column)? as i128),
            )),
            _ => Some(Value::Text(field.to_owned())),
        }
    }

    /// The constants and parameters that its table has.
    pub(crate) fn setting_names(&self) -> Vec<&str> {
        let settings = self.layout.worded.iter().filter(|it| it.1 == Kind::Setting);
        settings.map(|it| it.0.as_str()).collect()
    }

    /// Whether this parameter is a word or a boolean here.
    pub(crate) fn has_word(&self, name: &str) -> bool {
        !is_taken(name) && matches!(self.get(name), Some(Value::Text(_) | Value::Flag(_)))
    }

    /// The names of its table's columns, in order.
    pub fn columns(&self) -> &[String] {
        &self.layout.columns
    }

    /// The value in any numeric column, such as `floor` or `rounds_mean`. It is `None` where the
    /// field is empty, and where an older result lacks the column.
    pub fn number(&self, column: &str) -> Option<f64> {
        let place = self.layout.numeric.iter().position(|it| it.0 == column)?;
        Some(self.numbers[place]).filter(|value| !value.is_nan())
    }

    /// The same for a column of ours, whatever its heading.
    pub(crate) fn of(&self, column: Col) -> Option<f64> {
        let place = self
            .layout
            .numeric
            .iter()
            .position(|it| it.1 == Some(column))?;
        Some(self.numbers[place]).filter(|value| !value.is_nan())
    }

    /// The value of a figure's variable, with its interval if it has one.
    pub(crate) fn variable(&self, name: &str) -> Option<Estimate> {
        match canonical(name) {
            "queries" => Some(self.queries),
            "rounds" => self.of(Col::RoundsMean).map(Estimate::exactly),
            "error" => Some(self.limited_error()),
            "error_rate" => Some(self.counted),
            "success" => Some(self.limited_error().complement()),
            // A row that is not tuned has its own cost, so that a figure can race the two.
            "queries_at_delta"
                if self
                    .layout
                    .numeric
                    .contains(&(name.to_owned(), Some(Col::QueriesAtDelta))) =>
            {
                self.queries_at_delta()
                    .or(self.tuned_parameter.is_empty().then_some(self.queries))
            }
            column => match Axis::named(column) {
                Some(axis) => self.axis(axis),
                None => self.number(column),
            }
            .map(Estimate::exactly),
        }
    }

    /// The constants and parameters that the label lists, which tell it from its block's others.
    pub(crate) fn listed_constants(&self) -> impl Iterator<Item = &str> {
        self.listed_in(&self.solver)
    }

    /// The parameters of its family.
    pub(crate) fn family_parameters(&self) -> impl Iterator<Item = &str> {
        self.listed_in(&self.instance)
    }

    fn listed_in<'r>(&'r self, label: &'r Label) -> impl Iterator<Item = &'r str> {
        let names = label.parameters();
        names.filter(|name| Axis::named(name).is_none() && self.number(name).is_some())
    }

    pub(crate) fn axis(&self, axis: Axis) -> Option<f64> {
        axis.value(&self.problem, self.budget).map(Number::real)
    }

    /// The value as people read it.
    pub(crate) fn dimension(&self, dimension: Dimension) -> String {
        match dimension {
            Dimension::Instance => self.instance.to_string(),
            Dimension::Secret => self.secret.clone(),
            Dimension::Axis(axis) => axis.shown_to(self.digits, &self.problem, self.budget),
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
        self.kind
            .solver()
            .is_some_and(|solver| solver.is_from_paper())
    }

    /// In a result of format 1, the older floor stands in.
    pub(crate) fn best_floor(&self) -> Option<f64> {
        self.of(Col::BestFloor).or(self.of(Col::Floor))
    }

    pub(crate) fn times(&self, floor: Option<f64>) -> Option<f64> {
        floor
            .filter(|&floor| floor > 0.0)
            .map(|floor| self.queries.value / floor)
    }

    pub(crate) fn times_best_floor(&self) -> Option<f64> {
        self.times(self.best_floor())
    }

    /// The parts of ksearch behind its trials that have changed since `made`, and if it is to be
    /// `retuned`, those behind its constants.
    pub(crate) fn outdated_parts(&self, made: &Revisions, retuned: bool) -> Vec<&str> {
        let is_tuned = retuned && matches!(self.origin, Some(Origin::Tuned | Origin::Proven));
        let kind = self.kind.solver().map_or("", |it| it.kind());
        made.changed_for(kind, is_tuned, &Revisions::current())
    }

    pub(crate) fn has_weak_floor(&self) -> bool {
        self.floor_kind == Some(floor::Kind::Instance)
    }

    /// The floor that `best_floor` gives, by name.
    pub(crate) fn floor_name(&self) -> &str {
        self.floor_kind.map_or("", floor::Kind::name)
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

/// Gives the rows as many digits as it takes to tell their values of δ and γ apart.
pub fn tell_apart(rows: &mut [Row]) {
    let are_apart = |digits: &usize| {
        [Problem::delta, Problem::gamma].iter().all(|axis| {
            let values: HashSet<u64> = rows.iter().map(|it| axis(&it.problem).to_bits()).collect();
            let shown = values
                .iter()
                .map(|&it| round_to(f64::from_bits(it), *digits).to_bits());
            shown.collect::<HashSet<_>>().len() == values.len()
        })
    };
    let digits = (Axis::USUAL_DIGITS..17).find(are_apart).unwrap_or(17);
    rows.iter_mut().for_each(|row| row.digits = digits);
}
