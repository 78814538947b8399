//! A result as a short table, and as JSON.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::columns::{self, Line, Shown};
use crate::results::Results;
use crate::store::folder::SUMMARY;
use crate::summary::Col;
use crate::summary::estimate::Estimate;
use crate::summary::tuned::TuningJson;
use crate::summary::verdict::{self, FALSE_ALARM};
use crate::summary::{
    CellJson, ErrorJson, ErrorStatus, Row, WEAK_FLOOR, WHOM_FLOORS_BIND, split_dimensions,
};
use crate::text::counted;
use crate::text::table::{Markup, Table};

/// Longer tables are for summary.csv.
const MAX_TABLE_ROWS: usize = 200;

#[derive(Serialize)]
struct Json<'r> {
    summary: Option<String>,
    figures: Vec<String>,
    complete: bool,
    rows: Vec<RowJson<'r>>,
}

#[derive(Serialize)]
struct RowJson<'r> {
    solver: &'r str,
    cell: CellJson<'r>,
    trials: u64,
    failures: u64,
    error: Estimate,
    error_estimate: ErrorJson,
    error_status: ErrorStatus,
    queries: Estimate,
    #[serde(flatten)]
    tuning: TuningJson,
    rounds: Option<f64>,
    floor: Option<f64>,
    best_floor: Option<f64>,
    best_floor_kind: &'r str,
}

impl<'r> RowJson<'r> {
    fn of(row: &'r Row, false_alarm: f64) -> Self {
        Self {
            solver: &row.solver,
            cell: row.cell_json(),
            trials: row.trials,
            failures: row.failures,
            error: row.counted,
            error_estimate: row.error_json(),
            error_status: ErrorStatus::of(row, false_alarm),
            queries: row.queries,
            tuning: row.tuning_json(),
            rounds: row.of(Col::RoundsMean),
            floor: row.of(Col::Floor),
            best_floor: row.best_floor(),
            best_floor_kind: row.floor_name(),
        }
    }
}

impl Serialize for Results {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = |path: PathBuf| path.to_string_lossy().into_owned();
        let json = Json {
            summary: self.summary_path().map(text),
            figures: self.figure_paths().into_iter().map(text).collect(),
            complete: self.is_complete(),
            rows: self
                .rows
                .iter()
                .map(|row| RowJson::of(row, FALSE_ALARM / self.rows.len() as f64))
                .collect(),
        };
        json.serialize(serializer)
    }
}

impl fmt::Display for Results {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.table(Markup::Plain))
    }
}

impl Results {
    /// The title, what all rows share, and a table of the first 200, with their numbers.
    pub fn table(&self, markup: Markup) -> String {
        let (shared, table) = table(&self.rows);
        let of_floors = [
            (self.rows.iter().any(Row::has_weak_floor), WEAK_FLOOR),
            (
                self.rows.iter().any(|row| row.best_floor().is_some()),
                WHOM_FLOORS_BIND,
            ),
        ];
        let mut remarks = verdict::remarks(&self.rows.iter().collect::<Vec<_>>());
        remarks.extend(of_floors.iter().filter(|it| it.0).map(|it| it.1.to_owned()));
        table.page(markup, &[self.title().to_owned(), shared], &remarks)
    }
}

/// A line on what all rows share, and a table of the rest.
pub fn table(rows: &[Row]) -> (String, Table) {
    let (varying, shared) = split_dimensions(&rows.iter().collect::<Vec<_>>());
    let mut shown = vec![Shown::RowNumber, Shown::Solver];
    shown.extend(varying.into_iter().map(Shown::Dimension));
    shown.extend(["trials", "failures"].map(|name| Shown::Stored(name.to_owned())));
    shown.extend([
        Shown::Error,
        Shown::Method,
        Shown::Queries,
        Shown::QueriesMargin,
        Shown::QueriesAtDelta,
        Shown::TimesFloor,
        Shown::FloorKind,
        Shown::Rounds,
        Shown::Verdict,
    ]);
    let lines = (1..)
        .zip(rows)
        .take(MAX_TABLE_ROWS)
        .map(|(number, row)| Line {
            row,
            number,
            status: ErrorStatus::of(row, FALSE_ALARM / rows.len() as f64),
            distinctions: Vec::new(),
            ratio: None,
            is_baseline: false,
        });
    let table = columns::table(&shown, lines);
    let mut remarks: Vec<String> = rows
        .first()
        .map(|row| row.describe(&shared))
        .into_iter()
        .collect();
    if rows.len() > MAX_TABLE_ROWS {
        let all = counted(rows.len(), "row");
        remarks.push(format!(
            "the first {MAX_TABLE_ROWS} of {all}; {SUMMARY} has them all"
        ));
    }
    if rows.iter().any(|row| !row.is_complete) {
        remarks.push("PARTIAL: not all trials are in".to_owned());
    }
    remarks.retain(|remark| !remark.is_empty());
    (remarks.join("; "), table.without_empty_columns())
}
