//! Figures in which each cell is a coloured tile.

use super::builder::{Body, Drafting, evenly, floor_remark};
use super::grouping::Grouping;
use super::trace::{evaluate, measure};
use crate::expr::Expr;
use crate::figure::draw::ticks::{padded, span};
use crate::figure::model::{Arrangement, Axis, Figure, Line, Panel, Tile};
use crate::figure::notation::{axis_label, typeset};
use crate::summary::Row;
use crate::sweep::figure_spec::{AxisSpec, CurveKind, Scale};
use crate::text::grouped_by;

/// Along each axis.
const MAX_TILES: usize = 60;

/// The rows of one panel, by their places along x and then y.
type Board<'r> = Vec<Vec<Option<&'r Row>>>;

pub fn figure(drafting: &Drafting, z: &AxisSpec, mut rows: Vec<&Row>) -> Option<Figure> {
    let spec = drafting.spec;
    let value = |axis: &AxisSpec, row: &Row| {
        Some(evaluate(&axis.expr, row)?.value).filter(|it| it.abs() < 1e300)
    };
    let is_inside = |axis: &AxisSpec, row: &Row| {
        value(axis, row).is_some_and(|it| {
            axis.min.is_none_or(|min| min <= it) && axis.max.is_none_or(|max| it <= max)
        })
    };
    rows.retain(|row| is_inside(&spec.x, row) && is_inside(&spec.y, row));
    let colours = || {
        rows.iter()
            .filter_map(|row| measure(&z.expr, row))
            .map(|(it, _)| it.value)
    };
    colours().next()?;
    let mut grouping = Grouping::new(spec, &[&spec.x, &spec.y], &rows);
    while grouping.move_one_to_panels() {}
    let solvers = grouped_by(&rows, |row| grouping.solver(row));
    let only_solver = (solvers.len() == 1).then(|| grouping.solver(rows[0]));
    if only_solver.is_none() {
        grouping.give_solvers_panels();
    }
    let mut omissions = Vec::new();
    let [x, y] = [&spec.x, &spec.y].map(|axis| {
        tiled_axis(
            drafting,
            axis,
            rows.iter().filter_map(|row| value(axis, row)).collect(),
            &mut omissions,
        )
    });
    let mut scale = drafting.axis(z, 6.0, colours());
    let (low, high) = span(colours().map(|it| scale.scale.position(it)));
    let (low, high) = if low < high {
        (low, high)
    } else {
        padded(scale.scale, (low, high))
    };
    let (least, most) = (
        scale.min.unwrap_or(scale.scale.value(low)),
        scale.max.unwrap_or(scale.scale.value(high)),
    );
    (scale.min, scale.max) = (
        Some(least),
        Some(if most > least {
            most
        } else {
            least + least.abs().max(1.0)
        }),
    );

    let contours = contours(drafting, z);
    let mut panels = Vec::new();
    for rows in drafting.panels(&grouping, &rows, &mut omissions) {
        let mut board: Board = vec![vec![None; y.marks.len()]; x.marks.len()];
        for &row in &rows {
            let place = |axis: &Axis, spec| {
                axis.marks
                    .iter()
                    .position(|&it| Some(it) == value(spec, row))
            };
            if let Some((across, up)) = place(&x, &spec.x).zip(place(&y, &spec.y)) {
                let was_taken = board[across][up].replace(row).is_some();
                omissions.extend(
                    was_taken.then(|| "Where cells share a tile, the last is drawn.".to_owned()),
                );
            }
        }
        let mut lines = Vec::new();
        for (place, (formula, label)) in contours.iter().enumerate() {
            let height = |row: &Row| {
                let (own, level) = (
                    measure(&z.expr, row)?.0.value,
                    evaluate(formula, row)?.value,
                );
                Some(scale.scale.position(own) - scale.scale.position(level))
                    .filter(|it| it.is_finite())
            };
            let line = |points| Line {
                label: label.clone(),
                formula: formula.text().to_owned(),
                colour: None,
                dashes: place,
                points,
            };
            lines.extend(crossings(&board, &x, &y, height).into_iter().map(line));
        }
        panels.push(Panel {
            title: grouping.panel(rows[0]),
            tiles: tiles(&board, &x, &y, z),
            lines,
            ..Panel::default()
        });
    }
    omissions.dedup();
    let all_tiles = || panels.iter().flat_map(|panel| &panel.tiles);
    let remarks = [
        all_tiles()
            .any(|tile| tile.value.is_none())
            .then(|| "Crossed tiles have no value.".to_owned()),
        all_tiles()
            .any(|tile| tile.is_limit)
            .then(|| "A tile with < shows only an upper limit.".to_owned()),
        floor_remark(spec, Some(z), &rows),
    ];
    let [across, up] = [&spec.x, &spec.y].map(|it| typeset(it.expr.text()));
    let body = Body {
        name: format!(
            "{} over {} and {}",
            z.expr.text(),
            spec.x.expr.text(),
            spec.y.expr.text()
        ),
        caption: format!(
            "Each tile is one cell of the sweep: {} over {across} and {up}.",
            axis_label(&z.expr)
        ),
        arrangement: Arrangement::Tiles,
        x,
        y,
        panels,
        remarks: remarks.into_iter().flatten().collect(),
        omissions,
    };
    let mut figure = drafting.finish(body, &grouping, &rows);
    if let Some(solver) = only_solver {
        figure.subtitle = format!("{solver}; {}", figure.subtitle);
    }
    Some(Figure {
        colours: Some(scale),
        ..figure
    })
}

/// The formulas whose value is traced, with their labels. An error has the line at δ by default.
fn contours(drafting: &Drafting, z: &AxisSpec) -> Vec<(Expr, String)> {
    let label = |formula: &Expr| format!("{} = {}", axis_label(&z.expr), typeset(formula.text()));
    let mut contours = Vec::new();
    for curve in &drafting.spec.curves {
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
fn tiled_axis(
    drafting: &Drafting,
    spec: &AxisSpec,
    mut values: Vec<f64>,
    omissions: &mut Vec<String>,
) -> Axis {
    values.sort_by(f64::total_cmp);
    values.dedup();
    if values.len() > MAX_TILES {
        omissions.push(format!(
            "{MAX_TILES} of {} values of {} are drawn.",
            values.len(),
            typeset(spec.expr.text())
        ));
    }
    let marks = evenly(values, MAX_TILES);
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
    let mut axis = Axis {
        marks: marks.clone(),
        ..drafting.axis(&unlimited, least_span, marks.iter().copied())
    };
    let edges = edges(&axis);
    (axis.min, axis.max) = (
        edges.first().map(|&it| axis.scale.value(it)),
        edges.last().map(|&it| axis.scale.value(it)),
    );
    axis
}

/// The positions of the tiles' borders, halfway between the values.
fn edges(axis: &Axis) -> Vec<f64> {
    let centres: Vec<f64> = axis
        .marks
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

fn tiles(board: &Board, x: &Axis, y: &Axis, z: &AxisSpec) -> Vec<Tile> {
    let (columns, rows) = (edges(x), edges(y));
    let mut tiles = Vec::new();
    for (column, across) in board.iter().zip(columns.windows(2)) {
        for (row, up) in column.iter().zip(rows.windows(2)) {
            let measured = row.and_then(|row| measure(&z.expr, row));
            tiles.push(Tile {
                corners: [(across[0], up[1]), (across[1], up[0])],
                value: measured.map(|(estimate, _)| estimate.value),
                is_limit: measured.is_some_and(|(_, is_limit)| is_limit),
            });
        }
    }
    tiles
}

/// The paths on which `height` is zero, interpolated between the centres of neighbouring tiles.
fn crossings(
    board: &Board,
    x: &Axis,
    y: &Axis,
    height: impl Fn(&Row) -> Option<f64>,
) -> Vec<Vec<(f64, f64)>> {
    let crossing = |from: (usize, usize), to: (usize, usize)| {
        let [start, end] = [from, to].map(|(across, up)| board[across][up].and_then(&height));
        let (start, end) = start
            .zip(end)
            .filter(|(start, end)| (*start > 0.0) != (*end > 0.0))?;
        let between = |axis: &Axis, from: usize, to: usize| {
            let [from, to] = [from, to].map(|it| axis.scale.position(axis.marks[it]));
            from + (to - from) * start / (start - end)
        };
        Some((
            x.scale.value(between(x, from.0, to.0)),
            between(y, from.1, to.1),
        ))
    };
    let mut paths = Vec::new();
    for right in 1..x.marks.len() {
        for top in 1..y.marks.len() {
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
