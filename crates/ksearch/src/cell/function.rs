//! Solvers and families that are functions of the program that runs the sweep.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ksearch_core::{Oracle, OracleError, Problem};

use crate::cell::Value;

/// An error of the user's own code.
pub type Fault = Box<dyn std::error::Error + Send + Sync>;

pub type SearchFunction =
    Function<dyn Fn(Attempt) -> Result<Option<Vec<u64>>, Fault> + Send + Sync>;
pub type DrawFunction =
    Function<dyn Fn(&Problem, u64, &[(String, Value)]) -> Result<Vec<u64>, Fault> + Send + Sync>;

/// Takes a task to another process.
pub type Delegate = Function<dyn Fn(&str) -> Reply + Send + Sync>;

/// What comes back from there.
#[derive(Default)]
pub struct Reply {
    /// What its server wrote.
    pub trials: String,
    /// What ended the task early.
    pub fault: Option<Fault>,
    /// The trial in which the process died, and so could not say where it was.
    pub fatal_trial: Option<u64>,
}

/// The revision of a function whose author gave none. Its stored trials are never used again.
pub const NO_REVISION: &str = "(none)";

pub struct Function<F: ?Sized>(pub Arc<F>);

impl<F: ?Sized> Clone for Function<F> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<F: ?Sized> fmt::Debug for Function<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Function")
    }
}

/// The function that a family's block names, and the function itself if it has been given.
#[derive(Clone, Debug)]
pub struct FamilyCode {
    pub name: String,
    pub revision: String,
    pub draw: Option<DrawFunction>,
}

/// One search, as a solver of your own sees it: the problem, its parameters and the oracle.
///
/// It borrows nothing, so it can live in an object of another language. Once the solver has
/// returned or the run is cancelled, its oracle gives an error and no answer.
///
/// ```
/// use ksearch::ksearch_core::Oracle;
/// use ksearch::{Attempt, Fault};
///
/// /// For one element: asks at each point in turn.
/// fn creep(mut attempt: Attempt) -> Result<Option<Vec<u64>>, Fault> {
///     let queries = attempt.parameter("votes").ok_or("`queries` is not set")? as u64;
///     for y in 1..=attempt.problem().n() {
///         if 2 * attempt.count(y, queries)? > queries {
///             return Ok(Some(vec![y]));
///         }
///     }
///     Ok(None)
/// }
///
/// let text = "trials = 9\ngrid = { n = 9, k = 1 }\n\
///             solver = { function = 'creep', revision = 1, parameters = { votes = 3 } }";
/// let sweep = ksearch::Sweep::parse(text)?.with_function("creep", creep)?;
/// assert_eq!(ksearch::Run::in_memory(&sweep).execute(|_| {})?.rows()[0].failures(), 0);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone)]
pub struct Attempt {
    problem: Problem,
    seed: u32,
    parameters: Arc<[(String, Value)]>,
    oracle: Arc<Mutex<dyn OracleSlot>>,
}

trait OracleSlot: Send {
    fn oracle(&mut self) -> Option<&mut dyn Oracle>;
}

impl<O: Oracle + Send> OracleSlot for Option<O> {
    fn oracle(&mut self) -> Option<&mut dyn Oracle> {
        self.as_mut().map(|oracle| oracle as _)
    }
}

fn locked<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Attempt {
    /// Lends the oracle in `slot` to `search`, and puts it back.
    pub(crate) fn lend<O: Oracle + Send + 'static, T>(
        slot: &mut Option<O>,
        problem: Problem,
        seed: u32,
        parameters: Arc<[(String, Value)]>,
        search: impl FnOnce(Self) -> T,
    ) -> T {
        let loan = Arc::new(Mutex::new(slot.take()));
        let outcome = search(Self {
            problem,
            seed,
            parameters,
            oracle: Arc::clone(&loan) as _,
        });
        *slot = locked(&loan).take();
        outcome
    }

    /// n, k, δ and γ.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The seed for any randomness that the solver needs.
    pub fn seed(&self) -> u32 {
        self.seed
    }

    /// The block's `parameters` in this cell, by their names as they were written.
    pub fn parameters(&self) -> &[(String, Value)] {
        &self.parameters
    }

    /// One of them, which may be a word or a boolean.
    pub fn value(&self, name: &str) -> Option<&Value> {
        Some(&self.parameters.iter().find(|it| it.0 == name)?.1)
    }

    /// One of them, as a number.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        self.value(name)?.real()
    }

    pub(crate) fn with_oracle<T>(
        &self,
        ask: impl FnOnce(&mut dyn Oracle) -> Result<T, OracleError>,
    ) -> Result<T, OracleError> {
        let ended = || {
            OracleError::other(
                "this oracle's trial has ended; use the one that the solver is given",
            )
        };
        ask(locked(&self.oracle).oracle().ok_or_else(ended)?)
    }
}

impl Oracle for Attempt {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        self.with_oracle(|oracle| oracle.count(y, queries))
    }
}

/// It leaves out the oracle, which holds the secret.
impl fmt::Debug for Attempt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Attempt");
        fields
            .field("problem", &self.problem)
            .finish_non_exhaustive()
    }
}
