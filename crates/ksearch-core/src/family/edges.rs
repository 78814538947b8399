//! The secrets of [`Family::Edges`](super::Family::Edges).

use rand::{Rng, RngExt};

use crate::Problem;

pub fn draw(problem: &Problem, rng: &mut impl Rng) -> Vec<u64> {
    let (n, k) = (problem.n(), problem.k());
    match rng.random_range(0..3_u32) {
        0 => vec![value(n, rng); k as usize],
        1 => {
            // The run is moved into the range, and repeats n only if it is longer than that.
            let first = value(n, rng).saturating_sub(rng.random_range(0..k));
            let first = first.min((n + 1).saturating_sub(k)).max(1);
            (first..first + k).map(|it| it.min(n)).collect()
        }
        _ => (0..k).map(|_| value(n, rng)).collect(),
    }
}

/// An end of the range half of the time, and else a value at or next to an end or a midpoint.
fn value(n: u64, rng: &mut impl Rng) -> u64 {
    if rng.random() {
        return if rng.random() { 1 } else { n };
    }
    let middle = n.midpoint(1);
    let marks = [1, middle.midpoint(1), middle, n.midpoint(middle + 1), n];
    let mark = marks[rng.random_range(0..5_u32) as usize];
    (mark + rng.random_range(0..3))
        .saturating_sub(1)
        .clamp(1, n)
}
