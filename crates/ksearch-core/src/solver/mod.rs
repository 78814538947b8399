mod bayes;
mod bisect;
mod ledger;
mod paper;
mod scan;
mod staircase;
mod walk;

pub use bayes::Bayes;
pub use bisect::Bisect;
pub use paper::Paper;
pub use scan::Scan;
pub use staircase::{Rate, Staircase, Step, Survey};
pub use walk::Walk;
pub(crate) use walk::WalkPlan;

use crate::{Error, Family, Oracle, OracleError, Problem, Secret};

/// A search algorithm with its constants.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Solver {
    /// The paper's random walk on a tree.
    Walk(Walk),
    /// The paper's estimate at every point.
    Scan(Scan),
    /// The paper's repeated binary search.
    Bisect(Bisect),
    /// The paper's choice between `walk` and `scan`.
    Paper(Paper),
    /// This project's solver, close to the floor.
    Bayes(Bayes),
    /// This project's solver for unknown rates.
    Staircase(Staircase),
}

/// The one list of the solvers. A match on it does not compile while one is missing.
macro_rules! algorithms {
    (@$($variant:ident)*; default) => {
        [$(Solver::$variant($variant::default())),*]
    };
    (@$($variant:ident)*; $outer:expr, $solver:ident => $body:expr) => {
        match $outer {
            $(Solver::$variant($solver) => $body),*
        }
    };
    ($($task:tt)*) => {
        algorithms!(@Walk Scan Bisect Paper Bayes Staircase; $($task)*)
    };
}

/// What each solver's file provides.
trait Algorithm {
    const KIND: &'static str;
    /// Raise this with any change to the queries made or the values returned.
    const REVISION: u32;
    const IS_FROM_PAPER: bool = false;
    const PROOF: Proof = Proof::None;

    fn constants_mut(&mut self) -> Vec<(&'static str, &mut f64)>;

    fn cost(&self, problem: &Problem) -> Result<Cost, Error>;

    fn validate(&self, problem: &Problem) -> Result<(), Error> {
        self.cost(problem).map(drop)
    }

    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError>;

    fn identity(&self) -> Identity {
        Identity {
            kind: Self::KIND,
            revision: Self::REVISION,
            is_from_paper: Self::IS_FROM_PAPER,
            proof: Self::PROOF,
        }
    }
}

/// When a written proof puts its error at or under δ on every secret.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Proof {
    None,
    WithDefaultConstants,
    WithAnyConstants,
}

struct Identity {
    kind: &'static str,
    revision: u32,
    is_from_paper: bool,
    proof: Proof,
}

impl Solver {
    /// Every solver, with its default constants. For the paper's solvers these are the paper's.
    pub fn all() -> Vec<Self> {
        algorithms!(default).into()
    }

    /// The solver of this kind, with its default constants.
    pub fn of_kind(kind: &str) -> Option<Self> {
        Self::all().into_iter().find(|solver| solver.kind() == kind)
    }

    /// The name used in sweep files and results.
    pub fn kind(&self) -> &'static str {
        algorithms!(self, solver => solver.identity().kind)
    }

    /// A number that rises whenever the solver's behaviour changes, which outdates stored trials.
    pub fn revision(&self) -> u32 {
        algorithms!(self, solver => solver.identity().revision)
    }

    /// Whether the algorithm is one of the paper's, with whatever constants.
    pub fn is_from_paper(&self) -> bool {
        algorithms!(self, solver => solver.identity().is_from_paper)
    }

    /// Whether its error is proven to be at most δ on every secret, with any constants.
    pub fn is_proven(&self) -> bool {
        algorithms!(self, solver => solver.identity().proof) == Proof::WithAnyConstants
    }

    /// Whether that is proven with its default constants. A walk has a bound of its own instead.
    #[doc(hidden)]
    pub fn is_proven_by_default(&self) -> bool {
        algorithms!(self, solver => solver.identity().proof) != Proof::None
    }

    /// Whether it returns all k values. `staircase` does not, so the floors do not bind it.
    pub fn finds_whole_secret(&self) -> bool {
        !matches!(self, Self::Staircase(_))
    }

    /// Whether it makes use of the family that [`Solver::solve_on`] tells it.
    pub fn takes_family(&self) -> bool {
        matches!(self, Self::Bayes(bayes) if bayes.takes_family)
    }

    /// Whether `values` is what this solver should return for `secret`.
    pub fn is_right(&self, secret: &Secret, values: &[u64]) -> bool {
        if self.finds_whole_secret() {
            values == secret.values()
        } else {
            values == staircase::steps_of(secret)
        }
    }

    /// The constants by name.
    pub fn constants(&self) -> Vec<(&'static str, f64)> {
        let mut copy = *self;
        let constants = algorithms!(&mut copy, solver => solver.constants_mut());
        constants
            .into_iter()
            .map(|(name, value)| (name, *value))
            .collect()
    }

    /// The constants of all the solvers, each once.
    pub fn constant_names() -> Vec<&'static str> {
        let mut names = Vec::new();
        for (name, _) in Self::all().iter().flat_map(Self::constants) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The same solver with one constant changed.
    ///
    /// # Errors
    /// If it has no such constant, or the value is not positive and finite.
    pub fn with_constant(mut self, name: &str, value: f64) -> Result<Self, Error> {
        let kind = self.kind();
        let constants = algorithms!(&mut self, solver => solver.constants_mut());
        match constants.into_iter().find(|constant| constant.0 == name) {
            Some((_, slot)) => *slot = positive(value)?,
            None => {
                return Err(Error::UnknownConstant {
                    kind,
                    name: name.to_owned(),
                });
            }
        }
        Ok(self)
    }

    /// Checks that the solver can take on this problem.
    ///
    /// # Errors
    /// Names the limit that the problem is past.
    pub fn validate(&self, problem: &Problem) -> Result<(), Error> {
        algorithms!(self, solver => solver.validate(problem))
    }

    /// About what one search will cost, found without making a query.
    ///
    /// # Errors
    /// If the problem is past one of the solver's limits.
    pub fn expected_cost(&self, problem: &Problem) -> Result<Cost, Error> {
        algorithms!(self, solver => solver.cost(problem))
    }

    /// Searches for the secret behind `oracle`, and returns its k values in ascending order.
    /// `staircase` returns the distinct values above 1.
    ///
    /// The solvers are deterministic: the same answers lead to the same queries.
    ///
    /// # Errors
    /// If the problem is past a limit, the oracle fails, or the solver sees that it went wrong.
    pub fn solve<O: Oracle + ?Sized>(
        &self,
        problem: &Problem,
        oracle: &mut O,
    ) -> Result<Vec<u64>, SolveError> {
        self.search(problem, &mut &mut *oracle)
    }

    /// As [`Solver::solve`], for a secret that is expected to come from `family`. Only a solver
    /// that [takes the family](Solver::takes_family) looks at it.
    ///
    /// # Errors
    /// As [`Solver::solve`].
    pub fn solve_on<O: Oracle + ?Sized>(
        &self,
        problem: &Problem,
        family: &Family,
        oracle: &mut O,
    ) -> Result<Vec<u64>, SolveError> {
        match self {
            Self::Bayes(bayes) if bayes.takes_family => {
                bayes.search_in(problem, family, &mut &mut *oracle)
            }
            _ => self.solve(problem, oracle),
        }
    }

    /// Not generic, so that the solvers are compiled once, with this crate's optimisation.
    fn search(&self, problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
        algorithms!(self, solver => solver.search(problem, oracle))
    }
}

/// The expected size of a search.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cost {
    /// The number of queries.
    pub queries: f64,
    /// The number of batches.
    pub rounds: f64,
}

impl Cost {
    fn of_batches(rounds: f64, size: u64) -> Self {
        Self {
            queries: rounds * size as f64,
            rounds,
        }
    }
}

/// Why a search returned no values.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The problem is past one of the solver's limits.
    #[error(transparent)]
    Invalid(#[from] Error),
    /// The oracle gave no answer.
    #[error(transparent)]
    Oracle(#[from] OracleError),
    /// The solver ran to its end, and its findings describe no secret.
    #[error("the solver's estimates contradict each other")]
    NoAnswer,
}

fn positive(value: f64) -> Result<f64, Error> {
    if value > 0.0 && value.is_finite() {
        Ok(value)
    } else {
        Err(Error::Constant(value))
    }
}

/// Searches for each element on its own. All k searches run even after one has failed, so that
/// the cost of a trial does not depend on its luck.
fn each_element(
    problem: &Problem,
    oracle: &mut dyn Oracle,
    mut find: impl FnMut(&mut dyn Oracle, u64) -> Result<Option<u64>, OracleError>,
) -> Result<Vec<u64>, SolveError> {
    let mut values = Vec::with_capacity(problem.k() as usize);
    for t in 1..=problem.k() {
        if let Some(value) = find(oracle, t)? {
            oracle.found(value, 1);
            values.push(value);
        }
    }
    let whole = values.len() as u64 == problem.k() && values.is_sorted();
    if whole {
        Ok(values)
    } else {
        Err(SolveError::NoAnswer)
    }
}
