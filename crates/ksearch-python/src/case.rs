//! The questions on one problem. Numbers come as text, to be read as the command reads its flags.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ksearch::internal::front::{Kind, Note};
use ksearch::ksearch_core::{Solver, Walk};
use ksearch::{Case, Formula};
use pyo3::prelude::*;

use crate::convert::{Told, all_told, exception, json, refusal};

/// The JSON, and the notes.
type Answer = PyResult<(String, Vec<Told>)>;

#[derive(FromPyObject)]
pub struct Flags {
    n: String,
    k: Option<String>,
    delta: Option<String>,
    gamma: Option<String>,
    secret: Option<Vec<String>>,
    instance: Option<String>,
    sweep: Option<PathBuf>,
}

fn named<T>(name: &str, read: Result<T, impl std::fmt::Display>) -> PyResult<T> {
    read.map_err(|cause| refusal(format!("`{name}`: {cause}")))
}

#[pyfunction]
pub fn whole(name: &str, text: &str) -> PyResult<u64> {
    let whole = named(name, Formula::whole(text))?;
    let out_of_range = |_| format!("{whole} is out of range");
    named(name, u64::try_from(whole).map_err(out_of_range))
}

impl Flags {
    fn case(self) -> PyResult<Case> {
        let formula =
            |name, text: Option<String>| named(name, text.map(|it| it.parse()).transpose());
        let secret = |values: Vec<String>| values.iter().map(|it| whole("secret", it)).collect();
        let mut case = Case::new(whole("n", &self.n)?);
        case.k = self.k.map(|it| whole("k", &it)).transpose()?;
        case.delta = formula("delta", self.delta)?;
        case.gamma = formula("gamma", self.gamma)?;
        case.secret = self.secret.map(secret).transpose()?;
        (case.instance, case.sweep) = (self.instance, self.sweep);
        Ok(case)
    }
}

#[pyfunction]
pub fn bounds(py: Python<'_>, flags: Flags) -> Answer {
    let case = flags.case()?;
    let bounds = py.detach(|| case.bounds()).map_err(exception)?;
    Ok((json(&bounds)?, all_told(&bounds.typed_notes)))
}

#[pyfunction]
pub fn exact(py: Python<'_>, flags: Flags, constants: BTreeMap<String, String>) -> Answer {
    let (case, mut solver) = (flags.case()?, Solver::Walk(Walk::default()));
    for (name, text) in &constants {
        let value = named(name, Formula::real(text))?;
        solver = named(name, solver.with_constant(name, value))?;
    }
    let Solver::Walk(walk) = solver else {
        return Err(refusal("only the walk has an exact analysis"));
    };
    let error = py.detach(|| case.exact(walk)).map_err(exception)?;
    Ok((json(&error)?, all_told(&error.typed_notes)))
}

#[pyfunction]
pub fn tune(py: Python<'_>, flags: Flags, solver: &str, progress: Py<PyAny>) -> Answer {
    let case = flags.case()?;
    let tell = |share| drop(Python::attach(|py| progress.call1(py, (share,))));
    let mut tuning = py
        .detach(|| case.tune_solver(solver, tell))
        .map_err(exception)?;
    if tuning.is_refuted() {
        let warning =
            "the simulated error of the family's constants is above delta; use the proven ones";
        tuning
            .typed_notes
            .push(Note::new(Kind::Warning, warning.to_owned()));
    }
    Ok((json(&tuning)?, all_told(&tuning.typed_notes)))
}
