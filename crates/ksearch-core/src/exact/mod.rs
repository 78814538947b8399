//! The probability that the paper's walk fails, computed and not simulated.

pub(crate) mod bound;
pub(crate) mod chain;
mod tiny;

use std::f64::consts::LN_10;
use std::fmt;

use self::chain::Chain;
use crate::math::{exp, ln, pow, square};
use crate::solver::WalkPlan;
use crate::stats::{ln_any_of, ln_either};
use crate::{Error, Problem, Secret, Walk};

/// The largest k·m²·⌈lg n⌉ that [`failure`] takes on, for a walk of m steps.
pub(crate) const MAX_SIZE: f64 = 3e9;
/// What is set aside for one element must be under e^-21 ≈ 1e-9 of the answer so far.
const LN_TOLERANCE: f64 = -21.0;

/// A probability, held as its logarithm so that values like 1e-1000 survive.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Probability {
    pub(crate) ln: f64,
}

impl Probability {
    pub(crate) fn from_ln(ln: f64) -> Self {
        Self { ln }
    }

    /// The logarithm to base 10, or `None` if the probability is exactly 0.
    pub fn log10(self) -> Option<f64> {
        self.ln.is_finite().then_some(self.ln / LN_10)
    }

    /// The probability as a float, which is 0 below about 1e-308.
    pub fn value(self) -> f64 {
        exp(self.ln)
    }
}

/// Scientific notation, with 6 decimals unless a precision is given.
impl fmt::Display for Probability {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(log10) = self.log10() else {
            return formatter.write_str("0");
        };
        let decimals = formatter.precision().unwrap_or(6);
        let mut exponent = log10.floor();
        if format!("{:.decimals$}", pow(10f64, log10 - exponent)).starts_with("10") {
            exponent += 1.0;
        }
        write!(
            formatter,
            "{:.decimals$}e{}",
            pow(10f64, log10 - exponent).max(1.0),
            exponent as i64
        )
    }
}

/// The probability that `walk` does not return `secret`.
///
/// Paths too unlikely to matter are not followed. Their total is tracked, and stays below 1e-9 of
/// the answer for each element.
///
/// # Errors
/// If the walk is past its limits, or k·m²·⌈lg n⌉ is above 3e9 for its length m.
pub fn failure(problem: &Problem, walk: &Walk, secret: &Secret) -> Result<Probability, Error> {
    failure_of(
        problem,
        walk,
        secret,
        &(1..=problem.k()).collect::<Vec<_>>(),
    )
}

/// The probability that `walk` misses the `t`-th smallest element, which Lemma 17 bounds.
/// `t` is held between 1 and k.
///
/// # Errors
/// As [`failure`].
pub fn element_failure(
    problem: &Problem,
    walk: &Walk,
    secret: &Secret,
    t: u64,
) -> Result<Probability, Error> {
    failure_of(problem, walk, secret, &[t.clamp(1, problem.k())])
}

fn failure_of(
    problem: &Problem,
    walk: &Walk,
    secret: &Secret,
    elements: &[u64],
) -> Result<Probability, Error> {
    secret.fits(problem)?;
    let plan = walk.plan(problem)?;
    let size = size(elements.len() as u64, &plan);
    if size > MAX_SIZE {
        return Err(Error::ExactSize {
            size,
            limit: MAX_SIZE,
        });
    }
    let once: Vec<_> = elements.iter().map(|&t| (t, 1.0)).collect();
    Ok(Probability::from_ln(ln_failure_of(
        plan,
        secret,
        &once,
        LN_TOLERANCE,
    )))
}

/// About the work of following the walks for this many elements.
pub(crate) fn size(elements: u64, plan: &WalkPlan) -> f64 {
    elements as f64 * square(plan.length as f64) * plan.problem.height() as f64
}

/// ln P[the walk misses any of the ascending `elements`], each of which stands for so many.
pub(crate) fn ln_failure_of(
    plan: WalkPlan,
    secret: &Secret,
    elements: &[(u64, f64)],
    ln_tolerance: f64,
) -> f64 {
    // The middle elements fail most, and once they are known the others need less care.
    let (lower, upper) = elements.split_at(elements.len().saturating_sub(1) / 2);
    upper
        .iter()
        .chain(lower.iter().rev())
        .fold(f64::NEG_INFINITY, |total, &(t, copies)| {
            let ln_each = ln_element_failure(plan, secret, t, total, ln_tolerance - ln(copies));
            ln_either(total, ln_any_of(copies, ln_each))
        })
}

fn ln_element_failure(
    plan: WalkPlan,
    secret: &Secret,
    t: u64,
    ln_total: f64,
    ln_tolerance: f64,
) -> f64 {
    let wrong_step = bound::wrong_step(&plan, t);
    let ln_bound = bound::ln_element_bound(wrong_step, plan.length, plan.problem.height());
    if ln_bound <= ln_total + ln_tolerance {
        return f64::NEG_INFINITY;
    }
    // Many small flows are set aside, so each must be well under the tolerance.
    let ln_margin = ln_tolerance - 9.0;
    let mut ln_cutoff = ln_margin
        + if ln_total.is_finite() {
            ln_total
        } else {
            ln_bound
        };
    loop {
        let mut chain = Chain::new(plan, secret, t, ln_cutoff);
        chain.walk_to(plan.length);
        let ln_answer = chain.ln_failure().max(ln_total);
        if chain.ln_set_aside() <= ln_answer + ln_tolerance {
            return chain.ln_failure();
        }
        ln_cutoff = if ln_answer.is_finite() {
            ln_answer.min(ln_cutoff)
        } else {
            1.3 * ln_cutoff
        };
        ln_cutoff += ln_margin;
    }
}

/// An upper bound on the probability that `walk` fails, for every secret at once.
///
/// If each step for an element goes the right way with probability at least p, then m steps fail
/// with probability at most P[Binomial(m, p) < (m + ⌈lg n⌉)/2].
///
/// # Errors
/// If the walk is past its limits.
pub fn failure_bound(problem: &Problem, walk: &Walk) -> Result<Probability, Error> {
    Ok(Probability::from_ln(ln_failure_bound(&walk.plan(problem)?)))
}

pub(crate) fn ln_failure_bound(plan: &WalkPlan) -> f64 {
    let wrong_steps = (1..=plan.problem.k()).map(|t| bound::wrong_step(plan, t));
    bound::ln_bound(wrong_steps, plan.length, plan.problem.height())
}

/// The most that one step of `walk` goes the wrong way, over all elements, nodes and secrets.
///
/// # Errors
/// If the walk is past its limits.
pub fn step_error(problem: &Problem, walk: &Walk) -> Result<f64, Error> {
    let plan = walk.plan(problem)?;
    Ok((1..=problem.k())
        .map(|t| bound::wrong_step(&plan, t).heads())
        .fold(0.0, f64::max))
}

/// At most `count` elements of 1..=k, evenly spaced. `phase` in [0, 1) shifts them.
pub(crate) fn spaced_elements(k: u64, count: u64, phase: f64) -> impl Iterator<Item = u64> {
    let count = count.min(k);
    (0..count).map(move |index| (index * k + (phase * k as f64) as u64) / count + 1)
}
