//! Figures of points, with a line through each series.

use super::automatic;
use super::builder::{Builder, MAX_SERIES};
use super::curves::curves;
use super::grouping::Grouping;
use super::levels;
use super::omissions::{evenly, quoted};
use super::reading::{Reading, value};
use super::trace::{Trace, traces};
use crate::cell::{Axis, Dimension};
use crate::figure::model::{Arrangement, DataPoint, Dataset, Figure, Panel};
use crate::figure::notation::{axis_label, typeset};
use crate::summary::{ErrorMethod, Row};
use crate::sweep::figure_spec::{FigureKind, FigureSpec};
use crate::text::grouped_by;

/// With more series than this, groups of them get panels of their own.
const COMFORTABLE_SERIES: usize = 7;
const MAX_POINTS: usize = 200;

pub fn figure(mut builder: Builder, mut readings: Vec<Reading>) -> Option<Figure> {
    let spec = builder.spec;
    let (x_text, y_text) = (spec.x.expr.text(), spec.y.expr.text());
    if !spec.is_asked && automatic::keep_varied(spec, &mut readings) {
        builder.remarks.push(format!(
            "Only the cells that vary {} are shown.",
            typeset(x_text)
        ));
    }
    for reading in readings.iter_mut().filter(|_| !spec.is_asked) {
        automatic::relate_to_delta(spec, reading);
    }
    let settings = levels::settings(&spec.x.expr);
    let place = |it: &Reading| levels::place(&spec.x.expr, &settings, it.row);
    let has_place = readings.iter().map(|it| (it.row, place(it).is_some()));
    builder.omissions.add_missing(&spec.x.expr, has_place);
    let placed: Vec<_> = readings
        .iter()
        .filter_map(|it| Some(it.at(place(it)?)))
        .collect();
    let rows: Vec<&Row> = placed.iter().map(|(row, _)| *row).collect();
    placed.iter().find(|(_, point)| !point.is_level())?;
    let grouping = grouping(spec, &rows, &mut builder.remarks);
    let panels = builder.panels(placed, |(row, _)| grouping.panel(row));
    let (titles, panels): (Vec<_>, Vec<_>) = panels.into_iter().unzip();
    let thin = |points| thinned(&mut builder, traces(points, &grouping));
    let mut panels: Vec<Vec<Trace>> = panels.into_iter().map(thin).collect();
    if matches!(spec.kind, FigureKind::BySeries) {
        set_out_by_series(&mut panels);
    }
    builder.styles.dress(panels.iter_mut().flatten());

    let points: Vec<&DataPoint> = panels.iter().flatten().flat_map(Trace::points).collect();
    // Growth is read as a slope, which needs both axes to be logarithmic.
    let least_span = if is_growth(spec) { 2.5 } else { 6.0 };
    let sloped = || points.iter().filter(|it| !it.is_level());
    let x = builder.axis(&spec.x, least_span, sloped().map(|it| it.x));
    let least_span = if spec.y.uses("success") {
        f64::INFINITY
    } else {
        0.0
    };
    let y = builder.axis(&spec.y, least_span, points.iter().map(|it| it.y.value));
    builder.remarks.extend(marker_remarks(&rows, &points));
    if sloped().count() < points.len() {
        let settings = typeset(&settings.join(" or "));
        builder.remarks.push(format!(
            "A line with one marker at its right end: it does not depend on {settings}."
        ));
    }
    if !sloped().any(|it| spec.x.admits(it.x) && spec.y.admits(it.y.value)) {
        (builder.notes)(remark!(
            "the limits of the figure of `{y_text}` against `{x_text}` leave out every point; widen them"
        ));
    }
    let mut undrawn: Vec<&str> = spec.curves.iter().map(|it| it.kind.text()).collect();
    let panel = |(title, traces): (String, &Vec<Trace>)| {
        let curves = curves(spec, traces, y.scale, (panels.len() > 1).then_some(&title));
        undrawn.retain(|text| !curves.drawn.contains(text));
        let dataset = |trace: &Trace| Dataset {
            is_predicted: curves.predicted.contains(&trace.label()),
            ..trace.dataset()
        };
        Panel {
            title,
            datasets: traces.iter().map(dataset).collect(),
            lines: curves.lines,
            ..Panel::default()
        }
    };
    let panels: Vec<Panel> = titles.into_iter().zip(&panels).map(panel).collect();
    for text in undrawn.iter().filter(|_| spec.is_asked) {
        let cause = match *text {
            "power" => {
                "it needs three points of a series, with x and y above 0; add cells, or widen `from` and `to`"
            }
            _ => "no row of the figure has a value for it",
        };
        builder.omissions.add(format!("the curve `{text}`"), cause);
    }
    let arrangement = arrangement(spec, &rows, &panels);
    let words = [format!("{y_text} vs {x_text}"), caption(spec)];
    let figure = Figure::new([x, y], panels, arrangement);
    Some(builder.finish(figure, words, &grouping, &rows))
}

/// Which rows lie on one line, before any panels are added.
pub(super) fn into_lines<'s>(
    spec: &'s FigureSpec,
    rows: &[&Row],
    remarks: &mut Vec<String>,
) -> Grouping<'s> {
    let mut grouping = Grouping::new(spec, &[&spec.x], rows);
    let line = |row| (grouping.label(row), grouping.panel(row));
    let has_no_lines = grouped_by(rows, |row| line(row)).len() == rows.len();
    if is_growth(spec) && has_no_lines && is_a_function_of_x(spec, rows) {
        let sizes = grouping.join_sizes();
        let remark = |it: &Dimension| format!("{} differs from point to point.", it.symbol());
        remarks.extend(sizes.iter().map(remark));
    }
    grouping
}

fn grouping<'s>(spec: &'s FigureSpec, rows: &[&Row], remarks: &mut Vec<String>) -> Grouping<'s> {
    let mut grouping = into_lines(spec, rows, remarks);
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
    let same_x = grouped_by(rows, |row| value(&spec.x.expr, row).map(f64::to_bits));
    let size = |row: &Row| (row.problem.n(), row.problem.k());
    same_x.len() > 1
        && same_x
            .iter()
            .all(|rows| rows.iter().all(|row| size(row) == size(rows[0])))
}

fn thinned<'r>(builder: &mut Builder, traces: Vec<Trace<'r>>) -> Vec<Trace<'r>> {
    let (spec, omissions) = (builder.spec, &mut builder.omissions);
    let traces = levels::set_apart(traces, &spec.x.expr, omissions);
    let mut traces = omissions.sample(traces, MAX_SERIES, "series", Trace::label);
    for trace in traces
        .iter_mut()
        .filter(|it| it.rows.len() > MAX_POINTS && !spec.has_front())
    {
        omissions.remark(format!("Long series are thinned to {MAX_POINTS} points."));
        let cause =
            format!("there is room for {MAX_POINTS} points; choose with `only` in a [[figure]]");
        omissions.add(format!("some points of {}", quoted(&trace.label())), &cause);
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

fn is_growth(spec: &FigureSpec) -> bool {
    matches!(
        Axis::named(spec.x.expr.text()),
        Some(Axis::N | Axis::K | Axis::Gamma)
    )
}

fn arrangement(spec: &FigureSpec, rows: &[&Row], panels: &[Panel]) -> Arrangement {
    let mut series = panels.iter().flat_map(|panel| &panel.datasets);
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

fn marker_remarks(rows: &[&Row], points: &[&DataPoint]) -> Vec<String> {
    let mut remarks = Vec::new();
    if (1..rows.len()).contains(&rows.iter().filter(|row| row.is_from_paper()).count()) {
        remarks.push("Hollow markers: the paper's algorithms.".to_owned());
    }
    if points.iter().any(|it| it.y.high > it.y.low) {
        remarks.push("Bars: 95% intervals, where wider than the marker.".to_owned());
    }
    remarks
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
