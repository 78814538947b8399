//! The distribution of the queries of each cell.

use super::builder::{Builder, MAX_SERIES};
use super::grouping::Grouping;
use super::reading::{value, value_with};
use super::trace::{Trace, traces};
use crate::expr::Expr;
use crate::figure::model::{Arrangement, DataPoint, Figure, Panel, PlotAxis, ReferenceLine};
use crate::figure::notation::{axis_label, typeset};
use crate::summary::columns::PERCENTS;
use crate::summary::estimate::Estimate;
use crate::summary::{Row, canonical};
use crate::sweep::figure_spec::{CurveKind, FigureSpec};

/// `x` at each stored percentile of the row's queries.
fn points<'r>(x: &Expr, row: &'r Row) -> Option<Vec<(&'r Row, DataPoint)>> {
    let mut points = Vec::new();
    for (queries, percent) in row.percentiles.split(' ').zip(PERCENTS) {
        let x = value_with(x, |name| match canonical(name) {
            "queries" => queries.parse().ok().map(Estimate::exactly),
            _ => row.variable(name),
        })?;
        points.push((row, DataPoint::at(x, f64::from(percent) / 100.0)));
    }
    (points.len() == PERCENTS.len()).then_some(points)
}

pub fn figure(mut builder: Builder, rows: Vec<&Row>) -> Option<Figure> {
    let spec = builder.spec;
    let read = |row| Some((row, points(&spec.x.expr, row)?));
    let cells = builder.omissions.with_value(&spec.x.expr, &rows, read);
    let rows: Vec<&Row> = cells.iter().map(|(row, _)| *row).collect();
    rows.first()?;
    let grouping = Grouping::new(spec, &[], &rows);
    let mut panels = Vec::new();
    for (title, cells) in builder.panels(cells, |(row, _)| grouping.panel(row)) {
        let cells = builder
            .omissions
            .sample(cells, MAX_SERIES, "cells", |(row, _)| grouping.label(row))
            .into_iter();
        panels.push((title, traces(cells.flat_map(|it| it.1), &grouping)));
    }
    builder
        .styles
        .dress(panels.iter_mut().flat_map(|it| &mut it.1));
    let mut y = builder.axis(&spec.y, f64::INFINITY, [0.01, 1.0].into_iter());
    if spec.y.label.is_none() {
        y.label = "share of trials at or under".to_owned();
    }
    let points = panels.iter().flat_map(|it| &it.1).flat_map(Trace::points);
    let mut x = builder.axis(&spec.x, 6.0, points.map(|point| point.x));
    if spec.x.label.is_none() {
        x.label = x.label.replace("mean ", "");
    }
    let panel = |(title, traces): (String, Vec<Trace>)| Panel {
        title,
        datasets: traces.iter().map(Trace::dataset).collect(),
        lines: uprights(spec, &traces, &y),
        ..Panel::default()
    };
    let panels = panels.into_iter().map(panel).collect();
    builder
        .remarks
        .push("Lines join 25 percentiles, and markers are medians.".to_owned());
    let caption = format!(
        "Each line is one cell: the share of its trials whose {} is at most x.",
        axis_label(&spec.x.expr).replace("mean queries", "number of queries")
    );
    let words = [format!("{} cdf", spec.x.expr.text()), caption];
    let figure = Figure::new([x, y], panels, Arrangement::Distribution);
    Some(builder.finish(figure, words, &grouping, &rows))
}

/// A curve is an upright line where x has the formula's value.
fn uprights(spec: &FigureSpec, traces: &[Trace], y: &PlotAxis) -> Vec<ReferenceLine> {
    let mut lines: Vec<ReferenceLine> = Vec::new();
    for (place, curve) in spec.curves.iter().enumerate() {
        let CurveKind::Formula(formula) = &curve.kind else {
            continue;
        };
        for x in traces
            .iter()
            .filter_map(|trace| value(formula, trace.first_row()))
        {
            lines.push(ReferenceLine {
                series: None,
                label: curve
                    .label
                    .clone()
                    .unwrap_or_else(|| typeset(formula.text())),
                colour: None,
                dashes: place + 1,
                points: [0.001, 1.0]
                    .map(|share| (x, y.scale.position(share)))
                    .to_vec(),
            });
        }
    }
    lines.dedup_by(|a, b| a.points == b.points);
    lines
}
