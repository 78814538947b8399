//! The error of the paper's solvers on a family: the exact error of each secret, averaged.

use rustc_hash::FxHashMap;

use super::elements;
use super::estimated::{EstimatedError, HEAVIEST_SHARE, LnEstimate};
use super::scores::Scores;
use crate::exact;
use crate::math::{ln, square};
use crate::solver::WalkPlan;
use crate::stats::{ln_add, ln_any_of, ln_either};
use crate::{Error, Family, PositionEstimator, Problem, Secret, Seed, Solver};

/// With more elements than this, a sample stands for the rest.
const MOST_ELEMENTS: u64 = 256;
/// With more levels than this, Hoeffding's inequality stands in for the exact tails of the bound.
const MOST_LEVELS: u64 = 8192;
/// A failure this near to certain needs no more terms.
const LN_CERTAIN: f64 = -1e-15;
const FEWEST_SECRETS: u64 = 6;
/// A list is averaged whole if that takes no more than this many times the work of a sample.
const WHOLE_LIST: u64 = 16;
/// What a walk's analysis may set aside, as a share of its answer.
const LN_TOLERANCE: f64 = -11.0;

/// How much work the average may take.
#[derive(Clone, Copy, Debug)]
pub enum Effort {
    /// A small share of what this many trials take.
    Beside(u64),
    /// A few seconds.
    Alone,
}

impl Effort {
    fn most_secrets(self) -> u64 {
        match self {
            Self::Beside(trials) => (trials / 4).clamp(32, 128),
            Self::Alone => 512,
        }
    }

    /// How many secrets a walk is analysed on, if any. The work for one is about its `size`.
    fn secrets_for_walk(self, plan: &WalkPlan, ln_bound: f64, fewest: u64) -> Option<u64> {
        let (k, height) = (
            plan.problem.k().min(MOST_ELEMENTS),
            plan.problem.height().max(1),
        );
        let size = exact::size(k, plan);
        // Far under δ the bound says all that matters, so only a quick analysis is made.
        let is_moot = ln_bound < ln(plan.problem.delta()) - 14.0;
        let (affordable, limit) = match self {
            Self::Beside(_) if is_moot => (2e7 / size, 2e7),
            Self::Beside(_) => (30_000.0 / (plan.length * height) as f64, exact::MAX_SIZE),
            Self::Alone => (exact::MAX_SIZE / size, fewest as f64 * exact::MAX_SIZE),
        };
        (fewest as f64 * size <= limit)
            .then(|| (affordable as u64).clamp(fewest, self.most_secrets()))
    }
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
    let listed = family.listed().filter(|_| problem.k() <= MOST_ELEMENTS);
    let fewest = listed.map_or(FEWEST_SECRETS, |count| count.min(FEWEST_SECRETS));
    let secrets = match &analysis.method {
        Method::Walk(plan) => effort.secrets_for_walk(plan, ln_bound, fewest),
        _ => Some(effort.most_secrets()),
    };
    let Some(secrets) = secrets else {
        return Ok(Some(EstimatedError::settled(LnEstimate {
            value: ln_bound,
            low: f64::NEG_INFINITY,
            high: ln_bound,
        })));
    };
    if let Some(count) = listed.filter(|&count| count <= WHOLE_LIST * secrets) {
        let mut ln_sum = f64::NEG_INFINITY;
        for index in 0..count {
            ln_sum = ln_add(
                ln_sum,
                analysis.ln_failure(&family.listed_secret(problem, index)?, 0.5),
            );
        }
        let value = (ln_sum - ln(count as f64)).min(0.0);
        return Ok(Some(EstimatedError::settled(LnEstimate {
            value,
            low: value,
            high: value,
        })));
    }
    let mut scores = Scores::default();
    for index in 0..secrets {
        let phase = (index as f64 + 0.5) / secrets as f64;
        scores.add(analysis.ln_failure(&family.draw(problem, seed.child(index))?, phase));
    }
    let is_even = scores.heaviest_share() <= (2.5 / secrets as f64).max(HEAVIEST_SHARE);
    let measurement = if is_even {
        EstimatedError {
            is_sampled: true,
            ..EstimatedError::settled(scores.estimate())
        }
    } else {
        EstimatedError::unsettled(scores.ln_mean().min(0.0))
    };
    Ok(Some(measurement.at_most(ln_bound)))
}

/// The logarithm of a bound on the error for every secret. It is 0 for a solver that has none.
pub fn ln_bound(problem: &Problem, solver: Solver) -> f64 {
    let analysis = Analysis::of(problem, solver).ok().flatten();
    analysis.map_or(0.0, |mut it| it.ln_bound())
}

enum Method {
    Walk(WalkPlan),
    Scan(PositionEstimator),
    Bisect(PositionEstimator),
}

struct Analysis {
    problem: Problem,
    method: Method,
    /// ln P[a batch at a level misplaces element t], by level and t.
    mistakes: FxHashMap<(u64, u64), f64>,
}

impl Analysis {
    fn of(problem: &Problem, solver: Solver) -> Result<Option<Self>, Error> {
        let method = match solver {
            Solver::Paper(paper) => return Self::of(problem, paper.choice(problem)),
            Solver::Walk(walk) => Method::Walk(walk.plan(problem)?),
            Solver::Scan(scan) => Method::Scan(scan.estimator(problem)?),
            Solver::Bisect(bisect) => Method::Bisect(bisect.estimator(problem)?),
            _ => return Ok(None),
        };
        Ok(Some(Self {
            problem: *problem,
            method,
            mistakes: FxHashMap::default(),
        }))
    }

    fn ln_mistake(&mut self, estimator: PositionEstimator, level: u64, t: u64) -> f64 {
        let mistake = || estimator.ln_verdicts(level, t)[usize::from(level < t)];
        *self.mistakes.entry((level, t)).or_insert_with(mistake)
    }

    /// The bound for every secret.
    fn ln_bound(&mut self) -> f64 {
        let problem = self.problem;
        let (estimator, ln_estimates) = match self.method {
            Method::Walk(plan) => return exact::ln_failure_bound(&plan),
            // Each estimate of a scan can err to both sides.
            Method::Scan(estimator) => (estimator, ln(2.0 * problem.n() as f64)),
            Method::Bisect(estimator) => (estimator, ln((problem.k() * problem.height()) as f64)),
        };
        let worst = |t| estimator.ln_verdicts(t - 1, t)[1].max(estimator.ln_verdicts(t, t)[0]);
        let ln_worst = if problem.k() > MOST_LEVELS {
            -2.0 * estimator.queries() as f64 * square(problem.gamma() / problem.k() as f64)
        } else {
            (1..=problem.k())
                .map(worst)
                .fold(f64::NEG_INFINITY, f64::max)
        };
        (ln_worst + ln_estimates).min(0.0)
    }

    /// ln P[the solver fails on `secret`]. `phase` picks the elements, if there are too many.
    fn ln_failure(&mut self, secret: &Secret, phase: f64) -> f64 {
        let elements = || elements::sample(secret, MOST_ELEMENTS, phase);
        match self.method {
            Method::Scan(estimator) => self.ln_scan_failure(estimator, secret),
            Method::Walk(plan) => exact::ln_failure_of(plan, secret, &elements(), LN_TOLERANCE),
            Method::Bisect(estimator) => {
                let each = elements().into_iter().map(|(t, copies)| {
                    ln_any_of(copies, self.ln_bisect_failure(estimator, secret, t))
                });
                each.fold(f64::NEG_INFINITY, ln_either)
            }
        }
    }

    /// A scan is right only if its estimate is right at every point.
    fn ln_scan_failure(&mut self, estimator: PositionEstimator, secret: &Secret) -> f64 {
        let (n, k) = (self.problem.n(), self.problem.k());
        let ends = secret.values().iter().copied().chain([n + 1]);
        let (mut start, mut ln_failure) = (1, f64::NEG_INFINITY);
        for (level, end) in (0..).zip(ends) {
            if end > start && ln_failure < LN_CERTAIN {
                let sides = [level, level + 1]
                    .into_iter()
                    .filter(|t| (1..=k).contains(t));
                let sides = sides.map(|t| self.ln_mistake(estimator, level, t));
                let ln_wrong = sides.fold(f64::NEG_INFINITY, ln_add);
                ln_failure = ln_either(ln_failure, ln_any_of((end - start) as f64, ln_wrong));
            }
            start = end;
        }
        ln_failure
    }

    /// A bisection is right only if it takes every turn towards its element.
    fn ln_bisect_failure(&mut self, estimator: PositionEstimator, secret: &Secret, t: u64) -> f64 {
        let (mut a, mut b) = (1_u64, self.problem.n());
        let mut ln_failure = f64::NEG_INFINITY;
        while a < b {
            let middle = a.midpoint(b);
            let level = secret.position(middle);
            ln_failure = ln_either(ln_failure, self.ln_mistake(estimator, level, t));
            (a, b) = if level >= t {
                (a, middle)
            } else {
                (middle + 1, b)
            };
        }
        ln_failure
    }
}
