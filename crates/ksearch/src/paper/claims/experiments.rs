//! The stored results that the claims rest on, and the rules on error rates and floors.

use std::path::Path;

use ksearch_core::Solver;

use super::{Finding, Verdict};
use crate::cell::Origin;
use crate::error::{Error, Result};
use crate::note::Notes;
use crate::results::read_rows;
use crate::store::folder::SUMMARY;
use crate::summary::Col;
use crate::summary::Row;
use crate::summary::columns::running_solver;
use crate::text::number::short;
use crate::text::{counted, shell_word};

/// The experiments that `check` reads.
pub const EXPERIMENTS: [&str; 14] = [
    "map",
    "against-k",
    "reference",
    "against-n",
    "large-k-against-k",
    "large-k-against-n",
    "clusters-floor",
    "bins-floor",
    "bins-large-k",
    "noise",
    "delta",
    "walk-length",
    "bisect-against-walk",
    "promised-error",
];
/// The results of format 1 have no map, and can be judged without it.
const OPTIONAL: &str = "map";
/// The chance that one rule finds an error above δ in any of its cells when there is none.
const FALSE_ALARM: f64 = 1e-3;

pub struct Experiments {
    experiments: Vec<(&'static str, Vec<Row>)>,
}

impl Experiments {
    /// The message for a root that lacks some of the experiments.
    pub fn missing(root: &Path) -> Option<String> {
        let missing = EXPERIMENTS
            .iter()
            .filter(|&&name| name != OPTIONAL && !root.join(name).join(SUMMARY).is_file());
        let commands: String = missing
            .map(|name| {
                format!(
                    "\n  ksearch run experiments/{name}.toml --out {}",
                    shell_word(&root.join(name))
                )
            })
            .collect();
        (!commands.is_empty()).then(|| {
            format!(
                "{} lacks results that the claims need; run `make reproduce`, or:{commands}",
                root.display()
            )
        })
    }

    pub fn load(root: &Path, notes: Notes) -> Result<Self> {
        if let Some(message) = Self::missing(root) {
            return Err(Error::Input(message));
        }
        let load = |&name: &&'static str| Ok((name, read_rows(&root.join(name), notes)?));
        Ok(Self {
            experiments: EXPERIMENTS
                .iter()
                .filter(|name| root.join(name).join(SUMMARY).is_file())
                .map(load)
                .collect::<Result<_>>()?,
        })
    }

    /// The rows of these experiments that `keep` takes.
    pub fn rows(&self, names: &[&str], keep: impl Fn(&Row) -> bool) -> Vec<&Row> {
        let chosen = self
            .experiments
            .iter()
            .filter(|(name, _)| names.contains(name));
        chosen
            .flat_map(|(_, rows)| rows)
            .filter(|row| keep(row))
            .collect()
    }
}

pub fn is_any_bayes(row: &Row) -> bool {
    matches!(row.kind.solver(), Some(Solver::Bayes(_))) && row.budget.is_none()
}

/// The `bayes` that is not told the family.
pub fn is_bayes(row: &Row) -> bool {
    is_any_bayes(row) && !is_told(row)
}

pub fn is_told(row: &Row) -> bool {
    is_any_bayes(row) && row.origin == Some(Origin::Family)
}

/// The range of Lemma 8.
pub fn is_sparse(row: &Row) -> bool {
    row.problem.k() >= 8 && row.problem.k().pow(2) <= row.problem.n()
}

/// The solver of this kind, with constants that are tuned to the row's family.
pub fn is_tuned(row: &Row, kind: &str) -> bool {
    row.origin == Some(Origin::Tuned) && row.kind.solver() == Solver::of_kind(kind)
}

/// One of the paper's solvers of this kind, with the paper's constants.
pub fn is_printed(row: &Row, kind: &str) -> bool {
    let runs_as = row
        .kind
        .solver()
        .map(|it| running_solver(it, &row.problem).kind());
    runs_as == Some(kind) && row.origin == Some(Origin::Default) && row.budget.is_none()
}

pub fn no_rows() -> Finding {
    Finding::new(
        Verdict::Inconclusive,
        "The results have no rows for this; run `make reproduce`.",
    )
}

/// The least and the greatest of `values`, as "a to b".
pub fn span(values: impl Iterator<Item = f64>) -> String {
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    match [low, high].map(short) {
        _ if low > high => "none".to_owned(),
        [low, high] if low == high => low,
        [low, high] => format!("{low} to {high}"),
    }
}

/// Fails if some cell's error is significantly above its own δ, by its count or by its estimate.
pub fn no_excess_error(rows: &[&Row]) -> Finding {
    match rows
        .iter()
        .find(|row| row.exceeds_delta(FALSE_ALARM / rows.len() as f64))
    {
        _ if rows.is_empty() => no_rows(),
        Some(row) => Finding::new(
            Verdict::Fails,
            format!(
                "The error is above δ for {}: it is {}, and {} of {} trials failed.",
                row.place(),
                row.error_cell(),
                row.failures,
                row.trials
            ),
        ),
        None => Finding::new(
            Verdict::Holds,
            format!(
                "None of {} has an error significantly above its δ.",
                counted(rows.len(), "cell")
            ),
        ),
    }
}

/// As [`no_excess_error`], and each cell must also show error ≤ δ: by its interval, or by `is_settled`.
pub fn error_within_delta(rows: &[&Row], is_settled: impl Fn(&Row) -> bool) -> Finding {
    let unresolved: Vec<_> = rows
        .iter()
        .filter(|row| row.error_limit().max(row.error().high) > row.problem.delta())
        .collect();
    let resolution = match unresolved.iter().find(|row| !is_settled(row)) {
        Some(row) => Finding::new(
            Verdict::Inconclusive,
            format!("Too few trials to resolve δ for {}.", row.place()),
        ),
        None if unresolved.is_empty() => {
            Finding::new(Verdict::Holds, "Each interval lies under δ.")
        }
        None => Finding::new(
            Verdict::Holds,
            format!(
                "In {} of them the interval reaches above δ, and a proof settles it.",
                unresolved.len()
            ),
        ),
    };
    no_excess_error(rows).and(resolution)
}

/// The largest floor that binds the row's solver, less its uncertainty. The best floor needs an
/// error of at most δ on every secret, and a family's own floor only on that family.
fn binding_floor(row: &Row) -> Option<f64> {
    let floor = if row.keeps_to_delta_everywhere() {
        row.best_floor()? - row.of(Col::BestFloorMargin).unwrap_or_default()
    } else {
        row.of(Col::Floor)
            .filter(|&floor| Some(floor) != row.of(Col::FloorInstance))?
    };
    (floor > 0.0).then_some(floor)
}

/// Fails if a solver whose error is at most δ averages fewer queries than a floor that binds it.
pub fn above_floor(rows: &[&Row]) -> Finding {
    let correct = rows.iter().filter(|row| !row.exceeds_delta(FALSE_ALARM));
    let bound: Vec<(&Row, f64)> = correct
        .filter_map(|&row| Some((row, binding_floor(row)?)))
        .collect();
    let ratio = |&(row, floor): &(&Row, f64)| row.queries.value / floor;
    let is_certainly_under =
        |&&(row, floor): &&(&Row, f64)| row.basis().is_some() && row.queries.high < floor;
    if let Some(under) = bound.iter().find(is_certainly_under) {
        let (place, ratio) = (under.0.place(), short(ratio(under)));
        return Finding::new(
            Verdict::Fails,
            format!("A correct solver is under a floor: {place} spends {ratio} times it."),
        );
    }
    let Some(nearest) = bound.iter().min_by(|a, b| ratio(a).total_cmp(&ratio(b))) else {
        return no_rows();
    };
    let verdict = if ratio(nearest) < 1.0 {
        Verdict::Inconclusive
    } else {
        Verdict::Holds
    };
    let (cells, place) = (counted(bound.len(), "cell"), nearest.0.place());
    Finding::new(
        verdict,
        format!(
            "Of {cells}, the nearest to its floor spends {} times it ({place}).",
            short(ratio(nearest))
        ),
    )
}
