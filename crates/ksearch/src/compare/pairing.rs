//! Which rows are compared with which.

use anyhow::{Result, bail, ensure};

use crate::store::row::Row;
use crate::text::{self, grouped_by};

pub struct Pairing {
    /// Rows of one cell, with the baseline first.
    pub contests: Vec<Vec<Row>>,
    pub unmatched: Vec<Row>,
}

fn labels(rows: &[Row]) -> Vec<&str> {
    grouped_by(rows, |row| row.solver.clone()).into_iter().map(|group| group[0].solver.as_str()).collect()
}

fn known_label<'r>(label: &str, rows: &'r [Row]) -> Result<&'r str> {
    let known = labels(rows);
    match known.iter().find(|&&candidate| candidate == label) {
        Some(found) => Ok(found),
        None => bail!(
            "no solver has the label \"{label}\"; {}",
            text::remedy(label, &known[..known.len().min(20)])
        ),
    }
}

impl Pairing {
    /// The solvers of one result, against `baseline` or the first of them.
    pub fn within(rows: Vec<Row>, baseline: Option<&str>) -> Result<Self> {
        let known = labels(&rows);
        ensure!(
            known.len() > 1,
            "the result has one solver, so there is nothing to compare; add a [[solver]] block, or name a second result"
        );
        let baseline = baseline.map_or(Ok(known[0]), |label| known_label(label, &rows))?.to_owned();
        Self::of(rows.into_iter().map(|row| (row.solver == baseline, String::new(), row)))
    }

    /// Each solver of `new` against its namesake in `old`. With a `baseline`, or with no label in
    /// common, all are set against one solver of `old`.
    pub fn between(old: Vec<Row>, new: Vec<Row>, baseline: Option<&str>) -> Result<Self> {
        let (old_labels, new_labels) = (labels(&old), labels(&new));
        let baseline = match baseline {
            Some(label) => Some(known_label(label, &old)?.to_owned()),
            None if old_labels.iter().any(|label| new_labels.contains(label)) => None,
            None => Some(old_labels[0].to_owned()),
        };
        let side = |rows: Vec<Row>, is_old: bool| {
            let baseline = baseline.clone();
            rows.into_iter().map(move |mut row| {
                let is_baseline = is_old && baseline.as_ref().is_none_or(|label| *label == row.solver);
                let contest = if baseline.is_some() && (is_baseline || !is_old) {
                    String::new()
                } else {
                    row.solver.clone()
                };
                row.solver = format!("{} ({})", row.solver, if is_old { "old" } else { "new" });
                (is_baseline, contest, row)
            })
        };
        Self::of(side(old, true).chain(side(new, false)))
    }

    /// Takes each row with whether it is a baseline, and the name of its contest within the cell.
    fn of(rows: impl Iterator<Item = (bool, String, Row)>) -> Result<Self> {
        let mut pairing = Self { contests: Vec::new(), unmatched: Vec::new() };
        for mut group in grouped_by(rows, |(_, contest, row)| (contest.clone(), row.cell())) {
            group.sort_by_key(|entry| !entry.0);
            let is_contest = group[0].0 && group.len() > 1;
            let rows = group.into_iter().map(|entry| entry.2);
            if is_contest { pairing.contests.push(rows.collect()) } else { pairing.unmatched.extend(rows) }
        }
        if let (true, [first, .., last]) = (pairing.contests.is_empty(), pairing.unmatched.as_slice()) {
            let [first, last] = [first, last]
                .map(|row| format!("{} at {}", row.solver, row.describe(&crate::store::row::DIMENSIONS)));
            bail!(
                "the two sides have no cell in common, so run both on the same grid; the rows go from\n  {first}\nto\n  {last}"
            );
        }
        Ok(pairing)
    }
}
