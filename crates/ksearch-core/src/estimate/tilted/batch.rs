/// Bounds the memory of a trial. Later batches are neither tilted nor noted, so the weights hold.
pub const MOST_BATCHES: usize = 1 << 22;

/// One batch of a search, with the true level at its point.
#[derive(Clone, Copy, Debug)]
pub struct Batch {
    pub point: u64,
    pub level: u64,
    pub queries: u64,
    pub count: u64,
}

/// What is left of a tilt. A solver that asks until its answers agree, or that doubles its batches
/// until a test is decided, might never end under a tilt that did not.
#[derive(Clone, Copy, Debug, Default)]
pub struct Horizon {
    batches: usize,
    queries: u128,
}

impl Horizon {
    pub fn beyond(pilots: &[Vec<Batch>]) -> Self {
        let queries = |batches: &Vec<Batch>| batches.iter().map(|it| u128::from(it.queries)).sum();
        Self {
            batches: (3 * pilots.iter().map(Vec::len).max().unwrap_or(0) + 100).min(MOST_BATCHES),
            queries: 64 * pilots.iter().map(queries).max().unwrap_or(0_u128),
        }
    }

    /// Takes the next batch. Once one does not fit, no later one does.
    pub fn admits(&mut self, queries: u64) -> bool {
        let left = self
            .batches
            .checked_sub(1)
            .zip(self.queries.checked_sub(queries.into()));
        (self.batches, self.queries) = left.unwrap_or_default();
        left.is_some()
    }
}
