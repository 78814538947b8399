//! Turns rows into figures.

mod automatic;
mod builder;
mod cdf;
mod contours;
mod curves;
mod grouping;
mod heatmap;
mod levels;
mod lines;
mod map_markers;
mod omissions;
mod only;
mod reading;
mod search;
mod solver_styles;
mod trace;
mod trial_picture;

use std::collections::HashSet;

use self::builder::Builder;
use self::reading::Reading;
pub use self::search::SearchPicture;
pub use self::trial_picture::{TrialPicture, Visit};
use super::model::{COMPARISON, DataPoint, Figure};
use crate::expr::Expr;
use crate::note::Notes;
use crate::summary::Row;
use crate::summary::estimate::Estimate;
use crate::sweep::figure_spec::{AxisSpec, FigureKind, FigureSpec, Presentation};
use crate::sweep::style::Style;

/// The figures that the sweep file asks for, or else sensible ones.
pub fn figures(
    rows: &[Row],
    presentation: &Presentation,
    title: &str,
    notes: Notes,
) -> Vec<Figure> {
    let rows = &rows.iter().collect::<Vec<_>>();
    let asked = &presentation.figures;
    let specs = if asked.is_empty() {
        automatic::specs(rows, &presentation.style)
    } else {
        asked.clone()
    };
    let mut names = HashSet::from([COMPARISON.to_owned()]);
    let mut figures = Vec::new();
    for (spec, number) in specs.iter().zip(1..) {
        match figure(spec, rows, title, notes) {
            Some(figure) => figures.push(Figure {
                name: unused_name(&figure.name, &mut names),
                ..figure
            }),
            None if spec.is_asked => notes(remark!(
                "figure {number} is not drawn, since no cell that it chooses has a value for each of its formulas; check its `x`, `y` and `only`"
            )),
            None => {}
        }
    }
    figures
}

fn unused_name(wanted: &str, used: &mut HashSet<String>) -> String {
    let mut name = wanted.to_owned();
    for number in 2.. {
        if used.insert(name.clone()) {
            break;
        }
        name = format!("{wanted}-{number}");
    }
    name
}

/// `None` if no row has the values that it needs.
fn figure(spec: &FigureSpec, rows: &[&Row], title: &str, notes: Notes) -> Option<Figure> {
    let mut builder = Builder::new(spec, rows, title, notes);
    let rows = only::chosen(spec, rows, notes);
    match &spec.kind {
        FigureKind::Lines | FigureKind::BySeries => {
            let read = |row| Reading::of(&spec.y.expr, row);
            let readings = builder.omissions.with_value(&spec.y.expr, &rows, read);
            lines::figure(builder, readings)
        }
        FigureKind::Heatmap(z) => heatmap::figure(builder, z, rows),
        FigureKind::Cdf => cdf::figure(builder, rows),
    }
}

/// Each row's `cost` over those of a `baseline`, against what varies most.
pub fn ratios(
    ratios: &[(&Row, Estimate)],
    (cost, baseline): (&str, &str),
    style: &Style,
    notes: Notes,
) -> Option<Figure> {
    let rows: Vec<&Row> = ratios.iter().map(|(row, _)| *row).collect();
    let x = automatic::varying(&rows).first().copied();
    let mut spec = automatic::lines(x, "queries", &["1"], style)?;
    spec.name = Some(COMPARISON.to_owned());
    spec.y.label = Some(format!("{cost} ÷ baseline"));
    spec.curves[0].label = Some(format!("baseline: {baseline}"));
    let title = format!("Queries relative to {baseline}");
    let readings = ratios.iter().map(|&(row, estimate)| Reading {
        row,
        estimate,
        is_limit: false,
        is_ringed: false,
    });
    lines::figure(
        Builder::new(&spec, &rows, &title, notes),
        readings.collect(),
    )
}

/// A solver, what sets these points apart from its others, and the points.
type Line = (String, String, Vec<(f64, f64)>);

/// The measured points of each line that a figure of `y` against `x` would have.
pub fn series_along(rows: &[Row], x: Expr, y: Expr) -> Vec<Line> {
    let spec = FigureSpec::new(
        FigureKind::Lines,
        AxisSpec::new(x),
        AxisSpec::new(y),
        Style::default(),
    );
    let grouping = lines::into_lines(&spec, &rows.iter().collect::<Vec<_>>(), &mut Vec::new());
    let point = |row| {
        let y = Reading::of(&spec.y.expr, row).filter(|it| !it.is_limit)?;
        Some((
            row,
            DataPoint::at(reading::value(&spec.x.expr, row)?, y.estimate.value),
        ))
    };
    let line = |it: trace::Trace| {
        let points = it.points().map(|point| (point.x, point.y.value)).collect();
        (it.solver, it.group, points)
    };
    trace::traces(rows.iter().filter_map(point), &grouping)
        .into_iter()
        .map(line)
        .collect()
}
