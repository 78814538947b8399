//! What every kind of figure is built with: its names, its scales, and its share of the rows.

use super::grouping::Grouping;
use super::reading::value;
use super::solver_styles::SolverStyles;
use crate::error::Notes;
use crate::figure::model::{Figure, PlotAxis};
use crate::figure::notation::{axis_label, slug};
use crate::summary::Row;
use crate::sweep::figure_spec::{AxisSpec, FigureSpec, Scale};
use crate::text::{counted, grouped_by, number};

const MAX_PANELS: usize = 12;
pub const MAX_SERIES: usize = 14;

pub struct Builder<'a> {
    pub spec: &'a FigureSpec,
    pub styles: SolverStyles,
    pub notes: Notes<'a>,
    /// For the footnote: how to read the figure.
    pub remarks: Vec<String>,
    /// What is left out to keep it readable.
    pub omissions: Vec<String>,
    sweep_title: &'a str,
}

impl<'a> Builder<'a> {
    /// `rows` are all of the result's, so that a solver looks the same whichever of them are shown.
    pub fn new(
        spec: &'a FigureSpec,
        rows: &[&Row],
        sweep_title: &'a str,
        notes: Notes<'a>,
    ) -> Self {
        Self {
            spec,
            styles: SolverStyles::of(rows),
            notes,
            remarks: Vec::new(),
            omissions: Vec::new(),
            sweep_title,
        }
    }

    /// Tells of a solver that has no value for `axis` in any of the `rows`, if another has one.
    pub fn tell_of_lost(&self, axis: &AxisSpec, rows: &[&Row]) {
        let has_value = |row: &&Row| value(&axis.expr, row).is_some();
        let solvers = grouped_by(rows.iter().copied(), |row| row.solver.as_str());
        let lost = solvers.iter().find(|rows| !rows.iter().any(has_value));
        if let Some(lost) = lost.filter(|_| self.spec.is_asked && rows.iter().any(has_value)) {
            (self.notes)(format!(
                "note: \"{}\" has no value for `{}`, so that figure leaves it out; name the others in `solvers`",
                lost[0].solver,
                axis.expr.text()
            ));
        }
    }

    /// At most `most` of the `items`, which the footnote calls `what`.
    pub fn sample<T>(&mut self, items: Vec<T>, most: usize, what: &str) -> Vec<T> {
        if items.len() > most {
            let count = items.len();
            self.omissions
                .push(format!("{most} of {count} {what} are drawn."));
        }
        evenly(items, most)
    }

    /// The title and the items of each panel.
    pub fn panels<'r, T>(
        &mut self,
        grouping: &Grouping,
        items: Vec<(&'r Row, T)>,
    ) -> Vec<(String, Vec<(&'r Row, T)>)> {
        let panels = grouped_by(items, |(row, _)| grouping.panel(row));
        let panels = self.sample(panels, MAX_PANELS, "panels").into_iter();
        panels.map(|it| (grouping.panel(it[0].0), it)).collect()
    }

    /// A log axis, unless a value is not positive or all lie within a factor of `least_span`.
    pub fn axis(
        &self,
        spec: &AxisSpec,
        least_span: f64,
        values: impl Iterator<Item = f64>,
    ) -> PlotAxis {
        let values = values
            .filter(|&it| spec.min.is_none_or(|min| it >= min))
            .chain(spec.min)
            .chain(spec.max);
        let (low, high) = values.fold((f64::INFINITY, 0.0_f64), |(low, high), it| {
            (low.min(it), high.max(it))
        });
        let suits_log = high >= least_span * low || (high == low && least_span.is_finite());
        let wants_log = spec.scale.map_or(suits_log, |scale| scale == Scale::Log);
        if spec.scale == Some(Scale::Log) && low <= 0.0 {
            (self.notes)(format!(
                "note: `{}` has the value {}, which no log scale holds, so that scale is linear; a lower limit above 0 leaves such values out",
                spec.expr.text(),
                number::short(low)
            ));
        }
        PlotAxis {
            label: spec.label.clone().unwrap_or_else(|| axis_label(&spec.expr)),
            scale: if wants_log && low > 0.0 {
                Scale::Log
            } else {
                Scale::Linear
            },
            min: spec.min,
            max: spec.max,
            tick_values: Vec::new(),
        }
    }

    /// Gives `figure` its words. The spec may override the `name` and the `caption`.
    pub fn finish(
        mut self,
        figure: Figure,
        [name, caption]: [String; 2],
        grouping: &Grouping,
        rows: &[&Row],
    ) -> Figure {
        let spec = self.spec;
        let mut subtitle = vec![grouping.subtitle(rows[0]), trials_text(rows)];
        subtitle.retain(|part| !part.is_empty());
        if rows.iter().any(|row| row.number("best_floor").is_some()) {
            self.remarks.extend(floor_remark(spec));
        }
        self.omissions.dedup();
        if !self.omissions.is_empty() {
            (self.notes)("note: a figure leaves out some of the cells, as its footnote says; summary.csv has them all".to_owned());
        }
        Figure {
            name: slug(&spec.name.clone().unwrap_or(name.replace('/', " per "))),
            title: spec.title.as_deref().unwrap_or(self.sweep_title).to_owned(),
            subtitle: subtitle.join("; "),
            caption: spec.caption.clone().unwrap_or(caption),
            footnote: [self.remarks, self.omissions].concat().join(" "),
            style: spec.style.clone(),
            ..figure
        }
    }
}

/// At most `most` items, evenly spaced, with the first and the last among them.
pub fn evenly<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let last = items.len().saturating_sub(1).max(1);
    let slot = |index: usize| index * (most - 1) / last;
    let kept = items
        .into_iter()
        .enumerate()
        .filter(|&(index, _)| index == 0 || slot(index) > slot(index - 1));
    kept.map(|(_, item)| item).collect()
}

fn trials_text(rows: &[&Row]) -> String {
    let trials = || rows.iter().map(|row| row.trials);
    let (least, most) = (trials().min().unwrap_or(0), trials().max().unwrap_or(0));
    let range = if least == most {
        String::new()
    } else {
        format!("{} to ", number::grouped(least.into()))
    };
    let partial = if rows.iter().all(|row| row.is_complete) {
        ""
    } else {
        " (partial)"
    };
    format!("{range}{} a cell{partial}", counted(most, "trial"))
}

fn floor_remark(spec: &FigureSpec) -> Option<String> {
    let is_in_curve = spec
        .curves
        .iter()
        .any(|curve| curve.kind.text().contains("best_floor"));
    let is_on_axis = spec.axes().any(|axis| axis.uses("best_floor"));
    let remark = "Best floor: no solver with error at most δ on every secret needs fewer queries on average.";
    (is_in_curve || is_on_axis).then(|| remark.to_owned())
}
