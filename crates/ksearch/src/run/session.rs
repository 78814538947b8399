//! A run with its stored trials loaded, from there to the results.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Instant;

use super::cells::Cells;
use super::event::{Event, Events};
use super::output::Output;
use super::plan::Plan;
use super::runner::Runner;
use super::state::CellState;
use super::task::Task;
use super::{check, sampling, tuning};
use crate::cell::Code;
use crate::error::{Error, Result};
use crate::note::Note;
use crate::results::Results;
use crate::store::folder::{JOURNAL, SUMMARY};
use crate::store::manifest::FORMAT;
use crate::summary::measured::{Measured, RowStatus};
use crate::summary::{read, write};
use crate::sweep::Sweep;
use crate::text::{counted, number};
use crate::threads;

const MOST_WARNINGS: usize = 20;

pub struct Session<'a> {
    sweep: &'a Sweep,
    pub plan: Plan,
    pub cells: Cells,
    output: Option<Output>,
    events: Events<'a>,
}

impl<'a> Session<'a> {
    pub fn open(
        folder: Option<&Path>,
        sweep: &'a Sweep,
        plan: Plan,
        is_fresh: bool,
        events: Events<'a>,
    ) -> Result<Self> {
        let notes = |note| events(Event::Noted(note));
        let (mut cells, mut output) = (Cells::new(&plan), None);
        if let Some(folder) = folder {
            output = Some(Output::begin(folder, sweep, &plan, is_fresh, &notes)?);
            cells.load(&plan, &folder.join(JOURNAL), is_fresh, &notes)?;
        }
        Ok(Self {
            sweep,
            plan,
            cells,
            output,
            events,
        })
    }

    fn note(&self, note: Note) {
        (self.events)(Event::Noted(note));
    }

    /// As [`Cells::adopt`], for the journal of another folder.
    pub fn adopt(&mut self, folder: &Path) -> Result<Option<Code>> {
        let notes = |note| (self.events)(Event::Noted(note));
        self.cells.adopt(&self.plan, &folder.join(JOURNAL), &notes)
    }

    /// Checks the stored trials, tunes what needs it, and runs the trials that the rows lack.
    pub fn run_trials(&mut self, threads: usize, runner: &mut Runner) -> Result<()> {
        let began = Instant::now();
        check::run(&mut self.cells, self.plan.shard.is_some(), runner)?;
        let stored: u128 = self
            .cells
            .rows()
            .map(|it| u128::from(it.coverage.done.trials))
            .sum();
        if stored > 0 {
            self.note(news!("resuming from {}", counted(stored, "stored trial")));
        }
        tuning::run(&mut self.cells, threads, runner)?;
        let (rows, all) = (
            self.cells.places(|it| it.row().is_some()),
            counted(self.plan.jobs.len(), "cell"),
        );
        let ran = runner.run(&mut self.cells, &rows, |share, cells, ran| {
            let (done, trials) = (
                cells.places(CellState::is_complete).len(),
                counted(ran.trials, "new trial"),
            );
            let (stage, detail) = ("running", format!("{done} of {all} done, {trials}"));
            Event::Progress {
                stage,
                share,
                detail,
            }
        })?;
        let time = number::duration(began.elapsed().as_secs_f64());
        self.note(routine!(
            "ran {} in {time}",
            counted(ran.trials, "new trial")
        ));
        self.warn_of_solvers(runner);
        Ok(())
    }

    fn warn_of_solvers(&self, runner: &Runner) {
        let complaint = |it: &CellState| {
            Some(sampling::complaint(
                &it.declared.cell,
                it.sample.as_ref()?.nondeterminism?,
            ))
        };
        for complaint in BTreeSet::from_iter(self.cells.states.iter().filter_map(complaint)) {
            self.note(warning!("{complaint}, so logs and replays will not match its trials, and an edit goes unnoticed; take all its randomness from the seed"));
        }
        if let Some(label) = &runner.seen.wrote_errors {
            self.note(remark!(
                "`{label}` wrote to standard error, which a run does not show; to see it \
                 for one trial, run `ksearch replay DIR --row R --allow-external`"
            ));
        }
        if let Some(Task { job, .. }) = self.cells.rows().find(|it| it.coverage.done.endless > 0) {
            self.note(warning!(
                "a trial of {} reached the limit of {} without an answer, so it was ended \
                 and counts as failed; raise `max_rounds` if the solver needs more",
                job.cell.describe(),
                counted(job.round_limit, "round")
            ));
        }
    }

    /// Runs the missing trials, and writes the results.
    pub fn complete(mut self, threads: usize, mut runner: Runner) -> Result<Results> {
        self.run_trials(threads, &mut runner)?;
        let has_table = self.output.as_ref().filter(|it| it.has_table());
        if let Some(output) = has_table
            && runner.seen.breakdown.is_some()
        {
            self.cells.journal.sync()?;
            let folder = output.path().display();
            self.note(remark!(
                "the run failed, so the table and figures in {folder} are as they were"
            ));
            runner.seen.take_breakdown()?;
        }
        let results = self.finish(threads, runner.cancel.is_cancelled())?;
        runner.seen.take_breakdown().map(|()| results)
    }

    /// Makes the rows of the trials so far, and writes the results.
    pub fn finish(self, threads: usize, is_interrupted: bool) -> Result<Results> {
        self.cells.journal.sync()?;
        let notes = |note| (self.events)(Event::Noted(note));
        let status = match self.plan.shard {
            _ if !self.cells.are_complete() => RowStatus::Partial,
            Some(_) => RowStatus::Shard,
            None => RowStatus::Complete,
        };
        let mut measured: Vec<Measured> = self.cells.rows().map(|it| it.measured(status)).collect();
        if self.plan.shard.is_some() || (is_interrupted && status == RowStatus::Partial) {
            measured.iter_mut().for_each(|it| it.analysis = None);
        }
        let advice = self.cells.rows().filter_map(tuning::advice);
        advice.take(MOST_WARNINGS).for_each(notes);
        let pool = threads::pool(threads)?;
        // The analysis draws secrets, perhaps with a user's function.
        let (table, warnings) = Error::catching_panics(|| write::summary(&measured, &pool))?;
        warnings.into_iter().take(MOST_WARNINGS).for_each(notes);
        // Figures are drawn from the text, so that they are the same as those of `plot`.
        let mut rows = read::parse(&table, Path::new(SUMMARY), FORMAT, &notes)?;
        for (row, task) in rows.iter_mut().zip(self.cells.rows()) {
            row.pace = task.coverage.pace;
        }
        let folder = self.output.as_ref().map(Output::path);
        let mut results = Results::new(folder, rows, self.sweep.presentation.clone());
        results.is_finished = status != RowStatus::Partial;
        results.table = table;
        results.sweep_text = Some(self.sweep.stored_text());
        if let Some(output) = self.output {
            output.finish(
                self.sweep,
                &self.plan,
                &self.cells,
                &mut results,
                &pool,
                &notes,
            )?;
        }
        Ok(results)
    }
}
