//! Finds the constants of the paper's solvers from their exact errors, with no trial.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use ksearch_core::tune;

use crate::cancel::Cancel;
use crate::cell::{Cell, Guarantee, Tuned, Tuning, TuningStatus};
use crate::error::{Error, Result};
use crate::run::event::{Event, Events};
use crate::run::job::Job;
use crate::run::plan::Plan;
use crate::store::coverage::Coverage;
use crate::store::record::Record;
use crate::text::grouped_by;
use crate::threads;

const TICK: Duration = Duration::from_millis(100);

/// The searches under way. Each yields the records of the cells that waited for it, and a
/// cancelled run ends the iteration early.
pub struct Searches<'a> {
    finished: Receiver<Result<Vec<Record>>>,
    done: usize,
    total: usize,
    cancel: &'a Cancel,
    events: Events<'a>,
}

impl<'a> Searches<'a> {
    pub fn start(
        plan: &Plan,
        coverages: &[Coverage],
        threads: usize,
        cancel: &'a Cancel,
        events: Events<'a>,
    ) -> Result<Self> {
        let mut untuned: Vec<(&Job, Guarantee)> = Vec::new();
        for (job, coverage) in plan.jobs.iter().zip(coverages) {
            if let Some(Tuning::Exact(guarantee)) = job.cell.series.tuning {
                let is_needed = job.awaits_tuning() && !coverage.range.is_empty();
                untuned.extend(is_needed.then_some((job, guarantee)));
            }
        }
        // Cells that differ only in their budget share one search.
        let searches = grouped_by(untuned, |(job, guarantee)| {
            (
                job.cell.point.content(),
                job.cell.series.method.kind(),
                *guarantee,
            )
        });
        let (sender, finished) = mpsc::channel();
        let (pool, total) = (threads::pool(threads)?, searches.len());
        // Grids mostly ascend, and a large cell that starts last leaves the other threads idle.
        for jobs in searches.into_iter().rev() {
            let (cell, guarantee) = (jobs[0].0.cell.clone(), jobs[0].1);
            let keys: Vec<u128> = jobs.iter().map(|(job, _)| job.key).collect();
            let (sender, cancel) = (sender.clone(), cancel.clone());
            pool.spawn(move || {
                if !cancel.is_cancelled() {
                    let _ = sender.send(search(&cell, guarantee, &keys));
                }
            });
        }
        Ok(Self {
            finished,
            done: 0,
            total,
            cancel,
            events,
        })
    }
}

impl Iterator for Searches<'_> {
    type Item = Result<Vec<Record>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.cancel.is_cancelled() {
            match self.finished.recv_timeout(TICK) {
                Ok(records) => {
                    self.done += 1;
                    return Some(records);
                }
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => (self.events)(Event::Progress {
                    stage: "tuning",
                    share: self.done as f64 / self.total as f64,
                    detail: format!("{} of {} cells", self.done, self.total),
                }),
            }
        }
        None
    }
}

fn search(cell: &Cell, guarantee: Guarantee, keys: &[u128]) -> Result<Vec<Record>> {
    let family = (guarantee == Guarantee::Family).then(|| cell.point.family());
    let solver = cell
        .series
        .method
        .solver()
        .ok_or(ksearch_core::Error::Untunable)?;
    let tuned = Error::catching_panics(|| {
        Ok(tune::constants(
            &cell.point.problem,
            solver,
            family,
            |_| {},
        )?)
    });
    let tuned = tuned.map_err(|error| error.during(format!("cannot tune {}", cell.describe())))?;
    // `paper` keeps the constants of the solver that it does not choose.
    let found = tuned.solver.constants();
    let value = |own: &(&str, f64)| {
        found
            .iter()
            .find(|it| it.0 == own.0)
            .map_or(own.1, |it| it.1)
    };
    let found = Tuned {
        values: solver.constants().iter().map(value).collect(),
        status: family.map(|_| {
            tuned
                .certified
                .map_or(TuningStatus::Proven, |_| TuningStatus::Found)
        }),
        certified: tuned.certified,
    };
    let record = |&key| Record::Tuned {
        key,
        found: Ok(found.clone()),
    };
    Ok(keys.iter().map(record).collect())
}
