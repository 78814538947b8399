//! A locked result folder with its stored trials loaded, from there to the written results.

use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use super::event::{Event, Events};
use super::plan::{Job, Plan};
use super::pool::Pool;
use super::schedule::Schedule;
use super::{trial_log, tuning};
use crate::cancel::Cancel;
use crate::cell::Method;
use crate::error::{Error, Result};
use crate::results::Results;
use crate::store::coverage::Coverage;
use crate::store::folder::{Folder, HOME, JOURNAL, OUTDATED, SUMMARY, SWEEP, TRIALS};
use crate::store::journal::Journal;
use crate::store::manifest::Status;
use crate::store::record::Record;
use crate::summary::{read, write};
use crate::sweep::{STORED_FOLDER, Sweep};
use crate::text::{counted, number};
use crate::{figure, threads};

const MOST_WARNINGS: usize = 20;

pub struct Session<'a> {
    output: Output<'a>,
    plan: Plan,
    coverages: Vec<Coverage>,
    journal: Journal,
}

/// Where the results and the news go.
struct Output<'a> {
    folder: Folder,
    sweep: &'a Sweep,
    events: Events<'a>,
}

impl<'a> Session<'a> {
    pub fn open(
        path: &Path,
        sweep: &'a Sweep,
        mut plan: Plan,
        is_fresh: bool,
        events: Events<'a>,
    ) -> Result<Self> {
        let notes = |note| events(Event::Note(note));
        let mut output = Output {
            folder: Folder::open(path, &notes)?,
            sweep,
            events,
        };
        if !is_fresh {
            output.keep_outdated_table(&plan)?;
        }
        output.begin(&plan)?;
        let mut coverages = plan.empty_coverages();
        let journal = Journal::open(&path.join(JOURNAL), is_fresh, &notes, |record, offset| {
            plan.absorb(&mut coverages, &record, offset);
            Ok(())
        })?;
        Ok(Self {
            output,
            plan,
            coverages,
            journal,
        })
    }

    /// Adds a record from another folder, if it brings anything.
    pub fn import(&mut self, record: &Record) -> Result<()> {
        if self.plan.wants(&self.coverages, record) {
            let offset = self.journal.append(record)?;
            self.plan.absorb(&mut self.coverages, record, offset);
        }
        Ok(())
    }

    /// The place of the first cell that lacks trials or constants, and the first trial it lacks.
    pub fn first_missing(&self) -> Option<(usize, u64)> {
        let mut cells = self.coverages.iter().zip(&self.plan.jobs);
        let place =
            cells.position(|(coverage, job)| !coverage.is_complete() || job.awaits_tuning())?;
        let last_trial = self.plan.settings.trials - 1;
        Some((place, self.coverages[place].done.trials.min(last_trial)))
    }

    /// Runs the missing trials, and writes the results.
    pub fn complete(self, threads: usize, cancel: &Cancel) -> Result<Results> {
        let Self {
            output,
            mut plan,
            mut coverages,
            mut journal,
        } = self;
        let stored: u128 = coverages.iter().map(|it| u128::from(it.done.trials)).sum();
        if stored > 0 {
            output.note(format!("resuming from {}", counted(stored, "stored trial")));
        }
        let began = Instant::now();
        for record in tuning::Searches::start(&plan, &coverages, threads, cancel, output.events)? {
            for record in record? {
                plan.absorb(&mut coverages, &record, journal.append(&record)?);
            }
        }
        let schedule = Schedule::new(coverages, journal, threads, &plan.settings);
        let plan = Arc::new(plan);
        let pool = Pool::new(Arc::clone(&plan), schedule, cancel.clone());
        pool.run(threads, output.events)?;
        let mut schedule = pool.schedule();
        let time = number::duration(began.elapsed().as_secs_f64());
        output.note(format!(
            "ran {} in {time}",
            counted(schedule.new_trials, "new trial")
        ));
        let mut endless = plan
            .jobs
            .iter()
            .zip(&schedule.coverages)
            .filter_map(|(job, it)| endless_note(job, it));
        if let Some(note) = endless.next() {
            output.note(note);
        }
        let is_interrupted = cancel.is_cancelled();
        let results = output.finish(
            &plan,
            &schedule.coverages,
            &schedule.journal,
            threads,
            is_interrupted,
        )?;
        match schedule.breakdown.take() {
            Some(cause) => Err(Error::Breakdown(cause.to_string())),
            None => Ok(results),
        }
    }

    /// Writes the results of a run that has all its trials.
    pub fn finish(self) -> Result<Results> {
        self.journal.syncer()?()?;
        self.output.finish(
            &self.plan,
            &self.coverages,
            &self.journal,
            threads::every_core(),
            false,
        )
    }
}

impl Output<'_> {
    fn note(&self, note: String) {
        (self.events)(Event::Note(note));
    }

    /// Says so if stored trials are about to be replaced by those of another revision.
    fn keep_outdated_table(&mut self, plan: &Plan) -> Result<()> {
        let changed = self
            .folder
            .manifest
            .revisions
            .changed_in(&plan.revisions)
            .join(", ");
        if changed.is_empty() {
            return Ok(());
        }
        let mut note = format!(
            "note: {} holds trials of another revision (of {changed}). They stay in the journal, and are \
             never mixed with new ones, so the cells that this outdates are computed again",
            self.folder.path().display()
        );
        if let Ok(table) = std::fs::read(self.folder.path().join(SUMMARY)) {
            self.folder.claim(&[OUTDATED.to_owned()])?;
            self.folder.write(OUTDATED, |file| file.write_all(&table))?;
            note += &format!(". Their table is kept as {OUTDATED}");
        }
        self.note(note);
        Ok(())
    }

    /// Marks the folder as running, and stores the sweep file in it.
    fn begin(&mut self, plan: &Plan) -> Result<()> {
        let (folder, recipe) = (&mut self.folder, &self.sweep.recipe);
        folder.manifest.begin();
        folder.manifest.revisions.clone_from(&plan.revisions);
        folder.manifest.sweep = plan.fingerprint();
        folder.manifest.shard = plan.shard;
        folder.manifest.programs.clone_from(&plan.programs);
        let mut names = vec![SUMMARY.to_owned()];
        names.extend(plan.settings.log_trials.then(|| TRIALS.to_owned()));
        let attachments = &self.sweep.attachments;
        names.extend(attachments.iter().map(|it| it.name.clone()));
        // The user's own file may be the very one that the folder would keep.
        let stored = folder.path().join(SWEEP);
        let is_in_place = recipe
            .path
            .as_ref()
            .is_some_and(|given| is_same_file(given, &stored));
        names.extend((!is_in_place).then(|| SWEEP.to_owned()));
        folder.claim(&names)?;
        for attachment in attachments {
            folder.write(&attachment.name, |file| {
                file.write_all(attachment.text.as_bytes())
            })?;
        }
        if !is_in_place {
            folder.write(SWEEP, |file| {
                file.write_all(self.sweep.stored_text().as_bytes())
            })?;
        }
        if !plan.programs.is_empty() {
            folder.write(HOME, |file| {
                file.write_all(plan.home.as_os_str().as_bytes())
            })?;
        }
        folder.remove(|name| {
            name.starts_with(STORED_FOLDER) && !names.iter().any(|kept| kept == name)
        })
    }

    fn finish(
        mut self,
        plan: &Plan,
        coverages: &[Coverage],
        journal: &Journal,
        threads: usize,
        is_interrupted: bool,
    ) -> Result<Results> {
        let (folder, events) = (&mut self.folder, self.events);
        let notes = |note| events(Event::Note(note));
        let pool = threads::pool(threads)?;
        let is_complete = plan.is_complete(coverages);
        // A comparison of the earlier table would pass for one of this.
        figure::loose::remove_comparison(folder.path())?;
        let measured = plan.measured(coverages, is_interrupted);
        let mut warnings = Vec::new();
        folder.write(SUMMARY, |file| {
            write::summary(&measured, &pool, file, &mut warnings)
        })?;

        warnings.into_iter().take(MOST_WARNINGS).for_each(notes);
        // trials.csv may be huge, and someone who interrupts does not want to wait for it.
        let has_trials = plan.settings.log_trials && is_complete;
        if has_trials {
            folder.write(TRIALS, |file| {
                trial_log::write(plan, coverages, journal, file)
            })?;
        }
        folder.manifest.status = if is_complete {
            Status::Complete
        } else {
            Status::Partial
        };
        folder.remove(|name| name == TRIALS && !has_trials)?;

        // Figures are drawn from the file, so that they are the same as those of `plot`.
        let rows = read::summary(&folder.path().join(SUMMARY), &notes)?;
        let mut results = Results::new(folder.path(), rows, self.sweep.presentation.clone());
        results.has_all_its_trials = is_complete;
        let is_whole = is_complete && plan.shard.is_none();
        let figures = if is_whole {
            results.figures_with_notes(&notes)
        } else {
            Vec::new()
        };
        results.figure_files = figure::save(folder, &figures, &pool, &notes)?;
        Ok(results)
    }
}

/// Says so if trials of an external solver were ended at their limit of rounds.
fn endless_note(job: &Job, coverage: &Coverage) -> Option<String> {
    let Method::External(program) = &job.cell.series.method else {
        return None;
    };
    let limit = program.round_limit(&job.cell.point.problem);
    (coverage.done.endless > 0).then(|| {
        format!(
            "warning: a trial of {} reached the limit of {} without an answer, so it was ended and counts as failed; raise `max_rounds` if the solver needs more",
            job.cell.describe(),
            counted(limit, "round")
        )
    })
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
