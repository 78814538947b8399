//! Student's t distribution.

use super::binomial::beta_fraction;
use crate::math::{exp, ln, ln_1p};

/// The freedom past which the distribution is normal to the precision of the formulas.
const MOST_FREEDOM: f64 = 1e7;

/// The chance that T > t, for t ≥ 0, with any positive degrees of freedom.
pub fn student_tail(t: f64, freedom: f64) -> f64 {
    tail_and_slope(t, freedom).0
}

/// The tail, and t times the density.
fn tail_and_slope(t: f64, freedom: f64) -> (f64, f64) {
    let freedom = freedom.min(MOST_FREEDOM);
    let (a, ratio) = (freedom / 2.0, t * t / freedom);
    if ratio == f64::INFINITY {
        return (0.0, 0.0);
    }
    // Half the incomplete beta function I_x(a, ½), from whichever side converges.
    let x = 1.0 / (1.0 + ratio);
    let ln_beta = libm::lgamma(a) + libm::lgamma(0.5) - libm::lgamma(a + 0.5);
    let front = exp(-(a + 0.5) * ln_1p(ratio) + 0.5 * ln(ratio) - ln_beta);
    let tail = if x < (a + 1.0) / (a + 2.5) {
        0.5 * front * beta_fraction(a, 0.5, x) / a
    } else {
        0.5 - front * beta_fraction(0.5, a, ratio * x)
    };
    (tail, front)
}

/// The t that is passed with probability `tail`, which is at most ½.
pub fn student_quantile(tail: f64, freedom: f64) -> f64 {
    // Newton's method. The tail's logarithm is concave in that of t, so any start will do.
    let mut t = (-2.0 * ln(tail)).sqrt();
    for _ in 0..60 {
        let (here, slope) = tail_and_slope(t, freedom);
        let step = ln(here / tail) * here / slope;
        if !step.is_finite() {
            break;
        }
        t *= exp(step);
        if step.abs() < 1e-8 {
            break;
        }
    }
    t
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        let table = [
            (0.025, 1.0, 12.7062),
            (0.025, 5.0, 2.5706),
            (0.025, 1e9, 1.96),
            (0.25, 2.0, 0.8165),
            (0.0005, 2.0, 31.5991),
            (0.0005, 30.0, 3.646),
            (1e-9, 1e9, 5.9978),
            (0.5, 3.0, 0.0),
        ];
        for (tail, freedom, expected) in table {
            assert!(
                (student_quantile(tail, freedom) - expected).abs() < 1e-4,
                "{tail} {freedom}"
            );
        }
    }
}
