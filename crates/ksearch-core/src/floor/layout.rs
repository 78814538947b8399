//! A secret as the floors see it: each element's interval, and the cuts next to the elements.

use std::ops::RangeInclusive;

use super::crowded::Moves;
use super::potential::Sides;
use crate::{Family, Problem, Secret};

pub(super) type Interval = RangeInclusive<u64>;

/// With more values than this to each element, Lemma 6 adds too little to be worth its time.
const DENSE: f64 = 16.0;

pub(super) fn width(interval: &Interval) -> f64 {
    (interval.end() - interval.start() + 1) as f64
}

/// How a family divides into boxes, and how it weighs neighbouring secrets.
pub(super) enum Structure {
    /// Each element is uniform on its interval. Two intervals are equal or disjoint.
    Independent(Vec<Interval>),
    Distinct,
}

impl Structure {
    /// `None` for a family that is no union of boxes.
    pub fn of(problem: &Problem, family: &Family) -> Option<Self> {
        if *family == Family::Distinct {
            return Some(Self::Distinct);
        }
        let fits = |pair: &[Interval]| pair[0] == pair[1] || pair[0].end() < pair[1].start();
        let intervals = family.intervals(problem)?;
        intervals
            .windows(2)
            .all(fits)
            .then_some(Self::Independent(intervals))
    }

    /// Whether some elements share an interval so closely that they are often neighbours.
    pub fn is_dense(&self) -> bool {
        let is_dense =
            |same: &[Interval]| same.len() > 1 && width(&same[0]) <= DENSE * same.len() as f64;
        matches!(self, Self::Independent(intervals) if intervals.chunk_by(|a, b| a == b).any(is_dense))
    }

    /// Each element's interval in the box that holds `secret`.
    pub fn box_of(&self, problem: &Problem, secret: &Secret) -> Vec<Interval> {
        let values = secret.values();
        let mut halved = Vec::with_capacity(values.len());
        match self {
            Self::Distinct => halve(1..=problem.n(), values, &mut halved),
            Self::Independent(intervals) => {
                for same in intervals.chunk_by(|a, b| a == b) {
                    halve(
                        same[0].clone(),
                        &values[halved.len()..][..same.len()],
                        &mut halved,
                    );
                }
            }
        }
        halved
    }

    /// The chance of the secret with `element` moved to `target`, over that of the secret itself.
    /// `copies` are those of its value and of the target.
    fn weight(&self, element: usize, target: u64, copies: [usize; 2]) -> f64 {
        match self {
            Self::Independent(intervals) if intervals[element].contains(&target) => {
                copies[0] as f64 / (copies[1] + 1) as f64
            }
            Self::Independent(_) => 0.0,
            Self::Distinct => f64::from(copies[1] == 0),
        }
    }

    /// The moves at each cut next to an element, leaving out those that `is_inner` picks by
    /// element and target.
    pub fn cuts(
        &self,
        problem: &Problem,
        sides: &[Sides],
        secret: &Secret,
        is_inner: impl Fn(usize, u64) -> bool,
    ) -> Vec<Moves> {
        let runs: Vec<&[u64]> = secret.values().chunk_by(|a, b| a == b).collect();
        let mut cuts = Vec::with_capacity(2 * runs.len());
        let mut first = 0;
        // The move up from the previous value, if this value is its neighbour.
        let mut rising: Option<Moves> = None;
        for (place, run) in runs.iter().enumerate() {
            let (value, last) = (run[0], first + run.len() - 1);
            let step = |element: usize, target: u64, neighbour: Option<&&[u64]>, divergence| {
                let is_possible = (1..=problem.n()).contains(&target) && !is_inner(element, target);
                let copies = neighbour
                    .filter(|it| it[0] == target)
                    .map_or(0, |it| it.len());
                let weight = self.weight(element, target, [run.len(), copies]);
                Moves::one(divergence, weight).filter(|_| is_possible)
            };
            let (before, after) = (
                place.checked_sub(1).map(|it| &runs[it]),
                runs.get(place + 1),
            );
            let falling = step(first, value - 1, before, sides[first].low);
            cuts.extend(
                rising
                    .take()
                    .into_iter()
                    .chain(falling)
                    .reduce(|rising, falling| rising.and(falling, first as u64)),
            );
            rising = step(last, value + 1, after, sides[last].high);
            if after.is_none_or(|next| next[0] > value + 1) {
                cuts.extend(rising.take());
            }
            first = last + 1;
        }
        cuts
    }
}

/// Halves `stretch` until each of its `values` is alone, or it is one value.
fn halve(stretch: Interval, values: &[u64], intervals: &mut Vec<Interval>) {
    let (first, last) = (*stretch.start(), *stretch.end());
    if values.len() <= 1 || first == last {
        intervals.extend(values.iter().map(|_| stretch.clone()));
        return;
    }
    let middle = first.midpoint(last);
    let (left, right) = values.split_at(values.partition_point(|&value| value <= middle));
    halve(first..=middle, left, intervals);
    halve(middle + 1..=last, right, intervals);
}
