//! The threads that run leases, or the calling thread in their place.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::job::Job;
use super::records;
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
/// So many very short leases wait for each thread, which would otherwise spend its time waiting for them.
const QUEUED: usize = 7;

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
    /// A queued lease goes to any thread, which may then have to start its program again.
    has_programs: bool,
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
            let solvers = Solvers::new(Arc::clone(environment), cancel.clone());
            let mut worker = Worker {
                solvers,
                broken: None,
                results: results.clone(),
            };
            move |(job, lease): Assignment| worker.run(&job, lease)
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
            has_programs: !environment.programs.is_empty(),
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

    /// Waits a tick at most for a lease. The workers are dismissed if none is out, and are
    /// `Disconnected` once they have ended or have outlasted the grace period of a cancelled run.
    pub fn wait(&mut self) -> Result<FinishedLease, RecvTimeoutError> {
        let is_cancelled = self.cancel.is_cancelled();
        if self.leases_out == 0 || is_cancelled {
            self.assign = None;
        }
        if is_cancelled && self.cancelled_at.get_or_insert_with(Instant::now).elapsed() > GRACE {
            return self
                .finished
                .try_recv()
                .or(Err(RecvTimeoutError::Disconnected));
        }
        let finished = self.finished.recv_timeout(TICK)?;
        let each = 1 + QUEUED * usize::from(finished.seconds < LEAST_SECONDS && !self.has_programs);
        self.most_out = (each * self.threads).max(1);
        self.leases_out -= 1;
        Ok(finished)
    }
}

struct Worker {
    /// It is dropped first, so its external solvers have ended before the results do.
    solvers: Solvers,
    broken: Option<Label>,
    results: Sender<FinishedLease>,
}

impl Worker {
    /// A lease that was queued before its solver broke down, or before the run was cancelled, comes back empty.
    fn run(&mut self, job: &Job, lease: Lease) {
        let (began, label, mut records) =
            (Instant::now(), Some(&job.cell.series.label), Vec::new());
        let outcome = match self.solvers.cancel.is_cancelled() || self.broken.as_ref() == label {
            true => Ok(()),
            false => records::of_lease(job, &lease, &mut self.solvers, &mut records),
        };
        if outcome.is_err() {
            self.broken = label.cloned();
        }
        let (seconds, wrote_errors) = (
            began.elapsed().as_secs_f64(),
            self.solvers.wrote_errors.take(),
        );
        let _ = self.results.send(FinishedLease {
            lease,
            records,
            outcome,
            seconds,
            wrote_errors,
        });
    }
}
