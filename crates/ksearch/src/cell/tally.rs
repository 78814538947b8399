//! What trials add up to. All sums are integers, so any way of dividing the trials gives the same
//! bytes.

use std::collections::BTreeMap;

use ethnum::U256;
use ksearch_core::estimate::Scores;
use ksearch_core::estimate::tilted::Failures;

use super::histogram::Histogram;

/// Floors are summed in units of 2^-32 queries.
const FLOOR_UNIT: f64 = (1_u64 << 32) as f64;
const DEAR_UNIT: f64 = 1.0 / 1024.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Solved,
    Wrong,
    NoAnswer,
    OverBudget,
    /// A user's solver reached its limit of rounds.
    Endless,
}

impl Ending {
    pub const ALL: [Self; 5] = [
        Self::Solved,
        Self::Wrong,
        Self::NoAnswer,
        Self::OverBudget,
        Self::Endless,
    ];

    pub fn name(self) -> &'static str {
        ["solved", "wrong", "no_answer", "over_budget", "endless"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trial {
    pub ending: Ending,
    pub queries: u128,
    pub rounds: u64,
    /// The output, if it was wrong.
    pub returned: Vec<u64>,
}

/// What the error is estimated from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Evidence {
    pub scores: Scores,
    pub failures: Failures,
    /// The tilted runs in which the solver broke down.
    pub breakdowns: u64,
    /// For the tilted runs that were far dearer than their trial, by the binary digits of their
    /// queries: the sum of those queries, each weighted by about how likely the run is without a tilt.
    pub dear_runs: BTreeMap<u32, u128>,
}

impl Evidence {
    /// The run's answers are `ratio` times as likely under a tilt. The quarter bounds the weight, and only lowers the estimate.
    pub fn add_dear_run(&mut self, queries: u128, ratio: f64) {
        let sum = self.dear_runs.entry(queries.max(1).ilog2()).or_default();
        *sum = sum.saturating_add((queries as f64 / (ratio + 0.25) / DEAR_UNIT) as u128);
    }

    pub fn append(&mut self, next: &Self) {
        // Most trials have no score, and adding none takes as long as a short search.
        if next.scores.count > 0 {
            self.scores.append(&next.scores);
        }
        self.failures.append(&next.failures);
        self.breakdowns = self.breakdowns.saturating_add(next.breakdowns);
        for (&digits, &more) in &next.dear_runs {
            let sum = self.dear_runs.entry(digits).or_default();
            *sum = sum.saturating_add(more);
        }
    }
}

/// The totals of consecutive trials.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tally {
    pub trials: u64,
    pub failures: u64,
    /// The failures that were ended at a limit of rounds.
    pub endless: u64,
    pub last_failed: bool,
    /// How many trials came before the first failure. Formats 1 and 2 did not keep it.
    pub before_failure: Option<u64>,
    pub least_queries: u128,
    pub most_queries: u128,
    pub queries: U256,
    pub squares: U256,
    pub rounds: u128,
    pub floors: U256,
    /// Both are empty in trials of format 1.
    pub evidence: Evidence,
    pub histogram: Histogram,
}

impl Tally {
    /// Adds the next trial, whose secret has this `floor`.
    pub fn add(&mut self, trial: &Trial, floor: f64) {
        let (failed, queries) = (trial.ending != Ending::Solved, U256::new(trial.queries));
        self.histogram.add(trial.queries);
        self.append(&Self {
            trials: 1,
            failures: failed.into(),
            endless: (trial.ending == Ending::Endless).into(),
            last_failed: failed,
            before_failure: failed.then_some(0),
            least_queries: trial.queries,
            most_queries: trial.queries,
            queries,
            squares: queries.wrapping_mul(queries),
            rounds: trial.rounds.into(),
            floors: ethnum::AsU256::as_u256((floor * FLOOR_UNIT).round()),
            ..Self::default()
        });
    }

    /// Adds the trials that come straight after these. No real run comes near saturation.
    pub fn append(&mut self, next: &Self) {
        if self.trials == 0 || next.least_queries < self.least_queries {
            self.least_queries = next.least_queries;
        }
        if self.failures == 0 {
            self.before_failure = next.before_failure.map(|it| it.saturating_add(self.trials));
        }
        self.most_queries = self.most_queries.max(next.most_queries);
        self.trials = self.trials.saturating_add(next.trials);
        self.failures = self.failures.saturating_add(next.failures);
        self.endless = self.endless.saturating_add(next.endless);
        self.last_failed = next.last_failed;
        self.queries = self.queries.saturating_add(next.queries);
        self.squares = self.squares.saturating_add(next.squares);
        self.rounds = self.rounds.saturating_add(next.rounds);
        self.floors = self.floors.saturating_add(next.floors);
        self.evidence.append(&next.evidence);
        self.histogram.append(&next.histogram);
    }

    /// Within 1%. `None` for trials of format 1, which kept no histogram.
    pub fn queries_percentile(&self, percent: u8) -> Option<u128> {
        let middle = self.histogram.percentile(percent)?;
        Some(match percent {
            0 => self.least_queries,
            100 => self.most_queries,
            _ => middle.max(self.least_queries).min(self.most_queries),
        })
    }

    pub fn queries_mean(&self) -> f64 {
        self.queries.as_f64() / self.trials as f64
    }

    /// The sample standard deviation, which is 0 for one trial.
    pub fn queries_sd(&self) -> f64 {
        let spread = self
            .squares
            .saturating_mul(self.trials.into())
            .saturating_sub(self.queries.saturating_mul(self.queries));
        (spread.as_f64() / (self.trials as f64 * (self.trials as f64 - 1.0).max(1.0))).sqrt()
    }

    /// What searches far dearer than any trial seem to add to the mean queries, if that is over a tenth.
    pub fn unseen_queries(&self) -> Option<f64> {
        let dearer = self
            .evidence
            .dear_runs
            .range(self.most_queries.max(1).ilog2() + 2..);
        let sum: f64 = dearer.map(|it| *it.1 as f64 * DEAR_UNIT).sum();
        Some(sum / self.evidence.failures.tilted as f64)
            .filter(|&it| it > 0.1 * self.queries_mean())
    }

    pub fn rounds_mean(&self) -> f64 {
        self.rounds as f64 / self.trials as f64
    }

    pub fn floor_mean(&self) -> f64 {
        self.floors.as_f64() / FLOOR_UNIT / self.trials as f64
    }
}
