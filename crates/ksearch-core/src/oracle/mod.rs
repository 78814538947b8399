mod metered;
mod routine;
mod sampler;
mod simulated;
#[doc(hidden)]
mod trace;
#[doc(hidden)]
mod watched;

pub use metered::Metered;
pub(crate) use routine::{Comparison, Routine};
pub use simulated::{Sampling, Simulated};
pub use trace::{Trace, Traced};
pub use watched::{Answer, Heard, Listener, Watched};

/// The most queries that one batch may hold.
pub const MAX_BATCH: u64 = 1 << 40;

/// A solver's only way to the secret.
///
/// Each query picks one hidden element afresh and says whether it is at most `y`.
pub trait Oracle {
    /// Makes `queries` fresh queries at `y`, and returns how many were answered "≤".
    ///
    /// # Errors
    /// When the oracle cannot or will not answer. The solver then stops with that error.
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError>;

    /// Makes `queries` fresh queries at `y`, and says whether `threshold` or more were answered
    /// "≤". A simulation can do this faster than counting.
    ///
    /// # Errors
    /// As [`Oracle::count`].
    fn at_least(&mut self, y: u64, queries: u64, threshold: u64) -> Result<bool, OracleError> {
        Ok(self.count(y, queries)? >= threshold)
    }

    /// Makes up to `most` passes of a routine at once, and returns how many came before the first
    /// surprise. `None` means that it made none, and must be asked batch by batch.
    #[doc(hidden)]
    fn skip_ahead(&mut self, _routine: &Routine, _most: u64) -> Option<u64> {
        None
    }

    /// Is told that the solver has settled on `copies` more elements equal to `value`.
    fn found(&mut self, value: u64, copies: u64) {
        let _ = (value, copies);
    }
}

impl<O: Oracle + ?Sized> Oracle for &mut O {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        (**self).count(y, queries)
    }

    #[inline]
    fn at_least(&mut self, y: u64, queries: u64, threshold: u64) -> Result<bool, OracleError> {
        (**self).at_least(y, queries, threshold)
    }

    fn skip_ahead(&mut self, routine: &Routine, most: u64) -> Option<u64> {
        (**self).skip_ahead(routine, most)
    }

    fn found(&mut self, value: u64, copies: u64) {
        (**self).found(value, copies);
    }
}

/// Why an oracle gave no answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OracleError {
    /// The batch would pass the budget of a [`Metered`] oracle.
    #[error("the budget of queries is spent")]
    OverBudget,
    /// The point lies outside `1..=n`.
    #[error("the query {0} is outside [1, n]")]
    OutOfRange(u64),
    /// The batch holds more than [`MAX_BATCH`] queries.
    #[error("a batch of {0} queries is above the limit of 2^40")]
    BatchTooLarge(u64),
    /// The oracle counted more "≤" answers than it was asked for.
    #[error("the oracle counted {0} answers, which is more than it was asked for")]
    CountTooLarge(u64),
    /// An [`Audited`](crate::audit::Audited) oracle saw answers that the model cannot explain.
    #[error(transparent)]
    Misfit(#[from] crate::misfit::Misfit),
    /// A fault of the oracle's own. Make one with [`OracleError::other`].
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),
}

impl OracleError {
    /// Wraps any error or message.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }
}

/// [`Oracle::count`], safe against an oracle that counts too high.
#[inline]
pub(crate) fn checked_count<O: Oracle + ?Sized>(
    oracle: &mut O,
    y: u64,
    queries: u64,
) -> Result<u64, OracleError> {
    match oracle.count(y, queries)? {
        count if count > queries => Err(OracleError::CountTooLarge(count)),
        count => Ok(count),
    }
}
