//! What every kind of figure is built with: its names, its scales, and its share of the rows.

use super::grouping::{Grouping, joined};
use super::omissions::Omissions;
use super::solver_styles::SolverStyles;
use crate::figure::model::{Figure, PlotAxis};
use crate::figure::notation::{axis_label, slug};
use crate::note::Notes;
use crate::summary::Col;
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
    pub omissions: Omissions,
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
            omissions: Omissions::default(),
            sweep_title,
        }
    }

    /// The title and the items of each panel. `title` gives an item's, as [`Grouping::panel`] does.
    pub fn panels<T: Clone>(
        &mut self,
        items: Vec<T>,
        title: impl Fn(&T) -> Vec<Option<String>>,
    ) -> Vec<(String, Vec<T>)> {
        let items: Vec<_> = items.into_iter().map(|it| (title(&it), it)).collect();
        let titles = grouped_by(items.iter().map(|(title, _)| title.as_slice()), |it| *it);
        let titles: Vec<_> = titles.into_iter().map(|same| same[0]).collect();
        let is_own_panel = |own: &&[Option<String>]| {
            !own.contains(&None)
                || !titles
                    .iter()
                    .any(|other| other != own && belongs(own, other))
        };
        let text = |title: &&[Option<String>]| joined(title.iter().flatten().cloned());
        let titles = titles.iter().copied().filter(is_own_panel).collect();
        let panel = |title| {
            let inside = items.iter().filter(|(own, _)| belongs(own, title));
            (text(&title), inside.map(|(_, item)| item.clone()).collect())
        };
        let titles = self.omissions.sample(titles, MAX_PANELS, "panels", text);
        titles.into_iter().map(panel).collect()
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
            (self.notes)(remark!(
                "`{}` has the value {}, which no log scale holds, so that scale is linear; a lower limit above 0 leaves such values out",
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
        if rows.iter().any(|row| row.of(Col::BestFloor).is_some()) {
            self.remarks.extend(floor_remark(spec));
        }
        let (omissions, left_out) = self.omissions.into_words();
        Figure {
            name: slug(&spec.name.clone().unwrap_or(name.replace('/', " per "))),
            title: spec.title.as_deref().unwrap_or(self.sweep_title).to_owned(),
            subtitle: subtitle.join("; "),
            caption: spec.caption.clone().unwrap_or(caption),
            footnote: [self.remarks, omissions].concat().join(" "),
            style: spec.style.clone(),
            left_out,
            ..figure
        }
    }
}

fn belongs(own: &[Option<String>], panel: &[Option<String>]) -> bool {
    own.iter()
        .zip(panel)
        .all(|(own, its)| own.is_none() || own == its)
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
