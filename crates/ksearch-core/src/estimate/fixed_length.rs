//! The error of the paper's solvers on a family: the exact error of each secret, averaged.

use super::analysis::{Analysis, Method};
use super::certificate::{Certificate, DRAWS_TO_PASS};
use super::elements::{self, MOST_ELEMENTS};
use super::estimated::{EstimatedError, HEAVIEST_SHARE, LnEstimate};
use super::scores::Scores;
use crate::exact;
use crate::math::ln;
use crate::stats::ln_add;
use crate::{Error, Family, Problem, Seed, Solver};

const FEWEST_SECRETS: u64 = 6;
/// A list is averaged whole if that takes no more than this many times the work of a sample.
const WHOLE_LIST: u64 = 16;
/// The chance that a sample's upper limit is under the true mean. The count has the rest of 2.5%.
const MISS: f64 = 0.005;

/// How much work the average may take.
#[derive(Clone, Copy, Debug)]
pub enum Effort {
    /// A small share of what this many trials take.
    Beside(u64),
    /// A few seconds.
    Alone,
    /// So many secrets, and no further draws for the limit.
    Only(u64),
    /// For this one of a tuner's attempts, counted from 0. They share one chance of a wrong limit.
    Attempt(u32),
}

impl Effort {
    fn most_secrets(self) -> u64 {
        match self {
            Self::Beside(trials) => (trials / 4).clamp(32, 128),
            Self::Alone => 512,
            Self::Only(secrets) => secrets,
            Self::Attempt(_) => 32,
        }
    }

    /// How many secrets are analysed, and whether those are all. A walk may be too long for any.
    fn secrets(self, analysis: &Analysis, family: &Family, ln_bound: f64) -> Option<(u64, bool)> {
        let problem = &analysis.problem;
        // A secret with very many elements takes the work of several sampled ones.
        let listed = family.listed(problem);
        let list_work = listed.map_or(u64::MAX, |it| it * problem.k().div_ceil(MOST_ELEMENTS));
        let (fewest, mut sample) = (list_work.min(FEWEST_SECRETS), self.most_secrets());
        if let Method::Walk(plan) = &analysis.method {
            let size = exact::size(problem.k().min(MOST_ELEMENTS), plan);
            // Far under δ the bound says all that matters, so only a quick analysis is made.
            let is_moot = ln_bound < ln(problem.delta()) - 14.0;
            let states = (plan.length * problem.height().max(1)) as f64;
            let (affordable, limit) = match self {
                Self::Alone => (exact::MAX_SIZE / size, fewest as f64 * exact::MAX_SIZE),
                _ if is_moot => (2e7 / size, 2e7),
                _ => (30_000.0 / states, exact::MAX_SIZE),
            };
            sample = (fewest as f64 * size <= limit)
                .then(|| (affordable as u64).clamp(fewest, sample))?;
        }
        let whole = listed.filter(|_| list_work <= WHOLE_LIST * sample);
        Some((whole.unwrap_or(sample), whole.is_some()))
    }
}

/// The share of the bound that a tuner must leave free under δ, for the test to pass with draws to spare.
pub(crate) fn unseen_share(
    problem: &Problem,
    solver: Solver,
    family: &Family,
    ln_bound: f64,
) -> Option<f64> {
    let analysis = Analysis::of(problem, solver).ok()??;
    let (_, is_whole) = Effort::Attempt(0).secrets(&analysis, family, ln_bound)?;
    let draws = Certificate::new(&analysis, ln_bound, MISS).most_draws;
    Some(f64::from(!is_whole) * 1.3 * DRAWS_TO_PASS / draws)
}

/// The error of `solver` on `family`, or `None` unless its length is fixed in advance.
///
/// Secret number i is drawn with child i of `seed`. Where the analysis would take too long, the
/// estimate runs from zero up to the bound for every secret, and its value is that bound.
pub fn of_fixed_length(
    problem: &Problem,
    solver: Solver,
    family: &Family,
    seed: Seed,
    effort: Effort,
) -> Result<Option<EstimatedError>, Error> {
    let Some(mut analysis) = Analysis::of(problem, solver)? else {
        return Ok(None);
    };
    let ln_bound = analysis.ln_bound();
    let exactly = |value, low| {
        EstimatedError::settled(LnEstimate {
            value,
            low,
            high: value,
        })
    };
    let Some((mut secrets, is_whole)) = effort.secrets(&analysis, family, ln_bound) else {
        return Ok(Some(exactly(ln_bound, f64::NEG_INFINITY)));
    };
    if is_whole {
        let mut ln_sum = f64::NEG_INFINITY;
        for index in 0..secrets {
            let secret = family.listed_secret(problem, index)?;
            let ln_error = analysis.ln_failure(&secret, &elements::all(&secret));
            ln_sum = ln_add(ln_sum, ln_error);
        }
        let value = (ln_sum - ln(secrets as f64)).min(0.0);
        return Ok(Some(EstimatedError {
            secrets,
            ..exactly(value, value)
        }));
    }
    let miss = match effort {
        Effort::Attempt(number) => MISS / f64::from(2 << number),
        _ => MISS,
    };
    let mut certificate = Certificate::new(&analysis, ln_bound, miss);
    let mut scores = Scores::default();
    for index in 0..secrets {
        let secret = family.draw(problem, seed.child(index))?;
        let elements = elements::sample(&secret, (index as f64 + 0.5) / secrets as f64);
        let ln_error = analysis.ln_failure(&secret, &elements);
        scores.add(ln_error);
        // Elements that stand for others may come to more than the bound.
        if problem.k() <= MOST_ELEMENTS {
            certificate.add(ln_error);
        }
    }
    if ln_bound > ln(problem.delta()) && !matches!(effort, Effort::Only(_)) {
        let (further, ln_least) = (seed.child(u64::MAX), mean_of(&scores).ln.low);
        secrets += certificate.pursue(&mut analysis, (family, further), ln_least, &mut scores)?;
    }
    Ok(Some(EstimatedError {
        ln_limit: Some(certificate.ln_limit()),
        secrets,
        ..mean_of(&scores).at_most(ln_bound)
    }))
}

fn mean_of(scores: &Scores) -> EstimatedError {
    if scores.heaviest_share() <= (2.5 / scores.count as f64).max(HEAVIEST_SHARE) {
        EstimatedError::settled(scores.estimate())
    } else {
        EstimatedError::unsettled(scores.ln_mean().min(0.0))
    }
}
