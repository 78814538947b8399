//! The rows that lie on one line of a figure.

use super::grouping::{Grouping, joined};
use crate::figure::model::{DataPoint, Dataset, DatasetStyle};
use crate::summary::Row;
use crate::text::grouped_by;

/// The rows of one series, in order of x.
pub struct Trace<'r> {
    pub solver: String,
    /// What sets it apart from other traces of its solver.
    pub group: String,
    pub style: DatasetStyle,
    /// Never empty.
    pub rows: Vec<(&'r Row, DataPoint)>,
}

impl Trace<'_> {
    pub fn label(&self) -> String {
        joined([self.solver.clone(), self.group.clone()])
    }

    pub fn first_row(&self) -> &Row {
        self.rows[0].0
    }

    pub fn points(&self) -> impl Iterator<Item = &DataPoint> {
        self.rows.iter().map(|(_, point)| point)
    }

    pub fn dataset(&self) -> Dataset {
        Dataset {
            label: self.label(),
            style: self.style,
            points: self.points().copied().collect(),
            is_predicted: false,
        }
    }
}

/// The lines of one panel, solver by solver.
pub fn traces<'r>(
    points: impl IntoIterator<Item = (&'r Row, DataPoint)>,
    grouping: &Grouping,
) -> Vec<Trace<'r>> {
    let solvers = grouped_by(points, |(row, _)| grouping.solver(row));
    let lines = solvers
        .into_iter()
        .flat_map(|it| grouped_by(it, |(row, _)| grouping.group(row)));
    let trace = |mut rows: Vec<(&'r Row, DataPoint)>| {
        let (solver, group) = (grouping.solver(rows[0].0), grouping.group(rows[0].0));
        rows.sort_by(|a, b| a.1.x.total_cmp(&b.1.x));
        Trace {
            solver,
            group,
            style: DatasetStyle::default(),
            rows,
        }
    };
    lines.map(trace).collect()
}
