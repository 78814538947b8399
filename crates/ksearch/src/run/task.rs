//! A job with the trials that are asked of it, and those that are done.

use std::sync::Arc;

use super::job::Job;
use crate::cell::Tuned;
use crate::store::coverage::Coverage;
use crate::summary::exact_analysis::ExactAnalysis;
use crate::summary::measured::{Measured, RowStatus};

pub struct Task {
    pub job: Arc<Job>,
    pub coverage: Coverage,
    pub tuned: Option<Box<Tuned>>,
    pub analysis: ExactAnalysis,
}

impl Task {
    pub fn new(job: Arc<Job>, coverage: Coverage, tuned: Option<Tuned>) -> Self {
        let analysis = ExactAnalysis::new(tuned.as_ref().and_then(|it| it.certified));
        let tuned = tuned.map(Box::new);
        Self {
            job,
            coverage,
            tuned,
            analysis,
        }
    }

    pub fn measured(&self, status: RowStatus) -> Measured<'_> {
        Measured {
            cell: &self.job.cell,
            settings: &self.job.settings,
            solver: self.job.solver,
            tuned: self.tuned.as_deref(),
            analysis: Some(&self.analysis),
            tally: &self.coverage.done,
            first_trial: self.coverage.range.start,
            ended_by: self.coverage.ended_by(),
            confirm: self.coverage.limits.confirm.map(|it| it.most),
            status,
        }
    }
}
