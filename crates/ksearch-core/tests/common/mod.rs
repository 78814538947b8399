//! Shared by the test files, each of which uses a part.
#![allow(dead_code)]
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

pub mod scored;
pub mod stairs;

use ksearch_core::{Family, Metered, Problem, Sampling, Seed, Simulated, SolveError, Solver};
use proptest::test_runner::{Config, RngSeed};

/// Each statistical assertion fails by chance with at most this probability. There are under a
/// thousand of them, so a fresh set of seeds would pass the suite 999 times in 1,000.
pub const FALSE_ALARM: f64 = 1e-6;

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// The number of failures and the mean number of queries.
pub fn simulate(
    problem: &Problem,
    family: &Family,
    solver: Solver,
    sampling: Sampling,
    trials: u64,
) -> Result<(u64, f64), SolveError> {
    let seed = Seed::new(2024);
    let mut oracle =
        Simulated::new(problem, family.draw(problem, seed)?, seed)?.with_sampling(sampling);
    let (mut failures, mut queries) = (0, 0);
    for trial in (0..trials).map(|trial| seed.child(trial)) {
        oracle.restart(family.draw(problem, trial.child(0))?, trial.child(1))?;
        let mut metered = Metered::new(&mut oracle);
        let found = solver.solve_on(problem, family, &mut metered);
        queries += metered.queries();
        failures += match found {
            Ok(values) => u64::from(!solver.is_right(oracle.secret(), &values)),
            Err(SolveError::NoAnswer) => 1,
            Err(error) => return Err(error),
        };
    }
    Ok((failures, queries as f64 / trials as f64))
}

pub fn failures(
    problem: &Problem,
    family: &Family,
    solver: Solver,
    sampling: Sampling,
    trials: u64,
) -> Result<u64, SolveError> {
    Ok(simulate(problem, family, solver, sampling, trials)?.0)
}

/// Chernoff's bound on a count this far from its mean. It uses none of the library's tails.
fn chernoff(count: u64, trials: u64, rate: f64) -> f64 {
    let seen = count as f64 / trials as f64;
    let term = |a: f64, b: f64| if a == 0.0 { 0.0 } else { a * (a / b).ln() };
    (-(trials as f64) * (term(seen, rate) + term(1.0 - seen, 1.0 - rate))).exp()
}

#[track_caller]
pub fn assert_rate(count: u64, trials: u64, rate: f64) {
    assert!(
        2.0 * chernoff(count, trials, rate) > FALSE_ALARM,
        "{count} of {trials} does not fit {rate}"
    );
}

#[track_caller]
pub fn assert_rate_at_most(count: u64, trials: u64, rate: f64) {
    let fits = count as f64 <= rate * trials as f64 || chernoff(count, trials, rate) > FALSE_ALARM;
    assert!(fits, "{count} of {trials} is above {rate}");
}
