//! Measured values with their 95% intervals: means, ratios and fitted slopes.

use ksearch_core::math::{exp, hypot, ln, square};
use ksearch_core::stats::student_quantile;
use serde::Serialize;

/// A measured value with its 95% interval.
///
/// ```
/// let sweep = ksearch::Sweep::parse("trials = 20\ngrid = { n = 99, k = 2 }\nsolver = { kind = 'bayes' }")?;
/// let queries = ksearch::Run::in_memory(&sweep).execute(|_| {})?.rows()[0].queries();
/// assert!(queries.low < queries.value && queries.value < queries.high);
/// # Ok::<(), ksearch::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The best single value.
    pub value: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Estimate {
    pub(crate) fn around(value: f64, margin: f64) -> Self {
        Self {
            value,
            low: value - margin,
            high: value + margin,
        }
    }

    pub(crate) fn exactly(value: f64) -> Self {
        Self::around(value, 0.0)
    }

    /// For a `change` that keeps the order.
    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self {
            value: change(self.value),
            low: change(self.low),
            high: change(self.high),
        }
    }

    /// One minus a probability.
    pub(crate) fn complement(self) -> Self {
        Self {
            value: 1.0 - self.value,
            low: 1.0 - self.high,
            high: 1.0 - self.low,
        }
    }

    /// Student's interval for a mean. One trial gives no interval.
    pub(crate) fn of_mean(mean: f64, sd: f64, trials: f64) -> Self {
        Self::around(
            mean,
            if trials < 2.0 {
                f64::INFINITY
            } else {
                student(trials - 1.0) * sd / trials.sqrt()
            },
        )
    }

    /// The ratio of two independent means, by the delta method on its logarithm. There is none
    /// where only the divisor is 0.
    pub(crate) fn ratio(self, other: Self) -> Option<Self> {
        if other.value == 0.0 {
            return (self.value == 0.0).then(|| Self::exactly(1.0));
        }
        let relative = |mean: Self, end: f64| {
            if mean.value > 0.0 {
                end / mean.value - 1.0
            } else {
                0.0
            }
        };
        let down = hypot(relative(self, self.low), relative(other, other.high));
        let up = hypot(relative(self, self.high), relative(other, other.low));
        let value = self.value / other.value;
        Some(Self {
            value,
            low: value / exp(down),
            high: if value > 0.0 { value * exp(up) } else { 0.0 },
        })
    }
}

fn student(freedom: f64) -> f64 {
    student_quantile(0.025, freedom)
}

/// y ≈ `factor`·x^`exponent`.
pub struct PowerLaw {
    pub exponent: Estimate,
    pub factor: f64,
    pub points: usize,
}

impl PowerLaw {
    /// By least squares on logarithms. There is none without three points, which an interval needs.
    pub fn through(points: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let logs = points.into_iter().map(|(x, y)| (ln(x), ln(y)));
        let logs: Vec<_> = logs
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .collect();
        logs.iter().find(|it| it.0 != logs[0].0)?;
        let exponent = common_slope(std::slice::from_ref(&logs))?;
        let intercepts = logs.iter().map(|(x, y)| y - exponent.value * x);
        Some(Self {
            factor: exp(intercepts.sum::<f64>() / logs.len() as f64),
            points: logs.len(),
            exponent,
        })
    }
}

/// The least-squares slope that all `groups` of points share, each with an intercept of its own.
/// The interval comes from the residuals, so it covers curvature as well as sampling noise.
pub fn common_slope(groups: &[Vec<(f64, f64)>]) -> Option<Estimate> {
    let mut centred = Vec::new();
    for group in groups {
        let count = group.len() as f64;
        let (x, y) = group.iter().fold((0.0, 0.0), |sum, point| {
            (sum.0 + point.0 / count, sum.1 + point.1 / count)
        });
        centred.extend(group.iter().map(|point| (point.0 - x, point.1 - y)));
    }
    let freedom = centred
        .len()
        .checked_sub(groups.len() + 1)
        .filter(|&freedom| freedom > 0)? as f64;
    let spread: f64 = centred.iter().map(|(x, _)| x * x).sum();
    let slope = centred.iter().map(|(x, y)| x * y).sum::<f64>() / spread;
    let residual: f64 = centred.iter().map(|(x, y)| square(y - slope * x)).sum();
    let margin = student(freedom) * (residual / freedom / spread).sqrt();
    margin.is_finite().then(|| Estimate::around(slope, margin))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slope_has_the_textbook_interval() {
        // By hand: slope 0.8, residual sum 1.8, Σx² = 5, so the standard error is √0.18.
        let fit = common_slope(&[vec![(0.0, 0.0), (1.0, 2.0), (2.0, 1.0), (3.0, 3.0)]]).unwrap();
        assert!(
            (fit.value - 0.8).abs() < 1e-12
                && (fit.high - 0.8 - 4.302_652_73 * 0.18_f64.sqrt()).abs() < 1e-8
        );
        assert_eq!(common_slope(&[vec![(0.0, 0.0), (1.0, 2.0)]]), None);
    }
}
