//! A comparison as JSON.

use serde::Serialize;

use super::{Comparison, Entry, ErrorStatus};
use crate::summary::Col;
use crate::summary::estimate::Estimate;
use crate::summary::tuned::TuningJson;
use crate::summary::{Basis, CellJson, ErrorJson};

#[derive(Serialize)]
struct Whole<'c> {
    cells: Vec<Contest<'c>>,
    unmatched: Vec<Unmatched<'c>>,
    regressions: usize,
    missing: usize,
}

#[derive(Serialize)]
struct Contest<'c> {
    cell: CellJson<'c>,
    baseline: &'c str,
    winner: Option<&'c str>,
    likely_winner: Option<&'c str>,
    series: Vec<Rival<'c>>,
}

#[derive(Serialize)]
struct Rival<'c> {
    solver: &'c str,
    queries: Estimate,
    #[serde(flatten)]
    tuning: TuningJson,
    ratio: Option<Estimate>,
    times_floor: Option<f64>,
    times_best_floor: Option<f64>,
    best_floor_kind: &'c str,
    error: Estimate,
    error_estimate: ErrorJson,
    error_status: ErrorStatus,
    within_delta_by: Option<Basis>,
    regression: bool,
}

#[derive(Serialize)]
struct Unmatched<'c> {
    solver: &'c str,
    cell: CellJson<'c>,
}

fn series(entry: &Entry) -> Rival<'_> {
    Rival {
        solver: &entry.row.solver,
        queries: entry.row.queries,
        tuning: entry.row.tuning_json(),
        ratio: entry.ratio,
        times_floor: entry.row.times(entry.row.of(Col::Floor)),
        times_best_floor: entry.row.times_best_floor(),
        best_floor_kind: entry.row.floor_name(),
        error: entry.row.counted,
        error_estimate: entry.row.error_json(),
        error_status: entry.status,
        within_delta_by: entry
            .row
            .basis()
            .filter(|_| entry.status == ErrorStatus::WithinDelta),
        regression: entry.is_regression,
    }
}

fn contest(entries: &[Entry]) -> Contest<'_> {
    let name_of = |is_so: fn(&&Entry) -> bool| Some(entries.iter().find(is_so)?.row.solver());
    Contest {
        cell: entries[0].row.cell_json(),
        baseline: &entries[0].row.solver,
        winner: name_of(|entry| entry.is_winner),
        likely_winner: name_of(|entry| entry.is_likely_winner),
        series: entries.iter().map(series).collect(),
    }
}

impl Serialize for Comparison {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let unmatched = self.unmatched.iter().map(|it| Unmatched {
            solver: &it.row.solver,
            cell: it.row.cell_json(),
        });
        Whole {
            cells: self
                .contests
                .iter()
                .map(|entries| contest(entries))
                .collect(),
            unmatched: unmatched.collect(),
            regressions: self.regressions(),
            missing: self.missing(),
        }
        .serialize(serializer)
    }
}
