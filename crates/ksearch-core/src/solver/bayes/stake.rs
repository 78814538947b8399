//! What share of the free wealth to stake. Any share between 0 and 1 keeps the error bound.
//!
//! Evidence is dearest at the middle levels, so values there get the largest stakes.

use super::Known;
use super::prior::expected_values;
use crate::Problem;

/// The share of its stake that each later value is expected to lose on false claims.
const EXPECTED_LOSS: f64 = 0.6;
/// The share for a claim on the last value, which leaves enough for a second try.
const LAST_CLAIM_SHARE: f64 = 0.65;
/// A census needs no second try, but its result may call for more work than was expected.
const LAST_CENSUS_SHARE: f64 = 0.95;

pub(super) fn for_claim(problem: &Problem, value: u64, level: u64) -> f64 {
    1.0 / (1.0 / LAST_CLAIM_SHARE + EXPECTED_LOSS * later_work(problem, value, level as f64))
}

pub(super) fn for_census(problem: &Problem, known: Known) -> f64 {
    let copies = (problem.k() - known.elements) as f64 / (problem.n() - known.start + 1) as f64;
    let level = known.elements as f64 + copies.max(1.0);
    1.0 / (1.0 / LAST_CENSUS_SHARE + later_work(problem, known.start, level))
}

/// The expected cost of certifying all later values, in units of this one's.
fn later_work(problem: &Problem, value: u64, level: f64) -> f64 {
    let (n, k) = (problem.n(), problem.k() as f64);
    let later_values = expected_values((n - value).saturating_sub(1) as f64, k - level);
    let (here, top) = (problem.rate(level - 0.5), problem.rate(k));
    let later_variance = here.midpoint(top) - (here * here + here * top + top * top) / 3.0;
    later_values * later_variance / (here * (1.0 - here))
}
