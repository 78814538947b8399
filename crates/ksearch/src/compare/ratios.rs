//! A comparison as a figure.

use std::path::Path;

use super::{Comparison, Entry};
use crate::error::{Notes, Result};
use crate::figure::loose::{self, Destination};
use crate::figure::{Figure, automatic, build};
use crate::summary::Row;
use crate::sweep::style::Style;
use crate::text::grouped_by;

impl Comparison {
    pub fn draw_to(&self, destination: &Destination, style: &Style, notes: Notes) -> Result<()> {
        match self.figure(style, notes) {
            Some(figure) => destination.save(&figure, notes)?,
            None => notes("note: no cell has a ratio, so there is no figure".to_owned()),
        }
        Ok(())
    }

    /// Replaces the figure of an earlier comparison in a result folder.
    pub fn draw_into(&self, folder: &Path, style: &Style, notes: Notes) -> Result<()> {
        loose::remove_comparison(folder)?;
        self.draw_to(
            &Destination::new(&loose::comparison_stem(folder))?,
            style,
            notes,
        )
    }

    /// The ratios against the axis that varies most.
    fn figure(&self, style: &Style, notes: Notes) -> Option<Figure> {
        let rows: Vec<Row> = self.entries().filter_map(with_ratio_as_queries).collect();
        let mut spec = automatic::lines(
            automatic::varying(&rows).first().copied(),
            "queries",
            &["1"],
            style,
        )?;
        let baselines = grouped_by(&self.contests, |entries| entries[0].row.solver.as_str());
        let baseline = match baselines.as_slice() {
            [only] => only[0][0].row.solver.as_str(),
            _ => "the old result",
        };
        spec.rings_errors = true;
        spec.y.label = Some("queries ÷ baseline".to_owned());
        spec.curves[0].label = Some(format!("baseline: {baseline}"));
        build::figure(
            &spec,
            &rows,
            &format!("Queries relative to {baseline}"),
            notes,
        )
    }
}

fn with_ratio_as_queries(entry: &Entry) -> Option<Row> {
    let mut row = entry.row.clone();
    row.queries = entry.ratio?;
    Some(row)
}
