//! Series against a baseline, cell by cell. docs/tuning.md explains the verdicts.

mod pairing;
pub mod render;

use std::collections::HashSet;

use serde::Serialize;

pub use self::pairing::Pairing;
use crate::estimate::Estimate;
use crate::store::row::Row;

/// The chance of calling any difference of a comparison real when none is, over all its cells.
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
        } else if row.error.value > row.problem.delta() {
            Self::AboveDelta
        } else if row.error.high <= row.problem.delta() || row.is_proven() {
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
    /// Its queries over the baseline's; `None` for the baseline itself.
    pub ratio: Option<Estimate>,
    pub is_winner: bool,
    pub is_regression: bool,
}

pub struct Comparison {
    /// For each cell, the baseline and then the others.
    pub contests: Vec<Vec<Entry>>,
    /// Rows with nothing to be compared to.
    pub unmatched: Vec<Row>,
}

impl Comparison {
    /// `tolerance` is the share of extra queries that does not count as a regression.
    pub fn new(pairing: Pairing, tolerance: f64) -> Self {
        let rows = || pairing.contests.iter().flatten();
        let false_alarm = FALSE_ALARM / rows().count() as f64;
        // A normal tail beyond z is at most exp(−z²/2)/2.
        let widen = (-2.0 * (2.0 * false_alarm).ln()).sqrt() / 1.96;
        let broken: HashSet<String> =
            rows().filter(|row| row.exceeds_delta(false_alarm)).map(|row| row.solver.clone()).collect();
        let judge = |rows: Vec<Row>| {
            let (base, base_status) = (rows[0].clone(), ErrorStatus::of(&rows[0], false_alarm));
            let entry = |(index, row): (usize, Row)| {
                let status = ErrorStatus::of(&row, false_alarm);
                let is_dearer = row.queries.ratio(base.queries, widen).low > 1.0 + tolerance;
                let is_less_safe = status == ErrorStatus::ExceedsDelta
                    && (base_status != status || row.error.low > base.error.high);
                // Paying more to mend an error above δ is no regression.
                let is_mended = base_status == ErrorStatus::ExceedsDelta && !status.is_marked();
                let ratio = (index > 0).then(|| row.queries.ratio(base.queries, 1.0));
                Entry {
                    row,
                    status,
                    ratio,
                    is_winner: false,
                    is_regression: index > 0 && (is_less_safe || (is_dearer && !is_mended)),
                }
            };
            let mut entries: Vec<Entry> = rows.into_iter().enumerate().map(entry).collect();
            crown(&mut entries, &broken);
            entries
        };
        Self { contests: pairing.contests.into_iter().map(judge).collect(), unmatched: pairing.unmatched }
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.contests.iter().flatten()
    }

    pub fn regressions(&self) -> usize {
        self.entries().filter(|entry| entry.is_regression).count()
    }
}

/// The winner is the cheapest series that keeps to δ, if it is clearly cheaper than the next.
fn crown(entries: &mut [Entry], broken: &HashSet<String>) {
    let mut eligible: Vec<&mut Entry> = entries
        .iter_mut()
        .filter(|entry| !entry.status.is_marked() && !broken.contains(&entry.row.solver))
        .collect();
    eligible.sort_by(|a, b| a.row.queries.value.total_cmp(&b.row.queries.value));
    if let [best, others @ ..] = eligible.as_mut_slice() {
        best.is_winner =
            others.first().is_none_or(|next| next.row.queries.ratio(best.row.queries, 1.0).low > 1.0);
    }
}
