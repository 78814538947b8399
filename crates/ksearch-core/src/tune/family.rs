use super::goal::{self, Goal};
use super::proven::SEARCH_ELEMENTS;
use super::search::{cheapest, of_length};
use super::{Tuned, proven};
use crate::exact::chain::Chain;
use crate::exact::{bound, spaced_elements};
use crate::math::{ln, square};
use crate::stats::{ln_add, ln_any_of, ln_either};
use crate::{Error, Family, Problem, Secret, Solver, Walk};

/// The search follows this many elements of each secret.
const ELEMENTS: u64 = 16;
/// Batches that need a walk this many times as long as the proven one are too small to be of use.
const LONGEST: u64 = 8;

/// The cheapest constants found whose mean error over `family` is at most δ.
///
/// The search uses the exact error on a few secrets. Its answer must then pass a test on fresh
/// ones, which is wrong at most 0.5% of the time on any family. If nothing cheaper than the answer
/// of [`proven()`] passes, that answer is returned. `progress` receives the share of the work that
/// is done.
///
/// # Errors
/// If the family has no secrets of this size, or as [`proven()`].
pub fn for_family(
    problem: &Problem,
    family: &Family,
    mut progress: impl FnMut(f64),
) -> Result<Tuned, Error> {
    family.validate(problem)?;
    let fallback = proven(problem, |_| {})?;
    let longest = LONGEST * fallback.walk.length(problem)?;
    // A small δ or a large n means long walks with many live states, so fewer are followed.
    let shortness = (10.0 / -ln(problem.delta())).min(16.0 / problem.height() as f64);
    let walks = (96.0 * square(shortness.min(2.0))) as u64;
    let count = (walks.max(ELEMENTS) / ELEMENTS.min(problem.k())).max(1);
    goal::certified(problem, family, fallback, |goal| {
        let secrets = (0..count).map(|index| family.draw(problem, goal.seed.child(index)));
        let secrets = secrets.collect::<Result<Vec<_>, _>>()?;
        let shortest = |walk, most| shortest(goal, &secrets, walk, most, longest);
        Ok(cheapest(problem, Some(fallback), &mut progress, shortest))
    })
}

/// The first length that meets the goal on these `secrets`, if it takes under `most_queries`.
fn shortest(
    goal: &Goal,
    secrets: &[Secret],
    walk: Walk,
    most_queries: f64,
    longest: u64,
) -> Option<Tuned> {
    let problem = goal.problem;
    let plan = &walk.plan(problem).ok()?;
    let (k, height, count) = (problem.k(), problem.height(), secrets.len() as f64);
    let mut chains = Vec::new();
    for (index, secret) in secrets.iter().enumerate() {
        let elements = spaced_elements(k, ELEMENTS, (index as f64 + 0.5) / count);
        chains.extend(elements.map(|t| Chain::near_delta(*plan, secret, t)));
    }
    let steps = spaced_elements(k, SEARCH_ELEMENTS, 0.5).map(|t| bound::wrong_step(plan, t));
    let wrong_steps: Vec<_> = steps.collect();
    for length in height.max(2) - 1..=longest {
        let ln_mean = ln_mean_within_delta(problem, &mut chains, length);
        let paces = Vec::from_iter(chains.iter().map_while(Chain::queries_per_step));
        let queries = (k * length) as f64 * paces.iter().sum::<f64>() / paces.len() as f64;
        if queries >= most_queries {
            break;
        }
        if let Some(ln_mean) = ln_mean {
            let ln_bound = bound::ln_bound(wrong_steps.iter().copied(), length, height);
            let ln_bound = ln_any_of(k as f64 / wrong_steps.len() as f64, ln_bound);
            let solver = Solver::Walk(of_length(problem, walk, length).ok()?);
            if goal.is_met(solver, ln_mean, ln_bound) {
                return Some(Tuned::new(solver, queries, ln_mean));
            }
        }
    }
    None
}

/// The mean error of the secrets that have these `chains`. Once that passes δ, no further chain is followed.
fn ln_mean_within_delta(problem: &Problem, chains: &mut [Chain], length: u64) -> Option<f64> {
    let elements = ELEMENTS.min(problem.k());
    let copies = problem.k() as f64 / elements as f64;
    let secrets = chains.len() as u64 / elements;
    let (ln_most, mut ln_sum) = (ln(problem.delta() * secrets as f64), f64::NEG_INFINITY);
    for of_secret in chains.chunks_mut(elements as usize) {
        let (ln_earlier, mut ln_error) = (ln_sum, f64::NEG_INFINITY);
        for chain in of_secret {
            chain.walk_to(length);
            ln_error = ln_either(ln_error, ln_any_of(copies, chain.ln_failure_at_most()));
            ln_sum = Some(ln_add(ln_earlier, ln_error)).filter(|&it| it <= ln_most)?;
        }
    }
    Some(ln_sum - ln(secrets as f64))
}
