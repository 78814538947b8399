//! A run with its stored trials loaded, from there to the results.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::event::{Event, Events};
use super::job::Job;
use super::output::{Finished, Output};
use super::plan::Plan;
use super::pool::{Crew, Pool};
use super::schedule::Ledger;
use super::{check, sampling, tuning};
use crate::cell::Untunable;
use crate::error::{Error, IoContext, Result};
use crate::note::{Note, Spelling};
use crate::results::Results;
use crate::store::coverage::Coverage;
use crate::store::folder::{JOURNAL, SUMMARY};
use crate::store::journal::{self, Journal};
use crate::store::manifest::{FORMAT, Shard};
use crate::store::record::Record;
use crate::summary::{read, write};
use crate::sweep::Sweep;
use crate::text::{counted, number};
use crate::threads;

const MOST_WARNINGS: usize = 20;

pub struct Session<'a> {
    destination: Destination<'a>,
    plan: Plan,
    coverages: Vec<Coverage>,
    journal: Journal,
}

/// What to do where another folder's trials are of other code than this one's.
#[derive(Clone, Copy, PartialEq)]
pub enum Clash {
    KeepOurs,
    Refuse,
}

/// A session whose trials have ended.
struct Ran<'a> {
    destination: Destination<'a>,
    plan: Arc<Plan>,
    coverages: Vec<Coverage>,
    ledger: Ledger,
}

/// Where the results and the news go.
struct Destination<'a> {
    output: Option<Output>,
    sweep: &'a Sweep,
    events: Events<'a>,
}

impl<'a> Session<'a> {
    pub fn open(
        folder: Option<&Path>,
        sweep: &'a Sweep,
        mut plan: Plan,
        is_fresh: bool,
        events: Events<'a>,
    ) -> Result<Self> {
        let notes = |note| events(Event::Noted(note));
        let (mut output, mut journal, mut coverages) =
            (None, Journal::default(), plan.empty_coverages());
        let former = |job: &Job| {
            Some((
                job.cell.former_key(&job.settings, &plan.revisions)?,
                job.key,
            ))
        };
        let former_keys: HashMap<u128, u128> = plan.jobs.iter().filter_map(former).collect();
        let mut to_move = Vec::new();
        if let Some(folder) = folder {
            output = Some(Output::begin(folder, sweep, &plan, is_fresh, &notes)?);
            journal = Journal::open(&folder.join(JOURNAL), is_fresh, &notes, |record, offset| {
                plan.absorb(&mut coverages, &record, offset);
                to_move.extend(former_keys.get(&record.key()).map(|&key| (key, offset)));
                Ok(())
            })?;
        }
        let destination = Destination {
            output,
            sweep,
            events,
        };
        let mut session = Self {
            destination,
            plan,
            coverages,
            journal,
        };
        session.forget(|job| job.cell.lacks_revision())?;
        // A cell that has a sample has had them already.
        to_move.retain(|it| {
            session
                .plan
                .place_of(it.0)
                .is_some_and(|place| session.plan.jobs[place].sample.is_none())
        });
        for (key, offset) in to_move {
            let record = session
                .journal
                .record_at(offset)
                .doing(|| "cannot read the journal".to_owned())?;
            session.offer(&record.under(key))?;
        }
        Ok(session)
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    fn store(&mut self, record: &Record) -> Result<()> {
        let offset = self.journal.append(record)?;
        self.plan.absorb(&mut self.coverages, record, offset);
        Ok(())
    }

    /// Voids what is stored of the cells that are `chosen`.
    pub fn forget(&mut self, chosen: impl Fn(&Job) -> bool) -> Result<()> {
        for place in 0..self.plan.jobs.len() {
            let job = &self.plan.jobs[place];
            if chosen(job) && (job.sample.is_some() || !self.coverages[place].is_empty()) {
                self.store(&Record::Reset { key: job.key })?;
            }
        }
        Ok(())
    }

    fn offer(&mut self, record: &Record) -> Result<()> {
        if self.plan.wants(&self.coverages, record) {
            self.store(record)?;
        }
        Ok(())
    }

    /// Adds the trials of another folder that bring anything.
    pub fn adopt(&mut self, folder: &Path, clash: Clash) -> Result<()> {
        let (path, events) = (folder.join(JOURNAL), self.destination.events);
        // By place: where its records of the latest code begin, and their sample.
        let (mut starts, mut samples) = (HashMap::new(), HashMap::new());
        if self.plan.jobs.iter().any(|job| job.cell.has_users_code()) {
            journal::scan(&path, &|_| {}, |record, offset| {
                match (self.plan.place_of(record.key()), record) {
                    (Some(place), Record::Reset { .. }) => {
                        drop((starts.insert(place, offset), samples.remove(&place)))
                    }
                    (Some(place), Record::Sample { sample, .. }) => {
                        drop(samples.insert(place, sample))
                    }
                    _ => {}
                }
                Ok(())
            })?;
        }
        for (place, theirs) in samples {
            let job = &self.plan.jobs[place];
            match job
                .sample
                .as_ref()
                .and_then(|ours| theirs.edited_since(ours))
            {
                None => {}
                Some(_) if clash == Clash::KeepOurs => drop(starts.insert(place, u64::MAX)),
                Some(part) => {
                    let (code, name) = (job.cell.code_of(part), folder.display());
                    return Err(Error::Input(format!(
                        "{code} was edited between {name} and the other shards; run them all again, and then merge"
                    )));
                }
            }
        }
        let adopted = journal::scan(
            &path,
            &|note| events(Event::Noted(note)),
            |record, offset| {
                let start = self
                    .plan
                    .place_of(record.key())
                    .and_then(|place| starts.get(&place));
                if start.is_some_and(|&start| offset < start) {
                    return Ok(());
                }
                self.offer(&record)
            },
        );
        adopted.map(drop)
    }

    /// The place of the first cell that lacks trials or constants, and the first trial it lacks.
    pub fn first_missing(&self) -> Option<(usize, u64)> {
        let mut cells = self.coverages.iter().zip(&self.plan.jobs);
        let place =
            cells.position(|(coverage, job)| !coverage.is_complete() || job.awaits_tuning())?;
        let last_trial = self.plan.settings.trials - 1;
        Some((place, self.coverages[place].done.trials.min(last_trial)))
    }

    /// Keeps only `part` of the missing trials, and stores what follows in `folder`.
    pub fn narrow(&mut self, part: Shard, folder: Option<&Path>) -> Result<()> {
        let (index, count) = (u128::from(part.index()), u128::from(part.count()));
        for (place, (coverage, job)) in self.coverages.iter_mut().zip(&self.plan.jobs).enumerate() {
            // Each cell has its turn, which evens out the remainders and the whole cells.
            let (turn, limits) = (place as u128 % count, coverage.limits);
            if !limits.may_end_early() && !limits.are_sequential() && !job.awaits_tuning() {
                let first = coverage.range.start + coverage.done.trials;
                let missing = u128::from(coverage.range.end - first);
                let edge = |index| first + ((missing * index + turn) / count) as u64;
                *coverage = Coverage::new(edge(index)..edge(index + 1), limits);
            } else if turn != index {
                *coverage = Coverage::new(0..0, limits);
            }
        }
        if let Some(path) = folder.map(|it| it.join(JOURNAL)) {
            std::fs::create_dir_all(path.parent().unwrap_or(&path)).or_cannot("write", &path)?;
            self.journal = Journal::open(&path, false, &|_| {}, |_, _| Ok(()))?;
        }
        Ok(())
    }

    /// Runs the missing trials, and writes no results. The run that adopts them waits for the disk.
    pub fn contribute(self, crew: &Crew) -> Result<()> {
        take_breakdown(&mut self.run_trials(crew)?.ledger)
    }

    /// Runs the missing trials, and writes the results.
    pub fn complete(self, crew: &Crew) -> Result<Results> {
        let Ran {
            destination,
            plan,
            coverages,
            mut ledger,
        } = self.run_trials(crew)?;
        ledger.journal.syncer()?()?;
        if let Some(note) = plan
            .jobs
            .iter()
            .zip(&coverages)
            .find_map(|(job, it)| endless_note(job, it))
        {
            destination.note(note);
        }
        if let Some(output) = destination
            .output
            .as_ref()
            .filter(|it| ledger.breakdown.is_some() && it.has_table())
        {
            destination.note(remark!(
                "the run failed, so the table and figures in {} are as they were",
                output.path().display()
            ));
            take_breakdown(&mut ledger)?;
        }
        let trials = Finished {
            plan: &plan,
            coverages: &coverages,
            journal: &ledger.journal,
        };
        let results = destination.finish(trials, crew.threads, crew.cancel.is_cancelled())?;
        take_breakdown(&mut ledger).map(|()| results)
    }

    fn run_trials(mut self, crew: &Crew) -> Result<Ran<'a>> {
        // It took only two probes, and their cause may have been mended.
        self.forget(|job| {
            job.cell.has_users_code()
                && matches!(
                    job.untunable,
                    Some(Untunable::Exceeds | Untunable::Reversed)
                )
        })?;
        let Self {
            destination,
            mut plan,
            mut coverages,
            journal,
            ..
        } = self;
        let began = Instant::now();
        let mut ledger = Ledger {
            journal,
            ..Ledger::default()
        };
        check::run(
            &mut plan,
            &mut coverages,
            &mut ledger,
            crew,
            destination.events,
        )?;
        let stored: u128 = coverages.iter().map(|it| u128::from(it.done.trials)).sum();
        if stored > 0 {
            destination.note(news!("resuming from {}", counted(stored, "stored trial")));
        }
        tuning::run(
            &mut plan,
            &mut coverages,
            &mut ledger,
            crew,
            destination.events,
        )?;
        let plan = Arc::new(plan);
        Pool::run(&plan, &mut coverages, &mut ledger, crew, destination.events)?;

        let time = number::duration(began.elapsed().as_secs_f64());
        destination.note(routine!(
            "ran {} in {time}",
            counted(ledger.new_trials, "new trial")
        ));
        let stored = plan
            .jobs
            .iter()
            .filter_map(|job| Some((job, job.sample.as_ref()?)));
        let samples = stored.chain(
            ledger
                .samples
                .iter()
                .map(|(place, it)| (&plan.jobs[*place], it)),
        );
        let strays =
            samples.filter_map(|(job, it)| Some(sampling::complaint(&job.cell, it.stray?)));
        for complaint in strays.collect::<BTreeSet<_>>() {
            destination.note(warning!("{complaint}, so logs and replays will not match its trials, and an edit goes unnoticed; take all its randomness from the seed"));
        }
        if let Some(label) = &ledger.wrote_errors {
            destination.note(remark!(
                "`{label}` wrote to standard error, which a run does not show; to see it for one trial, run `ksearch replay DIR --row R --allow-external`"
            ));
        }
        Ok(Ran {
            destination,
            plan,
            coverages,
            ledger,
        })
    }

    /// Writes the results of a run that has all its trials.
    pub fn finish(self, threads: usize) -> Result<Results> {
        self.journal.syncer()?()?;
        let trials = Finished {
            plan: &self.plan,
            coverages: &self.coverages,
            journal: &self.journal,
        };
        self.destination.finish(trials, threads, false)
    }
}

impl Destination<'_> {
    fn note(&self, note: Note) {
        (self.events)(Event::Noted(note));
    }

    fn finish(
        self,
        trials @ Finished {
            plan, coverages, ..
        }: Finished,
        threads: usize,
        is_interrupted: bool,
    ) -> Result<Results> {
        let notes = |note| (self.events)(Event::Noted(note));
        let (pool, measured) = (
            threads::pool(threads)?,
            plan.measured(coverages, is_interrupted),
        );
        let mut advice = plan
            .jobs
            .iter()
            .filter_map(tuning::advice)
            .take(MOST_WARNINGS)
            .peekable();
        if measured.is_empty()
            && plan.shard.is_none()
            && plan.is_complete(coverages)
            && advice.peek().is_some()
        {
            let lines: Vec<String> = advice.map(|it| it.text(Spelling::Arguments)).collect();
            return Err(Error::Input(format!(
                "no cell could be tuned:\n  {}",
                lines.join("\n  ")
            )));
        }
        advice.for_each(notes);
        // The analysis draws secrets, perhaps with a user's function.
        let (table, warnings) = Error::catching_panics(|| write::summary(&measured, &pool))?;
        warnings.into_iter().take(MOST_WARNINGS).for_each(notes);
        // Figures are drawn from the text, so that they are the same as those of `plot`.
        let mut rows = read::parse(&table, Path::new(SUMMARY), FORMAT, &notes)?;
        let started = coverages.iter().filter(|it| it.done.trials > 0);
        rows.iter_mut()
            .zip(started)
            .for_each(|(row, it)| row.pace = it.pace);
        let folder = self.output.as_ref().map(Output::path);
        let mut results = Results::new(folder, rows, self.sweep.presentation.clone());
        results.is_finished = plan.is_complete(coverages);
        (results.source, results.sweep_text) =
            ((table.clone(), FORMAT), Some(self.sweep.stored_text()));
        if let Some(output) = self.output {
            output.finish(self.sweep, &table, trials, &mut results, &pool, &notes)?;
        }
        Ok(results)
    }
}

fn take_breakdown(ledger: &mut Ledger) -> Result<()> {
    match ledger.breakdown.take() {
        Some(fault @ Error::Function { .. }) => Err(fault),
        Some(cause) => Err(Error::Breakdown(cause.to_string())),
        None => Ok(()),
    }
}

/// Says so if trials were ended at their limit of rounds.
fn endless_note(job: &Job, coverage: &Coverage) -> Option<Note> {
    (coverage.done.endless > 0).then(|| {
        warning!(
            "a trial of {} reached the limit of {} without an answer, so it was ended and counts as failed; raise `max_rounds` if the solver needs more",
            job.cell.describe(),
            counted(job.round_limit, "round")
        )
    })
}
