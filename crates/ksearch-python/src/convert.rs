//! The library's values and errors, as Python's.

use std::cell::RefCell;

use ksearch::Value;
use ksearch::internal::front::{Note, Spelling};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    ksearch,
    Error,
    PyValueError,
    "A refusal by ksearch. Its message names the cause and the remedy, and `kind` says what it is about, such as \"sweep\" or \"folder\"."
);

/// What the library calls a sweep that has no file. Its lines mean nothing to the dict's author.
const NO_FILE: &str = "sweep";

pub fn refusal(cause: impl ToString) -> PyErr {
    of_kind("input", cause)
}

fn of_kind(kind: &str, cause: impl ToString) -> PyErr {
    let error = Error::new_err(cause.to_string());
    Python::attach(|py| error.value(py).setattr("kind", kind))
        .err()
        .unwrap_or(error)
}

/// The exception for an error. That of a user's function comes back as itself.
pub fn exception(error: impl Into<ksearch::Error>) -> PyErr {
    match error.into() {
        ksearch::Error::Sweep { file, message, .. } if file == NO_FILE => of_kind("sweep", message),
        ksearch::Error::Io { action, cause, .. } => {
            std::io::Error::new(cause.kind(), format!("{action}: {cause}")).into()
        }
        ksearch::Error::Function { place, cause, .. } => match cause.downcast::<PyErr>() {
            // One that comes from a job has its note already.
            Ok(raised) if place.is_empty() => *raised,
            Ok(raised) => with_place(*raised, &place),
            Err(cause) => of_kind("function", format!("{place}: {cause}")),
        },
        other => of_kind((&other).into(), other),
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
        Value::Flag(flag) => flag.into_bound_py_any(py),
        other => other.real().into_bound_py_any(py),
    }
}

pub fn json(value: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(value).map_err(refusal)
}

/// A note's kind and its text.
pub type Told = (&'static str, String);

pub fn told(note: &Note) -> Told {
    (note.kind.into(), note.text(Spelling::Arguments))
}

pub fn all_told(notes: &[Note]) -> Vec<Told> {
    notes.iter().map(told).collect()
}

/// What `work` returns, and the notes that it gave.
pub fn noting<T>(work: impl FnOnce(&dyn Fn(Note)) -> T) -> (T, Vec<Told>) {
    let notes = RefCell::new(Vec::new());
    let outcome = work(&|note| notes.borrow_mut().push(told(&note)));
    (outcome, notes.take())
}
