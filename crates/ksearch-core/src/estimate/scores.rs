//! Sums of scores that come out the same in any order, and the interval that they give.

use std::f64::consts::LN_2;

use super::estimated::{HEAVIEST_SHARE, LnEstimate};
use crate::math::{exp, ln};
use crate::stats::{ln_add, student_quantile};

/// Magnitudes are sorted into bands of this many binary digits.
const BAND_BITS: i64 = 32;
/// The digits kept of each term.
const DIGITS: i64 = 30;

/// A sum of positive numbers of any size, in integers. Each term goes into the band of its
/// magnitude, and the two highest bands are kept, so what is dropped is under 2^-32 of the sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LogSum {
    pub band: i32,
    /// The sums in that band and in the one under it. The first is 0 only in an empty sum.
    pub sums: [u128; 2],
}

impl LogSum {
    fn of(ln_term: f64) -> Self {
        if !ln_term.is_finite() {
            return Self::default();
        }
        let band = (ln_term / LN_2 / BAND_BITS as f64).floor() as i32;
        let term = exp(ln_term - Self::ln_unit(band)) as u128;
        Self {
            band,
            sums: [term.max(1), 0],
        }
    }

    fn ln_unit(band: i32) -> f64 {
        (i64::from(band) * BAND_BITS - DIGITS) as f64 * LN_2
    }

    fn add(&mut self, other: Self) {
        let is_higher = other.sums[0] > 0 && (self.sums[0] == 0 || other.band > self.band);
        let (mut high, low) = if is_higher {
            (other, *self)
        } else {
            (*self, other)
        };
        let drop = high.band.abs_diff(low.band) as usize;
        for (sum, more) in high.sums.iter_mut().skip(drop).zip(low.sums) {
            *sum = sum.saturating_add(more);
        }
        *self = high;
    }

    fn ln(self) -> f64 {
        let lower = self.sums[1] as f64 / (1_u64 << BAND_BITS) as f64;
        ln(self.sums[0] as f64 + lower) + Self::ln_unit(self.band)
    }
}

/// Independent scores whose mean is an error rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scores {
    pub count: u64,
    pub sum: LogSum,
    pub squares: LogSum,
    pub ln_largest: f64,
}

impl Default for Scores {
    fn default() -> Self {
        Self {
            count: 0,
            sum: LogSum::default(),
            squares: LogSum::default(),
            ln_largest: f64::NEG_INFINITY,
        }
    }
}

impl Scores {
    pub fn add(&mut self, ln_score: f64) {
        self.append(&Self {
            count: 1,
            sum: LogSum::of(ln_score),
            squares: LogSum::of(2.0 * ln_score),
            ln_largest: ln_score,
        });
    }

    pub fn append(&mut self, other: &Self) {
        self.count = self.count.saturating_add(other.count);
        self.sum.add(other.sum);
        self.squares.add(other.squares);
        self.ln_largest = self.ln_largest.max(other.ln_largest);
    }

    pub fn ln_mean(&self) -> f64 {
        self.sum.ln() - ln(self.count as f64)
    }

    /// The share of the sum that the largest score makes up.
    pub fn heaviest_share(&self) -> f64 {
        exp(self.ln_largest - self.sum.ln())
    }

    /// Whether so many scores carry the mean that larger ones, not yet seen, are unlikely to.
    pub fn is_spread_out(&self) -> bool {
        self.heaviest_share() <= HEAVIEST_SHARE
    }

    /// Student's interval on the logarithm of the mean, for two scores or more. Scores are skewed,
    /// so the upper end also allows for one more that is as large as the largest.
    pub fn estimate(&self) -> LnEstimate {
        self.estimate_allowing(1.0)
    }

    /// As [`Scores::estimate`], allowing for `unseen` more scores as large as the largest.
    pub(super) fn estimate_allowing(&self, unseen: f64) -> LnEstimate {
        let (count, value) = (self.count as f64, self.ln_mean());
        if value == f64::NEG_INFINITY {
            return LnEstimate {
                value,
                low: value,
                high: value,
            };
        }
        let relative_variance = count * exp(self.squares.ln() - 2.0 * self.sum.ln()) - 1.0;
        let standard_error = (relative_variance.max(0.0) / (count - 1.0)).sqrt();
        let margin = student_quantile(0.025, count - 1.0) * standard_error;
        let with_more = ln_add(self.sum.ln(), self.ln_largest + ln(unseen)) - ln(count + unseen);
        LnEstimate {
            value: value.min(0.0),
            low: (value - margin).min(0.0),
            high: (with_more.max(value) + margin).min(0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(2000))]

        #[test]
        fn any_grouping_gives_the_same_bits_and_the_right_mean(
            scores in prop::collection::vec(prop_oneof![Just(f64::NEG_INFINITY), -90.0..1.0], 1..30),
            split: prop::sample::Index,
        ) {
            let total = |scores: &[f64]| {
                let mut total = Scores::default();
                scores.iter().for_each(|&score| total.add(score));
                total
            };
            let (first, second) = scores.split_at(split.index(scores.len()));
            let mut swapped = total(second);
            swapped.append(&total(first));
            prop_assert_eq!(swapped, total(&scores));
            let mean = scores.iter().map(|&it| exp(it)).sum::<f64>() / scores.len() as f64;
            prop_assert!((exp(swapped.ln_mean()) - mean).abs() <= 1e-7 * mean);
        }
    }
}
