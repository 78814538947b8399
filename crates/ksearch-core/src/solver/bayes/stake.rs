//! What share of the free wealth to stake. Any share between 0 and 1 keeps the error bound.
//!
//! Evidence is dearest at the middle levels, so values there get the largest stakes.

use super::Known;
use super::prior::expected_values;
use super::ranges::Ranges;
use crate::Problem;

/// The share of its stake that each later value is expected to lose on false claims.
const EXPECTED_LOSS: f64 = 0.6;
/// The share for a claim on the last value, which leaves enough for a second try.
const LAST_CLAIM_SHARE: f64 = 0.65;
/// A census needs no second try, but its result may call for more work than was expected.
const LAST_CENSUS_SHARE: f64 = 0.95;
/// Neither a search within ranges nor the tests of their ends get less than this share of δ.
const LEAST_PART: f64 = 0.002;

pub(super) struct Stakes {
    problem: Problem,
    /// For a family: the expected cost of certifying the values from each element on.
    work_from: Vec<f64>,
    /// The share of δ to keep for the tests at the ends of the ranges: their share of the work.
    pub for_ends: f64,
}

impl Stakes {
    pub fn new(problem: &Problem, ranges: &Ranges) -> Self {
        let (mut work_from, mut at_ends) = (Vec::new(), 0.0);
        for (run, before) in ranges.run_lengths().zip(0..) {
            let width = ranges.width(before);
            // A value is certified once, however many copies it has.
            let share = expected_values(width, run as f64) / run as f64;
            let variance = |level| problem.coin(level).variance();
            let work = share * variance(before).midpoint(variance(before + 1));
            let ends =
                u8::from(ranges.low(before) > 1) + u8::from(ranges.high(before) < problem.n());
            at_ends += work * f64::from(ends) / (2.0 * width);
            work_from.push(work * (1.0 - 1.0 / width));
        }
        let mut inside = 0.0;
        for work in work_from.iter_mut().rev() {
            inside += *work;
            *work = inside;
        }
        let for_ends = at_ends / (at_ends + inside).max(f64::MIN_POSITIVE);
        Self {
            problem: *problem,
            work_from,
            for_ends: for_ends.clamp(LEAST_PART, 1.0 - LEAST_PART),
        }
    }

    pub fn for_claim(&self, value: u64, level: u64) -> f64 {
        1.0 / (1.0 / LAST_CLAIM_SHARE + EXPECTED_LOSS * self.later_work(value, level as f64))
    }

    pub fn for_census(&self, known: Known, ranges: &Ranges) -> f64 {
        let room = ranges.high(known.elements) - known.start + 1;
        let copies = ranges.sharing(known.elements) as f64 / room as f64;
        let level = known.elements as f64 + copies.max(1.0);
        1.0 / (1.0 / LAST_CENSUS_SHARE + self.later_work(known.start, level))
    }

    /// The expected cost of certifying all later values, in units of this one's.
    fn later_work(&self, value: u64, level: f64) -> f64 {
        let (n, k) = (self.problem.n(), self.problem.k() as f64);
        let (here, top) = (self.problem.rate(level - 0.5), self.problem.rate(k));
        let later = if self.work_from.is_empty() {
            let later_values = expected_values((n - value).saturating_sub(1) as f64, k - level);
            later_values * (here.midpoint(top) - (here * here + here * top + top * top) / 3.0)
        } else {
            self.work_from.get(level as usize).copied().unwrap_or(0.0)
        };
        later / (here * (1.0 - here))
    }
}
