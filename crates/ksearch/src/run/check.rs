//! Runs a few stored trials of users' code again, and sets aside the cells whose code has changed.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use super::event::{Event, Events};
use super::job::{Job, Role};
use super::plan::Plan;
use super::pool::{Crew, Pool};
use super::sampling::SEARCHES;
use super::schedule::Ledger;
use crate::cell::{Edited, Limits, Sample, Tally, Tuning};
use crate::error::Result;
use crate::store::coverage::Coverage;
use crate::store::record::Record;

/// What stored trials came to, besides the cell's sample.
enum Stored {
    /// A mended solver may differ in no other trial.
    Failure(u64),
    /// The first trials, if none of them failed.
    Successes(Range<u64>),
    /// For trials that have no sample, as those of earlier formats.
    Run(Range<u64>, u128),
    Nothing,
}

impl Stored {
    fn of(job: &Job, coverage: &Coverage) -> Self {
        let start = coverage.range.start;
        match (
            &job.sample,
            coverage.first_run,
            coverage.done.before_failure,
        ) {
            _ if has_range(job) => Self::Nothing,
            (None, Some((trials, queries)), _) => Self::Run(start..start + trials, queries),
            (Some(_), _, Some(before)) => Self::Failure(start + before),
            _ => Self::Nothing,
        }
    }

    /// All kinds, for trials at a tuned value, of which the sample knows nothing.
    fn at_tuned_value(coverage: &Coverage) -> impl Iterator<Item = Self> {
        let start = coverage.range.start;
        let run = coverage
            .first_run
            .map(|(trials, queries)| Self::Run(start..start + trials, queries));
        let before = coverage.done.before_failure;
        let solved = before.unwrap_or(coverage.done.trials).min(SEARCHES);
        let successes = (solved > 0).then_some(Self::Successes(start..start + solved));
        [run, successes, before.map(|it| Self::Failure(start + it))]
            .into_iter()
            .flatten()
    }

    fn trials(&self) -> Range<u64> {
        match *self {
            Self::Failure(number) => number..number + 1,
            Self::Run(ref trials, _) | Self::Successes(ref trials) => trials.clone(),
            Self::Nothing => 0..1,
        }
    }

    fn agrees_with(&self, again: &Tally) -> bool {
        match *self {
            Self::Failure(_) => again.failures == 1,
            Self::Successes(_) => again.failures == 0,
            Self::Run(_, queries) => again.queries.as_u128() == queries,
            Self::Nothing => true,
        }
    }
}

/// Whose fault it is if a trial differs, though the sample does not.
fn suspect(job: &Job) -> Edited {
    if job.solver.is_some() {
        Edited::Family
    } else {
        Edited::Solver
    }
}

fn has_range(job: &Job) -> bool {
    matches!(job.cell.series.tuning, Some(Tuning::Range(_)))
}

/// A sample must not depend on what tuning finds, so it is taken at the cheapest end of a range.
fn check_of(job: &Job) -> Result<Job> {
    let values = match &job.cell.series.tuning {
        Some(Tuning::Range(range)) => vec![range.ends[0]],
        _ if job.awaits_tuning() => job.cell.series.typical_values(),
        _ => job.variant.tuned(),
    };
    job.varied(
        Role::Check(job.sample.as_ref().map_or(0, Sample::digest)),
        &values,
    )
}

/// Runs each job's stored trials again, into a ledger of their own.
fn repeat(
    checks: &Arc<Plan>,
    stored: &[Stored],
    crew: &Crew,
    events: Events,
) -> Result<(Vec<Coverage>, Ledger)> {
    let empty = |it: &Stored| Coverage::new(it.trials(), Limits::default());
    let (mut again, mut apart) = (Vec::from_iter(stored.iter().map(empty)), Ledger::default());
    Pool::run(checks, &mut again, &mut apart, crew, &|event| match event {
        Event::Progress { share, .. } => events(Event::Progress {
            stage: "checking",
            share,
            detail: "stored trials".to_owned(),
        }),
        note => events(note),
    })?;
    Ok((again, apart))
}

/// The places of the first cell of each solver and family. Every shard samples those, so that a
/// merge can compare shards that have no cell in common.
fn first_of_each_code(plan: &Plan) -> BTreeSet<usize> {
    let mut seen = BTreeSet::new();
    let parts = plan
        .jobs
        .iter()
        .flat_map(|job| [Edited::Family, Edited::Solver].map(|part| (job, part)));
    let firsts = parts
        .filter(|(job, part)| job.cell.has_users_code() && seen.insert(job.cell.code_of(*part)));
    firsts.map(|(job, _)| job.variant.place).collect()
}

/// A cell with nothing stored is passed over, and takes its sample with its first trials.
pub fn run(
    plan: &mut Plan,
    coverages: &mut [Coverage],
    ledger: &mut Ledger,
    crew: &Crew,
    events: Events,
) -> Result<()> {
    let shared = plan
        .shard
        .map(|_| first_of_each_code(plan))
        .unwrap_or_default();
    let is_due = |(job, coverage): &(&Job, &Coverage)| {
        let is_ours = !coverage.range.is_empty() || job.untunable.is_some();
        let has_use = job.sample.is_some() || !coverage.is_empty() || has_range(job);
        job.cell.has_users_code()
            && if is_ours {
                has_use
            } else {
                shared.contains(&job.variant.place)
            }
    };
    let due = || plan.jobs.iter().zip(&*coverages).filter(is_due);
    let stored: Vec<Stored> = due().map(|(job, it)| Stored::of(job, it)).collect();
    if stored.is_empty() {
        return Ok(());
    }
    let checks = Arc::new(plan.of(due().map(|it| check_of(it.0)).collect::<Result<_>>()?));
    let (again, apart) = repeat(&checks, &stored, crew, events)?;
    (ledger.breakdown, ledger.abandoned) = (apart.breakdown, apart.abandoned);
    let mut samples: HashMap<usize, Sample> = apart.samples.into_iter().collect();
    let (mut edited, mut unchecked) = (BTreeSet::new(), BTreeSet::new());

    let repeats = |job: &Job| {
        samples
            .get(&job.variant.place)
            .is_some_and(|it| it.stray.is_none())
    };
    let (mut jobs, mut rows) = (Vec::new(), Vec::new());
    for (job, coverage) in due().filter(|(job, _)| has_range(job) && repeats(job)) {
        for stored in Stored::at_tuned_value(coverage) {
            jobs.push(job.varied(Role::Check(0), &job.variant.tuned())?);
            rows.push(stored);
        }
    }
    let tuned = Arc::new(plan.of(jobs));
    let (rows_again, apart) = repeat(&tuned, &rows, crew, events)?;
    ledger.breakdown = ledger.breakdown.take().or(apart.breakdown);
    for ((job, stored), again) in tuned.jobs.iter().zip(&rows).zip(&rows_again) {
        if !again.is_complete() {
            samples.remove(&job.variant.place);
        } else if !stored.agrees_with(&again.done) {
            edited.insert(job.cell.code_of(suspect(job)));
        }
    }
    for ((job, stored), again) in checks.jobs.iter().zip(&stored).zip(&again) {
        let place = job.variant.place;
        let Some(sample) = samples.get(&place).filter(|_| again.is_complete()) else {
            // The check was cut short, so this run leaves the stored trials unused.
            samples.remove(&place);
            coverages[place] =
                Coverage::new(coverages[place].range.clone(), coverages[place].limits);
            continue;
        };
        let part = job
            .sample
            .as_ref()
            .and_then(|earlier| sample.edited_since(earlier));
        let differs = sample.stray.is_none() && !stored.agrees_with(&again.done);
        edited.extend(
            part.or(differs.then(|| suspect(job)))
                .map(|it| job.cell.code_of(it)),
        );
        // Later trials whose first ones were never stored cannot be checked.
        unchecked.extend(
            (job.sample.is_none()
                && coverages[place].first_run.is_none()
                && !coverages[place].is_empty())
            .then_some(place),
        );
    }
    for code in &edited {
        events(Event::Noted(remark!(
            "{code} no longer gives its stored trials, so it has been edited, and its cells are computed anew"
        )));
    }
    for place in 0..plan.jobs.len() {
        let Job { key, ref cell, .. } = plan.jobs[place];
        let is_edited = [Edited::Family, Edited::Solver]
            .iter()
            .any(|&it| edited.contains(&cell.code_of(it)));
        let is_reset = (is_edited && cell.has_users_code()) || unchecked.contains(&place);
        let sample = samples
            .remove(&place)
            .filter(|it| is_reset || plan.jobs[place].sample.as_ref() != Some(it));
        let records = is_reset.then_some(Record::Reset { key }).into_iter();
        for record in records.chain(sample.map(|sample| Record::Sample { key, sample })) {
            plan.absorb(coverages, &record, ledger.journal.append(&record)?);
        }
    }
    Ok(())
}
