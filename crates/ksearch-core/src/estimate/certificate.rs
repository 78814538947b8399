//! The test by which a sample of secrets limits the mean error, whatever the other secrets do.
//! The README beside this file has the argument.

use rand::RngExt;

use super::analysis::{Analysis, LN_TOLERANCE, Method};
use super::elements::{self, MOST_ELEMENTS};
use super::scores::Scores;
use crate::math::{exp, ln, ln_1p};
use crate::stats::{BoundedMean, ln_add};
use crate::{Error, Family, Seed};

/// To pass, the test needs about this many draws, times the bound over the gap from the mean to δ.
pub(super) const DRAWS_TO_PASS: f64 = 8.0;
/// The test gives up after the draws that a gap of this share of δ needs.
const NARROWEST_GAP: f64 = 0.02;
/// A few seconds' worth of states of a walk's chain.
const MOST_WORK: f64 = 4e7;

pub(super) struct Certificate {
    ln_bound: f64,
    /// So little under δ that a limit there is still within it after a table's rounding.
    ln_goal: f64,
    draws_elements: bool,
    mean: BoundedMean,
    pub most_draws: f64,
}

impl Certificate {
    /// `miss` is the chance that its limit is wrong.
    pub fn new(analysis: &Analysis, ln_bound: f64, miss: f64) -> Self {
        let (k, height) = (analysis.problem.k(), analysis.problem.height());
        let (element_work, is_slow) = match analysis.method {
            Method::Walk(plan) => (plan.length * height, k > 1),
            Method::Bisect(_) => (height, k > MOST_ELEMENTS),
            Method::Scan(_) => (1, false),
        };
        // While the bound B is under ½, the elements' bounds add up to B·(1 + B) or less.
        let draws_elements = is_slow && ln_bound < ln(0.5);
        let (elements, ln_excess) = match draws_elements {
            true => (1, ln_1p(exp(ln_bound))),
            false => (k, 0.0),
        };
        Self {
            ln_bound,
            ln_goal: (1.0 + 1e-6) * ln(analysis.problem.delta()),
            draws_elements,
            mean: BoundedMean::new(ln_bound + ln_excess, miss),
            most_draws: MOST_WORK / (elements as f64 * element_work as f64 + k as f64 + 100.0),
        }
    }

    /// Takes in the error of a whole secret, with all that its analysis may have set aside.
    pub fn add(&mut self, ln_error: f64) {
        self.mean.add(ln_error + ln_1p(exp(LN_TOLERANCE)));
    }

    /// The limit is rounded up, but never past a goal that the test has reached.
    pub fn ln_limit(&self) -> f64 {
        let ln_most = f64::from(self.mean.is_under(self.ln_goal)) * self.ln_goal;
        self.mean.ln_limit().min(self.ln_bound).min(ln_most)
    }

    /// Draws until the mean is shown to be within δ, if that is in reach of a mean of `ln_least`.
    /// Whole secrets also go into `scores`. It returns the number of draws.
    pub fn pursue(
        &mut self,
        analysis: &mut Analysis,
        (family, seed): (&Family, Seed),
        ln_least: f64,
        scores: &mut Scores,
    ) -> Result<u64, Error> {
        let (problem, ln_delta) = (analysis.problem, self.ln_goal);
        let needed = |gap: f64| DRAWS_TO_PASS * exp(self.ln_bound - ln_delta) / gap;
        let most = needed(NARROWEST_GAP).min(self.most_draws);
        let widest_gap = 1.0 - exp(ln_least - ln_delta);
        if widest_gap <= 0.0 || needed(widest_gap) > 2.0 * most {
            return Ok(0);
        }
        let ln_bounds = match self.draws_elements {
            true => analysis.ln_element_bounds(),
            false => Vec::new(),
        };
        let ln_sums = Vec::from_iter(ln_bounds.iter().scan(f64::NEG_INFINITY, |sum, &next| {
            *sum = ln_add(*sum, next);
            Some(*sum)
        }));
        let mut draws = 0;
        while (draws as f64) < most
            && !self.mean.is_under(ln_delta)
            && !self.mean.seems_over(ln_delta)
        {
            let secret = family.draw(&problem, seed.child(2 * draws))?;
            if let Some(&ln_total) = ln_sums.last() {
                let share = 1.0 - seed.child(2 * draws + 1).rng().random::<f64>();
                let place = ln_sums.partition_point(|&sum| sum < ln_total + ln(share));
                let ln_error = analysis.ln_element_failure(&secret, place as u64 + 1);
                self.mean
                    .add(ln_total + (ln_error - ln_bounds[place]).min(0.0));
            } else {
                let ln_error = analysis.ln_failure(&secret, &elements::all(&secret));
                self.add(ln_error);
                scores.add(ln_error);
            }
            draws += 1;
        }
        Ok(draws)
    }
}
