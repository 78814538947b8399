//! What every kind of figure is built with: its names, its scales, and its share of the rows.

use super::grouping::Grouping;
use super::solver_styles::Looks;
use crate::error::Notes;
use crate::figure::model::{Arrangement, Axis, Figure, Panel};
use crate::figure::notation::{axis_label, slug};
use crate::summary::Row;
use crate::sweep::figure_spec::{AxisSpec, FigureSpec, Scale};
use crate::text::{counted, grouped_by, number};

const MAX_PANELS: usize = 12;

pub struct Drafting<'a> {
    pub spec: &'a FigureSpec,
    pub sweep_title: &'a str,
    pub looks: Looks,
    pub notes: Notes<'a>,
}

/// The parts of a figure that depend on its kind.
pub struct Body {
    pub name: String,
    pub caption: String,
    pub arrangement: Arrangement,
    pub x: Axis,
    pub y: Axis,
    pub panels: Vec<Panel>,
    /// How to read its marks.
    pub remarks: Vec<String>,
    /// What is left out to keep it readable.
    pub omissions: Vec<String>,
}

impl Drafting<'_> {
    /// The rows of each panel.
    pub fn panels<'r>(
        &self,
        grouping: &Grouping,
        rows: &[&'r Row],
        omissions: &mut Vec<String>,
    ) -> Vec<Vec<&'r Row>> {
        let panels = grouped_by(rows.iter().copied(), |row| grouping.panel(row));
        if panels.len() > MAX_PANELS {
            omissions.push(format!(
                "{MAX_PANELS} of {} panels are drawn.",
                panels.len()
            ));
        }
        evenly(panels, MAX_PANELS)
    }

    /// A log axis, unless a value is not positive or all lie within a factor of `least_span`.
    pub fn axis(
        &self,
        spec: &AxisSpec,
        least_span: f64,
        values: impl Iterator<Item = f64>,
    ) -> Axis {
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
        Axis {
            label: spec.label.clone().unwrap_or_else(|| axis_label(&spec.expr)),
            scale: if wants_log && low > 0.0 {
                Scale::Log
            } else {
                Scale::Linear
            },
            min: spec.min,
            max: spec.max,
            marks: Vec::new(),
        }
    }

    pub fn finish(&self, body: Body, grouping: &Grouping, rows: &[&Row]) -> Figure {
        let spec = self.spec;
        let subtitle = [grouping.subtitle(rows[0]), trials_text(rows)];
        let subtitle: Vec<String> = subtitle
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect();
        Figure {
            name: slug(&spec.name.clone().unwrap_or(body.name.replace('/', " per "))),
            title: spec
                .title
                .clone()
                .unwrap_or_else(|| self.sweep_title.to_owned()),
            subtitle: subtitle.join("; "),
            caption: spec.caption.clone().unwrap_or(body.caption),
            is_sample: !body.omissions.is_empty(),
            footnote: [body.remarks, body.omissions].concat().join(" "),
            x: body.x,
            y: body.y,
            colours: None,
            panels: body.panels,
            arrangement: body.arrangement,
            style: spec.style.clone(),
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

/// Which floor `best_floor` is in these rows, and whom it binds.
pub fn floor_remark(spec: &FigureSpec, extra: Option<&AxisSpec>, rows: &[&Row]) -> Option<String> {
    let is_in_curve = spec
        .curves
        .iter()
        .any(|curve| curve.kind.text().contains("best_floor"));
    let is_on_axis = [&spec.x, &spec.y]
        .into_iter()
        .chain(extra)
        .any(|axis| axis.uses("best_floor"));
    let kinds = grouped_by(
        rows.iter()
            .map(|row| row.floor_name())
            .filter(|it| !it.is_empty()),
        |it| *it,
    );
    let kinds: Vec<&str> = kinds.iter().map(|same| same[0]).collect();
    let remark = format!(
        "The best floor ({}) binds solvers that keep to δ on every secret.",
        kinds.join(", ")
    );
    ((is_in_curve || is_on_axis) && !kinds.is_empty()).then_some(remark)
}
