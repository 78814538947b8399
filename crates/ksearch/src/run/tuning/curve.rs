//! The error as a function of the mean queries, near δ: δ·(c + (1 − c)·(q/q*)^−β).
//!
//! q* is the cost at δ, and c is the share of δ that an error takes which the parameter does not
//! govern. The failures of each probe are taken as Poisson counts.

use ksearch_core::math::{exp, hypot, ln};
use ksearch_core::stats::bisect;

use super::result::ProbeResult;

/// The interval of q* has the values whose likelihood is within this of the best.
const NATS: f64 = 2.2;
/// Whole numbers of queries make a true curve jagged: each value's error lies about so many nats off it.
const ROUGHNESS: f64 = 0.25;
/// No cost at δ is known to less than this share.
const LEAST_MARGIN: f64 = 0.015;
/// Beside a probe, the curve counts as this many failures.
const CURVE_WEIGHT: f64 = 25.0;
const EXPONENTS: [f64; 2] = [0.5, 300.0];
const FIXED_SHARES: [f64; 10] = [0.0, 0.1, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97];

pub struct Curve {
    probes: Vec<ProbeResult>,
    delta: f64,
    best: Fit,
}

#[derive(Clone, Copy)]
struct Fit {
    ln_cost: f64,
    exponent: f64,
    fixed_share: f64,
    /// How far its log-likelihood is under that of a curve through every probe.
    misfit: f64,
}

impl Curve {
    /// The `probes` ascend in cost. There is no curve unless they enclose δ.
    pub fn through(mut probes: Vec<ProbeResult>, delta: f64) -> Option<Self> {
        let (first, last) = (probes.first()?, probes.last()?);
        if first.error() <= delta
            || probes.iter().all(|it| it.error() > delta)
            || first.queries.value <= 0.0
        {
            return None;
        }
        let (low, high) = (ln(first.queries.value), ln(last.queries.value));
        for probe in &mut probes {
            let weight = 1.0 / (1.0 + probe.failures * ROUGHNESS * ROUGHNESS);
            (probe.failures, probe.trials) = (weight * probe.failures, weight * probe.trials);
        }
        let best = best_between(low, high, |ln_cost| fit_at(&probes, delta, ln_cost));
        Some(Self {
            probes,
            delta,
            best,
        })
    }

    /// An error that a count confirms quickly: 0.6δ, or more beside a fixed error.
    pub fn comfortable_error(&self) -> f64 {
        self.delta * (0.35 + 0.65 * self.best.fixed_share).clamp(0.6, 0.9)
    }

    /// The error of a probe, drawn towards the curve unless the two plainly disagree.
    pub fn smoothed_error(&self, probe: &ProbeResult) -> f64 {
        let fitted = self.best.error_at(probe, self.delta);
        match misfit(probe, fitted) < 2.0 * NATS {
            true => (probe.failures + CURVE_WEIGHT) / (probe.trials + CURVE_WEIGHT / fitted),
            false => probe.error(),
        }
    }

    /// q*, and the ends of its 95% interval.
    pub fn cost_at_delta(&self) -> [f64; 3] {
        let (ln_cost, misfit) = (self.best.ln_cost, self.best.misfit);
        // Probes that scatter more than counts do show that the curve is jagged.
        let dispersion = f64::max(1.0, 2.0 * misfit / (self.probes.len().max(4) - 2) as f64);
        let distance = |it: &&ProbeResult| (ln(it.queries.value) - ln_cost).abs();
        let nearest = self
            .probes
            .iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let of_mean = nearest.map_or(0.0, |it| ln(it.queries.high / it.queries.value));
        [0.0, -1.0, 1.0].map(|side: f64| {
            let is_inside = |reach: f64| {
                fit_at(&self.probes, self.delta, ln_cost + side * reach).misfit
                    <= misfit + NATS * dispersion
            };
            exp(ln_cost + side * hypot(bisect(0.0, 2.0, is_inside), hypot(of_mean, LEAST_MARGIN)))
        })
    }
}

impl Fit {
    fn error_at(self, probe: &ProbeResult, delta: f64) -> f64 {
        let governed = exp(self.exponent * (self.ln_cost - ln(probe.queries.value)));
        (delta * (self.fixed_share + (1.0 - self.fixed_share) * governed)).clamp(1e-300, 1.0)
    }
}

/// How far the log-likelihood of a probe at this `error` is under that at its own.
fn misfit(probe: &ProbeResult, error: f64) -> f64 {
    let expected = error * probe.trials;
    expected - probe.failures + probe.failures * ln(probe.failures.max(1e-9) / expected)
}

/// The likeliest curve with this cost at δ.
fn fit_at(probes: &[ProbeResult], delta: f64, ln_cost: f64) -> Fit {
    let with = |fixed_share, exponent| {
        let mut fit = Fit {
            ln_cost,
            exponent,
            fixed_share,
            misfit: 0.0,
        };
        fit.misfit = probes
            .iter()
            .map(|it| misfit(it, fit.error_at(it, delta)))
            .sum();
        fit
    };
    let [low, high] = EXPONENTS.map(ln);
    let fits = FIXED_SHARES.map(|share| best_between(low, high, |it| with(share, exp(it))));
    fits.into_iter().fold(fits[0], better)
}

fn better(a: Fit, b: Fit) -> Fit {
    if b.misfit < a.misfit { b } else { a }
}

/// By golden-section search.
fn best_between(mut outer: f64, mut other: f64, fit: impl Fn(f64) -> Fit) -> Fit {
    const SHARE: f64 = 0.381_966;
    let mut inner = outer + SHARE * (other - outer);
    let mut best = fit(inner);
    for _ in 0..15 {
        let next = inner + SHARE * (other - inner);
        match fit(next) {
            found if found.misfit < best.misfit => (outer, inner, best) = (inner, next, found),
            _ => (outer, other) = (next, outer),
        }
    }
    best
}
