//! The loop that runs tasks, whether they are rows, probes or checks.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::mpsc::RecvTimeoutError::{Disconnected, Timeout};
use std::time::{Duration, Instant};

use super::cells::Cells;
use super::event::{Event, Events};
use super::pace::Forecaster;
use super::schedule::Schedule;
use super::search::Environment;
use super::state::Phase;
use super::workers::{FinishedLease, TICK, Workers};
use crate::cancel::Cancel;
use crate::cell::Label;
use crate::error::{Error, Result};
use crate::store::record::Record;

const SYNC_INTERVAL: Duration = Duration::from_secs(2);

pub struct Runner<'a> {
    pub environment: Arc<Environment>,
    /// With none, the trials run on the calling thread.
    pub threads: Option<usize>,
    pub cancel: Cancel,
    pub events: Events<'a>,
    pub seen: Seen,
}

/// What has happened in a run, beyond what its journal holds.
#[derive(Default)]
pub struct Seen {
    /// The first breakdown of a solver, which ends only that solver's cells.
    pub breakdown: Option<Error>,
    pub broken: HashSet<Label>,
    /// An external solver that has written to standard error.
    pub wrote_errors: Option<Label>,
}

impl Seen {
    pub fn take_breakdown(&mut self) -> Result<()> {
        match self.breakdown.take() {
            Some(fault @ Error::Function { .. }) => Err(fault),
            Some(cause) => Err(Error::Breakdown(cause.to_string())),
            None => Ok(()),
        }
    }
}

/// The searches of one call of [`Runner::run`].
#[derive(Clone, Copy, Default)]
pub struct Searches {
    pub trials: u128,
    pub tilted: u128,
}

impl Runner<'_> {
    /// Runs the tasks of the cells at `places`. `progress` words the share that is done.
    ///
    /// # Errors
    /// If the journal cannot be written. A solver's breakdown is only noted.
    pub fn run(
        &mut self,
        cells: &mut Cells,
        places: &[usize],
        progress: impl Fn(f64, &Cells, Searches) -> Event,
    ) -> Result<Searches> {
        let mut schedule = Schedule::new(places, self.threads.unwrap_or(1));
        let mut workers = Workers::start(self.threads, &self.environment, &self.cancel)?;
        let (mut searches, mut fault, mut weights) = (Searches::default(), None, None);
        let (mut last_tick, mut last_sync) = (Instant::now(), Instant::now());
        loop {
            while workers.have_room()
                && let Some((task, lease)) = schedule.lease(&cells.states, &self.seen.broken)
            {
                workers.begin(&task.job, lease);
            }
            let mut written = match workers.wait() {
                Err(Disconnected) => return fault.map_or(Ok(searches), Err),
                Err(Timeout) => Ok(()),
                Ok(finished) => self.hand_in(finished, cells, &mut schedule, &mut searches),
            };
            if is_due(&mut last_sync, SYNC_INTERVAL) {
                written = written.and(cells.journal.sync());
            }
            if let Err(error) = written {
                fault.get_or_insert(error);
                self.cancel.cancel();
            }
            if is_due(&mut last_tick, TICK) {
                let weights = weights.get_or_insert_with(|| expected_seconds(cells, places));
                (self.events)(progress(
                    share_done(cells, places, weights),
                    cells,
                    searches,
                ));
            }
        }
    }

    fn hand_in(
        &mut self,
        finished: FinishedLease,
        cells: &mut Cells,
        schedule: &mut Schedule,
        searches: &mut Searches,
    ) -> Result<()> {
        let (place, mut trials, mut tilted) = (finished.lease.place, 0, 0);
        for record in &finished.records {
            cells.record(place, record)?;
            if let Record::Trials { tally, .. } = record {
                trials += tally.trials;
                tilted += tally.evidence.failures.tilted;
            }
        }
        schedule.hand_in(&finished.lease, trials, finished.seconds);
        searches.trials += u128::from(trials);
        searches.tilted += u128::from(tilted);
        let state = &mut cells.states[place];
        if let Phase::Trials(row) = &mut state.phase
            && trials > 0
        {
            // A short lease may be mostly the start of a program, so the quickest one counts.
            let pace = finished.seconds / (trials + tilted) as f64;
            row.coverage.pace = Some(row.coverage.pace.map_or(pace, |it| it.min(pace)));
        }
        self.seen.wrote_errors = self.seen.wrote_errors.take().or(finished.wrote_errors);
        // A solver that was stopped on request has done nothing wrong.
        if let Err(breakdown) = finished.outcome
            && !self.cancel.is_cancelled()
        {
            self.seen
                .broken
                .insert(state.declared.cell.series.label.clone());
            self.seen.breakdown.get_or_insert(breakdown);
        }
        Ok(())
    }
}

fn is_due(last: &mut Instant, interval: Duration) -> bool {
    let is_due = last.elapsed() >= interval;
    if is_due {
        *last = Instant::now();
    }
    is_due
}

fn expected_seconds(cells: &Cells, places: &[usize]) -> Vec<f64> {
    const OF_A_USERS_SOLVER: f64 = 0.01;
    let mut forecaster = Forecaster::default();
    let cost = |&place: &usize| forecaster.trial(&cells.states[place].task()?.job);
    places
        .iter()
        .map(cost)
        .map(|it| it.map_or(OF_A_USERS_SOLVER, |it| it.seconds))
        .collect()
}

fn share_done(cells: &Cells, places: &[usize], weights: &[f64]) -> f64 {
    let share = |place: usize| {
        cells.states[place]
            .task()
            .map_or(1.0, |it| it.coverage.share())
    };
    let done = places
        .iter()
        .zip(weights)
        .map(|(&place, weight)| share(place) * weight);
    done.sum::<f64>() / weights.iter().sum::<f64>()
}
