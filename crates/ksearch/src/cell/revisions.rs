//! Which code made a trial. Trials of different revisions are filed apart, and never mixed.

use std::collections::BTreeMap;

use ksearch_core::{Solver, tune};
use serde::{Deserialize, Serialize};

/// Raise this with any change to how secrets, answers or scores are drawn.
const SIMULATION_REVISION: u32 = 2;

pub const SIMULATION: &str = "simulation";
pub const TUNING: &str = "tune";

/// The revision of the simulation, of the tuner, and of each solver by its kind.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Revisions(BTreeMap<String, u32>);

impl Revisions {
    pub fn current() -> Self {
        let solvers = Solver::all()
            .into_iter()
            .map(|it| (it.kind(), it.revision()));
        Self::of_list(solvers.chain([(SIMULATION, SIMULATION_REVISION), (TUNING, tune::REVISION)]))
    }

    /// Folders of format 1 do not list theirs.
    pub fn of_format_1() -> Self {
        let ones = [SIMULATION, TUNING, "walk", "scan", "bisect", "bayes"].map(|name| (name, 1));
        Self::of_list(ones.into_iter().chain([("paper", 2)]))
    }

    fn of_list(list: impl Iterator<Item = (&'static str, u32)>) -> Self {
        Self(
            list.map(|(name, revision)| (name.to_owned(), revision))
                .collect(),
        )
    }

    pub fn of(&self, name: &str) -> u32 {
        self.0.get(name).copied().unwrap_or_default()
    }

    /// The parts behind a solver's trials whose revision is another in `later`.
    pub fn changed_for<'k>(&self, kind: &'k str, is_tuned: bool, later: &Self) -> Vec<&'k str> {
        let parts = [SIMULATION, kind]
            .into_iter()
            .chain(is_tuned.then_some(TUNING));
        parts
            .filter(|part| self.of(part) != later.of(part))
            .collect()
    }
}
