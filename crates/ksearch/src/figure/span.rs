//! The stretch of an axis that some positions cover.

use crate::sweep::figure_spec::Scale;

/// The room on each side of the data, as a share of their span.
const MARGIN: f64 = 0.06;

/// The least and the greatest of the finite positions, or zeros.
pub fn span(positions: impl Iterator<Item = f64>) -> (f64, f64) {
    let finite = positions.filter(|at| at.is_finite()).map(|at| (at, at));
    finite
        .reduce(|(low, high), (at, _)| (low.min(at), high.max(at)))
        .unwrap_or_default()
}

/// A span with room around it. One that is a single point gets some width.
pub fn padded(scale: Scale, (low, high): (f64, f64)) -> (f64, f64) {
    let resolution = match scale {
        Scale::Log => 1e-6 * (1.0 + high.abs()),
        Scale::Linear => 1e-6 * high.abs().max(1e-290),
    };
    let margin = match scale {
        _ if high - low > resolution => MARGIN * (high - low),
        Scale::Log => 0.35,
        Scale::Linear if high == 0.0 => 1.0,
        Scale::Linear => 0.1 * high.abs(),
    };
    (low - margin, high + margin)
}
