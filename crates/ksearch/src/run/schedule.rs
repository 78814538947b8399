//! Which trials go out next. A lease is a run of trials of one task, for one worker.
//!
//! The sizes of the leases follow the clock, but the results do not: see `Coverage`.

use std::collections::HashSet;
use std::ops::Range;

use super::state::CellState;
use super::task::Task;
use crate::cell::{Label, Limits};
use crate::store::coverage::Coverage;

/// A lease aims to last this long, which is about what a kill can cost a worker.
pub const LEASE_SECONDS: f64 = 0.5;
/// Shorter leases are not worth their line in the journal.
pub const LEAST_SECONDS: f64 = 0.002;
const FIRST_LEASE: u64 = 64;

#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Lease {
    pub place: usize,
    pub trials: Range<u64>,
    pub limits: Limits,
    pub takes_sample: bool,
}

/// A cell whose task is begun and not complete.
#[derive(Default)]
struct Active {
    place: usize,
    leased: Vec<Range<u64>>,
    trials_per_second: Option<f64>,
}

pub struct Schedule<'p> {
    waiting: std::slice::Iter<'p, usize>,
    active: Vec<Active>,
    workers: u64,
}

/// The task of a cell, unless that is complete or its solver is among the `broken`.
pub fn open_task<'s>(state: &'s CellState, broken: &HashSet<Label>) -> Option<&'s Task> {
    let is_open =
        |it: &&Task| !it.coverage.is_complete() && !broken.contains(&it.job.cell.series.label);
    state.task().filter(is_open)
}

impl<'p> Schedule<'p> {
    /// It begins the cells at these `places` in order.
    pub fn new(places: &'p [usize], workers: usize) -> Self {
        Self {
            waiting: places.iter(),
            active: Vec::new(),
            workers: workers as u64,
        }
    }

    /// `None` while all the trials that are known to be needed are done or leased.
    pub fn lease<'s>(
        &mut self,
        states: &'s [CellState],
        broken: &HashSet<Label>,
    ) -> Option<(&'s Task, Lease)> {
        let task_at = |place: usize| open_task(&states[place], broken);
        self.active.retain(|cell| task_at(cell.place).is_some());
        for index in 0.. {
            if index == self.active.len() {
                let place = *self.waiting.find(|&&place| task_at(place).is_some())?;
                self.active.push(Active {
                    place,
                    ..Active::default()
                });
            }
            let cell = &self.active[index];
            let (place, task) = (cell.place, task_at(cell.place)?);
            if let Some(gap) = task.coverage.first_gap(&cell.leased) {
                let is_first = cell.leased.is_empty() && cell.trials_per_second.is_none();
                let size = self.lease_size(cell, &task.coverage, gap.start);
                let lease = Lease {
                    place,
                    trials: gap.start..gap.end.min(gap.start + size),
                    limits: task.coverage.limits,
                    takes_sample: is_first && states[place].needs_sample(),
                };
                self.active[index].leased.push(lease.trials.clone());
                return Some((task, lease));
            }
        }
        None
    }

    fn lease_size(&self, cell: &Active, coverage: &Coverage, start: u64) -> u64 {
        let Some(rate) = cell.trials_per_second else {
            // While many other cells wait, a short one is not worth sharing out.
            let trials = coverage.horizon() - coverage.range.start;
            if trials <= 2 * FIRST_LEASE
                && self.waiting.len() as u64 > 8 * self.workers
                && !coverage.limits.may_end_early()
            {
                return trials;
            }
            return trials.div_ceil(self.workers).min(FIRST_LEASE);
        };
        // Leases shrink towards the end, so that the workers finish together.
        let mut size =
            ((coverage.horizon() - start) / (2 * self.workers)).min((rate * LEASE_SECONDS) as u64);
        if coverage.limits.may_end_early() {
            // Trials past the end are wasted, so stay near those that are known to count.
            size = size.min(coverage.done.trials / (4 * self.workers));
        }
        size.max((rate * LEAST_SECONDS) as u64).max(1)
    }

    /// Ends a lease of which so many `trials` were run. The rest of it goes out again.
    pub fn hand_in(&mut self, lease: &Lease, trials: u64, seconds: f64) {
        if let Some(index) = self.active.iter().position(|it| it.place == lease.place) {
            // Its worker is now free, and has a process of this cell's program running.
            self.active[..=index].rotate_right(1);
            self.active[0].leased.retain(|range| *range != lease.trials);
            self.active[0].trials_per_second = Some(trials as f64 / seconds.max(1e-6));
        }
    }
}
