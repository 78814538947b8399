//! Results, comparisons and figures.

use std::path::PathBuf;

use ksearch::internal::front::Packed;
use ksearch::{Compare, Markup};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{self, Told, all_told, exception, json, noting, refusal};

fn markup(name: &str) -> PyResult<Markup> {
    match name {
        "plain" => Ok(Markup::Plain),
        "markdown" => Ok(Markup::Markdown),
        "html" => Ok(Markup::Html),
        "latex" => Ok(Markup::Latex),
        _ => Err(refusal(format!(
            "`format`: {name:?} is not known; use plain, markdown, html or latex"
        ))),
    }
}

/// The form in which releases have pickled a result.
type Pickled = (
    (String, u64),
    Option<String>,
    Option<PathBuf>,
    Vec<Option<f64>>,
);

#[pyclass(frozen, module = "ksearch._native")]
pub struct Results(pub ksearch::Results);

#[pymethods]
impl Results {
    #[staticmethod]
    fn open(folder: PathBuf) -> PyResult<Self> {
        ksearch::Results::open(folder).map(Self).map_err(exception)
    }

    fn notes(&self) -> Vec<Told> {
        all_told(self.0.typed_notes())
    }

    /// For `pickle`.
    #[new]
    fn unpacked(pickled: Pickled) -> PyResult<Self> {
        let ((table, format), sweep_text, folder, paces) = pickled;
        let packed = Packed {
            table,
            format,
            sweep_text,
            folder,
            paces,
        };
        ksearch::Results::unpacked(packed)
            .map(Self)
            .map_err(exception)
    }

    fn __getnewargs__(&self) -> (Pickled,) {
        let it = self.0.packed();
        (((it.table, it.format), it.sweep_text, it.folder, it.paces),)
    }

    fn plot(&self, block: &str) -> PyResult<(Figure, Vec<Told>)> {
        let block: serde_json::Value = serde_json::from_str(block).map_err(refusal)?;
        let (figure, notes) = noting(|note| self.0.plot_noting(&block, note));
        Ok((Figure(figure.map_err(exception)?), notes))
    }

    fn is_complete(&self) -> bool {
        self.0.is_complete()
    }

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let dict = |row: &ksearch::Row| {
            let dict = PyDict::new(py);
            for column in row.columns() {
                let value = row.get(column).map(|it| convert::value(py, &it));
                dict.set_item(column, value.transpose()?)?;
            }
            Ok(dict)
        };
        self.0.rows().iter().map(dict).collect()
    }

    fn errors(&self) -> Vec<[f64; 4]> {
        let of = |row: &ksearch::Row| {
            let error = row.error();
            [error.value, error.low, error.high, row.error_limit()]
        };
        self.0.rows().iter().map(of).collect()
    }

    fn table(&self, format: &str) -> PyResult<String> {
        Ok(self.0.table(markup(format)?))
    }

    fn figures(&self) -> Vec<Figure> {
        self.0.figures().into_iter().map(Figure).collect()
    }

    fn fit(&self, x: &str, y: &str) -> PyResult<String> {
        json(&self.0.fit(x, y).map_err(exception)?)
    }

    #[pyo3(signature = (baseline, against, tolerance))]
    fn compare(
        &self,
        baseline: Option<&str>,
        against: Option<&Self>,
        tolerance: Option<f64>,
    ) -> PyResult<Comparison> {
        let mut compare = Compare::new(&self.0);
        compare = against.map_or(compare, |old| compare.against(&old.0));
        compare = baseline.map_or(compare, |label| compare.baseline(label));
        compare = tolerance.map_or(compare, |share| compare.tolerance(share));
        compare.execute().map(Comparison).map_err(exception)
    }
}

#[pyclass(frozen)]
pub struct Comparison(ksearch::Comparison);

#[pymethods]
impl Comparison {
    fn json(&self) -> PyResult<String> {
        json(&self.0)
    }

    fn table(&self, format: &str, columns: Vec<String>) -> PyResult<String> {
        let columns: Vec<&str> = columns.iter().map(String::as_str).collect();
        self.0.table(markup(format)?, &columns).map_err(exception)
    }

    fn figure(&self) -> (Option<Figure>, Vec<Told>) {
        noting(|note| self.0.figure_noting(note).map(Figure))
    }
}

#[pyclass(frozen, module = "ksearch._native")]
pub struct Figure(pub ksearch::Figure);

#[pymethods]
impl Figure {
    /// For `pickle`.
    #[new]
    fn unpacked(bytes: &[u8]) -> PyResult<Self> {
        postcard::from_bytes(bytes).map(Self).map_err(refusal)
    }

    fn __getnewargs__(&self) -> PyResult<(Vec<u8>,)> {
        Ok((postcard::to_allocvec(&self.0).map_err(refusal)?,))
    }

    fn drawn(&self) -> Vec<(String, [f64; 5], &'static str, String)> {
        let fields = |it: ksearch::Drawn| {
            (
                it.series,
                [it.x, it.y, it.low, it.high, it.z],
                it.role,
                it.panel,
            )
        };
        self.0.drawn().into_iter().map(fields).collect()
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn svg(&self) -> PyResult<String> {
        self.0.svg().map_err(exception)
    }

    fn png(&self) -> PyResult<Vec<u8>> {
        self.0.png().map_err(exception)
    }

    /// Returns the notes.
    fn save(&self, path: PathBuf) -> PyResult<Vec<Told>> {
        let (saved, notes) = noting(|note| self.0.save_noting(&path, note));
        saved.map(|()| notes).map_err(exception)
    }
}
