//! Runs the trials of one lease, and gathers them into records.

use std::time::Instant;

use ksearch_core::floor;

use super::job::{Job, Role, Variant};
use super::sampling;
use super::schedule::{LEASE_SECONDS, Lease};
use super::search::Solvers;
use super::trial::Trials;
use crate::cancel::Cancel;
use crate::cell::{Delegate, Ending};
use crate::error::{Error, Result};
use crate::store::record::Record;

/// Bounds the length of a journal line, and the memory of a lease, when trials are logged.
const MAX_LOGGED: usize = 4096;

/// Adds the finished trials to `records`, also when a later one goes wrong. It stops early when time is up.
pub fn of_lease(
    job: &Job,
    lease: &Lease,
    solvers: &mut Solvers,
    records: &mut Vec<Record>,
) -> Result<()> {
    if let Some(delegate) = &solvers.environment.delegate
        && job.cell.has_function()
    {
        return hand_over(delegate, job, lease, records);
    }
    if lease.takes_sample {
        let (key, sample) = (job.key, sampling::take(job, solvers)?);
        records.push(Record::Sample { key, sample });
    }
    let cancel = Cancel::clone(&solvers.cancel);
    let mut trials = Trials::new(job, solvers);
    let (began, mut failures, mut logged) = (Instant::now(), 0, 0);
    for number in lease.trials.clone() {
        let run = || {
            let mut plain = trials.run(number)?;
            let floor = floor::instance(&job.cell.point.problem, &plain.secret);
            let evidence = match job.variant.role {
                Role::Repeat | Role::Sample { .. } => None,
                _ => trials.measure(number, &mut plain)?,
            };
            Ok((plain.trial, evidence, floor.unwrap_or(0.0)))
        };
        let (trial, evidence, floor) = Error::catching_panics(run)
            .map_err(|error| error.during(job.describe_trial(number)))?;
        let is_open = matches!(records.last(), Some(Record::Trials { start, tally, .. }) if !lease.limits.closes(*start, tally));
        if !is_open {
            records.push(Record::Trials {
                key: job.key,
                start: number,
                tally: Box::default(),
                log: Vec::new(),
            });
        }
        failures += u64::from(trial.ending != Ending::Solved);
        if let Some(Record::Trials { tally, log, .. }) = records.last_mut() {
            tally.add(&trial, floor);
            if let Some(evidence) = evidence {
                tally.evidence.append(&evidence);
            }
            if job.settings.log_trials {
                logged += 1 + trial.returned.len();
                log.push(trial);
            }
        }
        let is_full = logged.max(records.len()) >= MAX_LOGGED;
        let is_late = began.elapsed().as_secs_f64() > 2.0 * LEASE_SECONDS;
        let has_ended = Some(failures) == lease.limits.max_failures;
        if is_full || is_late || has_ended || cancel.is_cancelled() {
            break;
        }
    }
    Ok(())
}

/// A lease on its way to another process.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Message {
    pub lease: Lease,
    pub variant: Variant,
}

fn hand_over(
    delegate: &Delegate,
    job: &Job,
    lease: &Lease,
    records: &mut Vec<Record>,
) -> Result<()> {
    let message = serde_json::to_string(&Message {
        lease: lease.clone(),
        variant: job.variant.clone(),
    });
    let reply = delegate.0(&message.map_err(|cause| Error::Program(cause.to_string()))?);
    let lines = reply.trials.lines();
    records.extend(lines.filter_map(|line| Record::decode(line.as_bytes())));
    match (reply.fault.map(Error::of_function), reply.fatal_trial) {
        (Some(error), Some(number)) => Err(error.during(job.describe_trial(number))),
        (error, _) => error.map_or(Ok(()), Err),
    }
}
