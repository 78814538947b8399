//! The error estimates against counted failures, and the batched draws against their laws.
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

mod common;

use common::scored::{AnySolver, scored};
use common::{assert_rate, failures, simulate};
use ksearch_core::estimate::{Effort, LnEstimate, of_fixed_length};
use ksearch_core::stats::Coin;
use ksearch_core::{
    Bayes, Family, Metered, Oracle, OracleError, Problem, Sampling, Secret, Seed, Simulated,
    SolveError, Solver, Walk,
};

fn bayes(problem: &Problem, oracle: &mut dyn Oracle) -> Result<Vec<u64>, SolveError> {
    Solver::Bayes(Bayes::default()).solve(problem, oracle)
}

#[cfg(test)]
fn every_family(problem: &Problem) -> Vec<Family> {
    let fixed = Family::Fixed(Secret::new(problem, [2, 2, 7, problem.n()]).unwrap());
    Family::random().into_iter().chain([fixed]).collect()
}

/// The count fits some rate in the estimate's interval, made 2.5 times as wide. That is 4.9
/// standard errors, for a false alarm once in a million.
#[track_caller]
fn assert_agrees(estimate: LnEstimate, count: u64, trials: u64) {
    let [low, high] = [estimate.low, estimate.high]
        .map(|end| (estimate.value + 2.5 * (end - estimate.value)).exp());
    assert_rate(
        count,
        trials,
        (count as f64 / trials as f64).clamp(low, high),
    );
}

#[test]
fn scores_agree_with_counted_failures_on_every_family() {
    let problem = Problem::new(12, 4, 0.1, 0.4).unwrap();
    for family in every_family(&problem) {
        let (scores, _) = scored(&problem, &family, &bayes, Seed::new(1), 2000).unwrap();
        let solver = Solver::Bayes(Bayes::default());
        let count = failures(&problem, &family, solver, Sampling::Batched, 20_000).unwrap();
        let estimate = scores.estimate();
        assert!(
            estimate.high - estimate.low < 0.3,
            "{family:?} {estimate:?}"
        );
        assert_agrees(estimate, count, 20_000);
    }
}

#[test]
fn the_estimate_follows_a_solver_that_is_made_worse() {
    let problem = Problem::new(40, 4, 1e-9, 0.4).unwrap();
    let error = |family: &Family, solver: AnySolver| {
        scored(&problem, family, solver, Seed::new(2), 400)
            .unwrap()
            .0
            .estimate()
    };
    // On `equal`, a mistake must get past two tests at one point, so the error falls faster than δ.
    for (family, most) in [
        (Family::Uniform, 1600.0),
        (Family::Clusters, 1600.0),
        (Family::Equal, 1e6),
    ] {
        // Told a δ that is 1,000 times too large, at sizes where no failure is ever seen.
        let careless =
            |_: &Problem, oracle: &mut dyn Oracle| bayes(&Problem::new(40, 4, 1e-6, 0.4)?, oracle);
        let factor = (error(&family, &careless).value - error(&family, &bayes).value).exp();
        assert!((600.0..most).contains(&factor), "{family:?} {factor}");
    }
    // Wrong whenever its first value is 1, which on `clusters` is one secret in ten.
    let biased = |problem: &Problem, oracle: &mut dyn Oracle| {
        Ok(bayes(problem, oracle)?
            .iter()
            .map(|&value| value.max(2))
            .collect())
    };
    let LnEstimate { low, high, .. } = error(&Family::Clusters, &biased);
    assert!((0.04..0.13).contains(&low.exp()) && (0.08..0.25).contains(&high.exp()));
}

#[test]
fn four_hundred_trials_measure_bayes_to_a_factor_of_one_and_a_half() {
    for (family, n, k) in [
        (Family::Clusters, 32, 4),
        (Family::Uniform, 1 << 20, 2),
        (Family::Uniform, 4, 12),
    ] {
        for (delta, gamma) in [(0.1, 0.5), (1e-12, 0.5), (1e-6, 0.25)] {
            let problem = Problem::new(n, k, delta, gamma).unwrap();
            let (scores, _) = scored(&problem, &family, &bayes, Seed::new(3), 400).unwrap();
            let LnEstimate { low, high, .. } = scores.estimate();
            assert!(
                scores.is_spread_out() && high - low < 1.5_f64.ln(),
                "{problem:?}"
            );
            assert!(low < delta.ln(), "{problem:?}");
        }
    }
}

#[test]
fn intervals_hold_the_truth_where_plain_ones_do_not() {
    // In small clusters, most of the error is in outputs outside the family.
    let problem = Problem::new(12, 3, 0.01, 0.4).unwrap();
    let run = |seed, trials| {
        scored(&problem, &Family::Clusters, &bayes, Seed::new(seed), trials).unwrap()
    };
    let (all, count) = run(0, 40_000);
    assert_agrees(all.estimate(), count, 40_000);
    let misses = (1..=200)
        .map(|seed| run(seed, 200).0.estimate())
        .filter(|it| !(it.low..=it.high).contains(&all.ln_mean()));
    common::assert_rate_at_most(misses.count() as u64, 200, 0.1);
}

#[test]
fn exact_errors_agree_with_counted_failures_on_every_family() {
    let problem = Problem::new(12, 4, 0.1, 0.4).unwrap();
    let weakened = |kind, constant, value| {
        Solver::of_kind(kind)
            .unwrap()
            .with_constant(constant, value)
            .unwrap()
    };
    let solvers = [
        weakened("scan", "batch", 0.5),
        weakened("bisect", "batch", 0.4),
        Solver::Walk(Walk::new(1.5, 1.5, 4.0).unwrap()),
    ];
    for (family, solver) in every_family(&problem)
        .iter()
        .flat_map(|family| solvers.map(|it| (family, it)))
    {
        let estimate = of_fixed_length(&problem, solver, family, Seed::new(4), Effort::Alone)
            .unwrap()
            .unwrap()
            .ln;
        let count = failures(&problem, family, solver, Sampling::Batched, 50_000).unwrap();
        // A walk has wide margins on `equal`, so there the count can only confirm a small error.
        assert!(
            (count > 200 || *family == Family::Equal) && estimate.high - estimate.low < 0.3,
            "{solver:?} {family:?} {count} {estimate:?}"
        );
        assert_agrees(estimate, count, 50_000);
    }
}

#[test]
fn a_scan_of_very_many_elements_has_the_error_of_its_normal_tails() {
    let (n, k) = (4, 20_000);
    let problem = Problem::new(n, k, 0.01, 0.5).unwrap();
    let scan = Solver::of_kind("scan").unwrap();
    let estimate = of_fixed_length(
        &problem,
        scan,
        &Family::Uniform,
        Seed::new(1),
        Effort::Beside(100),
    )
    .unwrap()
    .unwrap()
    .ln;
    // The point 2 has a rate near ½, where half a level is z standard deviations. It outweighs the rest.
    let z = (2.0 * 800_f64.log2()).sqrt();
    let both_tails = 2.0 * (-z * z / 2.0).exp() / (z * std::f64::consts::TAU.sqrt());
    assert!(
        (0.9..1.15).contains(&(estimate.value.exp() / both_tails)),
        "{estimate:?}"
    );
    assert!(estimate.value <= estimate.high && estimate.high < 0.01_f64.ln());
}

#[test]
fn a_walk_past_the_limit_gets_its_bound() {
    let problem = Problem::new(1 << 60, 64, 0.01, 0.5).unwrap();
    let solver = Solver::Walk(Walk::default());
    let estimate = of_fixed_length(
        &problem,
        solver,
        &Family::Uniform,
        Seed::new(1),
        Effort::Beside(100),
    )
    .unwrap()
    .unwrap()
    .ln;
    let bound = ksearch_core::exact::failure_bound(&problem, &Walk::default()).unwrap();
    assert_eq!(estimate.low, f64::NEG_INFINITY);
    assert!((estimate.high / std::f64::consts::LN_10 / bound.log10().unwrap() - 1.0).abs() < 1e-12);
}

#[test]
fn batches_are_binomial_at_every_size() {
    const DRAWS: u64 = 200_000;
    for (queries, gamma) in [
        (1, 0.2),
        (7, 0.3),
        (47, 0.01),
        (50, 0.01),
        (3000, 0.4),
        (1 << 40, 0.1),
        (1 << 40, 0.5 - 1e-11),
    ] {
        let problem = Problem::new(2, 1, 0.1, gamma).unwrap();
        let mut oracle =
            Simulated::new(&problem, Secret::new(&problem, [2]).unwrap(), Seed::new(5)).unwrap();
        for (y, rate) in [(1, 0.5 - gamma), (2, 0.5 + gamma)] {
            let counts: Vec<u64> = (0..DRAWS)
                .map(|_| oracle.count(y, queries).unwrap())
                .collect();
            let (mean, sd) = (
                queries as f64 * rate,
                (queries as f64 * rate * (1.0 - rate)).sqrt(),
            );
            for z in [-3.0, -1.5, -0.5, 0.0, 0.5, 1.5, 3.0] {
                let threshold = (mean + z * sd).round().clamp(1.0, queries as f64) as u64;
                let tail = Coin::new(rate)
                    .unwrap()
                    .ln_at_least(queries, threshold)
                    .exp();
                assert_rate(
                    counts.iter().filter(|&&count| count >= threshold).count() as u64,
                    DRAWS,
                    tail,
                );
            }
        }
    }
}

/// Passes on single batches, and so cannot skip ahead.
struct StepByStep<'a>(&'a mut Simulated);

impl Oracle for StepByStep<'_> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        self.0.count(y, queries)
    }
}

#[test]
fn a_walk_that_skips_ahead_is_charged_as_one_that_does_not() {
    const TRIALS: u64 = 20_000;
    let problem = Problem::new(20, 2, 0.1, 0.4).unwrap();
    let secret = Secret::new(&problem, [1, 13]).unwrap();
    let walk = Solver::Walk(Walk::new(1.0, 3.0, 8.0).unwrap());
    let mut oracle = Simulated::new(&problem, secret.clone(), Seed::new(6)).unwrap();
    let mut spend = |_| {
        let mut metered = Metered::new(StepByStep(&mut oracle));
        let _ = walk.solve(&problem, &mut metered);
        metered.queries() as f64
    };
    let slow: Vec<f64> = (0..TRIALS).map(&mut spend).collect();
    let mean = slow.iter().sum::<f64>() / TRIALS as f64;
    let variance = slow.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / TRIALS as f64;
    let (_, fast) = simulate(
        &problem,
        &Family::Fixed(secret),
        walk,
        Sampling::Batched,
        TRIALS,
    )
    .unwrap();
    assert!(
        (fast - mean).abs() < 4.9 * (2.0 * variance / TRIALS as f64).sqrt(),
        "{fast} {mean}"
    );
}
