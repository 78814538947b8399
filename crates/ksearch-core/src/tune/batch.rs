//! The one constant of `scan` and `bisect`, from their exact errors.

use super::Tuned;
use super::goal::{self, Goal};
use super::search::to_three_digits;
use crate::estimate::{Effort, ln_bound, of_fixed_length};
use crate::math::ln;
use crate::{Error, Family, Problem, Solver};

/// A batch of one query at any size, and the paper's own, which its proof shows to be enough.
const RANGE: (f64, f64) = (1e-30, 2.0);
/// With more elements than this, secrets take long to draw and differ little.
const MANY_ELEMENTS: u64 = 4096;

/// The least `batch` found whose mean error over `family` is at most δ, or without one, whose
/// bound for every secret is.
pub(super) fn least(
    problem: &Problem,
    solver: Solver,
    family: Option<&Family>,
) -> Result<Tuned, Error> {
    let is_proven =
        |solver| Ok(Some(ln_bound(problem, solver)).filter(|&it| it <= ln(problem.delta())));
    let proven = cheapest(problem, solver, is_proven)?.ok_or(Error::Untunable)?;
    let Some(family) = family else {
        return Ok(proven);
    };
    let secrets = if problem.k() > MANY_ELEMENTS { 32 } else { 128 };
    goal::certified(problem, family, proven, |goal: &Goal| {
        cheapest(problem, solver, |solver| {
            let mean = of_fixed_length(problem, solver, family, goal.seed, Effort::Only(secrets))?;
            let ln_mean = mean.map_or(0.0, |it| it.ln.value);
            Ok(goal
                .is_met(solver, ln_mean, ln_bound(problem, solver))
                .then_some(ln_mean))
        })
    })
}

/// `ln_error` gives the error of a solver that is good enough, and `None` for any other.
fn cheapest(
    problem: &Problem,
    solver: Solver,
    ln_error: impl Fn(Solver) -> Result<Option<f64>, Error>,
) -> Result<Option<Tuned>, Error> {
    let mut best: Option<Tuned> = None;
    let mut is_enough = |batch: f64| {
        let solver = solver.with_constant("batch", batch)?;
        let queries = match solver.expected_cost(problem) {
            Err(Error::Batch(_)) => return Ok(true),
            cost => cost?.queries,
        };
        if best.is_none_or(|best| queries < best.queries) {
            let Some(ln_error) = ln_error(solver)? else {
                return Ok(false);
            };
            best = Some(Tuned::new(solver, queries, ln_error));
        }
        Ok::<_, Error>(true)
    };
    let (mut low, mut high) = RANGE;
    is_enough(high)?;
    // Most answers lie near the paper's constant, so the search begins there.
    let mut middle = 0.5;
    while low < middle && middle < high {
        match is_enough(middle)? {
            true => high = middle,
            false => low = middle,
        }
        middle = to_three_digits((low * high).sqrt().max(high / 8.0));
    }
    let cost = solver.with_constant("batch", high)?.expected_cost(problem);
    let size = cost.map_or(f64::INFINITY, |it| it.queries / it.rounds);
    // The error of a small batch is jagged in its size, so a few smaller ones are tried too.
    for fewer in (1..=12)
        .map(f64::from)
        .filter(|it| (0.01 * size..size).contains(it))
    {
        is_enough(to_three_digits(high * (1.0 - (fewer - 0.5) / size)))?;
    }
    Ok(best)
}
