//! A result as a short table, and as JSON.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use crate::results::Results;
use crate::store::folder::SUMMARY;
use crate::summary::estimate::Estimate;
use crate::summary::verdict::{self, FALSE_ALARM};
use crate::summary::{
    CellJson, ErrorJson, ErrorStatus, Row, WEAK_FLOOR, WHOM_FLOORS_BIND, split_dimensions,
};
use crate::text::number::{grouped, round_to, short};
use crate::text::table::{Markup, Table};
use crate::text::{self, counted};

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
            rounds: row.number("rounds_mean"),
            floor: row.number("floor"),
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
    let mut header = vec!["row", "solver"];
    header.extend(varying.iter().map(|dimension| dimension.symbol()));
    header.extend([
        "trials",
        "failures",
        "error (95%)",
        "by",
        "queries",
        "± (95%)",
        "× best floor",
        "which",
        "rounds",
        "verdict",
    ]);
    let mut table = Table::new(&header);
    for (number, row) in (1..=MAX_TABLE_ROWS).zip(rows) {
        let margin = Some(row.queries.high - row.queries.value).filter(|it| it.is_finite());
        let mut cells = vec![number.to_string(), row.solver.clone()];
        cells.extend(
            varying
                .iter()
                .map(|&it| text::shortened(&row.dimension(it), 30)),
        );
        cells.extend([
            grouped(row.trials.into()),
            grouped(row.failures.into()),
            row.error_text(),
            row.method_text().to_owned(),
            short(row.queries.value),
            margin
                .map(|margin| short(round_to(margin, 2)))
                .unwrap_or_default(),
            row.times_best_floor().map(short).unwrap_or_default(),
            row.floor_name().to_owned(),
            row.number("rounds_mean").map(short).unwrap_or_default(),
            ErrorStatus::of(row, FALSE_ALARM / rows.len() as f64)
                .text(row)
                .to_owned(),
        ]);
        table.push(cells);
    }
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
