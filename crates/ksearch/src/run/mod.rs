//! Turns a sweep into a result folder, from wherever an earlier run left off.
//!
//! A `Plan` gives each cell a `Job`. The `Session` loads the journal into a `CellState` for each, and
//! then checks, tunes and runs them. Each of those stages hands `Task`s to `Runner::run`, which
//! leases their trials to the workers and passes each record to `Cells::record`.

mod cells;
mod check;
mod delegate;
mod event;
mod forecast;
mod job;
mod merge;
mod observer;
mod output;
mod pace;
mod plan;
mod records;
mod replay;
mod runner;
mod sampling;
mod schedule;
mod search;
mod session;
mod state;
mod task;
mod trial;
mod trial_log;
mod tuning;
mod workers;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

pub use self::delegate::Server;
pub use self::event::Event;
use self::event::Events;
pub use self::forecast::Forecast;
pub use self::merge::{merge, merge_noting};
pub use self::observer::Batch;
use self::output::is_same_file;
use self::plan::Plan;
pub use self::replay::{Replay, Replayed};
use self::runner::{Runner, Seen};
use self::session::Session;
use crate::cancel::Cancel;
use crate::cell::{Delegate, Function, Reply};
use crate::error::{Error, IoContext, Result};
use crate::note::Spelling;
use crate::process::room_for;
use crate::results::Results;
use crate::store::folder::JOURNAL;
use crate::store::journal::Journal;
use crate::store::manifest::Shard;
use crate::sweep::Sweep;
use crate::threads;

/// A sweep, about to be run.
///
/// Trials that the folder already holds are not run again. The results are the same bytes with
/// any number of threads, and after any interruption.
///
/// ```
/// use ksearch::{Run, Sweep};
///
/// let sweep = Sweep::parse("trials = 40\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'bayes' }")?;
/// # let half = tempfile::tempdir()?;
/// Run::new(&sweep, &half).in_shard(0, 2)?.execute(|_| {})?;
/// let whole = Run::in_memory(&sweep).adopting(&half).execute(|_| {})?;
/// assert_eq!(whole.rows()[0].trials(), 40);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing runs until `execute` is called"]
pub struct Run<'s> {
    sweep: &'s Sweep,
    folder: Option<PathBuf>,
    adopted: Vec<PathBuf>,
    threads: usize,
    on_this_thread: bool,
    is_fresh: bool,
    allows_external: bool,
    cancel: Cancel,
    shard: Option<Shard>,
    delegate: Option<(usize, Delegate)>,
    spelling: Spelling,
}

impl<'s> Run<'s> {
    /// A run into `folder`, which is made if need be, on every core.
    pub fn new(sweep: &'s Sweep, folder: impl AsRef<Path>) -> Self {
        Self {
            folder: Some(folder.as_ref().to_owned()),
            ..Self::in_memory(sweep)
        }
    }

    /// A run that writes no file, on every core.
    pub fn in_memory(sweep: &'s Sweep) -> Self {
        Self {
            sweep,
            folder: None,
            adopted: Vec::new(),
            on_this_thread: false,
            threads: threads::every_core(),
            is_fresh: false,
            allows_external: false,
            cancel: Cancel::new(),
            shard: None,
            delegate: None,
            spelling: Spelling::Arguments,
        }
    }

    /// Sets the number of threads, which is held between 1 and 1024.
    pub fn threads(self, threads: usize) -> Self {
        Self {
            threads: threads.clamp(1, threads::MAX_THREADS),
            ..self
        }
    }

    /// Whether the trials run on the thread that calls [`Run::execute`], as the functions of an
    /// interpreter or under a debugger may need. The other threads then serve only the analysis.
    pub fn on_this_thread(self, on_this_thread: bool) -> Self {
        Self {
            on_this_thread,
            ..self
        }
    }

    /// Sets how its errors spell a remedy. Not promised.
    #[doc(hidden)]
    pub fn spelled(self, spelling: Spelling) -> Self {
        Self { spelling, ..self }
    }

    /// Hands the trials of functions to `delegate`, from so many threads at once. Not promised.
    #[doc(hidden)]
    pub fn delegating<F>(self, jobs: usize, delegate: F) -> Self
    where
        F: Fn(&str) -> Reply + Send + Sync + 'static,
    {
        let delegate: Delegate = Function(std::sync::Arc::new(delegate));
        Self {
            delegate: Some((jobs.clamp(1, threads::MAX_THREADS), delegate)),
            ..self
        }
    }

    /// Limits the run to part `index` of `count`, counted from 0, for [`merge`] to join.
    ///
    /// # Errors
    /// Unless `index` is less than `count`.
    pub fn in_shard(self, index: u32, count: u32) -> Result<Self> {
        let no_such = || {
            Error::Input(format!(
                "there is no shard {index} of {count}; they are counted from 0"
            ))
        };
        Ok(self.shard(Some(Shard::new(index, count).ok_or_else(no_such)?)))
    }

    /// As [`Run::in_shard`], where `None` runs the whole sweep. So check what [`Shard::new`] gives.
    pub fn shard(self, shard: Option<Shard>) -> Self {
        Self { shard, ..self }
    }

    /// Also takes the stored trials of another folder, such as a shard, finished or not.
    /// One that has none is passed over.
    pub fn adopting(mut self, folder: impl AsRef<Path>) -> Self {
        self.adopted.push(folder.as_ref().to_owned());
        self
    }

    /// Whether to discard the folder's stored trials first.
    pub fn fresh(self, is_fresh: bool) -> Self {
        Self { is_fresh, ..self }
    }

    /// Whether the sweep may start its external solvers, which can do anything that you can.
    pub fn allow_external(self, allows_external: bool) -> Self {
        Self {
            allows_external,
            ..self
        }
    }

    /// Makes the run end early, with partial results, once `cancel` is cancelled.
    pub fn cancel_on(self, cancel: &Cancel) -> Self {
        Self {
            cancel: cancel.clone(),
            ..self
        }
    }

    /// What the run would cost from scratch. It starts no solver of the user's.
    ///
    /// # Errors
    /// If the sweep lacks a solver.
    pub fn forecast(&self) -> Result<Forecast> {
        self.sweep.ensure_whole()?;
        Ok(Forecast::new(
            self.sweep,
            self.shard,
            self.threads,
            self.spelling,
        ))
    }

    /// Runs the missing trials, and writes the table and the figures.
    ///
    /// `on_event` receives notes and progress on the calling thread.
    ///
    /// # Errors
    /// If the folder cannot be used, or a solver breaks down. The trials so far are kept, and any
    /// table and figures stay as they were.
    pub fn execute(self, mut on_event: impl FnMut(Event)) -> Result<Results> {
        self.execute_noting(|event| on_event(event.plain()))
    }

    /// The same, where each note keeps its kind. Not promised.
    #[doc(hidden)]
    pub fn execute_noting(self, on_event: impl FnMut(Event)) -> Result<Results> {
        let on_event = RefCell::new(on_event);
        let events = |event| on_event.borrow_mut()(event);
        let session = self.open(self.folder.as_deref(), &events)?;
        let runner = self.runner(&session.plan, &events);
        session.complete(self.threads, runner)
    }

    /// Runs one `part` of the trials that the adopted folders lack, and only stores them in this
    /// run's folder, for a later run to adopt. It is for a pool of processes.
    ///
    /// Part 0 has the first trials of every cell, so parts that are run in order leave no gap.
    /// A cell that is tuned, or whose length is not known beforehand, falls to one part whole.
    ///
    /// # Errors
    /// As [`Run::execute`].
    pub fn contribute(self, part: Shard, on_event: impl FnMut(Event)) -> Result<()> {
        let on_event = RefCell::new(on_event);
        let events = |event: Event| on_event.borrow_mut()(event.plain());
        let mut session = self.open(None, &events)?;
        session
            .cells
            .states
            .iter_mut()
            .for_each(|it| it.narrow(part));
        if let Some(path) = self.folder.as_ref().map(|it| it.join(JOURNAL)) {
            std::fs::create_dir_all(path.parent().unwrap_or(&path)).or_cannot("write", &path)?;
            session.cells.journal = Journal::open(&path, false, &|_| {}, |_, _| Ok(()))?;
        }
        let mut runner = self.runner(&session.plan, &events);
        session.run_trials(self.threads, &mut runner)?;
        runner.seen.take_breakdown()
    }

    fn runner<'a>(&self, plan: &Plan, events: Events<'a>) -> Runner<'a> {
        let jobs = self.delegate.as_ref().map(|it| it.0);
        // Each thread keeps a process of every external solver.
        let threads = match plan.environment.programs.len() {
            0 => self.threads,
            each => (room_for((each * self.threads) as u64) as usize / each).max(1),
        };
        Runner {
            environment: plan.environment.clone().into(),
            threads: jobs.or((!self.on_this_thread).then_some(threads)),
            cancel: self.cancel.child(),
            events,
            seen: Seen::default(),
        }
    }

    fn open<'a>(&'a self, own: Option<&Path>, events: Events<'a>) -> Result<Session<'a>> {
        self.sweep.ensure_whole()?;
        self.sweep.ensure_functions(self.sweep.cells.iter(), true)?;
        let programs = plan::fingerprints(self.sweep, self.allows_external, self.spelling)?;
        let mut plan = Plan::new(self.sweep, self.shard, programs);
        plan.environment.delegate = self.delegate.as_ref().map(|it| it.1.clone());
        let mut session = Session::open(own, self.sweep, plan, self.is_fresh, events)?;
        for other in &self.adopted {
            if other.join(JOURNAL).exists() && own.is_none_or(|own| !is_same_file(own, other)) {
                session.adopt(other)?;
            }
        }
        Ok(session)
    }
}

#[cfg(test)]
mod tests;
