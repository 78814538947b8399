//! Runs one search, whoever's solver it is.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use ksearch_core::{Heard, Listener, Metered, Oracle, OracleError, Secret, SolveError, Watched};

use super::job::Job;
use super::observer::Observer;
use crate::cancel::Cancel;
use crate::cell::{
    Attempt, CustomSolver, Delegate, Ending, Fault, Label, Method, Program, SearchFunction, Trial,
};
use crate::error::{Error, Result};
use crate::process::ExternalSolver;

/// The values that a search returned, or why it returned none.
type Found = Result<Vec<u64>, SolveError>;

/// What it takes to run users' code.
#[derive(Clone)]
pub struct Environment {
    /// The fingerprint of each external solver, by label.
    pub programs: BTreeMap<String, String>,
    pub functions: BTreeMap<String, SearchFunction>,
    /// Where external solvers run.
    pub home: PathBuf,
    pub delegate: Option<Delegate>,
    /// Whether other processes run the same functions.
    pub is_divided: bool,
}

impl Environment {
    pub fn fingerprint(&self, label: &str) -> &str {
        self.programs.get(label).map_or("", String::as_str)
    }
}

/// One thread's solvers. An external one serves many trials.
pub struct Solvers {
    pub environment: Arc<Environment>,
    /// By label, each with its command, which parameters may change from cell to cell.
    running: HashMap<Label, (Vec<String>, ExternalSolver)>,
    /// Each search takes a copy. Threads that counted theirs in one place would slow each other threefold.
    pub cancel: Arc<Cancel>,
    /// Records the next search, whose solver then also keeps our standard error.
    pub observer: Option<Box<Observer>>,
    /// The label of an external solver that has written to standard error.
    pub wrote_errors: Option<Label>,
    /// Receives the number of each trial before it begins.
    pub on_trial: Option<Box<dyn Fn(u64) + Send>>,
}

pub struct Searched<O> {
    pub oracle: O,
    /// The trial and its output. An error is a fault, which is no part of the solver's score.
    pub outcome: Result<(Trial, Option<Vec<u64>>)>,
}

/// Ends a search that is cancelled or endless.
struct Guard {
    rounds: u64,
    round_limit: u64,
    cancel: Arc<Cancel>,
    has_stopped: bool,
    observer: Option<Box<Observer>>,
}

impl Listener for Guard {
    #[inline]
    fn hear(&mut self, batches: &[Heard], times: u64) -> Result<(), OracleError> {
        self.rounds += 1;
        if self.rounds <= self.round_limit && self.observer.is_none() && !self.cancel.is_cancelled()
        {
            return Ok(());
        }
        self.intervene(batches, times)
    }
}

impl Guard {
    #[cold]
    fn intervene(&mut self, batches: &[Heard], times: u64) -> Result<(), OracleError> {
        if self.rounds > self.round_limit {
            return Err(OracleError::OverBudget);
        }
        self.has_stopped |= self.cancel.is_cancelled();
        match &mut self.observer {
            _ if self.has_stopped => Err(OracleError::other(STOPPED)),
            Some(observer) => observer.hear(batches, times),
            None => Ok(()),
        }
    }
}

const STOPPED: &str = "the run was stopped";

impl Solvers {
    pub fn new(environment: Arc<Environment>, cancel: Cancel) -> Self {
        Self {
            environment,
            running: HashMap::new(),
            cancel: Arc::new(cancel),
            observer: None,
            wrote_errors: None,
            on_trial: None,
        }
    }

    /// Ends the process of an external solver, so that its next search has a new one.
    pub fn restart(&mut self, label: &Label) {
        self.running.remove(label);
    }

    /// Searches for `secret` within the cell's budget. `seed` gives a user's solver its seed.
    pub fn search<O: Oracle + Send + 'static>(
        &mut self,
        job: &Job,
        seed: &dyn Fn() -> u32,
        secret: &Secret,
        oracle: O,
    ) -> Result<Searched<O>> {
        let (point, method) = (&job.cell.point, &job.cell.series.method);
        let is_replay = self.observer.is_some();
        let watched = Watched {
            inner: oracle,
            listener: Guard {
                rounds: 0,
                round_limit: job.round_limit,
                cancel: Arc::clone(&self.cancel),
                has_stopped: false,
                observer: self.observer.take(),
            },
        };
        let mut slot =
            Some(Metered::new(watched).with_budget(point.budget.map_or(u128::MAX, u128::from)));
        let found = match (method, job.solver, &mut slot) {
            (_, Some(solver), Some(oracle)) => {
                Ok(solver.solve_on(&point.problem, point.family(), oracle))
            }
            (Method::External(program), _, Some(oracle)) => {
                self.search_outside(job, program, seed(), is_replay, oracle)
            }
            (Method::Custom(solver), ..) => Attempt::lend(
                &mut slot,
                point.problem,
                seed(),
                Arc::clone(&solver.arguments),
                |attempt| call(&self.environment, solver, attempt),
            ),
            _ => Err(ksearch_core::Error::Untunable.into()),
        };
        // A solver may swallow the error that stops it, and return what it has.
        let stopped = || Error::Program(STOPPED.to_owned());
        let metered = slot.ok_or_else(stopped)?;
        let (queries, rounds) = (metered.queries(), metered.rounds());
        let Watched { inner, listener } = metered.into_inner();
        self.observer = listener.observer;
        if listener.has_stopped {
            return Err(stopped());
        }
        Ok(Searched {
            oracle: inner,
            outcome: found.and_then(|found| judge(job, secret, found, queries, rounds)),
        })
    }

    fn search_outside(
        &mut self,
        job: &Job,
        program: &Program,
        seed: u32,
        is_replay: bool,
        oracle: &mut dyn Oracle,
    ) -> Result<Found> {
        let label = &job.cell.series.label;
        let mut solver = match self.running.remove(label) {
            Some((command, running)) if command == program.command && !is_replay => running,
            _ => ExternalSolver::start(
                program,
                &self.environment.home,
                self.environment.fingerprint(label),
                is_replay,
                &self.cancel,
            )?,
        };
        let found = solver.solve(&job.cell.point.problem, seed, oracle)?;
        if self.wrote_errors.is_none() && solver.has_written_errors() {
            self.wrote_errors = Some(label.clone());
        }
        // The protocol cannot call off a trial, so a solver that ran out of budget is restarted.
        if !matches!(found, Err(SolveError::Oracle(_))) {
            self.running
                .insert(label.clone(), (program.command.clone(), solver));
        }
        Ok(found)
    }
}

fn call(environment: &Environment, solver: &CustomSolver, attempt: Attempt) -> Result<Found> {
    let function = environment
        .functions
        .get(&solver.name)
        .ok_or(ksearch_core::Error::Untunable)?;
    match Error::catching_panics(|| Ok(function.0(attempt)))? {
        Ok(Some(mut values)) => {
            values.sort_unstable();
            Ok(Ok(values))
        }
        Ok(None) => Ok(Err(SolveError::NoAnswer)),
        Err(fault) => of_the_search(fault).map(Err).map_err(Error::of_function),
    }
}

/// The error, if it is one that the oracle or a built-in solver gave the function.
fn of_the_search(fault: Fault) -> Result<SolveError, Fault> {
    match fault.downcast::<SolveError>() {
        Ok(error) => Ok(*error),
        Err(fault) => Ok((*fault.downcast::<OracleError>()?).into()),
    }
}

fn judge(
    job: &Job,
    secret: &Secret,
    found: Found,
    queries: u128,
    rounds: u64,
) -> Result<(Trial, Option<Vec<u64>>)> {
    let is_right = |values: &[u64]| match job.solver {
        Some(solver) => solver.is_right(secret, values),
        None => values == secret.values(),
    };
    let (ending, returned) = match &found {
        Ok(values) if is_right(values) => (Ending::Solved, &[][..]),
        Ok(values) => (
            Ending::Wrong,
            &values[..values.len().min(secret.values().len() + 1)],
        ),
        Err(SolveError::NoAnswer) => (Ending::NoAnswer, &[][..]),
        Err(SolveError::Oracle(OracleError::OverBudget)) if rounds >= job.round_limit => {
            (Ending::Endless, &[][..])
        }
        Err(SolveError::Oracle(OracleError::OverBudget)) => (Ending::OverBudget, &[][..]),
        Err(fault) => return Err(Error::Program(fault.to_string())),
    };
    let trial = Trial {
        ending,
        queries,
        rounds,
        returned: returned.to_vec(),
    };
    Ok((trial, found.ok()))
}
