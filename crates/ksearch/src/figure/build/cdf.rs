//! The distribution of the queries of each cell.

use super::builder::{Body, Drafting, evenly, floor_remark};
use super::grouping::Grouping;
use super::lines::MAX_SERIES;
use super::trace::{Trace, evaluate, panel_title, traces};
use crate::estimate::Estimate;
use crate::expr::Expr;
use crate::figure::model::{Arrangement, Axis, Figure, Line, Panel, Point, Series};
use crate::figure::notation::{axis_label, typeset};
use crate::summary::Row;
use crate::summary::columns::PERCENTS;
use crate::sweep::figure_spec::{CurveKind, FigureSpec};

/// `x` at each stored percentile of the row's queries.
fn points(x: &Expr, row: &Row) -> Option<Vec<Point>> {
    let mut changed = row.clone();
    let mut points = Vec::new();
    for (queries, percent) in row.percentiles.split(' ').zip(PERCENTS) {
        changed.queries = Estimate::exactly(queries.parse().ok()?);
        let x = Some(evaluate(x, &changed)?.value).filter(|x| x.abs() < 1e300)?;
        points.push(Point::at(x, f64::from(percent) / 100.0));
    }
    (points.len() == PERCENTS.len()).then_some(points)
}

pub fn figure(drafting: &Drafting, mut rows: Vec<&Row>) -> Option<Figure> {
    let spec = drafting.spec;
    rows.retain(|row| points(&spec.x.expr, row).is_some());
    rows.first()?;
    let grouping = Grouping::new(spec, &[], &rows);
    let mut omissions = Vec::new();
    let mut panels: Vec<Vec<Trace>> = Vec::new();
    for rows in drafting.panels(&grouping, &rows, &mut omissions) {
        if rows.len() > MAX_SERIES {
            omissions.push(format!("{MAX_SERIES} of {} cells are drawn.", rows.len()));
        }
        let rows = evenly(rows, MAX_SERIES).into_iter();
        let steps = rows.flat_map(|row| {
            points(&spec.x.expr, row)
                .into_iter()
                .flatten()
                .map(move |it| (row, it))
        });
        panels.push(traces(steps, &grouping));
    }
    omissions.dedup();
    drafting.looks.dress(panels.iter_mut().flatten());
    let values = panels
        .iter()
        .flatten()
        .flat_map(|trace| &trace.rows)
        .map(|(_, point)| point.x);
    let y = Axis {
        label: spec
            .y
            .label
            .clone()
            .unwrap_or("share of trials at or under".to_owned()),
        ..drafting.axis(&spec.y, f64::INFINITY, [0.01, 1.0].into_iter())
    };
    let mut x = drafting.axis(&spec.x, 6.0, values);
    if spec.x.label.is_none() {
        x.label = x.label.replace("mean ", "");
    }
    let body = Body {
        name: format!("{} cdf", spec.x.expr.text()),
        caption: format!(
            "Each line is one cell: the share of its trials whose {} is at most x.",
            axis_label(&spec.x.expr).replace("mean queries", "number of queries")
        ),
        arrangement: Arrangement::Distribution,
        panels: panels
            .iter()
            .map(|traces| panel(spec, traces, &grouping, &y))
            .collect(),
        x,
        y,
        remarks: ["Lines join 25 percentiles, and markers are medians.".to_owned()]
            .into_iter()
            .chain(floor_remark(spec, None, &rows))
            .collect(),
        omissions,
    };
    Some(drafting.finish(body, &grouping, &rows))
}

fn panel(spec: &FigureSpec, traces: &[Trace], grouping: &Grouping, y: &Axis) -> Panel {
    let series = |trace: &Trace| Series {
        label: trace.label(),
        look: trace.look,
        points: trace.rows.iter().map(|(_, point)| *point).collect(),
        is_predicted: false,
    };
    let mut lines: Vec<Line> = Vec::new();
    // A curve is an upright line where x has the formula's value.
    for (place, curve) in spec.curves.iter().enumerate() {
        let CurveKind::Formula(formula) = &curve.kind else {
            continue;
        };
        for x in traces
            .iter()
            .filter_map(|trace| evaluate(formula, trace.first_row()))
        {
            lines.push(Line {
                label: curve
                    .label
                    .clone()
                    .unwrap_or_else(|| typeset(formula.text())),
                formula: formula.text().to_owned(),
                colour: None,
                dashes: place + 1,
                points: [0.001, 1.0]
                    .map(|share| (x.value, y.scale.position(share)))
                    .to_vec(),
            });
        }
    }
    lines.dedup_by(|a, b| a.points == b.points);
    Panel {
        title: panel_title(traces, grouping),
        series: traces.iter().map(series).collect(),
        lines,
        ..Panel::default()
    }
}
