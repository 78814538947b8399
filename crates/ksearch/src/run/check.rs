//! Runs a few stored trials of users' code again, and sets aside the cells whose code has changed.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use super::event::{Event, Events};
use super::job::{Job, Role};
use super::plan::Plan;
use super::pool::{Crew, Pool};
use super::schedule::Ledger;
use crate::cell::{Edited, Limits, Sample, Tally, Tuning};
use crate::error::Result;
use crate::store::coverage::Coverage;
use crate::store::record::Record;

/// What stored trials came to, besides the cell's sample.
enum Stored {
    /// A mended solver may differ in no other trial.
    Failure(u64),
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

    fn trials(&self) -> Range<u64> {
        match *self {
            Self::Failure(number) => number..number + 1,
            Self::Run(ref trials, _) => trials.clone(),
            Self::Nothing => 0..1,
        }
    }

    fn agrees_with(&self, again: &Tally) -> bool {
        match *self {
            Self::Failure(_) => again.failures == 1,
            Self::Run(_, queries) => again.queries.as_u128() == queries,
            Self::Nothing => true,
        }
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

/// A cell with nothing stored is passed over, and takes its sample with its first trials.
pub fn run(
    plan: &mut Plan,
    coverages: &mut [Coverage],
    ledger: &mut Ledger,
    crew: &Crew,
    events: Events,
) -> Result<()> {
    let is_due = |(job, coverage): &(&Job, &Coverage)| {
        let is_ours = !coverage.range.is_empty() || job.untunable.is_some();
        job.cell.has_users_code()
            && is_ours
            && (job.sample.is_some() || !coverage.is_empty() || has_range(job))
    };
    let due = || plan.jobs.iter().zip(&*coverages).filter(is_due);
    let stored: Vec<Stored> = due().map(|(job, it)| Stored::of(job, it)).collect();
    if stored.is_empty() {
        return Ok(());
    }
    let checks = Arc::new(plan.of(due().map(|it| check_of(it.0)).collect::<Result<_>>()?));
    let mut again: Vec<Coverage> = stored
        .iter()
        .map(|it| Coverage::new(it.trials(), Limits::default()))
        .collect();
    let mut apart = Ledger::default();
    Pool::run(
        &checks,
        &mut again,
        &mut apart,
        crew,
        &|event| match event {
            Event::Progress { share, .. } => events(Event::Progress {
                stage: "checking",
                share,
                detail: "stored trials".to_owned(),
            }),
            note => events(note),
        },
    )?;
    (ledger.breakdown, ledger.abandoned) = (apart.breakdown, apart.abandoned);

    let mut samples: HashMap<usize, Sample> = apart.samples.into_iter().collect();
    let (mut edited, mut unchecked) = (BTreeSet::new(), BTreeSet::new());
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
        let suspect = if job.solver.is_some() {
            Edited::Family
        } else {
            Edited::Solver
        };
        let differs = sample.stray.is_none() && !stored.agrees_with(&again.done);
        edited.extend(
            part.or(differs.then_some(suspect))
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
