//! Writes summary.csv. It holds nothing that depends on timing or on how the work was divided.

use std::io;

use rayon::ThreadPool;
use rayon::prelude::*;

use super::analysed::Analysed;
use super::columns::{self, Column, Kind};
use super::measured::Measured;
use super::names;
use crate::cell::Value;
use crate::error::{IoContext, Result};
use crate::note::Note;

/// Rows are computed side by side, this many at a time.
const ROWS_AT_ONCE: usize = 4096;

/// Spreadsheets run a cell that starts with one of `= + - @` as a formula, unless `'` comes first.
fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@'])
}

pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| needs_guard(rest))
        .unwrap_or(text)
}

pub fn fields(columns: &[Column], cell: &Analysed) -> Vec<String> {
    let field = |column: &Column| match column.kind {
        Kind::Text => guarded(column.value(cell).unwrap_or_default()),
        Kind::Setting => setting(cell, column.name),
        _ => column.value(cell).unwrap_or_default(),
    };
    columns.iter().map(field).collect()
}

fn guarded(text: String) -> String {
    if needs_guard(&text) {
        format!("'{text}")
    } else {
        text
    }
}

fn setting(cell: &Analysed, name: &str) -> String {
    match cell.setting(name) {
        Some(Value::Text(word)) => guarded(word),
        other => other.map(|it| it.to_string()).unwrap_or_default(),
    }
}

/// The table, and any warnings about its rows.
pub fn summary(cells: &[Measured], pool: &ThreadPool) -> Result<(String, Vec<Note>)> {
    let (mut table, mut warnings) = (Vec::new(), Vec::new());
    write(cells, pool, &mut table, &mut warnings).doing(|| "cannot make the table".to_owned())?;
    Ok((String::from_utf8(table).unwrap_or_default(), warnings))
}

fn write(
    cells: &[Measured],
    pool: &ThreadPool,
    out: &mut Vec<u8>,
    warnings: &mut Vec<Note>,
) -> io::Result<()> {
    let columns = columns::all();
    let mut csv = csv::Writer::from_writer(out);
    let parameters = parameter_names(cells);
    let ours = columns
        .iter()
        .map(|column| names::heading(column.name, &parameters));
    csv.write_record(ours.chain(parameters.iter().map(|&name| name.to_owned())))?;
    for some in cells.chunks(ROWS_AT_ONCE) {
        let row = |measured: &Measured| {
            let cell = Analysed::new(measured);
            let mut fields = fields(&columns, &cell);
            fields.extend(parameters.iter().map(|name| setting(&cell, name)));
            (fields, cell.error_rate().warnings.clone())
        };
        let rows: Vec<_> = pool.install(|| some.par_iter().map(row).collect());
        for (fields, warning) in rows {
            csv.write_record(fields)?;
            warnings.extend(warning);
        }
    }
    csv.flush()
}

/// The parameters of users' solvers and families that need a column of their own.
fn parameter_names<'c>(cells: &'c [Measured]) -> Vec<&'c str> {
    let (mut names, constants) = (Vec::new(), ksearch_core::Solver::constant_names());
    for Measured { cell, .. } in cells {
        let of_solver = cell.series.method.parameters().iter().map(|it| &it.0);
        for name in of_solver.chain(cell.point.instance.parameters.iter().map(|it| &it.0)) {
            if !names.contains(&name.as_str()) && !constants.contains(&name.as_str()) {
                names.push(name.as_str());
            }
        }
    }
    names
}
