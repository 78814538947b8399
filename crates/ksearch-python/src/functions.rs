//! Calls a user's Python functions from the runner, and keeps what they raise.

use std::sync::{Mutex, OnceLock};

use ksearch::internal::jobs::Reply;
use ksearch::ksearch_core::{self, OracleError};
use ksearch::{Attempt, Cancel, Fault, Value};
use pyo3::exceptions::{PyException, PyKeyboardInterrupt, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{self, exception, with_place};
use crate::oracle::{Oracle, OverBudget, Problem, whole};

pyo3::import_exception!(bdb, BdbQuit);

/// The runner passes over some errors, such as those of tilted runs, so they are noted here.
#[derive(Default)]
pub struct Calls {
    pub cancel: Cancel,
    /// What cancelled the run: Ctrl-C, `sys.exit` or a debugger's quit.
    stop: OnceLock<PyErr>,
    of_family: OnceLock<PyErr>,
    of_solver: Mutex<Option<PyErr>>,
}

impl Calls {
    pub fn search(&self, solver: &Py<PyAny>, attempt: Attempt) -> Result<Option<Vec<u64>>, Fault> {
        self.ensure_running()?;
        Python::attach(|py| {
            let (problem, seed) = (*attempt.problem(), attempt.seed());
            let keywords = keywords(py, attempt.parameters())?;
            let oracle = Bound::new(py, Oracle::new(attempt, self.cancel.clone()))?;
            let found = solver
                .bind(py)
                .call((Problem(problem), &oracle, seed), keywords.as_ref())
                .and_then(|it| (!it.is_none()).then(|| values(&it, &problem)).transpose());
            let is_spent = oracle.try_borrow_mut().map_err(PyErr::from)?.close();
            match found {
                Err(raised) if !raised.is_instance_of::<OverBudget>(py) => {
                    if let Ok(mut first) = self.of_solver.lock() {
                        first.get_or_insert_with(|| raised.clone_ref(py));
                    }
                    Err(self.pass_on(py, raised))
                }
                // What a solver returns after it has caught Ctrl-C is no trial.
                Ok(found) if !is_spent => self.ensure_running().map(|()| found),
                _ => Err(OracleError::OverBudget.into()),
            }
        })
    }

    pub fn draw(
        &self,
        family: &Py<PyAny>,
        problem: &ksearch_core::Problem,
        seed: u64,
        parameters: &[(String, Value)],
    ) -> Result<Vec<u64>, Fault> {
        // The floors draw thousands of secrets, which Ctrl-C must not wait for.
        self.ensure_running()?;
        Python::attach(|py| {
            // Every generator takes 32 bits, and `numpy.random.seed` takes no more.
            let arguments = (Problem(*problem), seed as u32);
            let drawn = family
                .bind(py)
                .call(arguments, keywords(py, parameters)?.as_ref());
            drawn.and_then(|it| values(&it, problem)).map_err(|raised| {
                self.of_family.get_or_init(|| raised.clone_ref(py));
                self.pass_on(py, raised)
            })
        })
    }

    /// Has one of the `jobs` run a task.
    pub fn delegate(&self, jobs: &Py<PyAny>, task: &str) -> Reply {
        Python::attach(|py| {
            let reply = jobs.call_method1(py, "run", (task,));
            let (trials, raised, fatal_trial) = match reply
                .and_then(|it| it.extract::<(String, Option<Bound<PyAny>>, Option<u64>)>(py))
            {
                Ok((trials, raised, fatal_trial)) => {
                    (trials, raised.map(PyErr::from_value), fatal_trial)
                }
                Err(raised) => (String::new(), Some(raised), None),
            };
            Reply {
                trials,
                fault: raised.map(|it| self.pass_on(py, it)),
                fatal_trial,
            }
        })
    }

    fn ensure_running(&self) -> Result<(), Fault> {
        if self.cancel.is_cancelled() {
            return Err("the run was stopped".into());
        }
        Ok(())
    }

    fn pass_on(&self, py: Python<'_>, raised: PyErr) -> Fault {
        if !raised.is_instance_of::<PyException>(py) || raised.is_instance_of::<BdbQuit>(py) {
            self.stop_for(raised.clone_ref(py));
        }
        raised.into()
    }

    pub fn stop_for(&self, raised: PyErr) {
        self.stop.get_or_init(|| raised);
        self.cancel.cancel();
    }

    /// The exception, if any, that work which ended with `error` is to raise.
    pub fn verdict(&self, py: Python<'_>, error: Option<ksearch::Error>) -> Option<PyErr> {
        py.check_signals()
            .unwrap_or_else(|raised| self.stop_for(raised));
        match (self.stop.get(), error, self.of_family.get()) {
            (Some(stop), ..) => Some(stop.clone_ref(py)),
            // A solver has caught it.
            _ if self.cancel.is_cancelled() => Some(PyKeyboardInterrupt::new_err(())),
            (_, Some(error @ ksearch::Error::Function { .. }), _) => Some(exception(error)),
            (.., Some(raised)) => Some(with_place(
                raised.clone_ref(py),
                "a family, for a secret of the tuning or the floors",
            )),
            (_, error, _) => error.map(exception),
        }
    }

    /// The first exception of a solver since the last call.
    pub fn take_solver_exception(&self) -> Option<PyErr> {
        self.of_solver.lock().ok()?.take()
    }
}

fn keywords<'py>(
    py: Python<'py>,
    parameters: &[(String, Value)],
) -> PyResult<Option<Bound<'py, PyDict>>> {
    if parameters.is_empty() {
        return Ok(None);
    }
    let keywords = PyDict::new(py);
    for (name, value) in parameters {
        keywords.set_item(name, convert::value(py, value)?)?;
    }
    Ok(Some(keywords))
}

/// One value too many is as wrong as any more, so an endless iterable ends here too.
fn values(returned: &Bound<'_, PyAny>, problem: &ksearch_core::Problem) -> PyResult<Vec<u64>> {
    let items = returned.try_iter().map_err(|_| {
        PyTypeError::new_err(format!(
            "the function must return k integers, as in a list, and returned {returned:?}"
        ))
    })?;
    items
        .take(problem.k() as usize + 1)
        .map(|item| whole(&item?, "a returned value"))
        .collect()
}
