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

impl LnEstimate {
    /// Whether it is above `rate` even with an interval three times as wide, which is wrong less than once in 10,000.
    pub fn is_far_above(&self, rate: f64) -> bool {
        self.value - 3.0 * (self.value - self.low) > ln(rate)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EstimatedError {
    pub ln: LnEstimate,
    /// If not, larger terms may be still to come, and only a bound gives an upper end.
    pub is_settled: bool,
    /// For a mean of exact errors over a sample, which may lack a rare and hard secret: an upper
    /// limit that holds whatever it lacks.
    pub ln_limit: Option<f64>,
    /// How many secrets' exact errors it rests on.
    pub secrets: u64,
}

impl EstimatedError {
    pub fn settled(ln: LnEstimate) -> Self {
        Self {
            ln,
            is_settled: true,
            ln_limit: None,
            secrets: 0,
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
            is_settled: false,
            ..Self::settled(ln)
        }
    }

    /// With a sample's limit as its upper end.
    pub fn limited(&self) -> LnEstimate {
        let high = self.ln_limit.unwrap_or(self.ln.high);
        LnEstimate {
            value: self.ln.value.min(high),
            low: self.ln.low.min(high),
            high,
        }
    }

    /// With a bound that holds for certain. It never cuts into the value.
    #[must_use]
    pub fn at_most(mut self, ln_bound: f64) -> Self {
        self.ln.high = self.ln.high.min(ln_bound).max(self.ln.value);
        self
    }
}
