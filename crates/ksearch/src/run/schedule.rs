//! Hands out runs of trials to the threads, and files what comes back.
//!
//! The sizes of the runs follow the clock, but the results do not: see `Coverage`.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::plan::{Plan, span_of};
use crate::cell::{Limits, Sample};
use crate::error::{Error, Result};
use crate::store::coverage::Coverage;
use crate::store::journal::Journal;
use crate::store::record::Record;

/// A lease aims to last this long, which is about what a kill can cost a thread.
pub const LEASE_SECONDS: f64 = 0.5;
/// Shorter leases are not worth their line in the journal.
const LEAST_SECONDS: f64 = 0.002;
const FIRST_LEASE: u64 = 64;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Lease {
    pub place: usize,
    pub trials: Range<u64>,
    pub limits: Limits,
    pub takes_sample: bool,
}

struct Active {
    place: usize,
    leased: Vec<Range<u64>>,
    trials_per_second: Option<f64>,
    needs_sample: bool,
}

/// What a run carries from one schedule to the next.
#[derive(Default)]
pub struct Ledger {
    pub journal: Journal,
    /// The first breakdown of a solver, which ends only its own cells.
    pub breakdown: Option<Error>,
    /// The labels of the solvers that have broken down.
    pub abandoned: HashSet<String>,
    /// An external solver that has written to standard error.
    pub wrote_errors: Option<String>,
    /// Those just taken, each with its cell's place in the sweep.
    pub samples: Vec<(usize, Sample)>,
    pub new_trials: u128,
    pub new_tilted_runs: u128,
}

pub struct Schedule {
    plan: Arc<Plan>,
    pub coverages: Vec<Coverage>,
    pub ledger: Ledger,
    /// The first fault, which ends the run.
    pub fault: Option<Error>,
    /// Set once the run has stopped waiting for its threads, whose trials then come too late.
    pub is_closed: bool,
    threads: u64,
    /// Cells that are begun and not complete.
    active: Vec<Active>,
    next_place: usize,
}

impl Schedule {
    pub fn new(plan: Arc<Plan>, coverages: Vec<Coverage>, ledger: Ledger, threads: usize) -> Self {
        Self {
            plan,
            coverages,
            ledger,
            fault: None,
            is_closed: false,
            threads: threads as u64,
            active: Vec::new(),
            next_place: 0,
        }
    }

    pub fn is_finished(&self) -> bool {
        self.active.is_empty() && self.next_place == self.coverages.len()
    }

    /// Hands out no more trials of this solver.
    pub fn abandon(&mut self, label: &str, cause: Error) {
        self.ledger.abandoned.insert(label.to_owned());
        self.active
            .retain(|cell| self.plan.jobs[cell.place].cell.series.label != label);
        self.ledger.breakdown.get_or_insert(cause);
    }

    /// `None` when all that is left is with other threads.
    pub fn lease(&mut self) -> Option<Lease> {
        for index in 0.. {
            while index == self.active.len() {
                let job = self.plan.jobs.get(self.next_place)?;
                if !self.coverages[self.next_place].is_complete()
                    && !job.awaits_tuning()
                    && !self.ledger.abandoned.contains(&job.cell.series.label)
                {
                    self.active.push(Active {
                        place: self.next_place,
                        leased: Vec::new(),
                        trials_per_second: None,
                        needs_sample: job.needs_sample(),
                    });
                }
                self.next_place += 1;
            }
            let cell = &self.active[index];
            if let Some(gap) = self.coverages[cell.place].first_gap(&cell.leased) {
                let trials = gap.start..gap.end.min(gap.start + self.lease_size(cell, gap.start));
                let place = cell.place;
                self.active[index].leased.push(trials.clone());
                let limits = self.coverages[place].limits;
                return Some(Lease {
                    place,
                    trials,
                    limits,
                    takes_sample: std::mem::take(&mut self.active[index].needs_sample),
                });
            }
        }
        None
    }

    fn lease_size(&self, cell: &Active, start: u64) -> u64 {
        let coverage = &self.coverages[cell.place];
        let Some(rate) = cell.trials_per_second else {
            return (coverage.horizon() - coverage.range.start)
                .div_ceil(self.threads)
                .min(FIRST_LEASE);
        };
        // Leases shrink towards the end, so that the threads finish together.
        let mut size =
            ((coverage.horizon() - start) / (2 * self.threads)).min((rate * LEASE_SECONDS) as u64);
        if coverage.limits.may_end_early() {
            // Trials past the end are wasted, so stay near those that are known to count.
            size = size.min(coverage.done.trials / (4 * self.threads));
        }
        size.max((rate * LEAST_SECONDS) as u64).max(1)
    }

    /// Files the finished part of a lease. The rest goes out again.
    pub fn hand_in(&mut self, lease: &Lease, records: &[Record], seconds: f64) -> Result<()> {
        if self.is_closed {
            return Ok(());
        }
        let (mut trials, mut tilted) = (0, 0);
        for record in records {
            if let Record::Sample { sample, .. } = record {
                self.ledger
                    .samples
                    .push((self.plan.jobs[lease.place].variant.place, sample.clone()));
            }
            if let Some(span) = span_of(record, self.ledger.journal.append(record)?) {
                trials += span.tally.trials;
                tilted += span.tally.evidence.failures.tilted;
                self.coverages[lease.place].offer(span);
            }
        }
        self.ledger.new_trials += u128::from(trials);
        self.ledger.new_tilted_runs += u128::from(tilted);
        // A short lease may be mostly the start of a program, so the quickest one counts.
        let pace = &mut self.coverages[lease.place].pace;
        if trials > 0 {
            *pace = Some(
                pace.unwrap_or(f64::INFINITY)
                    .min(seconds / (trials + tilted) as f64),
            );
        }
        if let Some(cell) = self
            .active
            .iter_mut()
            .find(|cell| cell.place == lease.place)
        {
            cell.leased.retain(|range| *range != lease.trials);
            cell.trials_per_second = Some(trials as f64 / seconds.max(1e-6));
        }
        self.active
            .retain(|cell| !self.coverages[cell.place].is_complete());
        Ok(())
    }
}
