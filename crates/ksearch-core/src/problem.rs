use crate::Error;
use crate::stats::{Channel, Coin};

/// All that a solver may know: the range, the number of elements, the error allowed and the noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Problem {
    n: u64,
    k: u64,
    delta: f64,
    gamma: f64,
}

impl Problem {
    /// The longest range.
    pub const MAX_N: u64 = 1 << 62;
    /// The largest secret.
    pub const MAX_K: u64 = 1 << 20;

    /// A search for `k` values of `1..=n` that may fail with probability `delta`, where each
    /// answer is truthful with probability ½ + `gamma`.
    ///
    /// # Errors
    /// Unless 1 ≤ n ≤ 2^62, 1 ≤ k ≤ 2^20, 0 < δ < 1 and 0 < γ ≤ 0.5.
    pub fn new(n: u64, k: u64, delta: f64, gamma: f64) -> Result<Self, Error> {
        if !(1..=Self::MAX_N).contains(&n) {
            Err(Error::N(n))
        } else if !(1..=Self::MAX_K).contains(&k) {
            Err(Error::K(k))
        } else if !(delta > 0.0 && delta < 1.0) {
            Err(Error::Delta(delta))
        } else if !(gamma > 0.0 && gamma <= 0.5) {
            Err(Error::Gamma(gamma))
        } else {
            Ok(Self { n, k, delta, gamma })
        }
    }

    /// The end of the range.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The number of hidden elements, with repeats.
    pub fn k(&self) -> u64 {
        self.k
    }

    /// The probability of failure that is allowed.
    pub fn delta(&self) -> f64 {
        self.delta
    }

    /// The advantage of a truthful answer: 0.5 is noiseless.
    pub fn gamma(&self) -> f64 {
        self.gamma
    }

    /// The probability of "≤" at a point that has `level` elements at or below it.
    pub fn answer_rate(&self, level: u64) -> f64 {
        self.coin(level).heads()
    }

    /// The answer at a level, with heads for "≤".
    pub(crate) fn coin(&self, level: u64) -> Coin {
        self.coin_at_half_level(2 * level.min(self.k))
    }

    /// The answer at the level `halves`/2, which is at most k.
    pub(crate) fn coin_at_half_level(&self, halves: u64) -> Coin {
        let level = halves as f64 / 2.0;
        Coin::from_sides(self.rate(level), self.rate(self.k as f64 - level))
    }

    /// The answers on either side of element `t`, for t in 1..=k.
    pub(crate) fn channel(&self, t: u64) -> Channel {
        Channel::new(self.coin(t - 1), self.coin(t), self.level_gap())
    }

    /// p(level), also between whole levels.
    pub(crate) fn rate(&self, level: f64) -> f64 {
        (0.5 - self.gamma + 2.0 * self.gamma * (level / self.k as f64)).clamp(0.0, 1.0)
    }

    /// The distance between the rates of neighbouring levels.
    pub(crate) fn level_gap(&self) -> f64 {
        2.0 * self.gamma / self.k as f64
    }

    /// ⌈lg n⌉, the height of the search tree.
    pub(crate) fn height(&self) -> u64 {
        u64::from(self.n.next_power_of_two().trailing_zeros())
    }
}
