//! Divergence and capacity, in nats. Neighbouring levels may differ in the twelfth digit, so each
//! formula takes their distance as given and never subtracts one rate from another.

use std::f64::consts::LN_2;

use super::{Coin, Sample};
use crate::math::{exp_m1, ln, ln_1p};

impl Coin {
    /// The Kullback-Leibler divergence D(self‖other), in nats.
    pub fn divergence(self, other: Self) -> f64 {
        self.divergence_at(other, other.heads - self.heads)
    }

    fn divergence_at(self, other: Self, shift: f64) -> f64 {
        excess(self.heads, other.heads, shift) + excess(self.tails, other.tails, -shift)
    }
}

/// a·ln(a/b) + b − a, given `shift` = b − a.
pub(super) fn excess(a: f64, b: f64, shift: f64) -> f64 {
    if a == 0.0 {
        return b;
    }
    let ratio = shift / a;
    if ratio.abs() > 0.01 {
        return a * (ln(a) - ln(b)) + shift;
    }
    let series = (2..=9)
        .rev()
        .fold(0.0, |sum, power| 1.0 / f64::from(power) - ratio * sum);
    shift * ratio * series
}

pub(crate) fn binary_entropy(p: f64) -> f64 {
    -p * ln(p) - (1.0 - p) * ln_1p(-p)
}

/// The two levels on either side of element t: t − 1 left of it, and t from it on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    low: Coin,
    high: Coin,
    gap: f64,
}

/// The most that one answer can tell about which of two levels holds.
pub(crate) struct Capacity {
    pub nats: f64,
    /// The probability of the higher level that reaches it.
    pub high_share: f64,
}

impl Channel {
    /// `gap` is the distance between the two rates.
    pub fn new(low: Coin, high: Coin, gap: f64) -> Self {
        Self { low, high, gap }
    }

    /// D(high‖low): the evidence per answer for the higher level, when it holds.
    pub fn drift_high(&self) -> f64 {
        self.high.divergence_at(self.low, -self.gap)
    }

    /// D(low‖high): the evidence per answer for the lower level, when it holds.
    pub fn drift_low(&self) -> f64 {
        self.low.divergence_at(self.high, self.gap)
    }

    /// The log-likelihood ratio of the higher level to the lower one, for each kind of answer.
    pub fn scorer(&self) -> Scorer {
        Scorer([
            ln_1p(self.gap / self.low.heads),
            -ln_1p(self.gap / self.high.tails),
        ])
    }

    pub fn capacity(&self) -> Capacity {
        if self.low.variance() < self.high.variance() {
            let mirror = Self {
                low: self.high.flipped(),
                high: self.low.flipped(),
                gap: self.gap,
            };
            let Capacity { nats, high_share } = mirror.capacity();
            return Capacity {
                nats,
                high_share: 1.0 - high_share,
            };
        }
        if self.low.variance() == 0.0 {
            return Capacity {
                nats: LN_2,
                high_share: 0.5,
            };
        }
        // The best mixture is equally far from both levels, which puts its log-odds
        // D(high‖low)/gap above those of the lower level.
        let growth = exp_m1(self.drift_high() / self.gap);
        let shift = self.low.variance() * growth / (1.0 + self.low.heads * growth);
        let mixture = Coin::from_sides(self.low.heads + shift, self.low.tails - shift);
        Capacity {
            nats: self.low.divergence_at(mixture, shift),
            high_share: shift / self.gap,
        }
    }
}

/// Turns answers into the log-likelihood ratio of a channel's higher level to its lower one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scorer([f64; 2]);

impl Scorer {
    /// How much more a "≤" scores than the other answer.
    pub fn spread(self) -> f64 {
        self.0[0] - self.0[1]
    }

    /// Answers that both levels rule out, which only a faulty oracle gives, score 0.
    #[inline]
    pub fn score(self, sample: Sample) -> f64 {
        let score = sample.weigh(self.0);
        if score.is_nan() { 0.0 } else { score }
    }
}
