//! A cell, made ready to run for its row, for a probe of its tuning or for a check. A job never changes.

use std::sync::{Arc, OnceLock};

use ksearch_core::Solver;
use ksearch_core::estimate::tilted::Proposal;
use serde::{Deserialize, Serialize};

use crate::cell::{Cell, Key, Scoring, Settings, hash};
use crate::error::{Error, Result};

pub struct Job {
    /// With any tuned values.
    pub cell: Cell,
    pub key: Key,
    pub settings: Settings,
    /// `None` for a user's solver.
    pub solver: Option<Solver>,
    pub round_limit: u64,
    pub variant: Variant,
    /// How its searches are tilted. It follows from the rest, and is worked out on first use.
    pub proposal: OnceLock<Option<Box<Proposal>>>,
}

/// All that it takes to make a job again from its sweep.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Variant {
    /// The cell's place in the sweep.
    pub place: usize,
    pub role: Role,
    /// The bits of the tuned values, which JSON's numbers might round.
    tuned: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    Row,
    /// Stored trials of the row, run again to be compared.
    Repeat,
    /// The same, and a new sample. The stored sample has this digest.
    Sample {
        stored: Option<u64>,
    },
    /// Trials on seeds of their own, with no budget. Only an estimate needs tilted searches.
    Probe {
        number: u8,
        is_counted: bool,
    },
}

impl Variant {
    pub fn tuned(&self) -> Vec<f64> {
        self.tuned.iter().copied().map(f64::from_bits).collect()
    }
}

impl Job {
    /// The row of a cell as the sweep declares it, before any tuning.
    pub fn declared(cell: Cell, key: Key, settings: Settings, place: usize) -> Self {
        let (role, tuned) = (Role::Row, Vec::new());
        Self {
            key,
            settings,
            solver: cell.series.method.solver(),
            round_limit: cell.series.method.round_limit(&cell.point.problem),
            variant: Variant { place, role, tuned },
            proposal: OnceLock::new(),
            cell,
        }
    }

    /// A declared job in a `role`, with these `tuned` values.
    pub fn varied(&self, role: Role, tuned: &[f64]) -> Result<Self> {
        let (mut cell, mut settings, mut key) = (self.cell.clone(), self.settings, self.key);
        let series = cell.series.tuned_to(tuned, &cell.point.problem);
        cell.series = Arc::new(series.map_err(|error| Error::from(error).during(cell.describe()))?);
        if let Role::Probe { number, .. } = role {
            Arc::make_mut(&mut cell.point).budget = None;
            settings.seed = hash(format!("probe {number} {}", settings.seed)) as u64;
            settings.log_trials = false;
            key = key.of_probe(number);
        }
        let mut job = Self::declared(cell, key, settings, self.variant.place);
        job.variant.role = role;
        job.variant.tuned = tuned.iter().copied().map(f64::to_bits).collect();
        Ok(job)
    }

    /// "`mine` on uniform at n = …, trial 7", with the value that a probe tries.
    pub fn describe_trial(&self, number: u64) -> String {
        let cell = self.cell.describe();
        match (
            self.variant.role,
            self.cell.series.range(),
            &self.variant.tuned()[..],
        ) {
            (Role::Probe { .. }, Some(range), [value]) => {
                format!(
                    "{cell}, in its tuning at {} = {value}, trial {number}",
                    range.name.column
                )
            }
            _ => format!("{cell}, trial {number}"),
        }
    }

    pub fn scoring(&self) -> Scoring {
        match self.variant.role {
            Role::Probe { is_counted, .. } if is_counted => Scoring::Exact,
            _ => Scoring::of(&self.cell),
        }
    }
}
