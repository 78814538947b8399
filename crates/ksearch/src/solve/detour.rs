//! Goes round the points that cannot be tested, for any solver.
//!
//! A query at such a point is made at a testable one nearby, and always at the same one. That keeps
//! the order of the points, so the solver sees rates that still fit its model. A step among
//! untestable points shows at the first of them.

use std::collections::{BTreeMap, BTreeSet};

use ksearch_core::{Oracle, OracleError};

/// The most points that are tried among those that hide a step.
pub const MOST_RETRIES: u64 = 64;

#[derive(Debug, thiserror::Error)]
#[error("the point {0} gave answers, and now cannot be tested; mend the command and run again")]
pub struct Untestable(pub String);

#[derive(Debug, thiserror::Error)]
#[error("no point could be tested")]
pub struct NothingTestable;

/// The points up to `last` that are asked at `target`.
#[derive(Clone, Copy)]
struct Block {
    last: u64,
    target: u64,
}

pub struct Detour<O> {
    inner: O,
    n: u64,
    /// By first point. A testable point is its own target.
    blocks: BTreeMap<u64, Block>,
    untestable: BTreeSet<u64>,
}

impl<O: Oracle> Detour<O> {
    pub fn new(n: u64, inner: O) -> Self {
        Self {
            inner,
            n,
            blocks: BTreeMap::new(),
            untestable: BTreeSet::new(),
        }
    }

    fn known_target(&self, y: u64) -> Option<u64> {
        let (_, block) = self.blocks.range(..=y).next_back()?;
        (y <= block.last).then_some(block.target)
    }

    /// Where queries at `y` were made.
    pub fn target(&self, y: u64) -> u64 {
        self.known_target(y).unwrap_or(y)
    }

    /// The first and the last place of a step that a solver saw at `value`.
    pub fn places_of(&self, value: u64) -> [u64; 2] {
        let first = (self.target(value - 1) + 1).min(value);
        let last = self.target(value);
        [first, if last < value { self.n } else { last }]
    }

    /// The places where a step would not show, as no point before them could be tested.
    pub fn unseen_start(&self) -> Option<[u64; 2]> {
        (self.target(1) > 1).then(|| [2, self.target(1)])
    }

    /// The same, for the places from which on no point could be tested.
    pub fn unseen_end(&self) -> Option<[u64; 2]> {
        (self.target(self.n) < self.n).then(|| [self.target(self.n) + 1, self.n])
    }

    /// Tries the points that would narrow these places down, and says whether any can be tested.
    /// If so the targets change, and the search must start again.
    pub fn retry(&mut self, hidden: &[[u64; 2]]) -> Result<bool, OracleError> {
        let mut testable = Vec::new();
        for &[first, last] in hidden {
            let stride = (last - first + 1).div_ceil(MOST_RETRIES);
            for y in ((first - 1).max(1)..=last).step_by(stride as usize) {
                if self.known_target(y) != Some(y) {
                    self.untestable.remove(&y);
                    testable.extend(self.attempt(y, 1)?.map(|_| y));
                }
            }
        }
        if testable.is_empty() {
            return Ok(false);
        }
        testable.extend(self.blocks.values().map(|block| block.target));
        self.blocks = testable
            .into_iter()
            .map(|y| (y, Block { last: y, target: y }))
            .collect();
        Ok(true)
    }

    fn attempt(&mut self, y: u64, queries: u64) -> Result<Option<u64>, OracleError> {
        if self.untestable.contains(&y) {
            return Ok(None);
        }
        match self.inner.count(y, queries) {
            Err(OracleError::Other(error)) if error.is::<Untestable>() => {
                self.untestable.insert(y);
                Ok(None)
            }
            count => count.map(Some),
        }
    }

    /// Asks at `y`, or else finds it a target, above it if there is one.
    fn explore(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        if let Some(count) = self.attempt(y, queries)? {
            self.blocks.insert(y, Block { last: y, target: y });
            return Ok(count);
        }
        let above = self
            .blocks
            .range(y..)
            .next()
            .map(|(&first, &block)| (first, block));
        let below = self.blocks.range(..y).next_back().map(|(_, &block)| block);
        let first = below.map_or(1, |block| block.last + 1);
        let last = above.map_or(self.n, |(first, _)| first - 1);
        let (first, last, target) = if let Some(target) = self.scout(last - y, |far| y + far)? {
            (y, target, target)
        } else if let Some((_, block)) = above {
            (y, last, block.target)
        } else if let Some(target) = self.scout(y - first, |far| y - far)? {
            (target, last, target)
        } else {
            let block = below.ok_or_else(|| OracleError::other(NothingTestable))?;
            (first, last, block.target)
        };
        self.blocks.insert(first, Block { last, target });
        self.inner.count(target, queries)
    }

    /// A testable `point` at a distance of up to `most`. Untestable points come in runs, so it
    /// doubles the distance to leave the run, and then halves its way back to the run's end.
    fn scout(&mut self, most: u64, point: impl Fn(u64) -> u64) -> Result<Option<u64>, OracleError> {
        let (mut near, mut far) = (0, 1);
        loop {
            if near == most {
                return Ok(None);
            }
            if self.attempt(point(far), 1)?.is_some() {
                break;
            }
            (near, far) = (far, most.min(2 * far));
        }
        while far - near > 1 {
            let middle = near.midpoint(far);
            match self.attempt(point(middle), 1)? {
                Some(_) => far = middle,
                None => near = middle,
            }
        }
        Ok(Some(point(far)))
    }
}

impl<O: Oracle> Oracle for Detour<O> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        match self.known_target(y) {
            Some(target) => self.inner.count(target, queries),
            None => self.explore(y, queries),
        }
    }

    fn found(&mut self, value: u64, copies: u64) {
        if self.places_of(value) == [value; 2] {
            self.inner.found(value, copies);
        }
    }
}
