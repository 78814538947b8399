//! The threads that run leases, or the calling thread in their place.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::job::Job;
use super::lease;
use super::schedule::{LEAST_SECONDS, Lease};
use super::search::{Environment, Solvers};
use crate::cancel::Cancel;
use crate::cell::Label;
use crate::error::Result;
use crate::store::record::Record;
use crate::threads;

pub const TICK: Duration = Duration::from_millis(200);
/// After a request to stop, a trial that is still running is waited for this long.
const GRACE: Duration = Duration::from_secs(2);
/// So many very short leases go out for each thread, which would otherwise spend its time waiting.
const QUEUED: usize = 8;

type Assignment = (Arc<Job>, Lease);

pub struct FinishedLease {
    pub lease: Lease,
    pub records: Vec<Record>,
    /// An error is a breakdown of the solver.
    pub outcome: Result<()>,
    pub seconds: f64,
    pub wrote_errors: Option<Label>,
}

pub struct Workers {
    /// Once it is dropped the threads end, and their external solvers with them.
    assign: Option<Box<dyn FnMut(Assignment)>>,
    finished: Receiver<FinishedLease>,
    threads: usize,
    leases_out: usize,
    most_out: usize,
    cancel: Cancel,
    cancelled_at: Option<Instant>,
}

impl Workers {
    /// Without `threads`, each lease runs on the calling thread as it is begun.
    pub fn start(
        threads: Option<usize>,
        environment: &Arc<Environment>,
        cancel: &Cancel,
    ) -> Result<Self> {
        let (results, finished) = mpsc::channel();
        let worker = || {
            let (mut solvers, results) = (
                Solvers::new(Arc::clone(environment), cancel.clone()),
                results.clone(),
            );
            move |(job, lease): Assignment| drop(results.send(run(&job, lease, &mut solvers)))
        };
        let assign: Box<dyn FnMut(Assignment)> = match threads {
            None => Box::new(worker()),
            Some(threads) => {
                let ((sender, queue), pool) = (mpsc::channel(), threads::pool(threads)?);
                let queue = Arc::new(Mutex::new(queue));
                for _ in 0..threads {
                    let (queue, work) = (Arc::clone(&queue), worker());
                    pool.spawn(move || {
                        std::iter::from_fn(|| queue.lock().ok()?.recv().ok()).for_each(work)
                    });
                }
                Box::new(move |assignment| drop(sender.send(assignment)))
            }
        };
        Ok(Self {
            assign: Some(assign),
            finished,
            threads: threads.unwrap_or(0),
            leases_out: 0,
            most_out: threads.unwrap_or(1),
            cancel: cancel.clone(),
            cancelled_at: None,
        })
    }

    pub fn have_room(&self) -> bool {
        self.assign.is_some() && self.leases_out < self.most_out && !self.cancel.is_cancelled()
    }

    pub fn begin(&mut self, job: &Arc<Job>, lease: Lease) {
        if let Some(assign) = &mut self.assign {
            self.leases_out += 1;
            assign((Arc::clone(job), lease));
        }
    }

    /// Waits a tick at most for a lease. With none out, the workers are dismissed. It is `None` once
    /// they have all ended, or have outlasted the grace period of a cancelled run.
    pub fn wait(&mut self) -> Option<Option<FinishedLease>> {
        let is_cancelled = self.cancel.is_cancelled();
        if self.leases_out == 0 || is_cancelled {
            self.assign = None;
        }
        if is_cancelled && self.cancelled_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
            return self.finished.try_recv().ok().map(Some);
        }
        match self.finished.recv_timeout(TICK) {
            Ok(finished) => {
                let each = if finished.seconds < LEAST_SECONDS {
                    QUEUED
                } else {
                    1
                };
                (self.leases_out, self.most_out) =
                    (self.leases_out - 1, (each * self.threads).max(1));
                Some(Some(finished))
            }
            Err(RecvTimeoutError::Timeout) => Some(None),
            Err(RecvTimeoutError::Disconnected) => None,
        }
    }
}

fn run(job: &Job, lease: Lease, solvers: &mut Solvers) -> FinishedLease {
    let (began, mut records) = (Instant::now(), Vec::new());
    let outcome = lease::run(job, &lease, solvers, &mut records);
    FinishedLease {
        lease,
        records,
        outcome,
        seconds: began.elapsed().as_secs_f64(),
        wrote_errors: solvers.wrote_errors.take(),
    }
}
