//! Takes some answers out of a stored batch, of which only the count is known.

use crate::cell::hash;

/// Counts this much less likely than the likeliest are never drawn.
const NEGLIGIBLE: f64 = 1e-18;

/// How many of `taken` answers, picked at random from a batch of `size` with `count` of "≤", are
/// "≤". Those taken and those left are then both fair, independent samples.
///
/// This inverts the hypergeometric law. rand_distr's sampler can take time in proportion to the
/// batch, which may hold 2^40 answers.
pub fn draw(size: u64, count: u64, taken: u64, seed: &str) -> u64 {
    let (least, most) = (taken.saturating_sub(size - count), taken.min(count));
    let mode = u128::from(taken + 1) * u128::from(count + 1) / u128::from(size + 2);
    let mode = (mode as u64).clamp(least, most);
    // P[x + 1] / P[x].
    let ratio = |x: u64| {
        let others = size - count + x + 1 - taken;
        (count - x) as f64 * (taken - x) as f64 / ((x + 1) as f64 * others as f64)
    };
    let times = |weight: &mut f64, (x, factor): (u64, f64)| {
        *weight *= factor;
        (*weight > NEGLIGIBLE).then_some((x, *weight))
    };
    let above = (mode..most).map(|x| (x + 1, ratio(x))).scan(1.0, times);
    let below = (least..mode)
        .rev()
        .map(|x| (x, 1.0 / ratio(x)))
        .scan(1.0, times);
    let mut others = above.chain(below);
    let total = 1.0 + others.clone().map(|(_, weight)| weight).sum::<f64>();
    let mut rest = total * (hash(seed) as f64 / u128::MAX as f64);
    let drawn = others.find(|(_, weight)| {
        rest -= weight;
        rest < 0.0
    });
    drawn.map_or(mode, |(x, _)| x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_follow_the_hypergeometric_law() {
        let mut seen = [0.0_f64; 5];
        for seed in 0..21_000 {
            seen[draw(10, 7, 4, &seed.to_string()) as usize] += 1.0;
        }
        // C(7, x)·C(3, 4 − x) of 210. Five deviations give a false alarm once in 400,000.
        for (seen, expected) in seen
            .into_iter()
            .zip([0.0_f64, 700.0, 6300.0, 10_500.0, 3500.0])
        {
            assert!(
                (seen - expected).abs() <= 5.0 * expected.sqrt(),
                "{seen} for {expected}"
            );
        }
    }

    #[test]
    fn the_largest_batches_can_be_split() {
        let size = 1 << 40;
        assert_eq!([0, size].map(|count| draw(size, count, 9, "")), [0, 9]);
        // The standard deviation is 2^14.
        assert!(draw(size, size / 2, 1 << 30, "").abs_diff(1 << 29) < 5 << 14);
    }
}
