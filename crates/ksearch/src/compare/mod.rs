//! Series against a baseline, cell by cell. docs/tuning.md explains the verdicts.

mod json;
mod pairing;
mod ratios;
mod regression;
mod text;

use std::collections::HashSet;

use serde::Serialize;

pub use self::pairing::Pairing;
use self::pairing::{Contest, Entrant};
pub use self::text::Markup;
use crate::estimate::Estimate;
use crate::summary::Row;

/// For each kind of difference, the chance of calling one real in any cell when none is.
const FALSE_ALARM: f64 = 0.025;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ErrorStatus {
    /// The interval, a proof or the exact analysis puts it at or under δ.
    WithinDelta,
    /// The rate is at most δ, but there are too few trials to be sure.
    Unresolved,
    /// The rate is above δ, which may be chance.
    AboveDelta,
    /// The rate is above δ beyond doubt.
    ExceedsDelta,
}

impl ErrorStatus {
    fn of(row: &Row, false_alarm: f64) -> Self {
        if row.exceeds_delta(false_alarm) {
            Self::ExceedsDelta
        } else if row.seems_above_delta() {
            Self::AboveDelta
        } else if row.error().high <= row.problem.delta() || row.is_proven() {
            Self::WithinDelta
        } else {
            Self::Unresolved
        }
    }

    pub fn is_marked(self) -> bool {
        matches!(self, Self::AboveDelta | Self::ExceedsDelta)
    }
}

pub struct Entry {
    /// With a label that also names its result, when there are two.
    pub row: Row,
    pub status: ErrorStatus,
    pub is_baseline: bool,
    /// Its queries over the baseline's, unless it is the baseline or that makes none.
    pub ratio: Option<Estimate>,
    pub is_winner: bool,
    pub is_regression: bool,
    /// Its ratio looks like a regression, but the stricter test of the gate cannot tell.
    pub is_suspect: bool,
}

pub struct Comparison {
    /// For each cell, the baseline and then the others.
    contests: Vec<Vec<Entry>>,
    /// Rows with nothing to be compared to.
    unmatched: Vec<Entrant>,
}

impl Comparison {
    /// `tolerance` is the share of extra queries that does not count as a regression. Without
    /// one, regressions are not looked for.
    pub fn new(pairing: Pairing, tolerance: Option<f64>) -> Self {
        let rows = || {
            pairing
                .contests
                .iter()
                .flat_map(|it| it.rivals.iter().chain([&it.baseline]))
        };
        let false_alarm = FALSE_ALARM / rows().count() as f64;
        // Failing on a small budget says nothing of the solver's other cells.
        let is_broken = |row: &&Row| row.budget.is_none() && row.exceeds_delta(false_alarm);
        let broken: HashSet<String> = rows()
            .filter(is_broken)
            .map(|row| row.solver.clone())
            .collect();
        let judge = |contest| {
            let mut entries = entries_of(contest, tolerance, false_alarm);
            mark_winner(&mut entries, &broken);
            entries
        };
        Self {
            contests: pairing.contests.into_iter().map(judge).collect(),
            unmatched: pairing.unmatched,
        }
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.contests.iter().flatten()
    }

    /// How many baselines have nothing to be compared with.
    pub fn missing(&self) -> usize {
        self.unmatched.iter().filter(|it| it.is_baseline).count()
    }

    pub fn regressions(&self) -> usize {
        self.entries().filter(|entry| entry.is_regression).count()
    }
}

fn entries_of(
    Contest { baseline, rivals }: Contest,
    tolerance: Option<f64>,
    false_alarm: f64,
) -> Vec<Entry> {
    let entry = |row: Row| Entry {
        status: ErrorStatus::of(&row, false_alarm),
        row,
        is_baseline: false,
        ratio: None,
        is_winner: false,
        is_regression: false,
        is_suspect: false,
    };
    let base = Entry {
        is_baseline: true,
        ..entry(baseline)
    };
    let mut entries: Vec<Entry> = rivals.into_iter().map(entry).collect();
    for rival in &mut entries {
        let (old, new) = (&base.row, &rival.row);
        rival.ratio = new.queries.ratio(old.queries);
        // Paying more to mend an error above δ is no regression.
        let is_mended = base.status == ErrorStatus::ExceedsDelta && !rival.status.is_marked();
        rival.is_regression = tolerance.is_some_and(|tolerance| {
            let is_dearer = regression::is_dearer(old, new, tolerance, false_alarm);
            (is_dearer && !is_mended) || regression::is_less_safe(old, new, tolerance, false_alarm)
        });
        let looks_dearer = tolerance
            .zip(rival.ratio)
            .is_some_and(|(tolerance, ratio)| ratio.low > 1.0 + tolerance);
        rival.is_suspect = looks_dearer && !is_mended && !rival.is_regression;
    }
    entries.insert(0, base);
    entries
}

/// The cheapest series that may keep to δ wins, if it is unmarked and clearly cheaper than the next.
/// So a chance failure leaves the cell undecided, and does not hand it to a dearer series.
fn mark_winner(entries: &mut [Entry], broken: &HashSet<String>) {
    let may_keep_to_delta = |entry: &Entry| {
        entry.status != ErrorStatus::ExceedsDelta
            && entry.row.error().low <= entry.row.problem.delta()
    };
    let mut eligible: Vec<&mut Entry> = entries
        .iter_mut()
        .filter(|entry| may_keep_to_delta(entry) && !broken.contains(&entry.row.solver))
        .collect();
    eligible.sort_by(|a, b| a.row.queries.value.total_cmp(&b.row.queries.value));
    if let [best, others @ ..] = eligible.as_mut_slice() {
        let is_clear = |next: &&mut Entry| {
            let ratio = next.row.queries.ratio(best.row.queries);
            ratio.is_none_or(|ratio| ratio.low > 1.0)
        };
        best.is_winner = !best.status.is_marked() && others.first().is_none_or(is_clear);
    }
}
