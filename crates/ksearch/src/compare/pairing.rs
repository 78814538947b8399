//! Which rows are compared with which.

use std::collections::{HashMap, HashSet};

use crate::cell::Label;
use crate::error::{Error, Result};
use crate::summary::Row;
use crate::text::{self, grouped_by};

pub struct Pairing {
    pub(super) contests: Vec<Contest>,
    pub(super) unmatched: Vec<Entrant>,
}

/// Rows of one cell.
pub struct Contest {
    pub baseline: Row,
    /// Empty where a cell has one solver, which then only gets its verdict on δ.
    pub rivals: Vec<Row>,
}

/// A row on its way into a contest.
#[derive(Debug)]
pub struct Entrant {
    pub row: Row,
    pub is_baseline: bool,
    /// The label of the baseline that it is set against, or its own if it is against none.
    against: Label,
}

fn labels(rows: &[Row]) -> Vec<Label> {
    let series = grouped_by(rows, |row| row.solver.as_str());
    series.iter().map(|rows| rows[0].solver.clone()).collect()
}

fn known_label(label: &str, known: &[Label]) -> Result<Label> {
    if let Some(found) = known.iter().find(|candidate| *candidate == label) {
        return Ok(found.clone());
    }
    let some: Vec<&str> = known.iter().take(20).map(Label::as_str).collect();
    Err(Error::Input(format!(
        "no solver has the label \"{label}\"; {}",
        text::remedy(label, &some)
    )))
}

/// The old label of each new series that has one: the same label, or else the only one left over
/// that differs from it just in the constants that it lists.
fn namesakes(old: &[Label], new: &[Label]) -> HashMap<Label, Label> {
    let mut namesakes = HashMap::new();
    let (old_alone, new_alone) = (left_over(old, new), left_over(new, old));
    let known: HashSet<&Label> = old.iter().collect();
    for label in new {
        let bare = label.name();
        let namesake = match (
            old_alone.get(&bare).map(Vec::as_slice),
            new_alone.get(&bare).map(Vec::as_slice),
        ) {
            (Some(&[theirs]), Some(&[ours])) if ours == label => theirs,
            _ if known.contains(label) => label,
            _ => continue,
        };
        namesakes.insert(label.clone(), namesake.clone());
    }
    namesakes
}

/// The labels that `others` lacks, by their form without constants.
fn left_over<'l>(labels: &'l [Label], others: &[Label]) -> HashMap<String, Vec<&'l Label>> {
    let mut alone: HashMap<String, Vec<&Label>> = HashMap::new();
    let others: HashSet<&Label> = others.iter().collect();
    for label in labels.iter().filter(|label| !others.contains(label)) {
        alone.entry(label.name()).or_default().push(label);
    }
    alone
}

impl Pairing {
    /// The solvers of one result, against `baseline` or the first of them.
    pub fn within(rows: Vec<Row>, baseline: Option<&str>) -> Result<Self> {
        let known = labels(&rows);
        let first = known.first().map_or("", Label::as_str);
        let baseline = known_label(baseline.unwrap_or(first), &known)?;
        let entrant = |row: Row| Entrant {
            is_baseline: row.solver == baseline,
            against: baseline.clone(),
            row,
        };
        Self::of(rows.into_iter().map(entrant).collect(), 1)
    }

    /// Each solver of `new` against its namesake in `old`. With a `baseline`, or with no
    /// namesakes, all are set against one solver of `old`.
    pub fn between(old: Vec<Row>, new: Vec<Row>, baseline: Option<&str>) -> Result<Self> {
        let old_labels = labels(&old);
        let namesakes = namesakes(&old_labels, &labels(&new));
        let only_baseline = match baseline {
            Some(label) => Some(known_label(label, &old_labels)?),
            None if namesakes.is_empty() => old_labels.first().cloned(),
            None => None,
        };
        let mut entrants = Vec::new();
        for mut row in old {
            let is_baseline = only_baseline
                .as_ref()
                .is_none_or(|label| *label == row.solver);
            let against = row.solver.clone();
            row.solver = row.solver.with_word("(old)");
            entrants.push(Entrant {
                row,
                is_baseline,
                against,
            });
        }
        for mut row in new {
            let baseline = only_baseline.as_ref().or(namesakes.get(&row.solver));
            let against = baseline.unwrap_or(&row.solver).clone();
            row.solver = row.solver.with_word("(new)");
            entrants.push(Entrant {
                row,
                is_baseline: false,
                against,
            });
        }
        Self::of(entrants, 2)
    }

    /// A contest needs its baseline, and the `fewest` rows in all.
    fn of(mut entrants: Vec<Entrant>, fewest: usize) -> Result<Self> {
        let digits = entrants
            .iter()
            .map(|it| it.row.digits)
            .max()
            .unwrap_or_default();
        entrants.iter_mut().for_each(|it| it.row.digits = digits);
        let (mut contests, mut unmatched) = (Vec::new(), Vec::new());
        for mut group in grouped_by(entrants, |it| (it.against.clone(), it.row.point())) {
            match group.iter().position(|it| it.is_baseline) {
                Some(place) if group.len() >= fewest => contests.push(Contest {
                    baseline: group.remove(place).row,
                    rivals: group.into_iter().map(|it| it.row).collect(),
                }),
                _ => unmatched.extend(group),
            }
        }
        if let (true, [first, .., last]) = (contests.is_empty(), unmatched.as_slice()) {
            return Err(Error::Input(format!(
                "the two sides have no cell in common, so run both on the same grid; the rows go from\n  {}\nto\n  {}",
                first.row.place(),
                last.row.place()
            )));
        }
        Ok(Self {
            contests,
            unmatched,
        })
    }
}
