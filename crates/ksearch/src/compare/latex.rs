//! A comparison as a table for a paper, whose verdicts are marks with footnotes.

use super::{Entry, ErrorStatus};
use crate::results::columns::Shown;
use crate::summary::{Basis, tuned};
use crate::text::number::{round_to, short};
use crate::text::table::Table;
use crate::text::table_cell::{Content, TableCell};

pub const AT_DELTA: &str = "A tuned row stops short of δ, so ratios use its queries at δ: the cost at which its error would reach δ.";

/// Each mark on an error, with its footnote.
fn mark(entry: &Entry) -> (&'static str, &'static str) {
    match (entry.status, entry.row.basis()) {
        (ErrorStatus::WithinDelta, Some(Basis::Proof)) => {
            ("(p)", "Proven to be at most δ on every secret.")
        }
        (ErrorStatus::WithinDelta, Some(Basis::Exact)) => {
            ("(x)", "At most δ by exact computation.")
        }
        (ErrorStatus::WithinDelta, _) => ("(c)", "At most δ by the counted failures."),
        (ErrorStatus::LikelyWithinDelta, _) => (
            "(l)",
            "Likely at most δ by a simulation estimate, which is no upper limit; not confirmed.",
        ),
        (ErrorStatus::Unresolved, _) => ("(?)", "Too few trials to confirm δ."),
        (ErrorStatus::AboveDelta, _) => ("†", "Above δ, perhaps by chance."),
        (ErrorStatus::ExceedsDelta, _) => ("‡", "Above δ."),
    }
}

/// The table and its footnotes.
pub fn table(entries: &[&Entry], columns: &[Shown], has_intervals: bool) -> (Table, Vec<String>) {
    let heading = |column| match column {
        &Shown::Ratio => "÷ baseline",
        &Shown::Error if !has_intervals => "error",
        other => other.heading(),
    };
    let mut table = Table::new(&columns.iter().map(heading).collect::<Vec<_>>());
    for entry in entries {
        let line = entry.line();
        let cell = |column: &Shown| match (column, column.cell(&line)) {
            (Shown::Solver, cell) if entry.is_winner => cell.marked("*"),
            (Shown::Solver, cell) if entry.is_likely_winner => cell.marked("(*)"),
            (Shown::Queries, _) if (1e3..1e10).contains(&entry.row.queries.value) => {
                TableCell::from(round_to(entry.row.queries.value, 3) as u64)
            }
            (Shown::Ratio, cell) if entry.is_baseline => cell.marked(""),
            (Shown::Ratio, _) => entry.ratio.map(|it| it.value).into(),
            (Shown::Error, cell) => match cell.content {
                Content::Interval([value, ..]) if !has_intervals => TableCell::from(value),
                _ => cell,
            }
            .marked(mark(entry).0),
            (Shown::Verdict, cell) => cell.to_string().to_lowercase().as_str().into(),
            (_, cell) => cell,
        };
        table.push(columns.iter().map(cell).collect());
    }
    let mut notes = Vec::new();
    if columns.contains(&Shown::Solver) && entries.iter().any(|it| it.is_winner) {
        notes.push("* The fewest queries with an error of at most δ.".to_owned());
    }
    if columns.contains(&Shown::Solver) && entries.iter().any(|it| it.is_likely_winner) {
        notes.push(
            "(*) The likely winner: the fewest queries, if its estimated error is right."
                .to_owned(),
        );
    }
    for (mark, meaning) in entries
        .iter()
        .filter(|_| columns.contains(&Shown::Error))
        .map(|it| mark(it))
    {
        let note = format!("{mark} {meaning}");
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
    if columns.contains(&Shown::Ratio)
        && entries.iter().any(|it| it.row.queries_at_delta().is_some())
    {
        notes.push(AT_DELTA.to_owned());
    }
    notes.extend(tuned::caveats(&Vec::from_iter(
        entries.iter().map(|it| &it.row),
    )));
    let margins = entries
        .iter()
        .filter_map(|it| it.ratio)
        .map(|it| it.high / it.value - 1.0);
    let widest = margins.filter(|it| it.is_finite()).reduce(f64::max);
    if let Some(margin) = widest.filter(|_| columns.contains(&Shown::Ratio)) {
        notes.push(format!(
            "Ratios are known to ±{}% at 95%.",
            short(round_to(100.0 * margin, 2))
        ));
    }
    (table, notes)
}
