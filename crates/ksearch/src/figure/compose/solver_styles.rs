//! The colour and the marker of each solver.

use std::collections::{HashMap, HashSet};

use ksearch_core::Solver;

use super::trace::Trace;
use crate::cell::Origin;
use crate::figure::model::{COLOURS, DatasetStyle, MARKERS, PATTERNS};
use crate::summary::Row;
use crate::text::grouped_by;

/// By label, each with its place in the result.
pub struct SolverStyles(HashMap<String, (usize, DatasetStyle)>);

/// The number of a solver's colour and marker in every result, unless another series has taken it.
pub fn usual_number(solver: Option<Solver>, origin: Option<Origin>) -> Option<usize> {
    match (solver?, origin) {
        (Solver::Bayes(_), _) => Some(1),
        (Solver::Bisect(_), _) => Some(3),
        (Solver::Scan(_), _) => Some(4),
        (Solver::Walk(_) | Solver::Paper(_), Some(Origin::Default)) => Some(0),
        (Solver::Walk(_) | Solver::Paper(_), Some(Origin::Proven)) => Some(5),
        (Solver::Walk(_) | Solver::Paper(_), _) => Some(2),
        _ => None,
    }
}

impl SolverStyles {
    pub fn of(rows: &[&Row]) -> Self {
        let mut firsts: Vec<&Row> = grouped_by(rows, |row| row.solver.as_str())
            .iter()
            .map(|rows| *rows[0])
            .collect();
        // Each block's first series chooses before the others, since it may stand for them all.
        let mut blocks = HashSet::new();
        let leaders: HashSet<&str> = firsts
            .iter()
            .filter(|row| blocks.insert(row.solver.name()))
            .map(|row| row.solver.as_str())
            .collect();
        firsts.sort_by_key(|row| !leaders.contains(row.solver.as_str()));
        let usual = |row: &Row| usual_number(row.kind.solver(), row.origin);
        let reserved: HashSet<usize> = firsts.iter().filter_map(|row| usual(row)).collect();
        // The colours of the solvers that are met most often come last.
        let mut spare = [6, 3, 5, 4, 2, 0, 1]
            .into_iter()
            .chain(7..)
            .filter(|it| !reserved.contains(it));
        let (mut styles, mut taken) = (HashMap::new(), HashSet::new());
        for (place, row) in firsts.into_iter().enumerate() {
            let usual = usual(row).filter(|&number| taken.insert(number));
            let number = usual.or_else(|| spare.next()).unwrap_or_default();
            let style = DatasetStyle {
                colour: number % COLOURS,
                marker: number % MARKERS,
                is_hollow: row.is_from_paper(),
                dashes: 0,
            };
            styles.insert(row.solver.to_string(), (place, style));
        }
        Self(styles)
    }

    /// Gives each trace its solver's style. Where a solver has several lines, they differ in marker
    /// and dashes, and in colour too if it is the only solver. Traces of one label look alike, and
    /// others differ in their markers, so that they can be told apart in grey.
    pub fn dress<'t, 'r: 't>(&self, traces: impl Iterator<Item = &'t mut Trace<'r>>) {
        let labels = grouped_by(traces, |trace| trace.label());
        let is_alone = labels
            .windows(2)
            .all(|pair| pair[0][0].solver == pair[1][0].solver);
        let mut groups = HashMap::new();
        let with_place = |same: Vec<&'t mut Trace<'r>>| {
            let next = groups.len();
            (*groups.entry(same[0].group.clone()).or_insert(next), same)
        };
        let mut labels: Vec<_> = labels.into_iter().map(with_place).collect();
        // Each solver's first line chooses before the others, and so keeps its usual marker.
        labels.sort_by_key(|(place, _)| *place);
        let mut taken = HashSet::new();
        for (place, same) in labels {
            // A line through several settings of a solver has the style of the first in the result.
            let rows = same.iter().flat_map(|it| &it.rows);
            let styles = rows.filter_map(|(row, _)| self.0.get(row.solver()));
            let own = styles
                .min_by_key(|it| it.0)
                .map(|it| it.1)
                .unwrap_or_default();
            let mut markers = (0..MARKERS).map(|by| (own.marker + place + by) % MARKERS);
            let free = markers.find(|&marker| taken.insert((marker, own.is_hollow)));
            let style = DatasetStyle {
                colour: (own.colour + if is_alone { place } else { 0 }) % COLOURS,
                marker: free.unwrap_or((own.marker + place) % MARKERS),
                dashes: place % PATTERNS,
                ..own
            };
            same.into_iter().for_each(|trace| trace.style = style);
        }
    }
}
