//! Everything that a solver was told.

use rustc_hash::FxHashMap;

use crate::oracle::checked_count;
use crate::stats::Sample;
use crate::{Oracle, OracleError};

/// The points that were asked, ascending, each with all its answers. Their order does not
/// matter to a likelihood.
pub struct Transcript(pub(super) Vec<(u64, Sample)>);

/// Keeps the answers of another oracle. Comparisons are made by counting, so that none is hidden.
pub struct Recording<O> {
    inner: O,
    answers: FxHashMap<u64, Sample>,
}

impl<O: Oracle> Recording<O> {
    pub fn new(inner: O) -> Self {
        Self {
            inner,
            answers: FxHashMap::default(),
        }
    }

    pub fn into_parts(self) -> (O, Transcript) {
        (self.inner, sorted(self.answers))
    }
}

fn sorted(answers: FxHashMap<u64, Sample>) -> Transcript {
    let mut points: Vec<_> = answers.into_iter().collect();
    points.sort_unstable_by_key(|&(y, _)| y);
    Transcript(points)
}

fn add(answers: &mut FxHashMap<u64, Sample>, y: u64, queries: u64, count: u64) {
    *answers.entry(y).or_default() += Sample::new(queries, count);
}

impl<O: Oracle> Oracle for Recording<O> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        let count = checked_count(&mut self.inner, y, queries)?;
        add(&mut self.answers, y, queries, count);
        Ok(count)
    }

    fn found(&mut self, value: u64, copies: u64) {
        self.inner.found(value, copies);
    }
}
