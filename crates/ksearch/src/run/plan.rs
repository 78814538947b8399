//! A sweep, made ready to run: each cell with its key in the journal and its solver.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use ksearch_core::estimate::tilted::Proposal;
use ksearch_core::{Solver, Walk};

use crate::cell::Delegate;
use crate::cell::{
    Cell, Confirm, Limits, Method, Program, Revisions, Scoring, SearchFunction, Settings, hash,
};
use crate::error::{Error, Result};
use crate::process;
use crate::store::coverage::{Coverage, Span};
use crate::store::manifest::Shard;
use crate::store::record::Record;
use crate::summary::measured::{Measured, RowStatus};
use crate::sweep::Sweep;
use ksearch_core::estimate::{self, Effort};
use ksearch_core::math::ln;

pub struct Job {
    pub cell: Cell,
    pub key: u128,
    /// `None` for a user's solver, and for a walk whose constants are still to be tuned.
    pub solver: Option<Solver>,
    /// The constants that tuning has found.
    pub tuned: Vec<f64>,
    pub round_limit: u64,
    /// How its runs are tilted, once its pilots have shown that.
    pub proposal: OnceLock<Option<Box<Proposal>>>,
}

impl Job {
    pub fn scoring(&self) -> Scoring {
        Scoring::of(&self.cell, self.solver)
    }

    /// Whether its verdict on δ is known before any trial, by a proof or by the exact analysis.
    fn needs_no_count(&self, settings: &Settings) -> bool {
        let (point, secrets) = (&self.cell.point, self.cell.secret_seed(settings));
        let ln_delta = ln(point.problem.delta());
        let analysis_decides = |solver| {
            let effort = Effort::Beside(settings.trials);
            let analyse = || {
                Ok(estimate::of_fixed_length(
                    &point.problem,
                    solver,
                    point.family(),
                    secrets,
                    effort,
                )?)
            };
            matches!(Error::catching_panics(analyse), Ok(Some(it)) if it.ln.low > ln_delta
                || (it.ln.high <= ln_delta && !(it.is_sampled && point.instance.is_own())))
        };
        self.solver.is_some_and(|solver| match self.scoring() {
            Scoring::Exact => {
                estimate::ln_bound(&point.problem, solver) <= ln_delta || analysis_decides(solver)
            }
            _ => self.is_proven(),
        })
    }

    /// Whether a written proof keeps it to δ, whatever its constants.
    pub fn is_proven(&self) -> bool {
        self.solver.is_some_and(|it| it.is_proven()) && self.cell.point.budget.is_none()
    }

    pub fn adopt_tuned(&mut self, values: &[f64]) {
        if let (true, &[check, split, steps]) = (self.awaits_tuning(), values) {
            self.solver = Walk::new(check, split, steps).ok().map(Solver::Walk);
            self.tuned = values.to_vec();
        }
    }

    pub fn awaits_tuning(&self) -> bool {
        matches!(self.cell.series.method, Method::Tuned(_)) && self.solver.is_none()
    }
}

pub struct Plan {
    pub settings: Settings,
    pub shard: Option<Shard>,
    pub jobs: Vec<Job>,
    /// The fingerprint of each external solver, by label.
    pub programs: BTreeMap<String, String>,
    pub functions: BTreeMap<String, SearchFunction>,
    pub revisions: Revisions,
    /// Where external solvers run.
    pub home: PathBuf,
    pub delegate: Option<Delegate>,
    places: HashMap<u128, usize>,
}

impl Plan {
    pub fn new(sweep: &Sweep, shard: Option<Shard>, programs: BTreeMap<String, String>) -> Self {
        Self::of_revisions(sweep, shard, programs, Revisions::current())
    }

    /// With other than the current `revisions`, it can only gather trials that are already made.
    pub fn of_revisions(
        sweep: &Sweep,
        shard: Option<Shard>,
        programs: BTreeMap<String, String>,
        revisions: Revisions,
    ) -> Self {
        let (settings, cells, home) = (sweep.settings, &sweep.cells, sweep.recipe.home());
        let mut places = HashMap::with_capacity(cells.len());
        let mut jobs = Vec::with_capacity(cells.len());
        for cell in cells.iter().cloned() {
            let mut key = cell.key(
                &settings,
                &revisions,
                programs.get(&cell.series.label).map_or("", String::as_str),
            );
            // One solver may stand under two labels.
            while places.contains_key(&key) {
                key = hash(key.to_le_bytes());
            }
            places.insert(key, jobs.len());
            let solver = if let Method::BuiltIn(solver) = cell.series.method {
                Some(solver)
            } else {
                None
            };
            jobs.push(Job {
                round_limit: cell.series.method.round_limit(&cell.point.problem),
                proposal: OnceLock::new(),
                cell,
                key,
                solver,
                tuned: Vec::new(),
            });
        }
        Self {
            settings,
            shard,
            jobs,
            programs,
            functions: sweep.recipe.searches.clone(),
            revisions,
            home,
            places,
            delegate: None,
        }
    }

    /// The fingerprint of an external solver.
    pub fn program(&self, label: &str) -> &str {
        self.programs.get(label).map_or("", String::as_str)
    }

    /// A hash of everything that decides summary.csv.
    pub fn fingerprint(&self) -> String {
        let Settings {
            trials,
            limits:
                Limits {
                    max_failures,
                    precision,
                    confirm: _,
                },
            confirm,
            exact,
            // These are in each cell's key.
            seed: _,
            sampling: _,
            log_trials: _,
        } = self.settings;
        let precision = precision
            .map(|share| format!(" {share:e}"))
            .unwrap_or_default();
        let confirm = confirm
            .map(|most| format!(" confirm {most}"))
            .unwrap_or_default();
        let start = hash(format!(
            "{trials} {} {exact}{precision}{confirm}",
            max_failures.unwrap_or(0)
        ));
        let fold = |sum: u128, job: &Job| {
            hash(format!(
                "{sum} {} {} {}",
                job.key, job.cell.series.label, job.cell.point.rules
            ))
        };
        format!("{:032x}", self.jobs.iter().fold(start, fold))
    }

    /// Those of the sweep's `trials` of the cell at `place` that fall to `shard`.
    pub fn trials_of(&self, place: usize, shard: Option<Shard>) -> Range<u64> {
        let (settings, job) = (&self.settings, &self.jobs[place]);
        let stays_whole =
            settings.limits.are_sequential() || (settings.confirm.is_some() && !job.is_proven());
        shard.map_or(0..settings.trials, |it| {
            it.trials(place, settings.trials, stays_whole)
        })
    }

    fn empty_coverage(&self, place: usize) -> Coverage {
        let (settings, job) = (&self.settings, &self.jobs[place]);
        let (mut range, mut limits) = (self.trials_of(place, self.shard), settings.limits);
        if let Some(most) = settings.confirm
            && !range.is_empty()
            && !job.needs_no_count(settings)
        {
            let (rate, from) = (job.cell.point.problem.delta(), settings.trials);
            (range.end, limits.confirm) = (most.max(from), Some(Confirm { rate, from, most }));
        }
        Coverage::new(range, limits)
    }

    pub fn empty_coverages(&self) -> Vec<Coverage> {
        (0..self.jobs.len())
            .map(|place| self.empty_coverage(place))
            .collect()
    }

    pub fn is_complete(&self, coverages: &[Coverage]) -> bool {
        let is_done = |(job, coverage): (&Job, &Coverage)| {
            coverage.range.is_empty() || (coverage.is_complete() && !job.awaits_tuning())
        };
        self.jobs.iter().zip(coverages).all(is_done)
    }

    /// The cells that have a finished trial.
    pub fn measured<'a>(
        &'a self,
        coverages: &'a [Coverage],
        is_interrupted: bool,
    ) -> Vec<Measured<'a>> {
        let status = match self.shard {
            _ if !self.is_complete(coverages) => RowStatus::Partial,
            Some(_) => RowStatus::Shard,
            None => RowStatus::Complete,
        };
        let is_hurried = self.shard.is_some() || (is_interrupted && status == RowStatus::Partial);
        let started = self
            .jobs
            .iter()
            .zip(coverages)
            .filter(|(_, it)| it.done.trials > 0);
        started
            .map(|(job, coverage)| Measured {
                is_hurried,
                ..self.measure(job, coverage, status)
            })
            .collect()
    }

    pub fn measure<'a>(
        &'a self,
        job: &'a Job,
        coverage: &'a Coverage,
        status: RowStatus,
    ) -> Measured<'a> {
        Measured {
            cell: &job.cell,
            settings: &self.settings,
            solver: job.solver,
            tally: &coverage.done,
            first_trial: coverage.range.start,
            ended_by: coverage.ended_by(),
            confirm: coverage.limits.confirm.map(|it| it.most),
            status,
            is_hurried: false,
        }
    }

    /// Whether `record` may add anything to what is known.
    pub fn wants(&self, coverages: &[Coverage], record: &Record) -> bool {
        self.places
            .get(&record.key())
            .is_some_and(|&place| match span_of(record, 0) {
                Some(span) => coverages[place].wants(&span),
                None => self.jobs[place].solver.is_none(),
            })
    }

    /// Takes in the journal's record at `offset`. Those of other cells are passed over.
    pub fn absorb(&mut self, coverages: &mut [Coverage], record: &Record, offset: u64) {
        let Some(&place) = self.places.get(&record.key()) else {
            return;
        };
        let job = &mut self.jobs[place];
        match record {
            Record::Constants { constants, .. } if job.awaits_tuning() => {
                job.adopt_tuned(constants);
                coverages[place] = self.empty_coverage(place);
            }
            _ => span_of(record, offset)
                .into_iter()
                .for_each(|span| coverages[place].offer(span)),
        }
    }
}

/// The fingerprint of each external solver, by label. Having one means that it may be started.
pub fn fingerprints(sweep: &Sweep, allows_external: bool) -> Result<BTreeMap<String, String>> {
    let mut programs = BTreeMap::new();
    for series in sweep.cells.iter().map(|cell| &cell.series) {
        let Method::External(program) = &series.method else {
            continue;
        };
        let label = &series.label;
        if programs.contains_key(label) {
            continue;
        }
        refuse_unless_allowed(label, program, allows_external)?;
        programs.insert(
            label.clone(),
            process::fingerprint(program, &sweep.recipe.home())?,
        );
    }
    Ok(programs)
}

pub fn refuse_unless_allowed(label: &str, program: &Program, allows_external: bool) -> Result<()> {
    if allows_external {
        return Ok(());
    }
    let command = &program.command;
    Err(Error::Input(format!(
        "the solver \"{label}\" would start {command:?}; if you trust this sweep file, add --allow-external"
    )))
}

pub fn span_of(record: &Record, offset: u64) -> Option<Span> {
    let Record::Trials {
        start, tally, log, ..
    } = record
    else {
        return None;
    };
    Some(Span {
        start: *start,
        tally: tally.as_ref().clone(),
        log_offset: (!log.is_empty()).then_some(offset),
    })
}
