//! What a search is told, and so how it finds its values.

use ksearch_core::audit::{self, Audited};
use ksearch_core::math::{log2, pow};
use ksearch_core::{Oracle, OracleError, Problem, Secret, SolveError, Solver, Staircase};

use super::detour::{Detour, NothingTestable};
use super::report::{Failure, Findings};
use crate::error::Result;
use crate::note::Note;
use crate::text::number::{grouped, short};

/// By default a search may make this many times its expected queries, plus `SPARE_QUERIES`.
const PATIENCE: f64 = 50.0;
const SPARE_QUERIES: f64 = 10_000.0;
/// An audit with fewer checks at a point than this says what it can miss.
const FEW_CHECKS: u64 = 30;

#[derive(Clone, Copy, Debug)]
pub enum Approach {
    /// k and γ are given. `checks` is as for [`Audited::with_checks`].
    Known {
        problem: Problem,
        solver: Solver,
        checks: Option<u64>,
    },
    /// The rates are not given, and perhaps not the number of steps either.
    Unknown {
        n: u64,
        steps: Option<u64>,
        delta: f64,
        solver: Staircase,
    },
}

impl Approach {
    pub fn solver(&self) -> Solver {
        match *self {
            Self::Known { solver, .. } => solver,
            Self::Unknown { solver, .. } => Solver::Staircase(solver),
        }
    }

    pub(super) fn n(&self) -> u64 {
        match *self {
            Self::Known { problem, .. } => problem.n(),
            Self::Unknown { n, .. } => n,
        }
    }

    pub(super) fn without_audit(mut self) -> Self {
        if let Self::Known { checks, .. } = &mut self {
            *checks = Some(0);
        }
        self
    }

    /// The same for `points` points, with the δ that `change` makes of its own.
    pub(super) fn resized(
        mut self,
        points: u64,
        change: fn(f64) -> f64,
    ) -> Result<Self, SolveError> {
        match &mut self {
            Self::Known { problem, .. } => {
                let delta = change(problem.delta());
                *problem = Problem::new(points, problem.k(), delta, problem.gamma())?;
            }
            Self::Unknown { n, delta, .. } => (*n, *delta) = (points, change(*delta)),
        }
        Ok(self)
    }

    /// The number of elements to find, if it is given.
    pub(super) fn wanted(&self) -> Option<u64> {
        match *self {
            Self::Known { problem, .. } => Some(problem.k()),
            Self::Unknown { steps, .. } => steps,
        }
    }

    /// The same, for an oracle at which a move costs as much as this many `queries`. The paper's
    /// solvers stay as they are.
    pub(super) fn with_switch_cost(mut self, queries: f64) -> Result<Self> {
        match &mut self {
            Self::Unknown { solver, .. } => *solver = solver.with_switch_cost(queries)?,
            Self::Known {
                problem,
                solver: solver @ Solver::Bayes(_),
                ..
            } if queries > 0.0 => {
                *solver = with_cheapest_batch(*solver, problem, queries);
            }
            Self::Known { .. } => {}
        }
        Ok(self)
    }

    pub(super) fn default_budget(&self) -> Result<u128> {
        let queries = match *self {
            Self::Known {
                problem,
                solver,
                checks,
            } => {
                let checks = checks.unwrap_or(0) as f64 * (2 * problem.k() + 2) as f64;
                PATIENCE * solver.expected_cost(&problem)?.queries + checks
            }
            // As if there were as many steps as can be, each of the least size.
            Self::Unknown {
                n,
                steps,
                delta,
                solver,
            } => {
                let most = steps.map_or(1.0 / solver.min_step(steps)?, |steps| steps as f64);
                solver.queries_without_step(steps, delta)?
                    * (most + 1.0)
                    * (1.0 + log2(n as f64) / 8.0)
            }
        };
        Ok((queries + SPARE_QUERIES) as u128)
    }

    /// The expected queries on a real oracle, if that is known, and a line that tells of them.
    pub(super) fn forecast(&self) -> Result<(Option<f64>, String)> {
        match *self {
            Self::Known {
                problem,
                solver,
                checks,
            } => {
                let cost = solver.expected_cost(&problem)?;
                let bought = checks.unwrap_or(0) as f64 * (2 * problem.k() + 2) as f64;
                let probes = if checks == Some(0) {
                    0.0
                } else {
                    audit::expected_probes(&problem).max(bought)
                };
                let [queries, rounds, more] =
                    [cost.queries, cost.rounds, probes].map(|it| short(it.ceil()));
                let mut line = format!("expected cost: about {queries} queries in {rounds} rounds");
                if probes > 0.0 {
                    line += &format!(", and about {more} more to check the model");
                }
                Ok((Some(cost.queries + probes), line))
            }
            Self::Unknown {
                steps,
                delta,
                solver,
                ..
            } => {
                let line = format!(
                    "the cost depends on the rates; with no step to find, it ends within {} queries, having ruled out any of {} or more",
                    grouped(solver.queries_without_step(steps, delta)?.ceil() as u128),
                    short(solver.min_step(steps)?)
                );
                Ok((None, line))
            }
        }
    }

    /// What a short audit leaves open.
    pub(super) fn audit_caveat(&self) -> Option<Note> {
        let Self::Known {
            problem, checks, ..
        } = *self
        else {
            return None;
        };
        let least = audit::least_probes(&problem, 0).max(checks.unwrap_or(0));
        let percent = 100.0 * (1.0 - pow(0.05, 1.0 / least as f64));
        (checks != Some(0) && least < FEW_CHECKS).then(|| {
            remark!(
                "{least} checks on each side can miss a fault that shows in up to \
                 {percent:.0}% of runs; --checks N buys more"
            )
        })
    }

    /// Searches with no audit and no detour, for an oracle that is known to fit.
    pub(super) fn find(&self, oracle: &mut dyn Oracle) -> Result<Findings, Failure> {
        Ok(match *self {
            Self::Known {
                problem, solver, ..
            } => Findings::of_values(solver.solve(&problem, oracle)?),
            Self::Unknown {
                n,
                steps,
                delta,
                solver,
            } => Findings::of_survey(solver.survey(n, steps, delta, oracle)?, steps),
        })
    }

    /// Searches a real oracle, again if points that seemed to hide a step turn out to be testable.
    pub(super) fn find_real<O: Oracle>(&self, detour: &mut Detour<O>) -> Result<Findings, Failure> {
        loop {
            let findings = self.find_once(detour)?;
            if !detour
                .retry(&findings.candidates)
                .map_err(SolveError::from)?
            {
                return Ok(findings);
            }
        }
    }

    fn find_once<O: Oracle>(&self, detour: &mut Detour<O>) -> Result<Findings, Failure> {
        let found = match *self {
            Self::Known {
                problem,
                solver,
                checks,
            } => audited(&problem, solver, checks, detour),
            Self::Unknown { .. } => self.find(detour),
        };
        match found {
            Ok(mut findings) => {
                findings.set_aside_hidden(|value| detour.places_of(value));
                if findings.min_step.is_some() {
                    findings
                        .candidates
                        .extend(detour.unseen_start().into_iter().chain(detour.unseen_end()));
                    findings.candidates.sort_unstable();
                }
                Ok(findings)
            }
            Err(failure) if failure.may_be_a_short_range() => {
                detour.unseen_end().map(Findings::hidden_in).ok_or(failure)
            }
            Err(Failure::Fault(SolveError::Oracle(OracleError::Other(error))))
                if error.is::<NothingTestable>() =>
            {
                Ok(Findings::hidden_in([1, self.n()]))
            }
            Err(failure) => Err(failure),
        }
    }
}

/// `bayes` moves in almost every round, so this raises its batch as far as its cost model gains.
fn with_cheapest_batch(given: Solver, problem: &Problem, switch_cost: f64) -> Solver {
    let batches = given.constants().into_iter().filter(|it| it.0 == "batch");
    let larger = batches
        .flat_map(|(_, least)| std::iter::successors(Some(least), |it| Some(1.25 * it)).take(60));
    let priced = larger.filter_map(|batch| {
        let solver = given.with_constant("batch", batch).ok()?;
        let cost = solver.expected_cost(problem).ok()?;
        Some((solver, cost.queries + switch_cost * cost.rounds))
    });
    priced
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(given, |it| it.0)
}

fn audited(
    problem: &Problem,
    solver: Solver,
    checks: Option<u64>,
    oracle: &mut dyn Oracle,
) -> Result<Findings, Failure> {
    let mut audited = Audited::new(problem, oracle);
    if let Some(checks) = checks {
        audited = audited.with_checks(checks);
    }
    let found =
        Secret::new(problem, solver.solve(problem, &mut audited)?).map_err(SolveError::from)?;
    audited.probe(&found).map_err(|error| match error {
        OracleError::OverBudget if checks != Some(0) => Failure::AuditOverBudget,
        error => SolveError::from(error).into(),
    })?;
    audited.verify(&found).map_err(Failure::Misfit)?;
    Ok(Findings::of_values(found.values().to_vec()))
}
