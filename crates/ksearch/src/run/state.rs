//! All that a run knows of one cell. The records of the journal rebuild it.

use std::ops::Range;
use std::sync::Arc;

use super::job::{Job, Role};
use super::task::Task;
use super::tuning::Probes;
use crate::cell::{Confirm, Purpose, Sample, Tuned};
use crate::store::coverage::Coverage;
use crate::store::manifest::Shard;
use crate::store::record::Record;

pub struct CellState {
    pub declared: Arc<Job>,
    /// Those of the sweep's `trials` that fall to this run.
    pub own_trials: Range<u64>,
    pub sample: Option<Sample>,
    pub phase: Phase,
}

#[expect(
    clippy::large_enum_variant,
    reason = "nearly every cell ends in the large one"
)]
pub enum Phase {
    Tuning(Box<Probes>),
    Trials(Task),
}

impl CellState {
    pub fn new(declared: Arc<Job>, own_trials: Range<u64>) -> Self {
        let phase = match declared.cell.series.tuning {
            Some(_) => Phase::Tuning(Box::default()),
            None => row(Arc::clone(&declared), own_trials.clone(), None),
        };
        Self {
            declared,
            own_trials,
            sample: None,
            phase,
        }
    }

    /// A cell that only runs these `trials` of a job, apart from the sweep's own cells.
    pub fn apart(job: Job, trials: Range<u64>) -> Self {
        let (declared, coverage) = (
            Arc::new(job),
            Coverage::new(trials.clone(), Default::default()),
        );
        let phase = Phase::Trials(Task::new(Arc::clone(&declared), coverage, None));
        Self {
            declared,
            own_trials: trials,
            sample: None,
            phase,
        }
    }

    pub fn row(&self) -> Option<&Task> {
        match &self.phase {
            Phase::Trials(task) => Some(task),
            _ => None,
        }
    }

    /// What it runs now: a probe, or its row.
    pub fn task(&self) -> Option<&Task> {
        match &self.phase {
            Phase::Tuning(probes) => probes.current.as_ref(),
            _ => self.row(),
        }
    }

    pub fn awaits_tuning(&self) -> bool {
        matches!(self.phase, Phase::Tuning(_)) && !self.own_trials.is_empty()
    }

    pub fn is_complete(&self) -> bool {
        !self.awaits_tuning() && self.row().is_none_or(|it| it.coverage.is_complete())
    }

    pub fn has_sample_or_trials(&self) -> bool {
        self.sample.is_some() || self.row().is_some_and(|it| !it.coverage.is_empty())
    }

    pub fn needs_sample(&self) -> bool {
        let role = self.row().map(|it| it.job.variant.role);
        self.sample.is_none()
            && self.declared.cell.has_users_code()
            && matches!(role, Some(Role::Row | Role::Sample { .. }))
    }

    /// Keeps only `part` of the missing trials. The parts take turns from cell to cell, which evens
    /// out the remainders and the cells that must stay whole.
    pub fn narrow(&mut self, part: Shard) {
        let (index, count) = (u128::from(part.index()), u128::from(part.count()));
        let turn = self.declared.variant.place as u128 % count;
        match &mut self.phase {
            Phase::Trials(Task { coverage, .. })
                if !coverage.limits.may_end_early() && !coverage.limits.are_sequential() =>
            {
                let first = coverage.range.start + coverage.done.trials;
                let missing = u128::from(coverage.range.end - first);
                let edge = |index| first + ((missing * index + turn) / count) as u64;
                self.own_trials = edge(index)..edge(index + 1);
                *coverage = Coverage::new(self.own_trials.clone(), coverage.limits);
            }
            _ if turn != index => *self = Self::new(Arc::clone(&self.declared), 0..0),
            _ => {}
        }
    }

    /// Ends a row of one of the paper's solvers at `trials`, if `confirm` has run nothing past those.
    pub fn forgo_unbegun_count(&mut self) {
        if let Phase::Trials(Task { job, coverage, .. }) = &mut self.phase
            && job.solver.is_some_and(|it| it.is_from_paper())
            && coverage.done.trials == self.own_trials.end
            && !coverage.is_complete()
        {
            (coverage.range.end, coverage.limits.confirm) = (self.own_trials.end, None);
        }
    }

    /// Whether a record of this cell from another folder may add anything.
    pub fn wants(&self, record: &Record) -> bool {
        match (record, &self.phase) {
            (Record::Reset { .. }, _) => false,
            (Record::Sample { .. }, _) => self.sample.is_none(),
            (_, Phase::Tuning(_)) => true,
            (_, Phase::Trials(row)) if record.key() == row.job.key => {
                record.span(0).is_some_and(|span| row.coverage.wants(&span))
            }
            _ => false,
        }
    }

    /// Takes in a record of this cell, which the journal has at `offset`.
    pub fn absorb(&mut self, record: &Record, offset: u64) {
        match (record, &self.phase) {
            (Record::Reset { .. }, _) => {
                *self = Self::new(Arc::clone(&self.declared), self.own_trials.clone())
            }
            (Record::Sample { sample, .. }, _) => self.sample = Some(sample.clone()),
            (Record::Tuned { found, .. }, Phase::Tuning(_)) => {
                // In shards of format 4, a cell that could not be tuned has no value and no trials.
                let share = if found.values.is_empty() {
                    0..0
                } else {
                    self.own_trials.clone()
                };
                if let Ok(job) = self.declared.varied(Role::Row, &found.values) {
                    self.phase = row(Arc::new(job), share, Some(found.clone()));
                }
            }
            _ => {}
        }
        match (
            record.span(offset),
            record.key().purpose(self.declared.key),
            &mut self.phase,
        ) {
            (Some(span), Purpose::Row, Phase::Trials(row)) => row.coverage.offer(span),
            (Some(span), Purpose::Probe(number), Phase::Tuning(probes)) => {
                probes.absorb(number, span)
            }
            _ => {}
        }
    }
}

/// With `confirm`, a row whose verdict is open may run past its `own_trials`.
fn row(job: Arc<Job>, own_trials: Range<u64>, tuned: Option<Tuned>) -> Phase {
    let (settings, from) = (job.settings, job.settings.trials);
    let mut task = Task::new(job, Coverage::new(own_trials, settings.limits), tuned);
    if let Some(most) = settings.confirm
        && !task.coverage.range.is_empty()
        && !task.analysis.decides(&task.job.cell, &settings)
    {
        let rate = task.job.cell.point.problem.delta();
        task.coverage.range.end = most.max(from);
        task.coverage.limits.confirm = Some(Confirm { rate, from, most });
    }
    Phase::Trials(task)
}
