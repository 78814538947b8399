//! The failures of plain and tilted trials, and the error that they add up to.

use std::collections::BTreeMap;
use std::f64::consts::LN_2;

use crate::estimate::estimated::{EstimatedError, HEAVIEST_SHARE, LnEstimate};
use crate::math::{exp, ln, square};
use crate::stats::ln_add;

/// A ratio is kept to 2%, which moves a sum of weights by far less.
const BINS_PER_NAT: f64 = 16.0 / LN_2;
const Z: f64 = 1.96;
/// Failures that the tilts seldom reach make most estimates a little low, and a few far too high.
const UNREACHED: f64 = 1.2;

/// All counts are integers, so any way of dividing the trials gives the same bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Failures {
    /// The plain trials whose failures are here.
    pub plain: u64,
    pub tilted: u64,
    /// How many failures had each likelihood ratio, by its rounded logarithm.
    pub bins: BTreeMap<i32, u64>,
}

impl Failures {
    pub fn add(&mut self, ln_ratio: f64) {
        *self
            .bins
            .entry((ln_ratio * BINS_PER_NAT).round() as i32)
            .or_default() += 1;
    }

    pub fn append(&mut self, other: &Self) {
        self.plain = self.plain.saturating_add(other.plain);
        self.tilted = self.tilted.saturating_add(other.tilted);
        for (&bin, &more) in &other.bins {
            let count = self.bins.entry(bin).or_default();
            *count = count.saturating_add(more);
        }
    }

    /// The logarithm of each weight with its count, heaviest first.
    fn weights(&self) -> impl Iterator<Item = (f64, f64)> {
        let [ln_plain, ln_tilted] = [self.plain, self.tilted].map(|it| ln(it as f64));
        self.bins.iter().map(move |(&bin, &count)| {
            let ln_ratio = f64::from(bin) / BINS_PER_NAT;
            (-ln_add(ln_plain, ln_tilted + ln_ratio), count as f64)
        })
    }

    /// The gamma interval of Fay and Feuer for a weighted sum of counts, whose upper end allows
    /// for one more failure as heavy as the heaviest.
    pub fn estimate(&self) -> EstimatedError {
        // The last bin takes every ratio past it, so its failures only seem to be alike.
        let is_weighed = self.bins.keys().next().is_some_and(|&bin| bin < i32::MAX);
        let Some((ln_heaviest, _)) = self.weights().next().filter(|_| is_weighed) else {
            return EstimatedError::unsettled(f64::NEG_INFINITY);
        };
        let (mut sum, mut squares) = (0.0, 0.0);
        for (ln_weight, count) in self.weights() {
            let weight = exp(ln_weight - ln_heaviest);
            (sum, squares) = (sum + count * weight, squares + count * square(weight));
        }
        let ln_of = |sum: f64| (ln_heaviest + ln(sum)).min(0.0);
        if sum * HEAVIEST_SHARE < 1.0 {
            return EstimatedError::unsettled(ln_of(sum));
        }
        EstimatedError::settled(LnEstimate {
            value: ln_of(sum),
            low: ln_of(gamma_quantile(sum, squares, -Z)),
            high: ln_of(UNREACHED * gamma_quantile(sum + 1.0, squares + 1.0, Z)),
        })
    }
}

/// The point `z` standard deviations out, by Wilson and Hilferty's cube root.
fn gamma_quantile(mean: f64, variance: f64, z: f64) -> f64 {
    let spread = variance / (9.0 * square(mean));
    let root = 1.0 - spread + z * spread.sqrt();
    mean * root * square(root)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(ln_ratio: f64, count: u64, plain: u64, tilted: u64) -> EstimatedError {
        let mut failures = Failures {
            plain,
            tilted,
            ..Failures::default()
        };
        (0..count).for_each(|_| failures.add(ln_ratio));
        failures.estimate()
    }

    #[test]
    fn equal_weights_give_poissons_interval() {
        // The exact 95% limits for a count of 10 are 4.795 and 18.39.
        let LnEstimate { value, low, high } = of(0.0, 10, 200, 800).ln;
        for (ln, expected) in [(value, 10.0), (low, 4.795), (high, 18.39 * UNREACHED)] {
            assert!(
                (1000.0 * exp(ln) / expected - 1.0).abs() < 0.005,
                "{expected}"
            );
        }
    }

    #[test]
    fn few_failures_or_ratios_past_the_last_bin_settle_nothing() {
        assert!(!of(9.0, 4, 100, 400).is_settled && of(9.0, 6, 100, 400).is_settled);
        assert!(!of(1e12, 50, 100, 400).is_settled);
    }
}
