use super::{Algorithm, Cost, Proof, Scan, SolveError, Solver, Walk};
use crate::{Error, Oracle, Problem};

/// The algorithm behind the paper's Theorem 1: [`Walk`] when k < n, and [`Scan`] otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Paper {
    walk: Walk,
    scan: Scan,
}

impl Paper {
    /// The solver that runs on this problem.
    pub fn choice(&self, problem: &Problem) -> Solver {
        if problem.k() < problem.n() {
            Solver::Walk(self.walk)
        } else {
            Solver::Scan(self.scan)
        }
    }
}

impl Algorithm for Paper {
    const KIND: &'static str = "paper";
    const REVISION: u32 = Walk::REVISION + Scan::REVISION;
    const IS_FROM_PAPER: bool = true;
    const PROOF: Proof = Proof::WithDefaultConstants;

    fn constants_mut(&mut self) -> Vec<(&'static str, &mut f64)> {
        self.walk
            .constants_mut()
            .into_iter()
            .chain(self.scan.constants_mut())
            .collect()
    }

    fn cost(&self, problem: &Problem) -> Result<Cost, Error> {
        self.choice(problem).expected_cost(problem)
    }

    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
        self.choice(problem).solve(problem, oracle)
    }
}
