//! The search over `check` and `split`. Each pair has its own shortest walk that reaches δ.

use std::iter::successors;

use rustc_hash::FxHashSet;

use super::Tuned;
use crate::math::{exp2, log10, pow, square};
use crate::{Error, Problem, Walk};

/// Grids of (spacing in octaves, points on each side), each centred on the best pair so far.
/// A walk's length is a whole number, so the cost is jagged and plain descent would stall.
const GRIDS: [(f64, i32); 4] = [(1.0, 1), (1.0 / 3.0, 2), (1.0 / 9.0, 3), (1.0 / 27.0, 2)];
const SMALL_BATCH: f64 = 33.0;

/// `walk` with the shortest decimal for `steps` that gives this length.
pub(super) fn of_length(problem: &Problem, walk: Walk, length: u64) -> Result<Walk, Error> {
    let with_steps = |steps| Walk::new(walk.check(), walk.split(), steps);
    let exact = length as f64 / Walk::length_unit(problem);
    let rounded = (1..8)
        .map(|places| pow(10f64, f64::from(places)))
        .map(|scale| (exact * scale).floor() / scale);
    rounded
        .filter_map(|steps| with_steps(steps).ok())
        .find(|walk| walk.length(problem) == Ok(length))
        .map_or_else(|| with_steps(exact), Ok)
}

pub(super) fn to_three_digits(value: f64) -> f64 {
    let scale = pow(10.0, 2.0 - log10(value).floor());
    (value * scale).round() / scale
}

/// Improves on `best`. `shortest` gives the shortest walk with the batches of another, or `None` past the cost given.
pub(super) fn cheapest(
    problem: &Problem,
    mut best: Option<Tuned>,
    progress: &mut dyn FnMut(f64),
    mut shortest: impl FnMut(Walk, f64) -> Option<Tuned>,
) -> Option<Tuned> {
    let mut tried = FxHashSet::default();
    let mut improve = |best: Option<Tuned>, check: f64, split: f64| {
        let walk = Walk::new(to_three_digits(check), to_three_digits(split), 1.0).ok()?;
        let plan = walk.plan(problem).ok()?;
        let is_new = tried.insert((plan.check.queries(), plan.split.queries()));
        let limit = best.map_or(f64::INFINITY, |best| best.queries);
        is_new
            .then(|| shortest(walk, limit))?
            .filter(|it| it.queries < limit)
    };
    // An easy family may need far smaller batches, down to one query.
    let query = square(problem.level_gap());
    for constant in successors(Some(4.0), |it| Some(it / 2.0)).take_while(|&it| it > query / 2.0) {
        best = improve(best, constant, constant).or(best);
    }
    for (done, (spacing, reach)) in (1..).zip(GRIDS) {
        let mut offsets: Vec<_> = (-reach..=reach)
            .flat_map(|i| (-reach..=reach).map(move |j| (i, j)))
            .collect();
        // Good pairs first, so that their cost cuts the others short.
        offsets.sort_by_key(|&(i, j)| i * i + j * j);
        let (check, split) = best.map_or((4.0, 4.0), |best| (best.walk.check(), best.walk.split()));
        let shifted = |value: f64, by: i32| value * exp2(spacing * f64::from(by));
        for (i, j) in offsets {
            best = improve(best, shifted(check, i), shifted(split, j)).or(best);
        }
        // The error of a small batch is jagged in its size, so each size is tried: for both, and for each alone.
        let mut centre = None;
        let is_small = |it: &Walk| it.check().max(it.split()) < SMALL_BATCH * query;
        while let Some(walk) = best
            .map(|it| it.walk)
            .filter(|it| is_small(it) && Some(*it) != centre)
        {
            centre = Some(walk);
            let most = 2.0 * walk.check().max(walk.split()) + 8.0 * query;
            for size in
                successors(Some(query / 2.0), |it| Some(it + query)).take_while(|&it| it < most)
            {
                for (check, split) in [(size, size), (walk.check(), size), (size, walk.split())] {
                    best = improve(best, check, split).or(best);
                }
            }
        }
        progress(f64::from(done) / GRIDS.len() as f64);
    }
    best
}
