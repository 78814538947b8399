//! Limits on a rate of failure that hold however often the count is looked at.
//!
//! Against a rate p, a rival with c times its odds has the likelihood ratio c^failures over
//! (1 − p + c·p)^trials. That is a supermartingale at p and on the far side of it from the rival,
//! so by Ville's inequality its mean over several rivals ever reaches 1/α with a chance of α at most.

use super::{Interval, bisect, ln_add};
use crate::math::{exp, ln, ln_1p};

/// The rivals under a rate. Those over it have the inverses.
const ODDS: [f64; 10] = [0.02, 0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95];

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
        let ln_ratio =
            |odds: f64| self.failures * ln(odds) - self.trials * ln_1p((odds - 1.0) * rate);
        let ln_sum = rivals
            .map(ln_ratio)
            .into_iter()
            .fold(f64::NEG_INFINITY, ln_add);
        ln_sum >= ln(rivals.len() as f64 / self.miss)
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
