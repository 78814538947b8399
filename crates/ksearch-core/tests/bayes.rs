//! The guarantee and the cost of `bayes`.
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]
#![cfg(test)]

mod common;

use common::{assert_rate_at_most, failures, seeded, simulate};
use ksearch_core::{
    Bayes, Family, Intervals, Metered, Oracle, OracleError, Problem, Sampling, Scan, Secret, Seed,
    Simulated, Solver, floor,
};
use proptest::prelude::*;

fn bayes() -> Solver {
    Solver::Bayes(Bayes::default())
}

fn told() -> Solver {
    Solver::Bayes(Bayes::default().with_family_prior())
}

/// Keeps what the solver says that it has found.
struct Listening(Simulated, Vec<u64>);

impl Oracle for Listening {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        self.0.count(y, queries)
    }

    fn found(&mut self, value: u64, copies: u64) {
        self.1.extend((0..copies).map(|_| value));
    }
}

/// The failures on one secret, which need not be of the family that the solver is told.
fn failures_when_told(problem: &Problem, family: &Family, values: &[u64], trials: u64) -> u64 {
    let secret = Secret::new(problem, values).unwrap();
    let fails = |&trial: &u64| {
        let simulated = Simulated::new(problem, secret.clone(), Seed::new(3).child(trial)).unwrap();
        let mut oracle = Listening(simulated, Vec::new());
        let found = told().solve_on(problem, family, &mut oracle).unwrap();
        assert_eq!(found, oracle.1);
        found != secret.values()
    };
    (0..trials).filter(fails).count() as u64
}

#[test]
fn told_the_wrong_family_its_error_is_still_at_most_delta() {
    // At n = 8 and k = 4, bins are {1, 2 or 3, 4 or 5, 8}, and clusters are the four pairs.
    let secrets = [
        [1, 2, 4, 8],
        [2, 2, 4, 8],
        [1, 1, 5, 8],
        [1, 3, 6, 8],
        [1, 3, 4, 7],
        [1, 4, 4, 8],
        [3, 3, 5, 7],
        [1; 4],
        [8; 4],
    ];
    let mut counted = 0;
    for family in [Family::Bins, Family::Clusters] {
        for (delta, gamma) in [(0.05, 0.5), (0.3, 0.2)] {
            let problem = Problem::new(8, 4, delta, gamma).unwrap();
            for values in secrets {
                let count = failures_when_told(&problem, &family, &values, 1500);
                assert_rate_at_most(count, 1500, delta);
                counted += count;
            }
        }
    }
    assert!(
        counted > 1000,
        "only {counted} failures, so these cases test nothing"
    );
}

#[test]
fn told_the_family_it_meets_its_targets() {
    // Each target is more than five standard errors from the mean.
    for (family, n, k, trials, most) in [
        (Family::Clusters, 1 << 20, 16, 2000, 1.08),
        (Family::Bins, 34, 32, 200, 1.35),
        (Family::Bins, 130, 128, 20, 1.35),
    ] {
        let problem = Problem::new(n, k, 0.01, 0.5).unwrap();
        let (_, queries) = simulate(&problem, &family, told(), Sampling::Batched, trials).unwrap();
        let ratio = queries
            / floor::best(&problem, &family, Seed::new(1), 500)
                .unwrap()
                .queries;
        assert!(1.0 < ratio && ratio <= most, "{problem:?}: {ratio}");
    }
}

#[test]
fn error_is_at_most_delta_on_hard_fixed_secrets() {
    let secrets: [(u64, &[u64]); 16] = [
        (3, &[1, 2, 3, 3]),
        (2, &[1]),
        (2, &[2]),
        (64, &[1]),
        (64, &[33]),
        (64, &[64]),
        (64, &[32, 33]),
        (64, &[1, 2, 63, 64]),
        (64, &[20, 20, 20, 21]),
        (64, &[63, 63, 63, 63]),
        // A carried test is false here, or is borrowed again and again.
        (12, &[4, 4, 5]),
        (16, &[3, 3, 4, 4, 5, 5]),
        (16, &[5, 6, 7, 8, 9]),
        (3, &[1, 1, 1, 2, 2, 3, 3, 3]),
        (4, &[1, 3, 3, 3, 3, 3, 3, 3, 3, 4]),
        (5, &[1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 5, 5]),
    ];
    let mut counted = 0;
    for (n, values) in secrets {
        for (delta, gamma) in [(0.05, 0.5), (0.3, 0.5), (0.1, 0.15)] {
            let problem = Problem::new(n, values.len() as u64, delta, gamma).unwrap();
            let family = Family::Fixed(Secret::new(&problem, values).unwrap());
            let count = failures(&problem, &family, bayes(), Sampling::Batched, 3000).unwrap();
            assert_rate_at_most(count, 3000, delta);
            counted += count;
        }
    }
    assert!(
        counted > 1000,
        "only {counted} failures, so these cases test nothing"
    );
}

#[test]
fn mean_queries_meet_their_targets() {
    // The nearest target is more than six standard errors from the mean.
    let mean = |problem: &Problem, family, trials| {
        simulate(problem, &family, bayes(), Sampling::Batched, trials)
            .unwrap()
            .1
    };
    for (n, k, gamma, trials, most) in [
        (1 << 20, 16, 0.5, 100, 1.45),
        (1 << 40, 16, 0.5, 150, 1.22),
        (1 << 20, 1, 0.25, 10_000, 1.21),
    ] {
        let problem = Problem::new(n, k, 0.01, gamma).unwrap();
        let ratio = mean(&problem, Family::Clusters, trials) / floor::clusters(&problem).unwrap();
        assert!(1.0 < ratio && ratio <= most, "{problem:?}: {ratio}");
    }
    for (n, k, trials) in [(16, 256, 800), (64, 64, 50)] {
        let problem = Problem::new(n, k, 0.01, 0.5).unwrap();
        let scan = Solver::Scan(Scan::default())
            .expected_cost(&problem)
            .unwrap()
            .queries;
        let ratio = scan / mean(&problem, Family::Uniform, trials);
        assert!(ratio >= 6.0, "{problem:?}: {ratio}");
    }
}

#[test]
fn the_point_between_two_neighbours_is_paid_for_once() {
    // At a small δ the cost is in the points that are certified: 5 for neighbours and 8 for values
    // apart. A shared point waits for the slower of two tests, which adds 4% to each of three, so
    // the ratio is 0.64. Its standard error is 0.002.
    let problem = Problem::new(24, 4, 1e-300, 0.1).unwrap();
    let queries = |values: [u64; 4]| {
        let family = Family::Fixed(Secret::new(&problem, values).unwrap());
        simulate(&problem, &family, bayes(), Sampling::Batched, 100)
            .unwrap()
            .1
    };
    let ratio = queries([9, 10, 11, 12]) / queries([6, 9, 12, 15]);
    assert!((0.625..0.655).contains(&ratio), "{ratio}");
}

#[test]
fn a_test_far_from_its_goal_gets_larger_batches() {
    // Nearly all of this search is such tests, so nearly every round has four times the usual size.
    let (problem, seed) = (Problem::new(2, 1, 1e-200, 0.01).unwrap(), Seed::new(4));
    let capacity = 2_f64.ln() + 0.51 * 0.51_f64.ln() + 0.49 * 0.49_f64.ln();
    for (batch, sizes) in [(0.02, 3.8..4.01), (0.2, 1.9..2.01), (0.3, 0.99..1.01)] {
        let secret = Secret::new(&problem, [1]).unwrap();
        let mut oracle = Metered::new(Simulated::new(&problem, secret, seed).unwrap());
        let solver = bayes().with_constant("batch", batch).unwrap();
        solver.solve(&problem, &mut oracle).unwrap();
        let size = oracle.queries() as f64 / oracle.rounds() as f64 / (batch / capacity);
        assert!(sizes.contains(&size), "{batch}: {size}");
    }
}

#[test]
fn a_repeated_value_is_certified_once() {
    let queries = |k| {
        let problem = Problem::new(1000, k, 0.01, 0.25).unwrap();
        simulate(&problem, &Family::Equal, bayes(), Sampling::Batched, 200)
            .unwrap()
            .1
    };
    // Once gives k², and once per copy k³.
    let exponent = (queries(512) / queries(32)).log(16.0);
    assert!(exponent < 2.2, "{exponent}");
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn error_is_at_most_delta_whatever_intervals_it_is_told(
        n in 2_u64..24,
        raw in prop::collection::vec((0_u64..24, 0_u64..8, 0_u64..10), 1..7),
        gamma in prop_oneof![Just(0.5), 0.2..0.5],
        delta in 0.02..0.3,
    ) {
        let problem = Problem::new(n, raw.len() as u64, delta, gamma).unwrap();
        let intervals = raw.iter().map(|(low, more, _)| low % n + 1..=n.min(low % n + 1 + more)).collect();
        let family = Family::Intervals(Intervals::new(&problem, intervals).unwrap());
        // Each element lies inside its interval, or just outside.
        let values: Vec<u64> = raw.iter().map(|(low, more, shift)| (low % n + shift % (more + 3)).clamp(1, n)).collect();
        assert_rate_at_most(failures_when_told(&problem, &family, &values, 1000), 1000, delta);
    }

    #[test]
    fn error_is_at_most_delta_for_any_secret_and_batch(
        n in 2_u64..40,
        raw in prop::collection::vec(0_u64..40, 1..10),
        gamma in prop_oneof![Just(0.5), 0.05..0.5],
        delta in 0.05..0.5,
        batch in 0.02..3.0,
    ) {
        let problem = Problem::new(n, raw.len() as u64, delta, gamma).unwrap();
        let secret = Secret::new(&problem, raw.iter().map(|value| value % n + 1).collect::<Vec<_>>()).unwrap();
        let solver = bayes().with_constant("batch", batch).unwrap();
        let count = failures(&problem, &Family::Fixed(secret), solver, Sampling::Batched, 2000).unwrap();
        assert_rate_at_most(count, 2000, delta);
    }
}
