use super::{Algorithm, Cost, Proof, SolveError, each_element};
use crate::math::log2;
use crate::{Error, Oracle, PositionEstimator, Problem};

/// The plain binary search that the paper sets aside after Corollary 15.
///
/// Each probe takes `batch`·k²·lg(2/δ′) queries, where δ′ = δ/(k⌈lg n⌉). The default `batch` is 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bisect {
    batch: f64,
}

impl Default for Bisect {
    fn default() -> Self {
        Self { batch: 2.0 }
    }
}

impl Bisect {
    pub(crate) fn estimator(&self, problem: &Problem) -> Result<PositionEstimator, Error> {
        let probes = (problem.k() * problem.height().max(1)) as f64;
        PositionEstimator::new(
            problem,
            self.batch * (log2(2.0 * probes) - log2(problem.delta())),
        )
    }
}

impl Algorithm for Bisect {
    const KIND: &'static str = "bisect";
    const REVISION: u32 = 1;
    const IS_FROM_PAPER: bool = true;
    const PROOF: Proof = Proof::WithDefaultConstants;

    fn constants_mut(&mut self) -> Vec<(&'static str, &mut f64)> {
        vec![("batch", &mut self.batch)]
    }

    fn cost(&self, problem: &Problem) -> Result<Cost, Error> {
        let probes = problem.k() * problem.height();
        Ok(Cost::of_batches(
            probes as f64,
            self.estimator(problem)?.queries(),
        ))
    }

    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
        let estimator = self.estimator(problem)?;
        each_element(problem, oracle, |oracle, t| {
            let threshold = estimator.threshold(t);
            let (mut a, mut b) = (1, problem.n());
            while a < b {
                let middle = a.midpoint(b);
                if oracle.at_least(middle, estimator.queries(), threshold)? {
                    b = middle;
                } else {
                    a = middle + 1;
                }
            }
            Ok(Some(a))
        })
    }
}
