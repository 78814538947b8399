//! The best measurement of a cell's error. docs/error-rates.md has the methods.

use std::f64::consts::LN_10;

use ksearch_core::estimate::{Effort, LnEstimate, Scorer, of_fixed_length};
use ksearch_core::math::{exp, ln};
use ksearch_core::stats::{Coin, Interval};
use ksearch_core::{Problem, Solver};

use super::measured::Measured;
use crate::cell::EndedBy;
use crate::estimate::Estimate;
use crate::text::counted;
use crate::text::number::power_of_ten;

/// The chance that the counted failures contradict a right estimate, on either side.
const FALSE_ALARM: f64 = 1e-6;
/// Scores are floats, which lose their digits under this.
const LEAST_SCORE: f64 = 1e-280;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorMethod {
    Exact,
    Posterior,
    Counted,
}

impl ErrorMethod {
    pub const ALL: [Self; 3] = [Self::Exact, Self::Posterior, Self::Counted];

    pub fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Posterior => "posterior",
            Self::Counted => "counted",
        }
    }
}

pub struct ErrorRate {
    pub method: ErrorMethod,
    pub log10: Estimate,
    /// Set if an estimate was dropped because the counted failures contradict it.
    pub warning: Option<String>,
}

pub fn counted_interval(it: &Measured) -> Interval {
    match it.ended_by {
        EndedBy::MaxFailures => Interval::stopped_at_failure(it.tally.failures, it.tally.trials),
        _ => Interval::clopper_pearson(it.tally.failures, it.tally.trials),
    }
}

impl ErrorRate {
    pub fn of(it: &Measured) -> Self {
        let (failures, trials) = (it.tally.failures, it.tally.trials);
        let interval = counted_interval(it);
        let by_count = LnEstimate {
            value: ln(failures as f64 / trials as f64),
            low: ln(interval.low),
            high: ln(interval.high),
        };
        let counted_rate = Self::new(ErrorMethod::Counted, by_count);
        let Some((method, estimate)) = estimate(it) else {
            return counted_rate;
        };
        // A bound that is all that is known may say less than the count.
        if estimate.low == f64::NEG_INFINITY && estimate.high > by_count.high {
            return counted_rate;
        }
        let rate = Self::new(method, estimate);
        if agrees(estimate, failures, trials) {
            return rate;
        }
        let warning = format!(
            "warning: the counted failures disagree with the {} estimate of {}, so the count is used: {} in {} for {}",
            method.name(),
            power_of_ten(rate.log10.value),
            counted(failures, "failure"),
            counted(trials, "trial"),
            it.cell.describe()
        );
        Self {
            warning: Some(warning),
            ..counted_rate
        }
    }

    fn new(method: ErrorMethod, LnEstimate { value, low, high }: LnEstimate) -> Self {
        let log10 = Estimate {
            value: value / LN_10,
            low: low / LN_10,
            high: high / LN_10,
        };
        Self {
            method,
            log10,
            warning: None,
        }
    }
}

fn estimate(it: &Measured) -> Option<(ErrorMethod, LnEstimate)> {
    match it.solver {
        Some(solver) if solver.is_from_paper() => Some((ErrorMethod::Exact, exact(it, solver)?)),
        _ => Some((ErrorMethod::Posterior, posterior(it)?)),
    }
}

fn exact(it: &Measured, solver: Solver) -> Option<LnEstimate> {
    if it.is_hurried || may_run_out(solver, it.problem(), it.cell.point.budget) {
        return None;
    }
    let (secrets, effort) = (
        it.cell.secret_seed(it.settings),
        Effort::Beside(it.settings.trials),
    );
    of_fixed_length(
        it.problem(),
        solver,
        it.cell.point.family(),
        secrets,
        effort,
    )
    .ok()?
}

/// The cost of the paper's solvers is also the most that they can spend.
fn may_run_out(solver: Solver, problem: &Problem, budget: Option<u64>) -> bool {
    budget.is_some_and(|budget| {
        solver
            .expected_cost(problem)
            .is_ok_and(|cost| cost.queries > budget as f64)
    })
}

fn posterior(it: &Measured) -> Option<LnEstimate> {
    let scores = &it.tally.scores;
    if scores.count < 2 {
        return None;
    }
    let estimate = Scorer::new(it.problem(), it.cell.point.family()).estimate(scores);
    match estimate.value {
        // Someone else's solver may fail on secrets that are too rare to have been drawn.
        f64::NEG_INFINITY => it.solver.map(|_| estimate),
        value if value <= ln(LEAST_SCORE) => None,
        _ if scores.is_spread_out() => Some(estimate),
        _ => {
            let ln_delta = ln(it.problem().delta());
            let is_proven = it.solver?.is_proven() && it.cell.point.budget.is_none();
            (is_proven && estimate.value < ln_delta).then(|| estimate.widened_to(ln_delta))
        }
    }
}

/// Whether some rate in the interval makes so many failures believable.
fn agrees(estimate: LnEstimate, failures: u64, trials: u64) -> bool {
    let [low, high] = [estimate.low, estimate.high].map(|end| Coin::new(exp(end).min(1.0)));
    let are_too_many =
        high.is_some_and(|coin| coin.ln_at_least(trials, failures) < ln(FALSE_ALARM));
    let are_too_few = low.is_some_and(|coin| coin.ln_below(trials, failures + 1) < ln(FALSE_ALARM));
    !are_too_many && !are_too_few
}
