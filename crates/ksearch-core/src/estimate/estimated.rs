//! What a method has found out about a probability of failure.

use crate::math::ln;

/// A mean is not trusted if one term makes up more than this share of it.
pub(super) const HEAVIEST_SHARE: f64 = 0.2;

/// A probability of failure with its 95% interval, as natural logarithms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LnEstimate {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EstimatedError {
    pub ln: LnEstimate,
    /// If not, larger terms may be still to come, and only a bound gives an upper end.
    pub is_settled: bool,
    /// Whether it is a mean of exact errors over a sample, which may lack a rare and hard secret.
    pub is_sampled: bool,
}

impl EstimatedError {
    pub fn settled(ln: LnEstimate) -> Self {
        Self {
            ln,
            is_settled: true,
            is_sampled: false,
        }
    }

    /// Terms are never negative, so Markov's inequality gives a lower end however uneven they are.
    pub fn unsettled(ln_mean: f64) -> Self {
        let ln = LnEstimate {
            value: ln_mean,
            low: ln_mean + ln(0.025),
            high: 0.0,
        };
        Self {
            ln,
            is_settled: false,
            is_sampled: false,
        }
    }

    /// With a bound that holds for certain. It never cuts into the value.
    #[must_use]
    pub fn at_most(mut self, ln_bound: f64) -> Self {
        self.ln.high = self.ln.high.min(ln_bound).max(self.ln.value);
        self
    }
}
