//! How a cell's trials measure its error. docs/error-rates.md has the methods.

use super::Cell;

/// With larger batches `bayes` errs as a binary search does, far from the secret.
const LARGEST_POSTERIOR_BATCH: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scoring {
    /// The trials are only counted, and the error is computed.
    Exact,
    Posterior,
    Tilted,
}

impl Scoring {
    pub fn of(cell: &Cell) -> Self {
        let (problem, budget) = (&cell.point.problem, cell.point.budget);
        match cell.series.method.solver() {
            // The cost of the paper's solvers is also the most that they can spend.
            Some(solver) if solver.is_from_paper() => {
                let most = solver
                    .expected_cost(problem)
                    .map_or(0.0, |cost| cost.queries);
                if budget.is_some_and(|budget| most > budget as f64) {
                    Self::Tilted
                } else {
                    Self::Exact
                }
            }
            Some(solver) if budget.is_none() => {
                if Self::suits_posterior(solver.kind(), cell.series.method.constant("batch")) {
                    Self::Posterior
                } else {
                    Self::Tilted
                }
            }
            _ => Self::Tilted,
        }
    }

    /// Whether the intervals of the posterior method are known to hold for such a solver.
    pub fn suits_posterior(kind: &str, batch: Option<f64>) -> bool {
        kind == "bayes" && batch.is_none_or(|batch| batch <= LARGEST_POSTERIOR_BATCH)
    }
}
