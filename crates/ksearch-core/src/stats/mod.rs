//! Binomial tails, divergences and confidence intervals that stay accurate at extreme sizes.

use crate::math::{exp, exp_m1, ln, ln_1p};

mod binomial;
mod information;
mod interval;
mod sequential;
mod student;

pub(crate) use information::{Channel, Scorer, binary_entropy};
pub use interval::Interval;
pub(crate) use sequential::BoundedMean;
#[doc(hidden)]
pub use sequential::Count;
#[doc(hidden)]
pub use student::{student_quantile, student_tail};

/// A Bernoulli distribution. It keeps both sides, so that neither loses digits near 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Coin {
    heads: f64,
    tails: f64,
}

impl Coin {
    /// A coin that shows heads with this probability, or `None` outside [0, 1].
    pub fn new(heads: f64) -> Option<Self> {
        (0.0..=1.0)
            .contains(&heads)
            .then(|| Self::from_sides(heads, 1.0 - heads))
    }

    pub(crate) fn from_sides(heads: f64, tails: f64) -> Self {
        Self { heads, tails }
    }

    pub(crate) fn heads(self) -> f64 {
        self.heads
    }

    pub(crate) fn variance(self) -> f64 {
        self.heads * self.tails
    }

    pub(crate) fn flipped(self) -> Self {
        Self::from_sides(self.tails, self.heads)
    }
}

/// A number of queries, and how many of them were answered "≤".
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sample {
    // Floats, since totals at one point may pass 2^64. Below 2^53 they are exact.
    pub queries: f64,
    pub at_most: f64,
}

impl Sample {
    pub fn new(queries: u64, at_most: u64) -> Self {
        Self {
            queries: queries as f64,
            at_most: at_most as f64,
        }
    }

    pub fn rate(self) -> f64 {
        self.at_most / self.queries
    }

    /// Σ of `weights[0]` over "≤" answers and `weights[1]` over the rest. An infinite weight
    /// counts only if its answer occurred.
    #[inline]
    pub fn weigh(self, weights: [f64; 2]) -> f64 {
        let term = |count: f64, weight: f64| if count > 0.0 { count * weight } else { 0.0 };
        term(self.at_most, weights[0]) + term(self.queries - self.at_most, weights[1])
    }

    /// The log-likelihood under `coin`, less that under the best-fitting coin. Plain
    /// log-likelihoods of huge samples would lose their difference to rounding.
    pub fn ln_likelihood(self, coin: Coin) -> f64 {
        let best = Coin::from_sides(self.rate(), (self.queries - self.at_most) / self.queries);
        -self.queries * best.divergence(coin)
    }
}

impl std::ops::AddAssign for Sample {
    fn add_assign(&mut self, other: Self) {
        self.queries += other.queries;
        self.at_most += other.at_most;
    }
}

/// ln(e^a + e^b).
pub(crate) fn ln_add(a: f64, b: f64) -> f64 {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    if high.is_infinite() {
        high
    } else {
        high + ln_1p(exp(low - high))
    }
}

/// The logarithm of the probability that either of two independent events occurs.
pub(crate) fn ln_either(a: f64, b: f64) -> f64 {
    ln_add(a, b + ln_1p(-exp(a).min(1.0))).min(0.0)
}

/// ln P[at least one of `count` independent events occurs], each of this probability.
pub(crate) fn ln_any_of(count: f64, ln_each: f64) -> f64 {
    if count == 1.0 || ln_each < -60.0 {
        ln_each + ln(count)
    } else {
        ln(-exp_m1(count * ln_1p(-exp(ln_each).min(1.0))))
    }
}

/// Bisects for the point where `is_below` turns false, to the precision of a float.
#[doc(hidden)]
pub fn bisect(mut low: f64, mut high: f64, mut is_below: impl FnMut(f64) -> bool) -> f64 {
    for _ in 0..56 {
        let middle = low.midpoint(high);
        if is_below(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low.midpoint(high)
}
