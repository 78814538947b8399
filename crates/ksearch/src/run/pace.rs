//! What one trial will cost, for `--dry-run` and for the ETA.

use std::collections::HashMap;
use std::time::Instant;

use ksearch_core::{Cost, Family, Metered, Problem, Sampling, Seed, Simulated, Solver};

use super::job::Job;
use crate::summary::columns::running_solver;

const PILOT_SECONDS: f64 = 0.03;
/// Drawing a secret, its floor and the tally cost about this many rounds for each element.
const ROUNDS_PER_ELEMENT: f64 = 2.0;

/// The solver, or a stand-in for one that is not tuned yet. Nothing is known of an external one.
fn solver_of(job: &Job) -> Option<Solver> {
    let (series, problem) = (&job.cell.series, &job.cell.point.problem);
    let solver = match series.tuning.is_some() && job.variant.tuned().is_empty() {
        true => series
            .tuned_to(&series.typical_values(), problem)
            .ok()?
            .method
            .solver(),
        false => job.solver,
    };
    Some(running_solver(solver?, problem))
}

#[derive(Clone, Copy)]
pub struct TrialCost {
    pub queries: f64,
    pub seconds: f64,
}

/// Times a small search for each kind of solver, and scales that by rounds or by queries.
#[derive(Default)]
pub struct Forecaster {
    seconds_per_unit: HashMap<&'static str, f64>,
}

impl Forecaster {
    pub fn trial(&mut self, job: &Job) -> Option<TrialCost> {
        let (solver, point, sampling) = (solver_of(job)?, &job.cell.point, job.settings.sampling);
        let Cost {
            queries, rounds, ..
        } = solver.expected_cost(&point.problem).ok()?;
        let allowed = point
            .budget
            .map_or(1.0, |budget| (budget as f64 / queries).min(1.0));
        let pace = *self
            .seconds_per_unit
            .entry(solver.kind())
            .or_insert_with(|| pilot(solver.kind(), sampling).unwrap_or(0.0));
        let (queries, rounds) = (allowed * queries, allowed * rounds);
        let seconds = pace * units(sampling, queries, rounds, point.problem.k());
        Some(TrialCost { queries, seconds })
    }
}

fn units(sampling: Sampling, queries: f64, rounds: f64, k: u64) -> f64 {
    let draws = if sampling == Sampling::Literal {
        queries
    } else {
        rounds
    };
    draws + ROUNDS_PER_ELEMENT * (k as f64 + 4.0)
}

fn pilot(kind: &str, sampling: Sampling) -> Option<f64> {
    let (problem, solver) = (
        Problem::new(1024, 8, 0.01, 0.5).ok()?,
        Solver::of_kind(kind)?,
    );
    let secret = Family::Uniform.draw(&problem, Seed::new(0)).ok()?;
    let mut oracle = Simulated::new(&problem, secret, Seed::new(1))
        .ok()?
        .with_sampling(sampling);
    let (began, mut done) = (Instant::now(), 0.0);
    while began.elapsed().as_secs_f64() < PILOT_SECONDS {
        let mut metered = Metered::new(&mut oracle);
        let _ = solver.solve(&problem, &mut metered);
        let (queries, rounds) = (metered.queries() as f64, metered.rounds() as f64);
        done += units(sampling, queries, rounds, problem.k());
    }
    Some(began.elapsed().as_secs_f64() / done)
}
