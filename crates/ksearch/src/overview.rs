//! A result as a short table, and as JSON.

use ksearch_core::floor::Kind;
use serde::Serialize;

use crate::estimate::Estimate;
use crate::results::Results;
use crate::store::folder::SUMMARY;
use crate::summary::{CellJson, ErrorJson, Row, WHOM_FLOORS_BIND, split_dimensions};
use crate::text::number::{grouped, round_to, short};
use crate::text::table::Table;
use crate::text::{self, counted};

/// Longer tables are for summary.csv.
const MAX_TABLE_ROWS: usize = 200;
const WEAK_FLOOR: &str = "`instance` is a weak floor, which leaves out the cost of locating the elements, so even the best solver may be far above it";

/// What `run`, `merge` and `plot` print with `--json`.
#[derive(Serialize)]
pub struct Overview<'r> {
    pub summary: String,
    pub figures: Vec<String>,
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
    queries: Estimate,
    rounds: Option<f64>,
    floor: Option<f64>,
    best_floor: Option<f64>,
    best_floor_kind: &'r str,
}

impl<'r> RowJson<'r> {
    fn of(row: &'r Row) -> Self {
        Self {
            solver: &row.solver,
            cell: row.cell_json(),
            trials: row.trials,
            failures: row.failures,
            error: row.counted,
            error_estimate: row.error_json(),
            queries: row.queries,
            rounds: row.number("rounds_mean"),
            floor: row.number("floor"),
            best_floor: row.best_floor(),
            best_floor_kind: row.floor_name(),
        }
    }
}

impl<'r> Overview<'r> {
    pub fn of(results: &'r Results) -> Self {
        let path = |name: &str| results.folder.join(name).to_string_lossy().into_owned();
        Self {
            summary: path(SUMMARY),
            figures: results.figure_files.iter().map(|name| path(name)).collect(),
            complete: results.is_complete(),
            rows: results.rows.iter().map(RowJson::of).collect(),
        }
    }
}

/// The title, what all rows share, and the table.
pub fn terminal_table(results: &Results) -> String {
    let (shared, table) = table(&results.rows);
    let has_floor = results.rows.iter().any(|row| row.best_floor().is_some());
    let remark = if has_floor { WHOM_FLOORS_BIND } else { "" };
    format!(
        "{}\n{shared}\n\n{}\n\n{remark}",
        results.title(),
        table.terminal()
    )
}

/// A line on what all rows share, and a table of the rest.
pub fn table(rows: &[Row]) -> (String, Table) {
    let (varying, shared) = split_dimensions(&rows.iter().collect::<Vec<_>>());
    let mut header = vec!["solver"];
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
    ]);
    let mut table = Table::new(&header);
    for row in rows.iter().take(MAX_TABLE_ROWS) {
        let margin = Some(row.queries.high - row.queries.value).filter(|it| it.is_finite());
        let mut cells = vec![row.solver.clone()];
        cells.extend(
            varying
                .iter()
                .map(|&it| text::shortened(&row.dimension(it), 30)),
        );
        cells.extend([
            grouped(row.trials.into()),
            grouped(row.failures.into()),
            row.error_text(),
            row.error_method.name().to_owned(),
            short(row.queries.value),
            margin
                .map(|margin| short(round_to(margin, 2)))
                .unwrap_or_default(),
            row.times_best_floor().map(short).unwrap_or_default(),
            row.floor_name().to_owned(),
            row.number("rounds_mean").map(short).unwrap_or_default(),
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
    if rows
        .iter()
        .any(|row| row.floor_name() == Kind::Instance.name())
    {
        remarks.push(WEAK_FLOOR.to_owned());
    }
    if rows.iter().any(|row| !row.is_complete) {
        remarks.push("PARTIAL: not all trials are in".to_owned());
    }
    remarks.retain(|remark| !remark.is_empty());
    (remarks.join("; "), table.without_empty_columns())
}
