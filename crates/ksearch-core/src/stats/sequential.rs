//! Limits on a mean that hold however often its terms are looked at.
//!
//! For terms x in [0, 1] with mean p, the factor (1 − x + c·x)/(1 − p + c·p) has mean 1. Where x is 0
//! or 1, it is the likelihood ratio of a rival with c times the odds. For c < 1 the product of the
//! factors is a supermartingale whenever the true mean is p or more, and for c > 1 whenever it is p or
//! less. By Ville's inequality, its mean over several c ever reaches 1/α with a chance of α at most.

use super::{Interval, bisect, ln_add};
use crate::math::{exp, ln, ln_1p};

/// The rivals under a rate. Those over it have the inverses.
const ODDS: [f64; 10] = [0.02, 0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95];

/// Whether the terms refute a `mean`. Each rival comes as its c, and the sum of ln(1 − x + c·x).
fn refutes(mean: f64, terms: f64, miss: f64, rivals: [(f64, f64); 10]) -> bool {
    let ln_ratios =
        rivals.map(|(odds, ln_product)| ln_product - terms * ln_1p((odds - 1.0) * mean));
    ln_ratios.into_iter().fold(f64::NEG_INFINITY, ln_add) >= ln(rivals.len() as f64 / miss)
}

/// Independent terms under a known bound. Its upper limit holds whatever terms are still to come.
pub(crate) struct BoundedMean {
    ln_bound: f64,
    terms: f64,
    /// In units of the bound.
    sum: f64,
    miss: f64,
    rivals: [(f64, f64); 10],
}

impl BoundedMean {
    /// `miss` is the chance that the limit is ever wrong.
    pub fn new(ln_bound: f64, miss: f64) -> Self {
        Self {
            ln_bound,
            terms: 0.0,
            sum: 0.0,
            miss,
            rivals: ODDS.map(|odds| (odds, 0.0)),
        }
    }

    pub fn add(&mut self, ln_term: f64) {
        let share = exp(ln_term - self.ln_bound).min(1.0);
        self.terms += 1.0;
        self.sum += share;
        for (odds, ln_product) in &mut self.rivals {
            *ln_product += ln_1p((*odds - 1.0) * share);
        }
    }

    pub fn is_under(&self, ln_mean: f64) -> bool {
        ln_mean >= self.ln_bound
            || refutes(
                exp(ln_mean - self.ln_bound),
                self.terms,
                self.miss,
                self.rivals,
            )
    }

    /// Whether the sum is over that of such a mean by more than its largest standard deviation.
    pub fn seems_over(&self, ln_mean: f64) -> bool {
        let expected = self.terms * exp(ln_mean - self.ln_bound);
        self.sum > expected + expected.sqrt() + 1.0
    }

    /// It is rounded up, by under a thousandth.
    pub fn ln_limit(&self) -> f64 {
        let (mut low, mut high) = (self.ln_bound - ln(self.terms + 1.0), self.ln_bound);
        while high - low > f64::max(1e-3, -1e-12 * high) {
            let middle = low.midpoint(high);
            match self.is_under(middle) {
                true => high = middle,
                false => low = middle,
            }
        }
        high
    }
}

/// The failures among the trials so far.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    failures: f64,
    trials: f64,
    /// The chance that one side's verdict is ever wrong.
    miss: f64,
}

impl Count {
    /// Each side is wrong in at most 2.5% of runs.
    pub fn new(failures: u64, trials: u64) -> Self {
        Self {
            failures: failures as f64,
            trials: trials as f64,
            miss: 0.025,
        }
    }

    /// The same with another chance of being wrong.
    #[must_use]
    pub fn missing(self, miss: f64) -> Self {
        Self { miss, ..self }
    }

    fn refutes(self, rate: f64, rivals: [f64; 10]) -> bool {
        let rivals = rivals.map(|odds| (odds, self.failures * ln(odds)));
        refutes(rate, self.trials, self.miss, rivals)
    }

    fn is_under(self, rate: f64) -> bool {
        self.refutes(rate, ODDS)
    }

    fn is_over(self, rate: f64) -> bool {
        self.refutes(rate, ODDS.map(f64::recip))
    }

    /// Whether `rate` lies outside the interval.
    pub fn decides(self, rate: f64) -> bool {
        self.is_under(rate) || self.is_over(rate)
    }

    /// The rates that neither side refutes.
    pub fn interval(self) -> Interval {
        let edge = |is_below: &dyn Fn(f64) -> bool| exp(bisect(-50.0, 0.0, |it| is_below(exp(it))));
        Interval {
            low: if self.failures == 0.0 {
                0.0
            } else {
                edge(&|rate| self.is_over(rate))
            },
            high: edge(&|rate| !self.is_under(rate)),
        }
    }

    /// About how many trials it takes to decide on `rate` when the true one is `truth`, if 10^18 do.
    pub fn trials_to_decide(rate: f64, truth: f64) -> Option<f64> {
        let typical = |trials: f64| Self {
            failures: truth * trials,
            trials,
            ..Self::new(0, 0)
        };
        let is_open = |ln_trials| !typical(exp(ln_trials)).decides(rate);
        (!is_open(ln(1e18))).then(|| exp(bisect(0.0, ln(1e18), is_open)).ceil())
    }
}
