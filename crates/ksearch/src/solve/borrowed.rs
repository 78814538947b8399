//! A search whose log holds the answers of another command, which may test something else.
//!
//! Those answers only propose values. The same search then runs on the command's own answers, over
//! just the two sides of each value and the ends of the range. A step between neighbours there is a
//! step of the whole range, so its result has the usual guarantee, whatever the proposal rested on.

use std::collections::BTreeSet;

use ksearch_core::{Oracle, OracleError, SolveError};

use super::approach::Approach;
use super::detour::{Detour, Untestable};
use super::report::{Failure, Findings};

/// A wrong proposal costs only time, so it need not be as sure as the result.
const PROPOSAL_DELTA: f64 = 0.05;

/// The values that the answers point to, if they point to any that can be checked.
pub fn propose(approach: Approach, oracle: &mut dyn Oracle) -> Result<Option<Vec<u64>>, Failure> {
    let approach = approach.resized(approach.n(), |delta| delta.max(PROPOSAL_DELTA))?;
    let found = search(approach.without_audit(), oracle)?;
    Ok(found.map(|it| it.values).filter(|it| !it.is_empty()))
}

/// The findings of a search around `values`, if it finds just those. It takes half of δ, and
/// leaves half for the search that follows if it does not.
pub fn check(
    approach: Approach,
    values: &[u64],
    oracle: &mut dyn Oracle,
) -> Result<Option<Findings>, Failure> {
    let sides = values.iter().flat_map(|&value| [value - 1, value]);
    let points: BTreeSet<u64> = sides.chain([1, approach.n()]).filter(|&y| y > 0).collect();
    let mut subset = Subset {
        inner: oracle,
        points: Vec::from_iter(points),
    };
    let approach = approach.resized(subset.points.len() as u64, |delta| delta / 2.0)?;
    let Some(mut findings) = search(approach, &mut subset)? else {
        return Ok(None);
    };
    let of_steps = findings.steps.iter_mut().flatten().map(|it| &mut it.value);
    for value in of_steps.chain(&mut findings.values) {
        *value = subset.point(*value);
    }
    Ok((findings.values == values).then_some(findings))
}

/// `None` if it falls short in a way that the other command's answers may have caused.
fn search(approach: Approach, oracle: &mut dyn Oracle) -> Result<Option<Findings>, Failure> {
    match approach.find_real(&mut Detour::new(approach.n(), oracle)) {
        Ok(findings) => Ok(findings.candidates.is_empty().then_some(findings)),
        Err(Failure::Misfit(_) | Failure::Contradiction) => Ok(None),
        Err(Failure::Fault(SolveError::Oracle(OracleError::Other(error))))
            if error.is::<Untestable>() =>
        {
            Ok(None)
        }
        Err(failure) => Err(failure),
    }
}

/// Some points of another oracle, numbered from 1.
struct Subset<'a> {
    inner: &'a mut dyn Oracle,
    points: Vec<u64>,
}

impl Subset<'_> {
    fn point(&self, y: u64) -> u64 {
        self.points[y as usize - 1]
    }
}

impl Oracle for Subset<'_> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        self.inner.count(self.point(y), queries)
    }
}
