//! The library's values and errors, as Python's.

use std::cell::RefCell;

use ksearch::Value;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    ksearch,
    Error,
    PyValueError,
    "A refusal by ksearch. Its message names the cause and the remedy."
);

/// What the library calls a sweep that has no file. Its lines mean nothing to the dict's author.
const NO_FILE: &str = "sweep";

pub fn refusal(cause: impl ToString) -> PyErr {
    Error::new_err(cause.to_string())
}

/// The exception for an error. That of a user's function comes back as itself.
pub fn exception(error: impl Into<ksearch::Error>) -> PyErr {
    match error.into() {
        ksearch::Error::Sweep { file, message, .. } if file == NO_FILE => refusal(message),
        ksearch::Error::Io { action, cause, .. } => {
            std::io::Error::new(cause.kind(), format!("{action}: {cause}")).into()
        }
        ksearch::Error::Function { place, cause, .. } => match cause.downcast::<PyErr>() {
            // One that comes from a job has its note already.
            Ok(raised) if place.is_empty() => *raised,
            Ok(raised) => with_place(*raised, &place),
            Err(cause) => refusal(format!("{place}: {cause}")),
        },
        other => refusal(other),
    }
}

pub fn with_place(raised: PyErr, place: &str) -> PyErr {
    Python::attach(|py| {
        let note = format!("ksearch: this was raised by {place}");
        // The exception matters more than its note.
        let _ = py
            .import("ksearch._news")
            .and_then(|news| news.call_method1("add_note", (raised.value(py), note)));
    });
    raised
}

pub fn value<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Whole(whole) => whole.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        other => other.real().into_bound_py_any(py),
    }
}

pub fn json(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(refusal)
}

/// What `work` returns, and the notes that it gave.
pub fn noting<T>(work: impl FnOnce(&dyn Fn(String)) -> T) -> (T, Vec<String>) {
    let notes = RefCell::new(Vec::new());
    let outcome = work(&|note| notes.borrow_mut().push(note));
    (outcome, notes.take())
}
