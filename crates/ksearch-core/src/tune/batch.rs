//! The one constant of `scan` and `bisect`, from their exact errors.

use super::Tuned;
use crate::estimate::{Effort, ln_bound, of_fixed_length};
use crate::exact::Probability;
use crate::math::{ln, log10, pow};
use crate::{Error, Family, Problem, Seed, Solver, Walk};

/// The paper's own, which its proof shows to be enough, and one that is of no use.
const RANGE: (f64, f64) = (0.001, 2.0);
/// With more elements than this, secrets take long to draw and differ little.
const MANY_ELEMENTS: u64 = 4096;

/// The least `batch` found whose mean error over `family` is at most δ, or without one, whose
/// bound for every secret is.
pub(super) fn least(
    problem: &Problem,
    solver: Solver,
    family: Option<&Family>,
) -> Result<Tuned, Error> {
    let ln_delta = ln(problem.delta());
    // The margin, in halves of the sample's interval, leaves room for a row's own sample of 32.
    let (secrets, margin) = if problem.k() > MANY_ELEMENTS {
        (32, 2.5)
    } else {
        (128, 5.0)
    };
    let assess = |batch: f64| {
        let solver = solver.with_constant("batch", batch)?;
        let (mut ln_error, mut sampled) = (ln_bound(problem, solver), 0);
        let mut ln_limit = ln_error;
        if let Some(family) = family.filter(|_| ln_error > ln_delta)
            && let Some(mean) = of_fixed_length(
                problem,
                solver,
                family,
                Seed::new(1),
                Effort::Beside(4 * secrets),
            )?
            && mean.is_settled
        {
            (ln_error, sampled) = (mean.ln.value, secrets);
            ln_limit = mean
                .ln
                .high
                .max(ln_error + margin * (mean.ln.high - ln_error));
        }
        let tuned = Tuned {
            solver,
            walk: Walk::default(),
            queries: solver.expected_cost(problem)?.queries,
            error: Probability::from_ln(ln_error),
            secrets: sampled,
        };
        Ok::<_, Error>((ln_limit <= ln_delta).then_some(tuned))
    };
    let ((mut low, mut high), mut best) = (RANGE, None);
    while let Some(middle) = between(low, high) {
        match assess(middle) {
            Ok(None) => low = middle,
            Ok(found) => (high, best) = (middle, found),
            Err(Error::Batch(_)) => high = middle,
            Err(error) => return Err(error),
        }
    }
    best.map_or_else(|| assess(RANGE.1)?.ok_or(Error::Untunable), Ok)
}

/// The geometric mean to three digits, if that lies between the two.
fn between(low: f64, high: f64) -> Option<f64> {
    let middle = (low * high).sqrt();
    let scale = pow(10.0, 2.0 - log10(middle).floor());
    Some((middle * scale).round() / scale).filter(|&it| low < it && it < high)
}
