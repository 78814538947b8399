//! A comparison as a figure.

use std::path::Path;

use super::Comparison;
use crate::error::{Notes, Result};
use crate::figure::{self, Destination, Figure, comparison_stem, remove_comparison};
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
        remove_comparison(folder)?;
        self.draw_to(&Destination::new(&comparison_stem(folder))?, style, notes)
    }

    fn figure(&self, style: &Style, notes: Notes) -> Option<Figure> {
        let with_ratio = self.entries().filter_map(|it| Some((&it.row, it.ratio?)));
        let baselines = grouped_by(&self.contests, |entries| entries[0].row.solver.as_str());
        let baseline = match baselines.as_slice() {
            [only] => only[0][0].row.solver.as_str(),
            _ => "the old result",
        };
        figure::ratios(&with_ratio.collect::<Vec<_>>(), baseline, style, notes)
    }
}
