//! Figures in which each cell is a coloured tile.

use super::builder::Builder;
use super::grouping::Grouping;
use super::omissions::quoted;
use super::reading::{Reading, value};
use crate::expr::Expr;
use crate::figure::model::{Arrangement, Figure, Panel, PlotAxis, ReferenceLine, Tile};
use crate::figure::notation::{axis_label, typeset};
use crate::figure::span::{padded, span};
use crate::summary::Row;
use crate::sweep::figure_spec::{AxisSpec, CurveKind, Scale};
use crate::text::{grouped_by, number};

/// Along each axis.
const MAX_TILES: usize = 60;

/// The rows of one panel, by their places along x and then y.
type Board<'r> = Vec<Vec<Option<&'r Row>>>;

pub fn figure(mut builder: Builder, z: &AxisSpec, mut rows: Vec<&Row>) -> Option<Figure> {
    let spec = builder.spec;
    for axis in [&spec.x, &spec.y] {
        let read = |row| Some((row, value(&axis.expr, row)?));
        let values = builder.omissions.with_value(&axis.expr, &rows, read);
        let is_inside =
            |it| axis.min.is_none_or(|min| min <= it) && axis.max.is_none_or(|max| it <= max);
        rows = values
            .into_iter()
            .filter_map(|(row, it)| is_inside(it).then_some(row))
            .collect();
    }
    let colours = || {
        let readings = rows.iter().filter_map(|row| Reading::of(&z.expr, row));
        readings.map(|it| it.estimate.value)
    };
    colours().next()?;
    let mut grouping = Grouping::new(spec, &[&spec.x, &spec.y], &rows);
    while grouping.move_one_to_panels() {}
    let solvers = grouped_by(&rows, |row| grouping.solver(row));
    let only_solver = (solvers.len() == 1).then(|| grouping.solver(rows[0]));
    if only_solver.is_none() {
        grouping.give_solvers_panels();
    }
    let [x, y] = [&spec.x, &spec.y].map(|axis| tiled_axis(&mut builder, axis, &rows));
    let scale = colour_scale(&builder, z, &colours().collect::<Vec<_>>());
    let contours = contours(&builder, z);
    let mut panels = Vec::new();
    let place = |axis: &PlotAxis, spec: &AxisSpec, row| {
        let value = value(&spec.expr, row)?;
        axis.tick_values.iter().position(|&it| it == value)
    };
    let places = rows
        .iter()
        .map(|&row| (row, place(&x, &spec.x, row).zip(place(&y, &spec.y, row))));
    for (title, places) in builder.panels(places.collect(), |(row, _)| grouping.panel(row)) {
        let mut board: Board = vec![vec![None; y.tick_values.len()]; x.tick_values.len()];
        for (row, place) in places {
            if let Some(hidden) = place.and_then(|(across, up)| board[across][up].replace(row)) {
                let cause = "a later cell has the same tile; choose with `only`, or part them with `panels`";
                builder.omissions.add(quoted(&hidden.place()), cause);
                builder
                    .omissions
                    .remark("Where cells share a tile, the last is drawn.".to_owned());
            }
        }
        let mut lines = Vec::new();
        for (place, (formula, label)) in contours.iter().enumerate() {
            let height = |row: &Row| {
                let own = Reading::of(&z.expr, row)?.estimate.value;
                Some(scale.scale.position(own) - scale.scale.position(value(formula, row)?))
                    .filter(|it| it.is_finite())
            };
            let line = |points| ReferenceLine {
                label: label.clone(),
                colour: None,
                dashes: place,
                points,
            };
            lines.extend(crossings(&board, &x, &y, height).into_iter().map(line));
        }
        panels.push(Panel {
            title,
            tiles: tiles(&board, &x, &y, z),
            lines,
            ..Panel::default()
        });
    }
    let [across, up] = [&spec.x, &spec.y].map(|it| it.expr.text());
    let name = format!("{} over {across} and {up}", z.expr.text());
    let [across, up] = [across, up].map(typeset);
    let caption = format!(
        "Each tile is one cell of the sweep: {} over {across} and {up}.",
        axis_label(&z.expr)
    );
    let figure = Figure::new([x, y], panels, Arrangement::Tiles);
    let mut figure = builder.finish(figure, [name, caption], &grouping, &rows);
    if let Some(solver) = only_solver {
        figure.subtitle = format!("{solver}; {}", figure.subtitle);
    }
    figure.colours = Some(scale);
    Some(figure)
}

/// It has both limits.
fn colour_scale(builder: &Builder, z: &AxisSpec, values: &[f64]) -> PlotAxis {
    let mut axis = builder.axis(z, 6.0, values.iter().copied());
    let (mut low, mut high) = span(values.iter().map(|&it| axis.scale.position(it)));
    if low >= high {
        (low, high) = padded(axis.scale, (low, high));
    }
    let least = *axis.min.get_or_insert(axis.scale.value(low));
    let most = Some(axis.max.unwrap_or(axis.scale.value(high))).filter(|&most| most > least);
    axis.max = most.or(Some(least + least.abs().max(1.0)));
    axis
}

/// The formulas whose value is traced, with their labels. An error has the line at δ by default.
fn contours(builder: &Builder, z: &AxisSpec) -> Vec<(Expr, String)> {
    let label = |formula: &Expr| format!("{} = {}", axis_label(&z.expr), typeset(formula.text()));
    let mut contours = Vec::new();
    for curve in &builder.spec.curves {
        if let CurveKind::Formula(formula) = &curve.kind {
            contours.push((
                formula.clone(),
                curve.label.clone().unwrap_or_else(|| label(formula)),
            ));
        }
    }
    if contours.is_empty() && matches!(z.expr.text(), "error" | "error_rate") {
        contours
            .extend(Expr::parse("delta", &["delta"]).map(|delta| (delta.clone(), label(&delta))));
    }
    contours
}

/// An axis with a tile and a tick for each value.
fn tiled_axis(builder: &mut Builder, spec: &AxisSpec, rows: &[&Row]) -> PlotAxis {
    let mut values: Vec<f64> = rows
        .iter()
        .filter_map(|row| value(&spec.expr, row))
        .collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    let what = format!("values of {}", typeset(spec.expr.text()));
    let marks = builder
        .omissions
        .sample(values, MAX_TILES, &what, |&it| number::exact(it));
    // Take the scale on which the tiles are the more even.
    let unevenness = |scale: Scale| {
        let (least, most) = span(
            marks
                .windows(2)
                .map(|it| scale.position(it[1]) - scale.position(it[0])),
        );
        most / least
    };
    let least_span = if unevenness(Scale::Log) < unevenness(Scale::Linear) {
        0.0
    } else {
        f64::INFINITY
    };
    let unlimited = AxisSpec {
        min: None,
        max: None,
        ..spec.clone()
    };
    let mut axis = PlotAxis {
        tick_values: marks.clone(),
        ..builder.axis(&unlimited, least_span, marks.iter().copied())
    };
    let edges = edges(&axis);
    (axis.min, axis.max) = (
        edges.first().map(|&it| axis.scale.value(it)),
        edges.last().map(|&it| axis.scale.value(it)),
    );
    axis
}

/// The positions of the tiles' borders, halfway between the values.
fn edges(axis: &PlotAxis) -> Vec<f64> {
    let centres: Vec<f64> = axis
        .tick_values
        .iter()
        .map(|&it| axis.scale.position(it))
        .collect();
    let inner: Vec<f64> = centres.windows(2).map(|it| it[0].midpoint(it[1])).collect();
    let (first, last) = (centres[0], centres[centres.len() - 1]);
    let (low, high) = match (inner.first(), inner.last()) {
        (Some(after), Some(before)) => (2.0 * first - after, 2.0 * last - before),
        _ => padded(axis.scale, (first, last)),
    };
    [vec![low], inner, vec![high]].concat()
}

fn tiles(board: &Board, x: &PlotAxis, y: &PlotAxis, z: &AxisSpec) -> Vec<Tile> {
    let (columns, rows) = (edges(x), edges(y));
    let mut tiles = Vec::new();
    for (column, across) in board.iter().zip(columns.windows(2)) {
        for (row, up) in column.iter().zip(rows.windows(2)) {
            let measured = row.and_then(|row| Reading::of(&z.expr, row));
            tiles.push(Tile {
                corners: [(across[0], up[1]), (across[1], up[0])],
                value: measured.map(|it| it.estimate.value),
                is_limit: measured.is_some_and(|it| it.is_limit),
            });
        }
    }
    tiles
}

/// The paths on which `height` is zero, interpolated between the centres of neighbouring tiles.
fn crossings(
    board: &Board,
    x: &PlotAxis,
    y: &PlotAxis,
    height: impl Fn(&Row) -> Option<f64>,
) -> Vec<Vec<(f64, f64)>> {
    let crossing = |from: (usize, usize), to: (usize, usize)| {
        let [start, end] = [from, to].map(|(across, up)| board[across][up].and_then(&height));
        let (start, end) = start
            .zip(end)
            .filter(|(start, end)| (*start > 0.0) != (*end > 0.0))?;
        let between = |axis: &PlotAxis, from: usize, to: usize| {
            let [from, to] = [from, to].map(|it| axis.scale.position(axis.tick_values[it]));
            from + (to - from) * start / (start - end)
        };
        Some((
            x.scale.value(between(x, from.0, to.0)),
            between(y, from.1, to.1),
        ))
    };
    let mut paths = Vec::new();
    for right in 1..x.tick_values.len() {
        for top in 1..y.tick_values.len() {
            let square = [
                (right - 1, top - 1),
                (right, top - 1),
                (right, top),
                (right - 1, top),
            ];
            let points: Vec<_> = (0..4)
                .filter_map(|side| crossing(square[side], square[(side + 1) % 4]))
                .collect();
            paths.extend(points.chunks_exact(2).map(<[_]>::to_vec));
        }
    }
    paths
}
