//! When a cell ends. Each rule depends on the trials so far alone, so the cell ends at the same
//! trial however the work was divided.

use ksearch_core::stats::{Count, student_quantile};
use serde::{Deserialize, Serialize};

use super::tally::Tally;

/// Fewer trials say too little about their own spread.
const FIRST_CHECKPOINT: u64 = 64;
/// Checkpoints are the numbers with this many binary digits and then zeros, eight to a doubling.
const CHECKPOINT_DIGITS: u32 = 4;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Limits {
    pub max_failures: Option<u64>,
    /// The share to which the mean queries must be known.
    pub precision: Option<f64>,
    pub confirm: Option<Confirm>,
}

/// A count that runs until it knows on which side of `rate` the error lies.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Confirm {
    pub rate: f64,
    /// The trials that the cell has in any case.
    pub from: u64,
    pub most: u64,
}

impl Confirm {
    fn goes_on(&self, done: &Tally) -> bool {
        done.trials < self.most
            && !done.evidence.failures.estimate().ln.is_far_above(self.rate)
            && !Count::new(done.failures, done.trials).decides(self.rate)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum EndedBy {
    Trials,
    MaxFailures,
    Precision,
    Confirm,
    Interruption,
}

impl Limits {
    pub fn may_end_early(&self) -> bool {
        self.max_failures.is_some() || self.precision.is_some()
    }

    /// Whether only a cell's first trials show where it ends, so that shards cannot share it.
    pub fn are_sequential(&self) -> bool {
        self.precision.is_some() || self.confirm.is_some()
    }

    /// The next number of trials after `trials` at which the precision or the count is looked at.
    pub fn next_checkpoint(&self, trials: u64) -> Option<u64> {
        let is_regular =
            self.precision.is_some() || self.confirm.is_some_and(|it| it.from <= trials);
        let dropped = (u64::BITS - trials.leading_zeros()).saturating_sub(CHECKPOINT_DIGITS);
        let regular =
            is_regular.then(|| (((trials >> dropped) + 1) << dropped).max(FIRST_CHECKPOINT));
        let ends = self.confirm.into_iter().flat_map(|it| [it.from, it.most]);
        ends.filter(|&end| end > trials).chain(regular).min()
    }

    /// How far a cell may run before its count is looked at, so that no trial is wasted.
    pub fn horizon(&self, trials: u64) -> Option<u64> {
        match self.confirm? {
            Confirm { from, .. } if trials < from => Some(from),
            _ => self.next_checkpoint(trials),
        }
    }

    fn is_checkpoint(&self, trials: u64) -> bool {
        trials > 0 && self.next_checkpoint(trials - 1) == Some(trials)
    }

    /// The limit that ends a cell whose trials so far are `done`.
    pub fn reached_by(&self, done: &Tally) -> Option<EndedBy> {
        if Some(done.failures) == self.max_failures {
            return Some(EndedBy::MaxFailures);
        }
        if !self.is_checkpoint(done.trials) || self.confirm.is_some_and(|it| it.goes_on(done)) {
            return None;
        }
        match self.confirm {
            Some(it) if done.trials > it.from => Some(EndedBy::Confirm),
            Some(it) if done.trials == it.from => Some(EndedBy::Trials),
            _ => {
                let trials = done.trials as f64;
                let margin =
                    student_quantile(0.025, trials - 1.0) * done.queries_sd() / trials.sqrt();
                (margin <= self.precision? * done.queries_mean()).then_some(EndedBy::Precision)
            }
        }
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
