//! An oracle with any rates, for the tests and the benchmark of `staircase`.

use ksearch_core::{Metered, Oracle, OracleError, SolveError, Staircase, Survey};
use rand::SeedableRng;
use rand_distr::{Binomial, Distribution};
use rand_pcg::Pcg64;

/// Ends a search that would hang.
const BUDGET: u128 = 1 << 34;

struct Rates<F> {
    rate: F,
    chance: Pcg64,
    here: u64,
    moves: u64,
}

impl<F: Fn(u64) -> f64> Oracle for Rates<F> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        self.moves += u64::from(std::mem::replace(&mut self.here, y) != y);
        let law = Binomial::new(queries, (self.rate)(y)).map_err(OracleError::other)?;
        Ok(law.sample(&mut self.chance))
    }
}

/// The rate is `base`, and from each of the ascending points on it is the one given there.
pub fn stairs(base: f64, steps: &[(u64, f64)]) -> impl Fn(u64) -> f64 + Copy {
    move |y| {
        steps
            .iter()
            .rfind(|step| step.0 <= y)
            .map_or(base, |step| step.1)
    }
}

#[derive(Clone, Copy)]
pub struct Task {
    pub n: u64,
    pub steps: Option<u64>,
    pub min_step: Option<f64>,
    pub delta: f64,
    pub switch_cost: f64,
}

impl Task {
    pub fn solver(&self) -> Result<Staircase, SolveError> {
        let solver = Staircase::default().with_switch_cost(self.switch_cost)?;
        Ok(self
            .min_step
            .map_or(Ok(solver), |least| solver.with_min_step(least))?)
    }

    /// One search, its queries and its moves.
    pub fn run(
        &self,
        rate: impl Fn(u64) -> f64,
        seed: u64,
    ) -> (Result<Survey, SolveError>, f64, f64) {
        let mut rates = Rates {
            rate,
            chance: Pcg64::seed_from_u64(seed),
            here: 0,
            moves: 0,
        };
        let mut oracle = Metered::new(&mut rates).with_budget(BUDGET);
        let search = |solver: Staircase| solver.survey(self.n, self.steps, self.delta, &mut oracle);
        (
            self.solver().and_then(search),
            oracle.queries() as f64,
            rates.moves as f64,
        )
    }
}
