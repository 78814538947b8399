//! Figures in which each cell is a coloured tile.

use super::builder::Builder;
use super::contours::{Board, contours};
use super::grouping::Grouping;
use super::map_markers::{self, Placed};
use super::omissions::{Omissions, quoted};
use super::reading::{Reading, value};
use crate::figure::model::{Arrangement, Figure, Panel, PlotAxis, Tile};
use crate::figure::notation::{axis_label, typeset};
use crate::figure::span::{padded, span};
use crate::summary::Row;
use crate::sweep::figure_spec::{AxisSpec, FigureSpec, Scale};
use crate::text::{grouped_by, number};

/// Along each axis.
const MAX_TILES: usize = 60;

pub fn figure(mut builder: Builder, z: &AxisSpec, rows: Vec<&Row>) -> Option<Figure> {
    let spec = builder.spec;
    let placed = within_limits(&mut builder, rows);
    let rows: Vec<&Row> = placed.iter().map(|(row, _)| *row).collect();
    let mut grouping = Grouping::new(spec, &[&spec.x, &spec.y], &rows);
    while grouping.move_one_to_panels() {}
    let (tiled, markers) = map_markers::part(placed, &grouping);
    let readings = tiled
        .iter()
        .filter_map(|(row, _)| Reading::of(&z.expr, row));
    let colours: Vec<f64> = readings.map(|it| it.estimate.value).collect();
    colours.first()?;
    let solvers = grouped_by(&tiled, |(row, _)| grouping.solver(row));
    let only_solver = (solvers.len() == 1).then(|| grouping.solver(tiled[0].0));
    if only_solver.is_none() {
        grouping.give_solvers_panels();
    }
    let mut axes = [(0, &spec.x), (1, &spec.y)].map(|(index, axis)| {
        tiled_axis(
            &mut builder,
            axis,
            tiled.iter().map(|(_, place)| place[index]).collect(),
        )
    });
    let markers = map_markers::make_room(&mut axes, markers, spec, &mut builder.omissions);
    let scale = colour_scale(&builder, z, &colours);

    let items = tiled
        .iter()
        .map(|it| (*it, true))
        .chain(markers.iter().map(|it| (*it, false)));
    let title = |&((row, _), is_tile): &(Placed, bool)| {
        if is_tile {
            grouping.panel(row)
        } else {
            grouping.panel_of_cell(row)
        }
    };
    let (mut panels, mut marked) = (Vec::new(), Vec::new());
    for (title, items) in builder.panels(items.collect(), title) {
        let those = |wanted| items.iter().filter(move |it| it.1 == wanted).map(|it| it.0);
        let board = board(those(true), &axes, &mut builder.omissions);
        marked.push(map_markers::traces_of(those(false).collect(), &grouping));
        panels.push(Panel {
            title,
            tiles: tiles(&board, &axes, z),
            lines: contours(spec, z, scale.scale, &board, &axes),
            ..Panel::default()
        });
    }
    builder.styles.dress(marked.iter_mut().flatten());
    for (panel, traces) in panels.iter_mut().zip(&marked) {
        let dataset = |trace| map_markers::dataset(trace, &markers, z, &scale.label);
        panel.datasets = traces.iter().map(dataset).collect();
    }
    if !markers.is_empty() {
        let remark = "A marker shows where a solver's constants lie. Its other constants may differ from the tiles'.";
        builder.remarks.push(remark.to_owned());
    }
    let [across, up] = [&spec.x, &spec.y].map(|it| it.expr.text());
    let name = format!("{} over {across} and {up}", z.expr.text());
    let [across, up] = [across, up].map(typeset);
    let caption = format!(
        "Each tile is one cell of the sweep: {} over {across} and {up}.",
        axis_label(&z.expr)
    );
    let figure = Figure::new(axes, panels, Arrangement::Tiles);
    let mut figure = builder.finish(figure, [name, caption], &grouping, &rows);
    if let Some(solver) = only_solver {
        figure.subtitle = format!("{solver}; {}", figure.subtitle);
    }
    figure.colours = Some(scale);
    Some(figure)
}

fn within_limits<'r>(builder: &mut Builder, rows: Vec<&'r Row>) -> Vec<Placed<'r>> {
    let FigureSpec { x, y, .. } = builder.spec;
    let omissions = &mut builder.omissions;
    let rows = omissions.with_value(&x.expr, &rows, |row| value(&x.expr, row).and(Some(row)));
    let place = |row| Some((row, [value(&x.expr, row)?, value(&y.expr, row)?]));
    let mut placed = omissions.with_value(&y.expr, &rows, place);
    placed.retain(|(_, [across, up])| x.admits(*across) && y.admits(*up));
    placed
}

fn board<'r>(
    rows: impl Iterator<Item = Placed<'r>>,
    [x, y]: &[PlotAxis; 2],
    omissions: &mut Omissions,
) -> Board<'r> {
    let mut board: Board = vec![vec![None; y.tick_values.len()]; x.tick_values.len()];
    let index = |axis: &PlotAxis, value| axis.tick_values.iter().position(|&it| it == value);
    for (row, [across, up]) in rows {
        let tile = index(x, across).zip(index(y, up));
        if let Some(hidden) = tile.and_then(|(across, up)| board[across][up].replace(row)) {
            let cause =
                "a later cell has the same tile; choose with `only`, or part them with `panels`";
            omissions.add(quoted(&hidden.place()), cause);
            omissions.remark("Where cells share a tile, the last is drawn.".to_owned());
        }
    }
    board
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

/// An axis with a tile and a tick for each value.
fn tiled_axis(builder: &mut Builder, spec: &AxisSpec, mut values: Vec<f64>) -> PlotAxis {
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

fn tiles(board: &Board, [x, y]: &[PlotAxis; 2], z: &AxisSpec) -> Vec<Tile> {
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
