//! Finds the constants of the paper's solvers from their exact errors, with no trial.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};

use ksearch_core::tune;

use crate::cell::{Cell, Guarantee, Tuned, TuningMethod, TuningStatus};
use crate::error::{Error, Result};
use crate::run::event::Event;
use crate::run::job::Job;
use crate::run::runner::Runner;
use crate::run::workers::TICK;
use crate::store::record::Record;
use crate::text::grouped_by;
use crate::threads;

/// Tunes those of the `jobs` that need no trial, until the run is cancelled. `record` gets each answer with its place.
pub fn search_all(
    jobs: Vec<Arc<Job>>,
    threads: usize,
    runner: &Runner,
    mut record: impl FnMut(usize, &Record) -> Result<()>,
) -> Result<()> {
    let jobs = jobs
        .into_iter()
        .filter_map(|job| match job.cell.series.tuning {
            Some(TuningMethod::Exact(guarantee)) => Some((job, guarantee)),
            _ => None,
        });
    // Cells that differ only in their budget share one search.
    let searches = grouped_by(jobs, |(job, guarantee)| {
        (
            job.cell.point.content(),
            job.cell.series.method.kind(),
            *guarantee,
        )
    });
    let (sender, finished) = mpsc::channel();
    let (pool, total, mut done) = (threads::pool(threads)?, searches.len(), 0);
    // Grids mostly ascend, and a large cell that starts last leaves the other threads idle.
    for jobs in searches.into_iter().rev() {
        let (sender, cancel) = (sender.clone(), runner.cancel.clone());
        pool.spawn(move || {
            if !cancel.is_cancelled() {
                let _ = sender.send((search(&jobs[0].0.cell, jobs[0].1), jobs));
            }
        });
    }
    drop(sender);
    while !runner.cancel.is_cancelled() {
        match finished.recv_timeout(TICK) {
            Ok((tuned, jobs)) => {
                let found = tuned?;
                for (job, _) in jobs {
                    let (key, found) = (job.key, found.clone());
                    record(job.variant.place, &Record::Tuned { key, found })?;
                }
                done += 1;
            }
            Err(RecvTimeoutError::Disconnected) => break,
            Err(RecvTimeoutError::Timeout) => (runner.events)(Event::Progress {
                stage: "tuning",
                share: f64::from(done) / total as f64,
                detail: format!("{done} of {total} cells"),
            }),
        }
    }
    Ok(())
}

fn search(cell: &Cell, guarantee: Guarantee) -> Result<Tuned> {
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
    Ok(Tuned {
        values: solver.constants().iter().map(value).collect(),
        status: family.map(|_| {
            tuned
                .certified
                .map_or(TuningStatus::Proven, |_| TuningStatus::Found)
        }),
        certified: tuned.certified,
        probed: Default::default(),
    })
}
