//! The module `ksearch._native`, which python/ksearch wraps. python/ksearch/_native.pyi has its types.

mod case;
mod convert;
mod functions;
mod oracle;
mod results;
mod sweep;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::case::{bounds, exact, tune, whole};
    #[pymodule_export]
    use crate::convert::Error;
    #[pymodule_export]
    use crate::oracle::{Oracle, OverBudget, Problem};
    #[pymodule_export]
    use crate::results::{Comparison, Figure, Results};
    #[pymodule_export]
    use crate::sweep::Sweep;

    #[pymodule_export]
    const NO_REVISION: &str = ksearch::internal::jobs::NO_REVISION;

    /// Runs a command line, and returns its exit status.
    #[pyo3::pyfunction]
    fn main(py: pyo3::Python<'_>, words: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| ksearch::command::main(words))
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
