//! All that is known of a cell when its row is written.

use ksearch_core::{Problem, Solver};

use crate::cell::{Cell, EndedBy, Scoring, Settings, Tally};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowStatus {
    Complete,
    Partial,
    Shard,
}

impl RowStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Complete => "complete",
            Self::Partial => "partial",
            Self::Shard => "shard",
        }
    }
}

pub struct Outcome<'a> {
    pub cell: &'a Cell,
    pub settings: &'a Settings,
    /// With its tuned constants. `None` for a solver that is not built in.
    pub solver: Option<Solver>,
    /// At least one trial.
    pub tally: &'a Tally,
    /// The number of the first of them, which in a shard need not be 0.
    pub first_trial: u64,
    pub ended_by: EndedBy,
    /// The most trials that its count was allowed, if that ran until it decided.
    pub confirm: Option<u64>,
    pub status: RowStatus,
    /// Nobody waits for the analysis of a shard or of an interrupted run.
    pub is_hurried: bool,
}

impl<'a> Outcome<'a> {
    pub fn problem(&self) -> &Problem {
        &self.cell.point.problem
    }

    pub fn scoring(&self) -> Scoring {
        Scoring::of(self.cell)
    }

    pub fn constant(&self, name: &str) -> Option<f64> {
        self.cell.series.method.constant(name)
    }
}
