//! The stretch of each axis that a figure shows.

use ksearch_core::math::log2;

use super::ticks::{Extent, Tick};
use crate::figure::model::{Arrangement, DataPoint, Figure, Panel, PlotAxis};
use crate::figure::notation::value_labels;
use crate::figure::span::{padded, span};
use crate::sweep::figure_spec::Scale;

/// A curve may stretch a log axis this many decades past the data. Beyond that it is cut off.
const CURVE_REACH: f64 = 4.5;

#[derive(Clone)]
pub struct Frame {
    pub x: Extent,
    pub y: Extent,
}

impl Frame {
    /// One for each panel.
    pub fn of(figure: &Figure) -> Vec<Self> {
        let (x, shared) = (across(figure), upwards(&figure.y, &figure.panels));
        let frame = |panel: &Panel| Self {
            x: x.clone(),
            y: panel.own_y.as_ref().map_or_else(
                || shared.clone(),
                |own| upwards(own, std::slice::from_ref(panel)),
            ),
        };
        figure.panels.iter().map(frame).collect()
    }

    /// The pieces of a path that lie inside, since plotters would bend the rest along the edge.
    pub fn visible(&self, path: &[(f64, f64)]) -> Vec<Vec<(f64, f64)>> {
        let mut pieces: Vec<Vec<(f64, f64)>> = Vec::new();
        for [from, to] in path
            .windows(2)
            .filter_map(|ends| self.clip(ends[0], ends[1]))
        {
            match pieces.last_mut() {
                Some(piece) if piece.last() == Some(&from) => piece.push(to),
                _ => pieces.push(vec![from, to]),
            }
        }
        pieces
    }

    fn clip(&self, from: (f64, f64), to: (f64, f64)) -> Option<[(f64, f64); 2]> {
        // The shares of the way at which the segment enters and leaves.
        let (mut enters, mut leaves) = (0.0_f64, 1.0_f64);
        for (extent, start, end) in [(&self.x, from.0, to.0), (&self.y, from.1, to.1)] {
            if start != end {
                let [a, b] = [extent.low, extent.high].map(|edge| (edge - start) / (end - start));
                enters = enters.max(a.min(b));
                leaves = leaves.min(a.max(b));
            } else if !extent.holds(start) {
                return None;
            }
        }
        let at = |share: f64| match share {
            1.0 => to,
            _ => (
                from.0 + share * (to.0 - from.0),
                from.1 + share * (to.1 - from.1),
            ),
        };
        (enters <= leaves).then(|| [at(enters), at(leaves)])
    }
}

fn across(figure: &Figure) -> Extent {
    let scale = figure.x.scale;
    let values = || figure.points().filter(|it| !it.is_level()).map(|it| it.x);
    let uprights = figure
        .lines()
        .flat_map(|line| &line.points)
        .map(|&(x, _)| x);
    let (low, high) = span(values().chain(uprights).map(|x| scale.position(x)));
    if figure.arrangement == Arrangement::BySeries {
        return Extent {
            low: -0.5,
            high: high + 0.5,
            ticks: Vec::new(),
        };
    }
    let is_binary = values().all(|x| log2(x).fract() == 0.0);
    let has_levels = figure.points().any(DataPoint::is_level);
    let room_for_markers = if has_levels { 0.06 * (high - low) } else { 0.0 };
    let mut extent = extent(&figure.x, (low, high + room_for_markers), is_binary);
    if figure.x.tick_values.is_empty() && values().all(|x| x.fract() == 0.0) {
        // Whole numbers get no tick at 2.5.
        let is_whole = |value: f64| (value - value.round()).abs() <= 1e-9 * value.abs();
        extent
            .ticks
            .retain(|tick| is_whole(scale.value(tick.position)));
    }
    extent
}

/// The span with room around it, unless the axis has limits of its own.
fn extent(axis: &PlotAxis, span: (f64, f64), is_binary: bool) -> Extent {
    let scale = axis.scale;
    let (low, high) = padded(scale, span);
    let room = high - low;
    let beside = |end: f64| room.max(1e-6 * end.abs());
    let ends = match [axis.min, axis.max].map(|end| end.map(|it| scale.position(it))) {
        [Some(min), Some(max)] if min < max => (min, max),
        [Some(min), _] if min < high => (min, high),
        [Some(min), _] => (min, min + beside(min)),
        [None, Some(max)] if low < max => (low, max),
        [None, Some(max)] => (max - beside(max), max),
        [None, None] => (low, high),
    };
    let mut extent = Extent::new(scale, ends, is_binary);
    if !axis.tick_values.is_empty() {
        let positions = axis.tick_values.iter().map(|&it| scale.position(it));
        extent.ticks = Tick::each(positions, value_labels(&axis.tick_values));
    }
    extent
}

fn upwards(axis: &PlotAxis, panels: &[Panel]) -> Extent {
    let scale = axis.scale;
    let points = || panels.iter().flat_map(Panel::points);
    let ends = points().flat_map(|point| [point.y.low, point.y.value, point.y.high]);
    let (low, high) = span(ends.map(|value| scale.position(value)));
    let reach = match scale {
        Scale::Log => CURVE_REACH,
        Scale::Linear => 10.0 * high.abs().max(low.abs()).max(1.0),
    };
    let curves = panels
        .iter()
        .flat_map(|it| &it.lines)
        .flat_map(|line| &line.points);
    let curves = curves.map(|&(_, y)| y.clamp(low - reach, high + reach));
    let (mut bottom, top) = span(curves.chain([low, high]));
    if points().any(|point| point.is_limit) {
        // Room for the arrows, and never so narrow a range that a limit looks like a measurement.
        let least_room = if scale == Scale::Log { 0.5 } else { 0.0 };
        bottom = bottom.min(low - (0.04 * (top - bottom)).max(least_room));
    }
    extent(axis, (bottom, top), false)
}
