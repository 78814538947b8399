//! How many copies a value has: the likeliest k-position at it, from all the answers there.

use super::Bayes;
use super::batches::Batches;
use crate::Problem;
use crate::math::ln;
use crate::stats::{Sample, Scorer};

/// The likeliest level, with what it takes to go on testing it.
pub(super) struct Multiplicity {
    solver: Bayes,
    problem: Problem,
    /// The lowest level that is considered.
    least: u64,
    /// The log prior odds of each further copy.
    ln_repeat_rate: f64,
    pub level: u64,
    pub batches: Batches,
    /// Scores for this level against the one below, and for the one above against this.
    scorers: [Scorer; 2],
}

impl Multiplicity {
    pub fn new(solver: Bayes, problem: &Problem, least: u64, repeat_rate: f64) -> Self {
        Self::at_level(solver, problem, least, ln(repeat_rate), least)
    }

    fn at_level(
        solver: Bayes,
        problem: &Problem,
        least: u64,
        ln_repeat_rate: f64,
        level: u64,
    ) -> Self {
        let channel = problem.channel(level.max(1));
        let above = problem.channel(problem.k().min(level + 1));
        Self {
            solver,
            problem: *problem,
            least,
            ln_repeat_rate,
            level,
            batches: solver.batches(problem, channel.capacity().nats),
            scorers: [channel.scorer(), above.scorer()],
        }
    }

    /// Moves to the likeliest level, and returns the log odds of its two neighbours against it.
    pub fn update(&mut self, sample: Sample) -> [f64; 2] {
        let mut rivals = self.rivals(sample);
        if rivals.iter().any(|&log_odds| log_odds > 0.0) {
            let level = self.likeliest(sample);
            *self = Self::at_level(
                self.solver,
                &self.problem,
                self.least,
                self.ln_repeat_rate,
                level,
            );
            rivals = self.rivals(sample);
        }
        rivals
    }

    /// The log odds of the levels below and above against the current one.
    pub fn rivals(&self, sample: Sample) -> [f64; 2] {
        let [this, above] = self
            .scorers
            .map(|scorer| scorer.score(sample) + self.ln_repeat_rate);
        [
            if self.level > self.least {
                -this
            } else {
                f64::NEG_INFINITY
            },
            if self.level < self.problem.k() {
                above
            } else {
                f64::NEG_INFINITY
            },
        ]
    }

    /// The log posterior is concave in the level, so its peak is where a further copy stops paying.
    fn likeliest(&self, sample: Sample) -> u64 {
        let (mut low, mut high) = (self.least, self.problem.k());
        while low < high {
            let middle = (low + high).div_ceil(2);
            if self.problem.channel(middle).scorer().score(sample) + self.ln_repeat_rate > 0.0 {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        low
    }
}
