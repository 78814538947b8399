use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// Why a sweep could not be read, run or drawn. Each message names the cause and the remedy.
#[derive(Debug, thiserror::Error, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Error {
    /// A mistake in a sweep file.
    #[error("{file}:{line}: {message}")]
    #[non_exhaustive]
    Sweep {
        /// The file's name.
        file: String,
        /// The line, counted from 1.
        line: usize,
        /// The key, the cause and the remedy.
        message: String,
    },
    /// The system refused an operation.
    #[error("{action}: {cause}")]
    #[non_exhaustive]
    Io {
        /// What was being done.
        action: String,
        /// The system's error.
        cause: io::Error,
    },
    /// Another file, or an argument, cannot be used as it is.
    #[error("{0}")]
    Input(String),
    /// A result folder is in use, is of a later format, or holds someone else's file.
    #[error("{0}")]
    Folder(String),
    /// A solver, a family or an oracle that is not ksearch's own broke down.
    #[error("{0}")]
    Program(String),
    /// A solver broke down during a run. The other solvers' cells were finished and stored. The
    /// folder has their table, unless it had one before.
    #[error("{0}")]
    Breakdown(String),
    /// A function that was given to the sweep returned an error of its own. The other solvers'
    /// cells were finished, as for [`Error::Breakdown`].
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Function {
        /// The solver, the cell and the trial.
        place: String,
        /// The function's error, as it was returned.
        cause: Box<dyn std::error::Error + Send + Sync>,
    },
    /// A figure could not be drawn.
    #[error("cannot draw a figure: {0}")]
    Figure(String),
    /// A parameter is out of range.
    #[error(transparent)]
    Parameter(#[from] ksearch_core::Error),
}

/// The outcome of anything in this library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn of_function(cause: Box<dyn std::error::Error + Send + Sync>) -> Self {
        let place = String::new();
        Self::Function { place, cause }
    }

    /// Runs work that may call a user's code, whose panic must not take the program down.
    pub(crate) fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
            let text = payload.downcast_ref::<String>().map(String::as_str);
            let text = text.or(payload.downcast_ref::<&str>().copied());
            Err(Self::Program(format!(
                "it panicked: {}",
                text.unwrap_or("no message")
            )))
        })
    }

    /// Puts `circumstance` before the message, where the message alone does not say where it arose.
    pub(crate) fn during(self, circumstance: impl std::fmt::Display) -> Self {
        match self {
            Self::Program(message) => Self::Program(format!("{circumstance}: {message}")),
            Self::Function { cause, .. } => Self::Function {
                place: circumstance.to_string(),
                cause,
            },
            Self::Io { action, cause } => Self::Io {
                action: format!("{circumstance}: {action}"),
                cause,
            },
            Self::Parameter(error) => Self::Input(format!("{circumstance}: {error}")),
            other => other,
        }
    }
}

/// Says what was being done when the system refused.
pub trait IoContext<T>: Sized {
    fn doing(self, action: impl FnOnce() -> String) -> Result<T>;

    /// "cannot read notes.txt".
    fn or_cannot(self, verb: &str, path: &Path) -> Result<T> {
        self.doing(|| format!("cannot {verb} {}", path.display()))
    }
}

impl<T> IoContext<T> for io::Result<T> {
    fn doing(self, action: impl FnOnce() -> String) -> Result<T> {
        self.map_err(|cause| Error::Io {
            action: action(),
            cause,
        })
    }
}
