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
