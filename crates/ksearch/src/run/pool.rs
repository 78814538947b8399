//! Keeps the threads busy until the sweep is done, a fault occurs or a signal comes.

use std::mem::take;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use super::event::{Event, Events};
use super::pace::Forecaster;
use super::plan::Plan;
use super::schedule::{Ledger, Schedule};
use super::worker::Worker;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::store::coverage::Coverage;
use crate::text::counted;
use crate::threads;

const TICK: Duration = Duration::from_millis(200);
const SYNC_INTERVAL: Duration = Duration::from_secs(2);
/// After a request to stop, a trial that is still running is waited for this long.
const GRACE: Duration = Duration::from_secs(2);

/// Who does a run's work, and how they are stopped.
pub struct Crew {
    /// For the analysis.
    pub threads: usize,
    /// The threads for the trials. With none, the trials run on the calling one.
    pub workers: Option<usize>,
    pub cancel: Cancel,
}

pub struct Pool {
    plan: Arc<Plan>,
    schedule: Mutex<Schedule>,
    handed_in: Condvar,
    cancel: Cancel,
}

impl Pool {
    /// Runs what the `coverages` of the plan's jobs lack.
    ///
    /// # Errors
    /// On a fault that ends the run. A solver's breakdown only goes into the ledger.
    pub fn run(
        plan: &Arc<Plan>,
        coverages: &mut Vec<Coverage>,
        ledger: &mut Ledger,
        crew: &Crew,
        events: Events,
    ) -> Result<()> {
        let sync = ledger.journal.syncer()?;
        let schedule = Schedule::new(
            Arc::clone(plan),
            take(coverages),
            take(ledger),
            crew.workers.unwrap_or(1),
        );
        let pool = Arc::new(Self {
            plan: Arc::clone(plan),
            schedule: Mutex::new(schedule),
            handed_in: Condvar::new(),
            cancel: crew.cancel.clone(),
        });
        let (mut weights, mut last_sync) = (None, Instant::now());
        let mut tick = || {
            if last_sync.elapsed() > SYNC_INTERVAL {
                sync().unwrap_or_else(|fault| pool.fail(&mut pool.schedule(), fault));
                last_sync = Instant::now();
            }
            events(pool.progress(weights.get_or_insert_with(|| pool.weights())));
        };
        match crew.workers {
            Some(threads) => pool.run_on(threads, &mut tick)?,
            None => pool.work(&mut tick),
        }
        let mut schedule = pool.schedule();
        schedule.is_closed = true;
        (*coverages, *ledger) = (take(&mut schedule.coverages), take(&mut schedule.ledger));
        schedule.fault.take().map_or(Ok(()), Err)
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.schedule.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A trial that outlasts the grace period does not hold up the writing of the partial results.
    fn run_on(self: &Arc<Self>, threads: usize, tick: &mut dyn FnMut()) -> Result<()> {
        let pool = threads::pool(threads)?;
        // The channel closes when the last thread drops its end.
        let (alive, all_ended) = mpsc::channel::<()>();
        for _ in 0..threads {
            let (shared, alive) = (Arc::clone(self), alive.clone());
            pool.spawn(move || {
                shared.work(&mut || {});
                drop(alive);
            });
        }
        drop(alive);
        let mut stopping = None;
        while all_ended.recv_timeout(TICK) == Err(mpsc::RecvTimeoutError::Timeout) {
            if self.cancel.is_cancelled()
                && stopping.get_or_insert_with(Instant::now).elapsed() > GRACE
            {
                break;
            }
            tick();
        }
        Ok(())
    }

    fn fail(&self, schedule: &mut Schedule, fault: Error) {
        schedule.fault.get_or_insert(fault);
        self.cancel.cancel();
    }

    fn work(&self, tick: &mut dyn FnMut()) {
        let mut last_tick = Instant::now();
        let mut worker = Worker::new(&self.cancel);
        let mut schedule = self.schedule();
        while !self.cancel.is_cancelled() {
            let Some(lease) = schedule.lease() else {
                if schedule.is_finished() {
                    break;
                }
                schedule = self
                    .handed_in
                    .wait_timeout(schedule, TICK)
                    .unwrap_or_else(PoisonError::into_inner)
                    .0;
                continue;
            };
            drop(schedule);
            let (began, mut records) = (Instant::now(), Vec::new());
            let job = &self.plan.jobs[lease.place];
            let outcome = worker.run(&self.plan, job, &lease, &mut records);
            let seconds = began.elapsed().as_secs_f64();
            if last_tick.elapsed() > TICK {
                tick();
                last_tick = Instant::now();
            }
            schedule = self.schedule();
            if let Some(label) = &worker.solvers.wrote_errors {
                schedule
                    .ledger
                    .wrote_errors
                    .get_or_insert_with(|| label.clone());
            }
            if let Err(fault) = schedule.hand_in(&lease, &records, seconds) {
                self.fail(&mut schedule, fault);
            }
            // An external solver that was stopped on request has done nothing wrong.
            if let (Err(breakdown), false) = (outcome, self.cancel.is_cancelled()) {
                schedule.abandon(&job.cell.series.label, breakdown);
            }
            self.handed_in.notify_all();
        }
    }

    /// Each cell's expected time.
    fn weights(&self) -> Vec<f64> {
        const EXTERNAL_SECONDS: f64 = 0.01;
        let mut forecaster = Forecaster::new(self.plan.settings.sampling);
        self.plan
            .jobs
            .iter()
            .map(|job| {
                forecaster
                    .trial(job)
                    .map_or(EXTERNAL_SECONDS, |cost| cost.seconds)
            })
            .collect()
    }

    fn progress(&self, weights: &[f64]) -> Event {
        let schedule = self.schedule();
        let done: f64 = schedule
            .coverages
            .iter()
            .zip(weights)
            .map(|(coverage, weight)| coverage.share() * weight)
            .sum();
        let cells = schedule
            .coverages
            .iter()
            .filter(|coverage| coverage.is_complete())
            .count();
        let (all, trials) = (
            counted(weights.len(), "cell"),
            counted(schedule.ledger.new_trials, "new trial"),
        );
        Event::Progress {
            stage: "running",
            share: done / weights.iter().sum::<f64>(),
            detail: format!("{cells} of {all} done, {trials}"),
        }
    }
}
