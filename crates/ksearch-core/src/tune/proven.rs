use super::Tuned;
use super::search::{Candidate, cheapest};
use crate::exact::{self, bound, spaced_elements};
use crate::math::ln;
use crate::solver::WalkPlan;
use crate::{Error, Problem};

/// The search looks at this many elements. The answer is then checked on all of them.
const SEARCH_ELEMENTS: u64 = 32;
const MAX_SPARE_STEPS: u64 = 1 << 20;

/// The cheapest constants found whose error is proven to be at most δ on every secret.
///
/// `progress` receives the share of the work that is done.
///
/// # Errors
/// If every walk that reaches δ is past the limit on batches.
pub fn proven(problem: &Problem, mut progress: impl FnMut(f64)) -> Result<Tuned, Error> {
    let sampled = |plan: &WalkPlan, _| shortest(plan, SEARCH_ELEMENTS);
    let best = cheapest(problem, f64::INFINITY, &mut progress, sampled).ok_or(Error::Untunable)?;
    let (length, queries) =
        shortest(&best.walk(problem)?.plan(problem)?, problem.k()).ok_or(Error::Untunable)?;
    let walk = Candidate { length, ..best }.walk(problem)?;
    Ok(Tuned {
        solver: crate::Solver::Walk(walk),
        walk,
        queries,
        error: exact::failure_bound(problem, &walk)?,
        secrets: 0,
    })
}

fn shortest(plan: &WalkPlan, elements: u64) -> Option<(u64, f64)> {
    let (k, height) = (plan.problem.k(), plan.problem.height());
    let wrong_steps: Vec<_> = spaced_elements(k, elements, 0.5)
        .map(|t| bound::wrong_step(plan, t))
        .collect();
    let ln_target = ln(plan.problem.delta()) - ln(k as f64 / wrong_steps.len() as f64);
    // Each wrong step takes two more to mend, so an odd spare step is of no use.
    let length = |mistakes: u64| (height + 2 * mistakes).max(1);
    let reaches = |mistakes| {
        bound::ln_bound(wrong_steps.iter().copied(), length(mistakes), height) <= ln_target
    };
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
    Some((
        length(high),
        (k * length(high)) as f64 * plan.step_queries(),
    ))
}
