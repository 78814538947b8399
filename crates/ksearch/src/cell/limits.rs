//! When a cell ends before its last trial. Each rule depends on the trials so far alone, so the
//! cell ends at the same trial however the work was divided.

use ksearch_core::stats::student_quantile;

use super::tally::Tally;

/// Fewer trials say too little about their own spread.
const FIRST_CHECKPOINT: u64 = 64;
/// Checkpoints are the numbers with this many binary digits and then zeros, eight to a doubling.
const CHECKPOINT_DIGITS: u32 = 4;

#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    pub max_failures: Option<u64>,
    /// The share to which the mean queries must be known.
    pub precision: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndedBy {
    Trials,
    MaxFailures,
    Precision,
    Interruption,
}

impl EndedBy {
    pub fn name(self) -> &'static str {
        match self {
            Self::Trials => "trials",
            Self::MaxFailures => "max_failures",
            Self::Precision => "precision",
            Self::Interruption => "interruption",
        }
    }
}

impl Limits {
    pub fn may_end_early(&self) -> bool {
        self.max_failures.is_some() || self.precision.is_some()
    }

    /// The next number of trials after `trials` at which the precision is looked at.
    pub fn next_checkpoint(&self, trials: u64) -> Option<u64> {
        self.precision?;
        let dropped = (u64::BITS - trials.leading_zeros()).saturating_sub(CHECKPOINT_DIGITS);
        Some((((trials >> dropped) + 1) << dropped).max(FIRST_CHECKPOINT))
    }

    fn is_checkpoint(&self, trials: u64) -> bool {
        trials > 0 && self.next_checkpoint(trials - 1) == Some(trials)
    }

    /// The limit that ends a cell whose trials so far are `done`.
    pub fn reached_by(&self, done: &Tally) -> Option<EndedBy> {
        if Some(done.failures) == self.max_failures {
            return Some(EndedBy::MaxFailures);
        }
        let precision = self.precision.filter(|_| self.is_checkpoint(done.trials))?;
        let trials = done.trials as f64;
        let margin = student_quantile(0.025, trials - 1.0) * done.queries_sd() / trials.sqrt();
        (margin <= precision * done.queries_mean()).then_some(EndedBy::Precision)
    }

    /// Whether the cell may end after this run of trials from `start`, so that none can be added.
    pub fn closes(&self, start: u64, run: &Tally) -> bool {
        (self.max_failures.is_some() && run.last_failed) || self.is_checkpoint(start + run.trials)
    }

    /// Whether the cell cannot end in the middle of `run`, which comes straight after `done`.
    pub fn admit(&self, done: &Tally, run: &Tally) -> bool {
        let failures = done.failures + run.failures;
        let passes_failures = self
            .max_failures
            .is_some_and(|most| failures > most || (failures == most && !run.last_failed));
        let passes_checkpoint = self
            .next_checkpoint(done.trials)
            .is_some_and(|next| done.trials + run.trials > next);
        !passes_failures && !passes_checkpoint
    }
}
