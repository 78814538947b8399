//! A measured cell with what follows from it. Each part is computed once, when a column needs it.

use std::cell::OnceCell;
use std::ops::Deref;

use ksearch_core::floor::{self, Best, Kind};

use super::error_rate::ErrorRate;
use super::measured::Measured;

pub struct Analysed<'a> {
    measured: &'a Measured<'a>,
    error_rate: OnceCell<ErrorRate>,
    best_floor: OnceCell<Option<Best>>,
}

impl<'a> Analysed<'a> {
    pub fn new(measured: &'a Measured<'a>) -> Self {
        Self {
            measured,
            error_rate: OnceCell::new(),
            best_floor: OnceCell::new(),
        }
    }

    /// The mean one-secret floor of all the trials.
    pub fn instance_floor(&self) -> Option<f64> {
        // The floors are for finding the whole secret.
        let is_bound = self.solver.is_none_or(|solver| solver.finds_whole_secret());
        (is_bound && self.problem().delta() < 0.5).then(|| self.tally.floor_mean())
    }

    /// A floor that is a mean takes the secrets of the first trials, so it costs little beside them.
    pub fn best_floor(&self) -> Option<Best> {
        *self.best_floor.get_or_init(|| {
            let of_all_trials = self.instance_floor()?;
            let (problem, family) = (self.problem(), self.cell.point.family());
            let seed = self.cell.secret_seed(self.settings);
            let mut best = floor::best(problem, family, seed, self.settings.trials / 2)?;
            if best.kind == Kind::Instance || best.queries < of_all_trials {
                (best.kind, best.queries) = (Kind::Instance, of_all_trials);
                best.margin = floor::instance_margin(problem, family, seed, self.tally.trials)?;
            }
            Some(best)
        })
    }

    pub fn error_rate(&self) -> &ErrorRate {
        self.error_rate.get_or_init(|| ErrorRate::of(self.measured))
    }
}

impl<'a> Deref for Analysed<'a> {
    type Target = Measured<'a>;

    fn deref(&self) -> &Self::Target {
        self.measured
    }
}
