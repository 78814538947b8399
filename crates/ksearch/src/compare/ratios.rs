//! A comparison as a figure.

use std::path::Path;

use super::Comparison;
use crate::error::Result;
use crate::figure::{self, Figure, comparison_stem, remove_comparison};
use crate::note::{Notes, as_lines};
use crate::text::grouped_by;

impl Comparison {
    /// Puts its figure in a result folder, in place of an earlier comparison's.
    ///
    /// # Errors
    /// As [`Figure::save`].
    pub fn draw_into(&self, folder: &Path, on_note: impl Fn(String)) -> Result<()> {
        remove_comparison(folder)?;
        let figure = self.figure(&on_note);
        figure.map_or(Ok(()), |it| it.save(comparison_stem(folder), on_note))
    }

    /// The ratios against what varies most, if any cell has one. `on_note` receives any remarks.
    pub fn figure(&self, on_note: impl Fn(String)) -> Option<Figure> {
        self.figure_noting(&as_lines(&on_note))
    }

    /// The same, where each note keeps its kind. Not promised.
    #[doc(hidden)]
    pub fn figure_noting(&self, notes: Notes) -> Option<Figure> {
        let with_ratio = self.entries().filter_map(|it| Some((&it.row, it.ratio?)));
        let baselines = grouped_by(&self.contests, |entries| entries[0].row.solver.as_str());
        let baseline = match baselines.as_slice() {
            [only] => only[0][0].row.solver.as_str(),
            _ => "the old result",
        };
        let cost = if self.uses_costs_at_delta() {
            "queries at error δ"
        } else {
            "queries"
        };
        let figure = figure::ratios(
            &with_ratio.collect::<Vec<_>>(),
            (cost, baseline),
            &self.style,
            notes,
        );
        if figure.is_none() && self.entries().any(|it| !it.is_baseline) {
            notes(remark!("no cell has a ratio, so there is no figure"));
        }
        figure
    }
}
