use super::{Algorithm, Cost, Proof, SolveError};
use crate::math::log2;
use crate::{Error, Oracle, PositionEstimator, Problem};

const MAX_N: u64 = 1 << 24;

/// The paper's Corollary 15: estimate K(y) at every point, from `batch`·k²·lg(2n/δ) queries each.
///
/// The default `batch` is the paper's 2. It takes n ≤ 2^24.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scan {
    batch: f64,
}

impl Default for Scan {
    fn default() -> Self {
        Self { batch: 2.0 }
    }
}

impl Scan {
    pub(crate) fn estimator(&self, problem: &Problem) -> Result<PositionEstimator, Error> {
        if problem.n() > MAX_N {
            return Err(Error::ScanRange(problem.n()));
        }
        let bits = log2(2.0 * problem.n() as f64) - log2(problem.delta());
        PositionEstimator::new(problem, self.batch * bits)
    }
}

impl Algorithm for Scan {
    const KIND: &'static str = "scan";
    const REVISION: u32 = 1;
    const IS_FROM_PAPER: bool = true;
    const PROOF: Proof = Proof::WithDefaultConstants;

    fn constants_mut(&mut self) -> Vec<(&'static str, &mut f64)> {
        vec![("batch", &mut self.batch)]
    }

    fn cost(&self, problem: &Problem) -> Result<Cost, Error> {
        Ok(Cost::of_batches(
            problem.n() as f64,
            self.estimator(problem)?.queries(),
        ))
    }

    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
        let estimator = self.estimator(problem)?;
        let mut values = Vec::with_capacity(problem.k() as usize);
        let mut fell = false;
        for y in 1..=problem.n() {
            let (level, known) = (estimator.estimate(oracle, y)?, values.len() as u64);
            fell |= level < known;
            if level > known {
                oracle.found(y, level - known);
                values.resize(level as usize, y);
            }
        }
        if fell || values.len() as u64 != problem.k() {
            Err(SolveError::NoAnswer)
        } else {
            Ok(values)
        }
    }
}
