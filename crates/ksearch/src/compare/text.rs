//! A comparison as a table with its conclusions.

use super::{Comparison, Entry, ErrorStatus};
use crate::cell::Dimension;
use crate::summary::{Row, WHOM_FLOORS_BIND, split_dimensions};
use crate::text::number::short;
use crate::text::table::{Table, latex_text, markdown_text};
use crate::text::{counted, grouped_by};

fn verdict(entry: &Entry) -> String {
    let status = match entry.status {
        ErrorStatus::WithinDelta => None,
        ErrorStatus::Unresolved => Some("too few trials to confirm δ"),
        ErrorStatus::AboveDelta => Some("ERROR ABOVE δ (perhaps by chance)"),
        ErrorStatus::ExceedsDelta => Some("ERROR EXCEEDS δ"),
    };
    let marks = [
        entry.is_winner.then_some("winner"),
        entry.is_regression.then_some("regression"),
        status,
    ];
    marks.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn table(comparison: &Comparison, varying: &[Dimension]) -> Table {
    let mut header: Vec<&str> = varying.iter().map(|it| it.symbol()).collect();
    header.extend([
        "solver",
        "queries",
        "÷ baseline (95%)",
        "× best floor",
        "which",
        "error (95%)",
        "verdict",
    ]);
    let mut table = Table::new(&header);
    for entry @ Entry { row, ratio, .. } in comparison.entries() {
        let ratio = ratio.map(|ratio| {
            format!(
                "{} [{}, {}]",
                short(ratio.value),
                short(ratio.low),
                short(ratio.high)
            )
        });
        let no_ratio = if entry.is_baseline {
            "1 (baseline)"
        } else {
            ""
        };
        let mut cells: Vec<String> = varying.iter().map(|&it| row.dimension(it)).collect();
        cells.extend([
            row.solver.clone(),
            short(row.queries.value),
            ratio.unwrap_or_else(|| no_ratio.to_owned()),
            row.times_best_floor().map(short).unwrap_or_default(),
            row.floor_name().to_owned(),
            row.error_text(),
            verdict(entry),
        ]);
        table.push(cells);
    }
    table.without_empty_columns()
}

/// The sentences under the table.
fn conclusions(comparison: &Comparison) -> Vec<String> {
    let cells = comparison.contests.len();
    let by_solver = |pick: fn(&Entry) -> bool| {
        grouped_by(comparison.entries().filter(|entry| pick(entry)), |entry| {
            entry.row.solver.clone()
        })
    };
    let wins = by_solver(|entry| entry.is_winner);
    let mut lines: Vec<String> = wins
        .iter()
        .map(|wins| {
            format!(
                "{} wins {} of {}.",
                wins[0].row.solver,
                wins.len(),
                counted(cells, "comparison")
            )
        })
        .collect();
    if lines.is_empty() {
        lines.push(
            "No winner: no series is clearly the cheapest and keeps to δ in all its cells."
                .to_owned(),
        );
    }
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
    if comparison.entries().any(|it| it.row.best_floor().is_some()) {
        lines.push(WHOM_FLOORS_BIND.to_owned());
    }
    lines
}

#[derive(Clone, Copy)]
pub enum Markup {
    Plain,
    Markdown,
    Latex,
}

impl Comparison {
    pub fn text(&self, markup: Markup) -> String {
        let rows: Vec<&Row> = self.entries().map(|entry| &entry.row).collect();
        let (varying, shared) = split_dimensions(&rows);
        let shared = rows
            .first()
            .map(|row| row.describe(&shared))
            .unwrap_or_default();
        let (table, conclusions) = (table(self, &varying), conclusions(self));
        match markup {
            Markup::Plain => format!(
                "{shared}\n\n{}\n\n{}",
                table.terminal(),
                conclusions.join("\n")
            ),
            Markup::Markdown => {
                let list: String = conclusions
                    .iter()
                    .map(|line| format!("- {}\n", markdown_text(line)))
                    .collect();
                format!("{}\n\n{}\n{list}", markdown_text(&shared), table.markdown())
            }
            // The sentences are comments, so that the table can go into a paper's own float.
            Markup::Latex => {
                let comments = [shared]
                    .into_iter()
                    .chain(conclusions)
                    .map(|line| format!("% {}\n", latex_text(&line)));
                comments.collect::<String>() + &table.latex()
            }
        }
    }
}
