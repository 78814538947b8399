//! The computed error of one of the paper's solvers. It needs no trial, so it can spare a cell its count.

use std::sync::OnceLock;

use ksearch_core::estimate::{Effort, EstimatedError, LnEstimate, ln_bound, of_fixed_length};
use ksearch_core::math::ln;

use crate::cell::{Cell, Scoring, Settings};
use crate::error::Error;

/// It is made at most once for a cell, when it is first needed.
pub struct ExactAnalysis(OnceLock<Option<Box<EstimatedError>>>);

impl ExactAnalysis {
    /// Tuning may have `certified` the error already.
    pub fn new(certified: Option<LnEstimate>) -> Self {
        Self(certified.map_or_else(OnceLock::new, |error| {
            let mut found = Box::new(EstimatedError::settled(error));
            found.ln_limit = Some(error.high);
            Some(found).into()
        }))
    }

    pub fn error(&self, cell: &Cell, settings: &Settings) -> Option<EstimatedError> {
        let analyse = || {
            let (point, effort) = (&cell.point, Effort::Beside(settings.trials));
            let (solver, secrets) = (cell.series.method.solver()?, cell.secret_seed(settings));
            let found = of_fixed_length(&point.problem, solver, point.family(), secrets, effort);
            found.ok()?.map(Box::new)
        };
        self.0.get_or_init(analyse).as_deref().copied()
    }

    /// Whether a proof or the analysis gives the cell its verdict on δ.
    pub fn decides(&self, cell: &Cell, settings: &Settings) -> bool {
        let (problem, delta) = (&cell.point.problem, cell.point.problem.delta());
        let Some(solver) = cell
            .series
            .method
            .solver()
            .filter(|_| Scoring::of(cell) == Scoring::Exact)
        else {
            return cell.has_proof();
        };
        let is_clear =
            |it: EstimatedError| it.ln.is_far_above(delta) || it.limited().high <= ln(delta);
        ln_bound(problem, solver) <= ln(delta)
            || Error::catching_panics(|| Ok(self.error(cell, settings)))
                .is_ok_and(|it| it.is_some_and(is_clear))
    }
}
