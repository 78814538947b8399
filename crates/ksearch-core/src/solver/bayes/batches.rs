//! How many queries a round holds. Any sizes keep the error bound.

use crate::MAX_BATCH;
use crate::math::ln;

/// A test that is g nats short gets a batch that brings g²/`CAUTION` nats. The score then moves by
/// about g/2, so it seldom runs far past its goal.
const CAUTION: f64 = 32.0;
/// Sizes are counted in these parts of the usual one, and go up by doubling, so that few occur.
const PARTS: u32 = 16;
/// A larger batch wastes too much on a claim that is false.
const MOST_PARTS: u32 = 4 * PARTS;
/// Above this `batch` every round has the usual size, since a larger one would add queries.
const LARGE_BATCH: f64 = 0.25;
/// The least size grows to the usual one as `batch` nears the above, or this share of ln(1/δ).
/// Beyond that, small batches at the end of a test add more rounds than large ones save.
const SHARE_OF_GOAL: f64 = 0.04;

/// The sizes for one channel.
#[derive(Clone, Copy)]
pub(super) struct Batches {
    /// The size that brings `batch` nats, which is for locating.
    pub usual: u64,
    queries_per_part: f64,
    parts_per_square: f64,
    fewest_parts: u32,
    most_parts: u32,
}

impl Batches {
    pub fn new(batch: f64, delta: f64, capacity: f64) -> Self {
        let too_large = LARGE_BATCH.min(-SHARE_OF_GOAL * ln(delta));
        let parts = f64::from(PARTS);
        Self {
            usual: whole(batch / capacity),
            queries_per_part: batch / capacity / parts,
            parts_per_square: parts / (CAUTION * batch),
            fewest_parts: ((parts * batch / too_large) as u32).clamp(1, PARTS),
            most_parts: ((2.0 * parts * LARGE_BATCH / batch) as u32).clamp(PARTS, MOST_PARTS),
        }
    }

    /// The size for a test that is `short` nats from its goal.
    #[inline]
    pub fn towards(self, short: f64) -> u64 {
        let parts = (short * short * self.parts_per_square) as u32;
        let doublings = parts.max(self.fewest_parts).min(self.most_parts).ilog2();
        whole(self.queries_per_part * f64::from(1_u32 << doublings))
    }
}

fn whole(queries: f64) -> u64 {
    ((queries + 0.5) as u64).clamp(1, MAX_BATCH)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn sizes_grow_with_the_distance_and_stay_in_bounds(ln_batch in -9.0..3.0, ln_capacity in -30.0..0.0, delta in 1e-9..0.999, short in -1.0..40.0) {
            let batch = crate::math::exp(ln_batch);
            let batches = Batches::new(batch, delta, crate::math::exp(ln_capacity));
            let sizes = [f64::NAN, 0.0, short, 2.0 * short, f64::INFINITY].map(|it| batches.towards(it));
            prop_assert!(sizes.is_sorted() && sizes[0] >= 1);
            prop_assert!(sizes[4] <= MAX_BATCH.min(4 * batches.usual + 2));
            prop_assert!(batch <= LARGE_BATCH || sizes == [batches.usual; 5]);
        }
    }
}
