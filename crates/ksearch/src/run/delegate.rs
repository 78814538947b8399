//! Leases that another process runs, for an interpreter whose functions cannot share threads.
//! The run itself stays here, so it shares out and stores those trials as it does any others.

use super::job::Job;
use super::plan::{self, Plan};
use super::records::{self, Message};
use super::search::Solvers;
use crate::cancel::Cancel;
use crate::error::{Error, Result};
use crate::store::record::Record;
use crate::sweep::Sweep;

/// The other end of [`Run::delegating`](crate::Run::delegating), in a process with the same sweep.
pub struct Server {
    plan: Plan,
    solvers: Solvers,
    /// The last one, whose pilot runs the next lease may need too.
    job: Option<Job>,
}

impl Server {
    /// `on_trial` receives the number of each trial before it begins.
    ///
    /// # Errors
    /// If the sweep has an external solver that may not be started.
    pub fn new(
        sweep: &Sweep,
        allows_external: bool,
        cancel: &Cancel,
        on_trial: impl Fn(u64) + Send + 'static,
    ) -> Result<Self> {
        let programs = plan::fingerprints(sweep, allows_external, Default::default())?;
        let mut plan = Plan::new(sweep, None, programs);
        plan.environment.is_divided = true;
        let mut solvers = Solvers::new(plan.environment.clone().into(), cancel.clone());
        solvers.on_trial = Some(Box::new(on_trial));
        Ok(Self {
            plan,
            solvers,
            job: None,
        })
    }

    /// The reply has the finished trials, also when a later one went wrong.
    pub fn serve(&mut self, message: &str) -> (String, Result<()>) {
        let mut records = Vec::new();
        let outcome = self.run(message, &mut records);
        (records.iter().map(Record::encode).collect(), outcome)
    }

    fn run(&mut self, message: &str, records: &mut Vec<Record>) -> Result<()> {
        let unknown = || Error::Program("a job was sent a lease of another sweep".to_owned());
        let Message { lease, variant } = serde_json::from_str(message).map_err(|_| unknown())?;
        let row = self.plan.jobs.get(variant.place).ok_or_else(unknown)?;
        let job = match self.job.take().filter(|it| it.variant == variant) {
            Some(same) => same,
            None => row.varied(variant.role, &variant.tuned())?,
        };
        records::of_lease(self.job.insert(job), &lease, &mut self.solvers, records)
    }
}
