//! Solvers with a single pair of constants, which a heat map marks and gives no tiles.

use std::collections::HashMap;

use super::grouping::Grouping;
use super::omissions::{Omissions, quoted};
use super::reading::Reading;
use super::trace::{Trace, traces};
use crate::cell::hash;
use crate::figure::model::{DataPoint, Dataset, PlotAxis};
use crate::figure::notation::{constant, typeset};
use crate::figure::span::span;
use crate::summary::Row;
use crate::sweep::figure_spec::{AxisSpec, FigureSpec};

/// An axis grows by at most this share of its length to take in a marker.
const REACH: f64 = 0.75;
/// The room beyond such a marker, as a share of that length.
const MARGIN: f64 = 0.06;

/// A row with its x and y.
pub type Placed<'r> = (&'r Row, [f64; 2]);

/// Parts the rows into tiles and markers. A marker is a row that no other of its solver and its
/// point of the grid lies level with or straight above or below. If all are such, all are tiles.
pub fn part<'r>(rows: Vec<Placed<'r>>, grouping: &Grouping) -> (Vec<Placed<'r>>, Vec<Placed<'r>>) {
    // A hash stands for the solver and the point, since there may be a million of them.
    let with_owner = |placed: Placed<'r>| {
        let owner = (grouping.solver(placed.0), placed.0.point());
        (hash(format!("{owner:?}")), placed)
    };
    let rows: Vec<_> = rows.into_iter().map(with_owner).collect();
    let lines_through =
        |owner, place: [f64; 2]| [0, 1].map(|axis| (owner, axis, place[axis].to_bits()));
    // For each line of a map: the first place on it, and whether it has another.
    let mut lines = HashMap::new();
    for &(owner, (_, place)) in &rows {
        for line in lines_through(owner, place) {
            let (first, has_another) = lines.entry(line).or_insert((place, false));
            *has_another |= *first != place;
        }
    }
    let has_map = lines.values().any(|(_, has_another)| *has_another);
    let (mut tiles, mut markers) = (Vec::new(), Vec::new());
    for (owner, placed) in rows {
        if !has_map
            || lines_through(owner, placed.1)
                .iter()
                .any(|line| lines[line].1)
        {
            tiles.push(placed);
        } else {
            markers.push(placed);
        }
    }
    (tiles, markers)
}

/// Widens the axes to take in the markers near the map, and returns those.
pub fn make_room<'r>(
    axes: &mut [PlotAxis; 2],
    mut markers: Vec<Placed<'r>>,
    spec: &FigureSpec,
    omissions: &mut Omissions,
) -> Vec<Placed<'r>> {
    let ends = axes.each_ref().map(|axis| {
        span(
            axis.min
                .iter()
                .chain(&axis.max)
                .map(|&it| axis.scale.position(it)),
        )
    });
    markers.retain(|(row, place)| {
        let is_near = [0, 1].into_iter().all(|axis| {
            let ((low, high), at) = (ends[axis], axes[axis].scale.position(place[axis]));
            (low - at).max(at - high) <= REACH * (high - low)
        });
        if !is_near {
            let [x, y] = [&spec.x, &spec.y].map(|axis| typeset(axis.expr.text()));
            let [across, up] = place.map(constant);
            let name = format!("{} at {x} = {across}, {y} = {up}", quoted(&row.solver));
            omissions.add(
                name,
                "that is far off the map; sweep the constants up to there, or name the \
                 others in `solvers`",
            );
        }
        is_near
    });
    for (index, (axis, (low, high))) in axes.iter_mut().zip(ends).enumerate() {
        let (scale, margin) = (axis.scale, MARGIN * (high - low));
        let positions = markers
            .iter()
            .map(|(_, place)| scale.position(place[index]));
        let (low, high) = span(
            positions
                .flat_map(|at| [at - margin, at + margin])
                .chain([low, high]),
        );
        (axis.min, axis.max) = (Some(scale.value(low)), Some(scale.value(high)));
    }
    markers
}

pub fn traces_of<'r>(markers: Vec<Placed<'r>>, grouping: &Grouping) -> Vec<Trace<'r>> {
    traces(
        markers
            .into_iter()
            .map(|(row, [x, y])| (row, DataPoint::at(x, y))),
        grouping,
    )
}

/// The tile under a marker may be of other constants, so where the solver has just one cell in the
/// figure, its label gives its own `z`.
pub fn dataset(trace: &Trace, markers: &[Placed], z: &AxisSpec, z_label: &str) -> Dataset {
    let row = trace.first_row();
    let is_single = trace.rows.len() == 1
        && markers
            .iter()
            .filter(|it| it.0.solver == row.solver)
            .count()
            == 1;
    let mut dataset = trace.dataset();
    if let Some(reading) = Reading::of(&z.expr, row).filter(|_| is_single) {
        let relation = if reading.is_limit { '<' } else { '=' };
        dataset.label += &format!(
            ": {z_label} {relation} {}",
            constant(reading.estimate.value)
        );
    }
    dataset
}
