//! The exact error of the paper's solvers on one secret, and its bound for every secret.

use rustc_hash::FxHashMap;

use crate::exact::{self, bound, chain::Chain};
use crate::math::{ln, square};
use crate::solver::WalkPlan;
use crate::stats::{ln_add, ln_any_of, ln_either};
use crate::{Error, PositionEstimator, Problem, Secret, Solver};

/// With more levels than this, Hoeffding's inequality stands in for the exact tails of the bound.
const MOST_LEVELS: u64 = 8192;
/// A failure this near to certain needs no more terms.
const LN_CERTAIN: f64 = -1e-15;
/// What a walk's analysis may set aside in all, as a share of its answer.
pub(super) const LN_TOLERANCE: f64 = -5.5;

/// The logarithm of a bound on the error for every secret. It is 0 for a solver that has none.
pub fn ln_bound(problem: &Problem, solver: Solver) -> f64 {
    let analysis = Analysis::of(problem, solver).ok().flatten();
    analysis.map_or(0.0, |it| it.ln_bound())
}

pub(super) enum Method {
    Walk(WalkPlan),
    Scan(PositionEstimator),
    Bisect(PositionEstimator),
}

pub(super) struct Analysis {
    pub problem: Problem,
    pub method: Method,
    /// ln P[a batch at a level misplaces element t], by level and t.
    mistakes: FxHashMap<(u64, u64), f64>,
}

impl Analysis {
    pub fn of(problem: &Problem, solver: Solver) -> Result<Option<Self>, Error> {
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
    pub fn ln_bound(&self) -> f64 {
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

    /// For each element, a bound on the chance of missing it in any secret. Their sum must be under 1.
    pub fn ln_element_bounds(&self) -> Vec<f64> {
        let (k, height) = (self.problem.k(), self.problem.height());
        match &self.method {
            Method::Walk(plan) => (1..=k)
                .map(|t| bound::ln_element_bound(bound::wrong_step(plan, t), plan.length, height))
                .collect(),
            _ => vec![self.ln_bound() - ln(k as f64); k as usize],
        }
    }

    /// ln P[the solver misses element `t` of `secret`], or more by a small share of δ/k.
    pub fn ln_element_failure(&mut self, secret: &Secret, t: u64) -> f64 {
        let Method::Walk(plan) = self.method else {
            return self.ln_failure(secret, &[(t, 1.0)]);
        };
        let mut chain = Chain::near_delta(plan, secret, t);
        chain.walk_to(plan.length);
        chain.ln_failure_at_most()
    }

    /// ln P[the solver misses any of the `elements` of `secret`], each of which stands for so many.
    /// A scan is judged on all of them.
    pub fn ln_failure(&mut self, secret: &Secret, elements: &[(u64, f64)]) -> f64 {
        match self.method {
            Method::Scan(estimator) => self.ln_scan_failure(estimator, secret),
            Method::Walk(plan) => {
                let ln_tolerance = LN_TOLERANCE - ln(elements.len().max(256) as f64);
                exact::ln_failure_of(plan, secret, elements, ln_tolerance)
            }
            Method::Bisect(estimator) => {
                let each = elements.iter().map(|&(t, copies)| {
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
