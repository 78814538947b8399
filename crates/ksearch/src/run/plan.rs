//! A sweep, made ready to run: each cell with its key in the journal and its solver.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::PathBuf;

use super::job::{Job, Role, stem};
use crate::cell::{
    Confirm, Delegate, Limits, Method, Program, Revisions, SearchFunction, Settings, Tuning, hash,
};
use crate::error::{Error, Result};
use crate::note::Spelling;
use crate::process;
use crate::store::coverage::{Coverage, Span};
use crate::store::manifest::Shard;
use crate::store::record::Record;
use crate::summary::outcome::{Outcome, RowStatus};
use crate::sweep::Sweep;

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
    /// Whether other processes run the same functions.
    pub is_divided: bool,
    /// By the stem of each key.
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
            while places.contains_key(&stem(key)) {
                key = hash(key.to_le_bytes());
            }
            places.insert(stem(key), jobs.len());
            jobs.push(Job::new(cell, key, settings, jobs.len()));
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
            is_divided: false,
        }
    }

    /// A plan of other `jobs` of the same sweep, which is only run.
    pub fn of(&self, jobs: Vec<Job>) -> Self {
        Self {
            jobs,
            places: HashMap::new(),
            programs: self.programs.clone(),
            functions: self.functions.clone(),
            revisions: self.revisions.clone(),
            home: self.home.clone(),
            delegate: self.delegate.clone(),
            ..*self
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
        let stays_whole = settings.limits.are_sequential()
            || (settings.confirm.is_some() && !job.is_proven())
            || matches!(job.cell.series.tuning, Some(Tuning::Range(_)));
        shard.map_or(0..settings.trials, |it| {
            it.trials(place, settings.trials, stays_whole)
        })
    }

    fn empty_coverage(&self, place: usize) -> Coverage {
        let (settings, job) = (&self.settings, &self.jobs[place]);
        let (mut range, mut limits) = (self.trials_of(place, self.shard), settings.limits);
        if job.untunable.is_some() {
            range = 0..0;
        }
        if let Some(most) = settings.confirm
            && !range.is_empty()
            && !job.awaits_tuning()
            && !job.needs_no_count()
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
    ) -> Vec<Outcome<'a>> {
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
            .map(|(job, coverage)| Outcome {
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
    ) -> Outcome<'a> {
        Outcome {
            cell: &job.cell,
            settings: &job.settings,
            solver: job.solver,
            tuned: job.found.as_ref(),
            tally: &coverage.done,
            first_trial: coverage.range.start,
            ended_by: coverage.ended_by(),
            confirm: coverage.limits.confirm.map(|it| it.most),
            status,
            is_hurried: false,
        }
    }

    /// The place of the cell that a record with this key is of.
    pub fn place_of(&self, key: u128) -> Option<usize> {
        self.places.get(&stem(key)).copied()
    }

    /// Whether `record` may add anything to what is known.
    pub fn wants(&self, coverages: &[Coverage], record: &Record) -> bool {
        self.place_of(record.key())
            .is_some_and(|place| match (record, span_of(record, 0)) {
                (Record::Reset { .. }, _) => false,
                (Record::Sample { .. }, _) => self.jobs[place].sample.is_none(),
                (_, Some(span)) if record.key() == self.jobs[place].key => {
                    coverages[place].wants(&span)
                }
                _ => self.jobs[place].awaits_tuning(),
            })
    }

    /// Takes in the journal's record at `offset`. Those of other cells are passed over.
    pub fn absorb(&mut self, coverages: &mut [Coverage], record: &Record, offset: u64) {
        let Some(place) = self.place_of(record.key()) else {
            return;
        };
        let job = &mut self.jobs[place];
        match (
            record,
            span_of(record, offset),
            (record.key() ^ job.key) as u8,
        ) {
            (Record::Tuned { found, .. }, ..) if job.awaits_tuning() => {
                match found.as_ref().map(|it| job.varied(Role::Row, &it.values)) {
                    Ok(Ok(tuned)) => {
                        *job = tuned;
                        job.found = found.clone().ok();
                    }
                    Ok(Err(_)) => return,
                    Err(&cause) => job.untunable = Some(cause),
                }
                coverages[place] = self.empty_coverage(place);
            }
            (Record::Sample { sample, .. }, ..) => job.sample = Some(sample.clone()),
            (Record::Reset { .. }, ..) => {
                *job = job.anew();
                coverages[place] = self.empty_coverage(place);
            }
            (_, Some(span), 0) if !job.awaits_tuning() => coverages[place].offer(span),
            (_, Some(span), probe) if job.awaits_tuning() => job.probes.push((probe, span)),
            _ => {}
        }
    }
}

/// The fingerprint of each external solver, by label. Having one means that it may be started.
pub fn fingerprints(
    sweep: &Sweep,
    allows_external: bool,
    spelling: Spelling,
) -> Result<BTreeMap<String, String>> {
    let mut programs = BTreeMap::new();
    for series in sweep.cells.iter().map(|cell| &cell.series) {
        let Method::External(program) = &series.method else {
            continue;
        };
        let label = &series.label;
        if programs.contains_key(label) {
            continue;
        }
        refuse_unless_allowed(label, program, allows_external, spelling)?;
        programs.insert(
            label.clone(),
            process::fingerprint(program, &sweep.recipe.home())?,
        );
    }
    Ok(programs)
}

pub fn refuse_unless_allowed(
    label: &str,
    program: &Program,
    allows_external: bool,
    spelling: Spelling,
) -> Result<()> {
    if allows_external {
        return Ok(());
    }
    let command = &program.command;
    Err(Error::Input(format!(
        "the solver \"{label}\" would start {command:?}; if you trust this sweep file, add {}",
        spelling.of("allow_external")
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
