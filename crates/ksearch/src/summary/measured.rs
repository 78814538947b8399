//! All that is known of a cell when its row is written.

use ksearch_core::{Problem, Solver};

use super::exact_analysis::ExactAnalysis;
use crate::cell::{Cell, EndedBy, Scoring, Settings, Tally, Tuned, Value};

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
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

pub struct Measured<'a> {
    pub cell: &'a Cell,
    pub settings: &'a Settings,
    /// With its tuned constants. `None` for a solver that is not built in.
    pub solver: Option<Solver>,
    pub tuned: Option<&'a Tuned>,
    /// `None` for a shard or an interrupted run, since nobody waits for their analysis.
    pub analysis: Option<&'a ExactAnalysis>,
    /// At least one trial.
    pub tally: &'a Tally,
    /// The number of the first of them, which in a shard need not be 0.
    pub first_trial: u64,
    pub ended_by: EndedBy,
    /// The most trials that its count was allowed, if that ran until it decided.
    pub confirm: Option<u64>,
    pub status: RowStatus,
}

impl<'a> Measured<'a> {
    pub fn problem(&self) -> &Problem {
        &self.cell.point.problem
    }

    pub fn scoring(&self) -> Scoring {
        Scoring::of(self.cell)
    }

    /// A constant of its solver, or a parameter of its solver or its family.
    pub fn setting(&self, name: &str) -> Option<Value> {
        let of_family = || {
            self.cell
                .point
                .instance
                .parameters
                .iter()
                .find(|it| it.0 == name)
        };
        self.cell
            .series
            .method
            .setting(name)
            .or_else(|| Some(of_family()?.1.clone()))
    }
}
