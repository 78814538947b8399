use super::Tuned;
use super::search::{cheapest, of_length};
use crate::exact::{bound, spaced_elements};
use crate::math::ln;
use crate::{Error, Problem, Solver, Walk};

/// The search looks at this many elements. The answer is then checked on all of them.
pub(super) const SEARCH_ELEMENTS: u64 = 32;
const MAX_SPARE_STEPS: u64 = 1 << 20;

/// The cheapest constants found whose error is proven to be at most δ on every secret.
///
/// `progress` receives the share of the work that is done.
///
/// # Errors
/// If every walk that reaches δ is past the limit on batches.
pub fn proven(problem: &Problem, mut progress: impl FnMut(f64)) -> Result<Tuned, Error> {
    let sampled = |walk, _| shortest(problem, walk, SEARCH_ELEMENTS);
    let best = cheapest(problem, None, &mut progress, sampled);
    best.and_then(|best| shortest(problem, best.walk, problem.k()))
        .ok_or(Error::Untunable)
}

fn shortest(problem: &Problem, walk: Walk, elements: u64) -> Option<Tuned> {
    let plan = &walk.plan(problem).ok()?;
    let (k, height) = (plan.problem.k(), plan.problem.height());
    let wrong_steps: Vec<_> = spaced_elements(k, elements, 0.5)
        .map(|t| bound::wrong_step(plan, t))
        .collect();
    let ln_target = ln(plan.problem.delta()) - ln(k as f64 / wrong_steps.len() as f64);
    // Each wrong step takes two more to mend, so an odd spare step is of no use.
    let length = |mistakes: u64| (height + 2 * mistakes).max(1);
    let ln_bound =
        |mistakes| bound::ln_bound(wrong_steps.iter().copied(), length(mistakes), height);
    let reaches = |mistakes| ln_bound(mistakes) <= ln_target;
    let (mut low, mut high) = (0, 0);
    while !reaches(high) {
        (low, high) = (high + 1, 2 * high + 1);
        if high > MAX_SPARE_STEPS {
            return None;
        }
    }
    while low < high {
        let middle = low.midpoint(high);
        if reaches(middle) {
            high = middle
        } else {
            low = middle + 1
        }
    }
    let solver = Solver::Walk(of_length(problem, walk, length(high)).ok()?);
    let queries = (k * length(high)) as f64 * plan.step_queries();
    Some(Tuned::new(solver, queries, ln_bound(high)))
}
