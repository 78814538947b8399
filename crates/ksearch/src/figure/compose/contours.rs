//! The lines on a heat map where its colours cross a formula's value.

use super::reading::{Reading, value};
use crate::expr::Expr;
use crate::figure::model::{PlotAxis, ReferenceLine};
use crate::figure::notation::{axis_label, typeset};
use crate::summary::Row;
use crate::sweep::figure_spec::{AxisSpec, CurveKind, FigureSpec, Scale};

/// The rows of one panel, by their places along x and then y.
pub type Board<'r> = Vec<Vec<Option<&'r Row>>>;

/// `scale` is that of the colours. An error has the line at δ by default.
pub fn contours(
    spec: &FigureSpec,
    z: &AxisSpec,
    scale: Scale,
    board: &Board,
    [x, y]: &[PlotAxis; 2],
) -> Vec<ReferenceLine> {
    let mut levels = Vec::new();
    for curve in &spec.curves {
        if let CurveKind::Formula(formula) = &curve.kind {
            levels.push((formula.clone(), curve.label.clone()));
        }
    }
    if levels.is_empty() && matches!(z.expr.text(), "error" | "error_rate") {
        levels.extend(Expr::parse("delta", &["delta"]).map(|delta| (delta, None)));
    }
    let mut lines = Vec::new();
    for (dashes, (formula, label)) in levels.into_iter().enumerate() {
        let label = label
            .unwrap_or_else(|| format!("{} = {}", axis_label(&z.expr), typeset(formula.text())));
        let height = |row: &Row| {
            let own = Reading::of(&z.expr, row)?.estimate.value;
            Some(scale.position(own) - scale.position(value(&formula, row)?))
                .filter(|it| it.is_finite())
        };
        let line = |points| ReferenceLine {
            series: None,
            label: label.clone(),
            colour: None,
            dashes,
            points,
        };
        lines.extend(crossings(board, x, y, height).into_iter().map(line));
    }
    lines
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
