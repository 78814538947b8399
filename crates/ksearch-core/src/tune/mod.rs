//! The cheapest constants for the paper's solvers whose error is at most δ.
//!
//! The searches are deterministic, and rest on the analysis in [`crate::exact`].

mod batch;
mod family;
mod goal;
mod proven;
mod search;

pub use family::for_family;
pub use proven::proven;

use crate::estimate::LnEstimate;
use crate::exact::Probability;
use crate::{Error, Family, Problem, Solver, Walk};

/// Rises whenever the answers of these searches or of the runner's change, which outdates stored ones.
pub const REVISION: u32 = 3;

/// Constants that reach δ.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuned {
    /// The solver with these constants.
    pub solver: Solver,
    /// The same, if that is a walk. Otherwise it is the paper's walk.
    pub walk: Walk,
    /// Its queries: the most on any secret for [`proven()`], and the mean for [`for_family`].
    pub queries: f64,
    /// Its error: the bound for [`proven()`], and the mean over the fresh secrets for [`for_family`].
    pub error: Probability,
    /// How many fresh secrets confirmed it, or 0 if the error is the bound for every secret.
    pub secrets: u64,
    /// What those secrets showed. Its upper end is a limit, and at most δ. Not promised.
    #[doc(hidden)]
    pub certified: Option<LnEstimate>,
}

impl Tuned {
    fn new(solver: Solver, queries: f64, ln_error: f64) -> Self {
        Self {
            solver,
            walk: match solver {
                Solver::Walk(walk) => walk,
                _ => Walk::default(),
            },
            queries,
            error: Probability::from_ln(ln_error),
            secrets: 0,
            certified: None,
        }
    }
}

/// The cheapest constants found for any of the paper's solvers: for `family`, or without one for
/// every secret. For `paper` they are those of the solver that it chooses.
///
/// # Errors
/// As [`for_family`], or if the solver is not the paper's.
pub fn constants(
    problem: &Problem,
    solver: Solver,
    family: Option<&Family>,
    progress: impl FnMut(f64),
) -> Result<Tuned, Error> {
    match (solver, family) {
        (Solver::Paper(paper), _) => constants(problem, paper.choice(problem), family, progress),
        (Solver::Walk(_), Some(family)) => for_family(problem, family, progress),
        (Solver::Walk(_), None) => proven(problem, progress),
        (Solver::Scan(_) | Solver::Bisect(_), _) => batch::least(problem, solver, family),
        _ => Err(Error::Untunable),
    }
}
