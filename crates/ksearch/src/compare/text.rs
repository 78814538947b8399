//! A comparison as a table with its conclusions.

use std::fmt;

use super::{Comparison, Entry, ErrorStatus, Obstacle};
use crate::error::Result;
use crate::results::columns::{self, Shown};
use crate::summary::{Row, WEAK_FLOOR, WHOM_FLOORS_BIND, split_dimensions, verdict};
use crate::text::table::{Markup, Table};
use crate::text::{counted, grouped_by, latex};

const USUAL: [Shown; 9] = [
    Shown::Solver,
    Shown::Queries,
    Shown::QueriesAtDelta,
    Shown::Ratio,
    Shown::TimesFloor,
    Shown::FloorKind,
    Shown::Error,
    Shown::Method,
    Shown::Verdict,
];
const TRY_EDGES: &str = "Without a proof, a verdict is about its family alone. The family `edges` has the secrets on which an off-by-one shows.";

/// The sentences under the table.
fn conclusions(comparison: &Comparison) -> Vec<String> {
    let cells = comparison.contests.iter().filter(|it| it.len() > 1).count();
    let by_solver = |pick: fn(&Entry) -> bool| {
        grouped_by(comparison.entries().filter(|entry| pick(entry)), |entry| {
            entry.row.solver.clone()
        })
    };
    let mut lines = Vec::new();
    let rivalries = counted(cells, "comparison");
    for wins in by_solver(|entry| entry.is_winner) {
        lines.push(format!(
            "{} wins {} of {rivalries}.",
            wins[0].row.solver,
            wins.len()
        ));
    }
    if lines.is_empty() && cells > 0 {
        lines.push(
            "No winner: no series is clearly the cheapest and shown to keep to δ.".to_owned(),
        );
    }
    for wins in by_solver(|entry| entry.is_likely_winner) {
        lines.push(format!(
            "{} is the likely winner in {} of {rivalries}, but only an estimate says that \
             it keeps to δ.",
            wins[0].row.solver,
            wins.len()
        ));
    }
    let hindered = comparison
        .entries()
        .filter_map(|it| Some((&it.row.solver, it.obstacle.as_ref()?)));
    for same in grouped_by(hindered, |it| *it) {
        let ((solver, obstacle), cells) = (same[0], counted(same.len(), "cell"));
        let reason = match obstacle {
            Obstacle::Exceeds(place) => format!("it exceeds the same δ elsewhere: {place}"),
            Obstacle::Rival(rival, standing) => format!("{rival} {standing}"),
        };
        lines.push(format!(
            "{solver} is the cheapest in {cells} but cannot win, since {reason}."
        ));
    }
    lines.extend(
        comparison
            .uses_costs_at_delta()
            .then(|| super::latex::AT_DELTA.to_owned()),
    );
    let marks = [
        (
            "Error exceeds δ",
            by_solver(|entry| entry.status == ErrorStatus::ExceedsDelta),
        ),
        (
            "Error above δ, perhaps by chance",
            by_solver(|entry| entry.status == ErrorStatus::AboveDelta),
        ),
    ];
    for (mark, series) in marks.iter().filter(|(_, series)| !series.is_empty()) {
        let named = |cells: &Vec<&Entry>| {
            format!(
                "{} in {}",
                cells[0].row.solver,
                counted(cells.len(), "cell")
            )
        };
        lines.push(format!(
            "{mark}: {}.",
            series.iter().map(named).collect::<Vec<_>>().join("; ")
        ));
    }
    for entry in comparison
        .entries()
        .filter(|it| !it.is_baseline && it.ratio.is_none())
    {
        lines.push(format!(
            "No ratio for {}, since the baseline makes no queries there.",
            entry.row.place()
        ));
    }
    if comparison.regressions() > 0 {
        lines.push(format!(
            "{} against the baseline.",
            counted(comparison.regressions(), "regression")
        ));
    }
    let suspects = comparison.entries().filter(|it| it.is_suspect).count();
    if suspects > 0 {
        lines.push(format!("In {}, the new series looks dearer, but that may be chance among so few trials and so many cells; raise `trials` to settle it.", counted(suspects, "cell")));
    }
    let is_redefined = |entries: &&Vec<Entry>| {
        entries
            .iter()
            .any(|it| it.row.definition != entries[0].row.definition)
    };
    if let Some(entries) = comparison.contests.iter().find(is_redefined) {
        lines.push(format!("Warning: the two results define the family `{}` differently, so its secrets are not the same.", entries[0].row.instance));
    }
    lines.extend(
        comparison
            .unmatched
            .iter()
            .map(|it| format!("Only on one side: {}.", it.row.place())),
    );
    lines.extend(verdict::remarks(
        &comparison.entries().map(|it| &it.row).collect::<Vec<_>>(),
    ));
    let has = |is_so: &dyn Fn(&Row) -> bool| comparison.entries().any(|it| is_so(&it.row));
    let has_own_solver = has(&|row| row.kind.solver().is_none());
    let remarks = [
        (
            has_own_solver && !has(&|row| row.instance == "edges"),
            TRY_EDGES,
        ),
        (has(&Row::has_weak_floor), WEAK_FLOOR),
        (has(&|row| row.best_floor().is_some()), WHOM_FLOORS_BIND),
    ];
    lines.extend(remarks.iter().filter(|it| it.0).map(|it| it.1.to_owned()));
    lines
}

impl Comparison {
    /// The table with its conclusions. It has the usual columns unless `columns` names some.
    ///
    /// # Errors
    /// If a name is no column's.
    pub fn table(&self, markup: Markup, columns: &[&str]) -> Result<String> {
        let entries: Vec<&Entry> = self.entries().collect();
        let rows: Vec<&Row> = entries.iter().map(|entry| &entry.row).collect();
        let (varying, shared) = split_dimensions(&rows);
        let above: Vec<String> = rows
            .first()
            .map(|row| row.describe(&shared))
            .into_iter()
            .collect();
        let mut columns: Vec<Shown> = columns
            .iter()
            .map(|it| Shown::named(it, &rows))
            .collect::<Result<_>>()?;
        let are_named = !columns.is_empty();
        if !are_named {
            let in_footnotes = [Shown::FloorKind, Shown::Method, Shown::Verdict];
            let has_ratios = entries.iter().any(|it| !it.is_baseline);
            let own = USUAL
                .into_iter()
                .filter(|it| *it != Shown::Ratio || has_ratios);
            let own = own.filter(|it| markup != Markup::Latex || !in_footnotes.contains(it));
            columns.extend(varying.into_iter().map(Shown::Dimension).chain(own));
        }
        let trimmed = |table: Table| {
            if are_named {
                table
            } else {
                table.without_empty_columns()
            }
        };
        if markup == Markup::Latex {
            let form = |dropped: &[Shown], has_intervals| {
                let mut kept = columns.clone();
                kept.retain(|it| !dropped.contains(it));
                let (table, notes) = super::latex::table(&entries, &kept, has_intervals);
                (trimmed(table).tabular(), notes)
            };
            let mut forms = vec![form(&[], true)];
            if !are_named {
                let derived = [Shown::TimesFloor, Shown::Ratio];
                forms.extend([
                    form(&derived[..1], true),
                    form(&derived, true),
                    form(&derived, false),
                ]);
                forms.dedup();
            }
            return Ok(
                latex::comments(&[above, conclusions(self)].concat()) + &latex::fitted(&forms)
            );
        }
        let table = columns::table(&columns, entries.iter().map(|it| it.line()));
        Ok(trimmed(table).page(markup, &above, &conclusions(self)))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.table(Markup::Plain, &[]).map_err(|_| fmt::Error)?)
    }
}
