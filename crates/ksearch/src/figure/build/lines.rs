//! Figures of points, with a line through each series.

use super::builder::{Body, Drafting, evenly, floor_remark};
use super::curves::curves;
use super::grouping::Grouping;
use super::trace::{Trace, panel_title, point, traces};
use crate::cell::Axis;
use crate::figure::model::{Arrangement, Figure, Panel, Point, Series};
use crate::figure::notation::{axis_label, typeset};
use crate::summary::{ErrorMethod, Row};
use crate::sweep::figure_spec::{FigureKind, FigureSpec, Scale};
use crate::text::grouped_by;

/// With more series than this, groups of them get panels of their own.
const COMFORTABLE_SERIES: usize = 7;
pub const MAX_SERIES: usize = 14;
const MAX_POINTS: usize = 200;

pub fn figure(drafting: &Drafting, mut rows: Vec<&Row>) -> Option<Figure> {
    let spec = drafting.spec;
    let lost = |rows: &Vec<&&Row>| rows.iter().all(|row| point(spec, row).is_none());
    let lost: Vec<String> = grouped_by(&rows, |row| row.solver.as_str())
        .into_iter()
        .filter(lost)
        .map(|rows| rows[0].solver.clone())
        .collect();
    rows.retain(|row| point(spec, row).is_some());
    rows.first()?;
    if let (Some(solver), true) = (lost.first(), spec.is_asked) {
        let (x, y) = (spec.x.expr.text(), spec.y.expr.text());
        (drafting.notes)(format!(
            "note: \"{solver}\" has no value for `{x}` or for `{y}`, so that figure leaves it out; name the others in `solvers`"
        ));
    }
    let (mut remarks, mut omissions) = (Vec::new(), Vec::new());
    let grouping = grouping(spec, &rows, &mut remarks);
    let mut panels: Vec<Vec<Trace>> = Vec::new();
    for rows in drafting.panels(&grouping, &rows, &mut omissions) {
        let points = rows
            .into_iter()
            .filter_map(|row| Some((row, point(spec, row)?)));
        panels.push(thinned(spec, traces(points, &grouping), &mut omissions));
    }
    omissions.dedup();
    if matches!(spec.kind, FigureKind::BySeries) {
        set_out_by_series(&mut panels);
    }
    drafting.looks.dress(panels.iter_mut().flatten());

    let points = || {
        panels
            .iter()
            .flatten()
            .flat_map(|trace| &trace.rows)
            .map(|(_, point)| point)
    };
    // Growth is read as a slope, which needs both axes to be logarithmic.
    let x = drafting.axis(
        &spec.x,
        if is_growth(spec) { 2.5 } else { 6.0 },
        points().map(|it| it.x),
    );
    let least_span = if spec.y.uses("success") {
        f64::INFINITY
    } else {
        0.0
    };
    let y = drafting.axis(&spec.y, least_span, points().map(|it| it.y.value));
    remarks.extend(legend_remarks(spec, &rows, &points().collect::<Vec<_>>()));
    let is_shown = |point: &&Point| x.admits(point.x) && y.admits(point.y.value);
    if !points().any(|point| is_shown(&point)) {
        (drafting.notes)(format!(
            "note: the limits of the figure of `{}` against `{}` leave out every point; widen them",
            spec.y.expr.text(),
            spec.x.expr.text()
        ));
    }
    let has_several = panels.len() > 1;
    let panels: Vec<Panel> = panels
        .iter()
        .map(|traces| panel(spec, traces, &grouping, y.scale, has_several))
        .collect();
    for curve in spec.curves.iter().filter(|_| spec.is_asked) {
        if !panels
            .iter()
            .flat_map(|it| &it.lines)
            .any(|line| line.formula == curve.kind.text())
        {
            (drafting.notes)(format!(
                "note: no row of the figure has a value for the curve `{}`, so it is not drawn",
                curve.kind.text()
            ));
        }
    }
    let body = Body {
        name: format!("{} vs {}", spec.y.expr.text(), spec.x.expr.text()),
        caption: caption(spec),
        arrangement: arrangement(spec, &rows, &panels),
        x,
        y,
        panels,
        remarks,
        omissions,
    };
    Some(drafting.finish(body, &grouping, &rows))
}

fn grouping<'s>(spec: &'s FigureSpec, rows: &[&Row], remarks: &mut Vec<String>) -> Grouping<'s> {
    let mut grouping = Grouping::new(spec, &[&spec.x], rows);
    let lines = |grouping: &Grouping| {
        grouped_by(rows, |row| {
            (
                grouping.solver(row),
                grouping.group(row),
                grouping.panel(row),
            )
        })
        .len()
    };
    if is_growth(spec) && lines(&grouping) == rows.len() && is_a_function_of_x(spec, rows) {
        let sizes = grouping.join_sizes();
        remarks.extend(
            sizes
                .iter()
                .map(|it| format!("{} differs from point to point.", it.symbol())),
        );
    }
    let solvers = grouped_by(rows, |row| grouping.solver(row)).len();
    // Beside another group's floor, a solver would seem to be under its own.
    let has_floors = solvers > 1 && spec.has_floor();
    loop {
        let in_panels = grouped_by(rows, |row| grouping.panel(row));
        let groups = in_panels
            .iter()
            .map(|rows| grouped_by(rows, |row| grouping.group(row)).len())
            .max()
            .unwrap_or(1);
        // The user's own panels are divided further only where they could not be read.
        let is_clear = if spec.panels.is_empty() {
            groups == 1 || (solvers * groups <= COMFORTABLE_SERIES && !has_floors)
        } else {
            solvers * groups <= MAX_SERIES && (groups <= 3 || spec.curves.is_empty())
        };
        if is_clear || !grouping.move_one_to_panels() {
            break;
        }
    }
    grouping
}

/// Whether each x has just one n and one k.
fn is_a_function_of_x(spec: &FigureSpec, rows: &[&Row]) -> bool {
    let same_x = grouped_by(rows, |row| point(spec, row).map(|it| it.x.to_bits()));
    let size = |row: &Row| (row.problem.n(), row.problem.k());
    same_x.len() > 1
        && same_x
            .iter()
            .all(|rows| rows.iter().all(|row| size(row) == size(rows[0])))
}

fn thinned<'r>(
    spec: &FigureSpec,
    mut traces: Vec<Trace<'r>>,
    omissions: &mut Vec<String>,
) -> Vec<Trace<'r>> {
    if traces.len() > MAX_SERIES {
        omissions.push(format!(
            "{MAX_SERIES} of {} series are drawn.",
            traces.len()
        ));
        traces = evenly(traces, MAX_SERIES);
    }
    for trace in traces
        .iter_mut()
        .filter(|it| it.rows.len() > MAX_POINTS && !spec.has_front())
    {
        omissions.push(format!("Long series are thinned to {MAX_POINTS} points."));
        trace.rows = evenly(std::mem::take(&mut trace.rows), MAX_POINTS);
    }
    traces
}

fn set_out_by_series(panels: &mut [Vec<Trace>]) {
    for (index, same) in grouped_by(panels.iter_mut().flatten(), |trace| trace.label())
        .into_iter()
        .enumerate()
    {
        for (_, point) in same.into_iter().flat_map(|trace| &mut trace.rows) {
            point.x = index as f64;
        }
    }
}

fn panel(
    spec: &FigureSpec,
    traces: &[Trace],
    grouping: &Grouping,
    scale: Scale,
    has_neighbours: bool,
) -> Panel {
    let curves = curves(spec, traces, scale, has_neighbours);
    let series = |trace: &Trace| Series {
        label: trace.label(),
        look: trace.look,
        points: trace.rows.iter().map(|(_, point)| *point).collect(),
        is_predicted: curves.predicted.contains(&trace.label()),
    };
    Panel {
        title: panel_title(traces, grouping),
        series: traces.iter().map(series).collect(),
        lines: curves.lines,
        ..Panel::default()
    }
}

fn is_growth(spec: &FigureSpec) -> bool {
    matches!(
        Axis::named(spec.x.expr.text()),
        Some(Axis::N | Axis::K | Axis::Gamma)
    )
}

fn arrangement(spec: &FigureSpec, rows: &[&Row], panels: &[Panel]) -> Arrangement {
    let mut series = panels.iter().flat_map(|panel| &panel.series);
    let repeats_an_x = series.any(|it| it.points.windows(2).any(|pair| pair[0].x == pair[1].x));
    let is_counted = spec.y.uses("error_rate")
        || (spec.y.uses("error")
            && rows
                .iter()
                .any(|row| row.error_method == ErrorMethod::Counted));
    match spec.kind {
        FigureKind::BySeries => Arrangement::BySeries,
        _ if spec.has_front() || repeats_an_x => Arrangement::Cloud,
        // Counted errors have no trend in these, and lines would only trace their noise.
        _ if is_growth(spec) && is_counted => Arrangement::SideBySide,
        _ => Arrangement::Joined,
    }
}

fn legend_remarks(spec: &FigureSpec, rows: &[&Row], points: &[&Point]) -> Vec<String> {
    let from_paper = rows.iter().filter(|row| row.is_from_paper()).count();
    let remarks = [
        (
            0 < from_paper && from_paper < rows.len(),
            "Hollow markers: the paper's algorithms.",
        ),
        (
            points.iter().any(|it| it.y.high > it.y.low),
            "Bars: 95% intervals, where wider than the marker.",
        ),
        (
            points.iter().any(|it| it.is_limit),
            "Arrows: only an upper limit is shown.",
        ),
        (
            points.iter().any(|it| it.is_ringed),
            "Ringed: error above δ.",
        ),
    ];
    let remarks = remarks
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, remark)| remark.to_owned());
    remarks.chain(floor_remark(spec, None, rows)).collect()
}

fn caption(spec: &FigureSpec) -> String {
    let reading = if spec.y.uses("error") || spec.y.uses("error_rate") {
        " A point may lie above δ by chance. Only a whole interval above δ speaks against a solver."
    } else if spec.y.uses("queries") {
        " Lower is cheaper."
    } else {
        ""
    };
    let against = match spec.kind {
        FigureKind::BySeries => String::new(),
        _ => format!(" against {}", typeset(spec.x.expr.text())),
    };
    format!(
        "Each point is one cell of the sweep: {}{against}.{reading}",
        axis_label(&spec.y.expr)
    )
}
