//! What a solver is given: the problem and the oracle.

use ksearch::ksearch_core::{self, Oracle as _, OracleError};
use ksearch::{Attempt, Cancel};
use pyo3::exceptions::{PyBaseException, PyKeyboardInterrupt, PyOverflowError, PyTypeError};
use pyo3::prelude::*;

use crate::convert::{exception, refusal};

pyo3::create_exception!(
    ksearch,
    OverBudget,
    PyBaseException,
    "Ends a trial that has passed its `budget` or `max_rounds`. The trial fails, even if this is caught."
);

/// The search to be made: k hidden integers, each from 1 to n.
#[pyclass(frozen, eq, module = "ksearch")]
#[derive(PartialEq)]
pub struct Problem(pub ksearch_core::Problem);

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (n, k, delta = 0.01, gamma = 0.5))]
    fn new(n: &Bound<'_, PyAny>, k: &Bound<'_, PyAny>, delta: f64, gamma: f64) -> PyResult<Self> {
        let problem = ksearch_core::Problem::new(whole(n, "`n`")?, whole(k, "`k`")?, delta, gamma);
        problem.map(Self).map_err(exception)
    }

    fn __getnewargs__(&self) -> (u64, u64, f64, f64) {
        (self.n(), self.k(), self.delta(), self.gamma())
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.__getnewargs__().into_pyobject(py)?.hash()
    }

    /// The end of the range.
    #[getter]
    fn n(&self) -> u64 {
        self.0.n()
    }

    /// The number of hidden elements.
    #[getter]
    fn k(&self) -> u64 {
        self.0.k()
    }

    /// The error allowed.
    #[getter]
    fn delta(&self) -> f64 {
        self.0.delta()
    }

    /// An answer is truthful with probability ½ + gamma.
    #[getter]
    fn gamma(&self) -> f64 {
        self.0.gamma()
    }

    fn __repr__(&self) -> String {
        let (n, k, delta, gamma) = (self.n(), self.k(), self.delta(), self.gamma());
        format!("Problem(n={n}, k={k}, delta={delta:?}, gamma={gamma:?})")
    }
}

/// A solver's only way to the secret. It serves one trial.
#[pyclass(module = "ksearch")]
pub struct Oracle {
    attempt: Attempt,
    /// The run's, for as long as the trial lasts.
    cancel: Option<Cancel>,
    is_spent: bool,
}

impl Oracle {
    pub fn new(attempt: Attempt, cancel: Cancel) -> Self {
        Self {
            attempt,
            cancel: Some(cancel),
            is_spent: false,
        }
    }

    /// Ends its trial, and says whether that passed its budget.
    pub fn close(&mut self) -> bool {
        self.cancel = None;
        std::mem::take(&mut self.is_spent)
    }
}

#[pymethods]
impl Oracle {
    /// Makes `queries` fresh queries at `point`, and returns how many were answered "≤".
    ///
    /// Each query picks one hidden element at random, and says whether it is at most `point`.
    fn ask(&mut self, point: &Bound<'_, PyAny>, queries: &Bound<'_, PyAny>) -> PyResult<u64> {
        let (point, queries) = (whole(point, "`point`")?, whole(queries, "`queries`")?);
        self.attempt.count(point, queries).map_err(|error| {
            let is_stopped = self.cancel.as_ref().is_some_and(Cancel::is_cancelled);
            match error {
                OracleError::OverBudget => {
                    self.is_spent = true;
                    OverBudget::new_err(error.to_string())
                }
                _ if is_stopped => PyKeyboardInterrupt::new_err(()),
                _ => refusal(error),
            }
        })
    }
}

/// An `int`, or anything else that can be an index, such as numpy's integers.
#[inline]
pub fn whole(number: &Bound<'_, PyAny>, role: &str) -> PyResult<u64> {
    number.extract().map_err(|error: PyErr| {
        if error.is_instance_of::<PyOverflowError>(number.py()) {
            refusal(format!("{role} is {number}, which is out of range"))
        } else if error.is_instance_of::<PyTypeError>(number.py()) {
            PyTypeError::new_err(format!("{role} must be an integer, and is {number:?}"))
        } else {
            error
        }
    })
}
