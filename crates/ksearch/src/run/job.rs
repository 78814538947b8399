//! A cell, made ready to run: for its own row, or as a probe of its tuning.

use std::sync::{Arc, OnceLock};

use ksearch_core::Solver;
use ksearch_core::estimate::tilted::Proposal;
use ksearch_core::estimate::{self, Effort};
use ksearch_core::math::ln;
use serde::{Deserialize, Serialize};

use crate::cell::{Cell, Point, Sample, Scoring, Series, Settings, Tuned, Untunable, hash};
use crate::error::{Error, Result};
use crate::store::coverage::Span;

pub struct Job {
    /// With its tuned values, once it has them.
    pub cell: Cell,
    /// What its trials are filed under.
    pub key: u128,
    pub settings: Settings,
    /// `None` for a user's solver.
    pub solver: Option<Solver>,
    pub round_limit: u64,
    /// How its runs are tilted, once its pilots have shown that.
    pub proposal: OnceLock<Option<Box<Proposal>>>,
    pub variant: Variant,
    pub found: Option<Tuned>,
    pub untunable: Option<Untunable>,
    /// The stored trials of its tuning, each with the number of its probe.
    pub probes: Vec<(u8, Span)>,
    pub sample: Option<Sample>,
    /// As the sweep has it, before any tuning.
    declared: Arc<Series>,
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
    /// Plain trials that are only compared with the stored ones, whose sample has this digest.
    Check(u64),
    /// Trials on seeds of their own, with no budget. Only an estimate needs any further runs.
    Probe {
        number: u8,
        is_counted: bool,
    },
}

impl Variant {
    pub fn tuned(&self) -> Vec<f64> {
        self.tuned
            .iter()
            .map(|&bits| f64::from_bits(bits))
            .collect()
    }
}

/// The part of a key that a cell shares with its probes, whose last bytes differ by their numbers.
pub fn stem(key: u128) -> u128 {
    key >> 8
}

impl Job {
    pub fn new(cell: Cell, key: u128, settings: Settings, place: usize) -> Self {
        Self {
            key,
            settings,
            solver: cell.series.method.solver(),
            round_limit: cell.series.method.round_limit(&cell.point.problem),
            proposal: OnceLock::new(),
            variant: Variant {
                place,
                role: Role::Row,
                tuned: Vec::new(),
            },
            found: None,
            untunable: None,
            probes: Vec::new(),
            sample: None,
            declared: Arc::clone(&cell.series),
            cell,
        }
    }

    /// The job of this row's cell in another `role`, or with other `tuned` values.
    pub fn varied(&self, role: Role, tuned: &[f64]) -> Result<Self> {
        let (mut point, mut settings, mut key) =
            (Arc::clone(&self.cell.point), self.settings, self.key);
        let series = self.declared.tuned_to(tuned, &point.problem);
        let series =
            Arc::new(series.map_err(|error| Error::from(error).during(self.cell.describe()))?);
        if let Role::Probe { number, .. } = role {
            point = Arc::new(Point {
                budget: None,
                ..Point::clone(&point)
            });
            settings.seed = hash(format!("probe {number} {}", settings.seed)) as u64;
            settings.log_trials = false;
            key ^= u128::from(number);
        }
        let (place, tuned) = (
            self.variant.place,
            tuned.iter().map(|it| it.to_bits()).collect(),
        );
        Ok(Self {
            variant: Variant { place, role, tuned },
            declared: Arc::clone(&self.declared),
            sample: self.sample.clone(),
            ..Self::new(Cell { point, series }, key, settings, place)
        })
    }

    /// The job of this row as it was before anything was known of it.
    pub fn anew(&self) -> Self {
        let (point, series) = (Arc::clone(&self.cell.point), Arc::clone(&self.declared));
        Self::new(
            Cell { point, series },
            self.key,
            self.settings,
            self.variant.place,
        )
    }

    pub fn needs_sample(&self) -> bool {
        match self.variant.role {
            Role::Row => self.sample.is_none() && self.cell.has_users_code(),
            Role::Check(_) => true,
            Role::Probe { .. } => false,
        }
    }

    /// "`mine` on uniform at n = …", with the value that a probe tries.
    pub fn describe(&self) -> String {
        match (
            self.variant.role,
            self.declared.tuned_names().first(),
            self.variant.tuned().first(),
        ) {
            (Role::Probe { .. }, Some(name), Some(value)) => format!(
                "{}, in its tuning at {name} = {value}",
                self.cell.describe()
            ),
            _ => self.cell.describe(),
        }
    }

    pub fn describe_trial(&self, number: u64) -> String {
        format!("{}, trial {number}", self.describe())
    }

    pub fn scoring(&self) -> Scoring {
        match self.variant.role {
            Role::Probe {
                is_counted: true, ..
            } => Scoring::Exact,
            _ => Scoring::of(&self.cell),
        }
    }

    pub fn awaits_tuning(&self) -> bool {
        self.declared.tuning.is_some() && self.variant.tuned.is_empty() && self.untunable.is_none()
    }

    /// Whether its verdict on δ is known before any trial, by a proof or by the exact analysis.
    pub fn needs_no_count(&self) -> bool {
        let (point, secrets) = (&self.cell.point, self.cell.secret_seed(&self.settings));
        let ln_delta = ln(point.problem.delta());
        let analysis_decides = |solver| {
            let effort = Effort::Beside(self.settings.trials);
            let analyse = || {
                Ok(estimate::of_fixed_length(
                    &point.problem,
                    solver,
                    point.family(),
                    secrets,
                    effort,
                )?)
            };
            matches!(Error::catching_panics(analyse), Ok(Some(it)) if it.ln.is_far_above(point.problem.delta()) || it.limited().high <= ln_delta)
        };
        self.solver.is_some_and(|solver| match self.scoring() {
            Scoring::Exact => {
                self.found.as_ref().is_some_and(|it| it.certified.is_some())
                    || estimate::ln_bound(&point.problem, solver) <= ln_delta
                    || analysis_decides(solver)
            }
            _ => self.is_proven(),
        })
    }

    /// Whether a written proof keeps it to δ, whatever its constants.
    pub fn is_proven(&self) -> bool {
        self.solver.is_some_and(|it| it.is_proven()) && self.cell.point.budget.is_none()
    }
}
