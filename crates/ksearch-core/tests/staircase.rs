//! `staircase` on rates that it is not told.

mod common;

use std::collections::BTreeMap;

use common::assert_rate_at_most;
use common::stairs::{Task, stairs};
use ksearch_core::audit::Cause;
use ksearch_core::{Error, OracleError, SolveError, Staircase};

const N: u64 = 64;

/// The rate at 1, the steps, and the least step that is wanted.
type Case = (f64, &'static [(u64, f64)], f64);

const HARD_CASES: [Case; 9] = [
    // Neighbours, and then both ends.
    (0.1, &[(30, 0.4), (31, 0.7), (32, 1.0)], 0.25),
    (0.2, &[(2, 0.5), (N, 0.8)], 0.25),
    // Exactly the least step.
    (0.375, &[(17, 0.625)], 0.25),
    (0.0, &[(N, 0.125)], 0.125),
    (0.0, &[(40, 1.0)], 1.0),
    // A small step on either side of a large one.
    (0.0, &[(20, 0.125), (21, 0.875), (22, 1.0)], 0.125),
    // Weights of 10, 1 and 5.
    (0.0, &[(9, 0.625), (33, 0.6875), (50, 1.0)], 0.0625),
    (0.5, &[], 0.25),
    (1.0, &[], 0.25),
];

fn task(steps: Option<u64>, min_step: Option<f64>, delta: f64) -> Task {
    Task {
        n: N,
        steps,
        min_step,
        delta,
        switch_cost: 0.0,
    }
}

#[test]
fn the_error_is_within_delta_on_hard_cases() {
    // A large δ makes failures common enough to count.
    for (delta, switch_cost, trials) in [(0.1, 0.0, 150), (0.1, 30.0, 150), (1e-9, 0.0, 5)] {
        for (base, steps, least) in HARD_CASES {
            let values: Vec<u64> = steps.iter().map(|step| step.0).collect();
            let counted = task(Some(values.len() as u64), None, delta);
            let tasks =
                [task(None, Some(least), delta), counted].map(|it| Task { switch_cost, ..it });
            for task in &tasks[..if steps.is_empty() { 1 } else { 2 }] {
                let is_wrong = |&seed: &u64| {
                    !task
                        .run(stairs(base, steps), seed)
                        .0
                        .is_ok_and(|it| it.values() == values)
                };
                assert_rate_at_most((0..trials).filter(is_wrong).count() as u64, trials, delta);
            }
        }
    }
}

#[test]
fn ten_weights_from_1_to_10_are_all_found() {
    let mut weight = 0;
    let steps = [3, 10, 1, 7, 5, 2, 9, 4, 8, 6].map(|more| {
        weight += more;
        (1000 * weight, weight as f64 / 55.0)
    });
    let task = Task {
        n: 60_000,
        ..task(None, Some(0.018), 1e-7)
    };
    let survey = task.run(stairs(0.0, &steps), 1).0.unwrap();
    assert_eq!(survey.values(), steps.map(|step| step.0));
}

#[test]
fn steps_too_small_to_want_do_not_hide_one_or_stall_the_search() {
    let n = 1 << 62;
    let ramp = |y: u64| 0.6 * (y as f64 / n as f64) + if y > n / 3 { 0.3 } else { 0.0 };
    for seed in 0..3 {
        let task = Task {
            n,
            ..task(None, Some(0.25), 1e-7)
        };
        assert!(
            task.run(ramp, seed)
                .0
                .unwrap()
                .values()
                .contains(&(n / 3 + 1))
        );
    }
}

#[test]
fn a_range_with_no_step_ends_within_the_stated_queries() {
    let cases = [(Some(1), None), (None, Some(0.2)), (None, Some(1.0))];
    for ((steps, least), switch_cost) in cases.into_iter().flat_map(|it| [(it, 0.0), (it, 500.0)]) {
        let task = Task {
            switch_cost,
            ..task(steps, least, 0.01)
        };
        let stated = task
            .solver()
            .unwrap()
            .queries_without_step(steps, 0.01)
            .unwrap();
        for rate in [0.0, 0.1, 0.5, 1.0] {
            let is_wrong = |&seed: &u64| {
                let (survey, queries, _) = task.run(|_| rate, seed);
                queries > stated || !survey.is_ok_and(|it| it.missed_under == least.or(Some(0.05)))
            };
            assert_rate_at_most((0..50).filter(is_wrong).count() as u64, 50, 0.01);
        }
    }
}

#[test]
fn a_falling_rate_is_named() {
    for (high, low) in [(1.0, 0.0), (0.3, 0.0), (0.7, 0.4)] {
        let is_missed = |&seed: &u64| {
            let found = task(Some(1), None, 0.01)
                .run(stairs(high, &[(20, low)]), seed)
                .0;
            !matches!(found, Err(SolveError::Oracle(OracleError::Misfit(it))) if it.cause == Cause::Order)
        };
        assert_rate_at_most((0..100).filter(is_missed).count() as u64, 100, 0.02);
    }
}

#[test]
fn the_intervals_hold_their_rates_and_say_something() {
    let (mut misses, mut width, trials) = (0, 0.0, 500);
    for seed in 0..trials {
        let survey = task(Some(1), None, 1e-9)
            .run(stairs(0.2, &[(20, 0.7)]), seed)
            .0
            .unwrap();
        for (rate, truth) in [(survey.steps[0].before, 0.2), (survey.steps[0].after, 0.7)] {
            misses += u64::from(!(rate.low..=rate.high).contains(&truth));
            width += (rate.high - rate.low) / (2 * trials) as f64;
        }
    }
    assert_rate_at_most(misses, 2 * trials, 0.05);
    assert!(width < 0.5, "intervals of width {width} would overlap");
}

#[test]
fn one_step_costs_at_most_a_quarter_more_than_git_bayesect() {
    let task = Task {
        n: 1024,
        ..task(Some(1), None, 0.01)
    };
    for (low, high, theirs) in [(0.0, 1.0, 20.2), (0.0, 0.3, 143.0), (0.1, 0.9, 37.2)] {
        // The limit is over six standard errors above each mean.
        let queries = (2..=1024).map(|value| task.run(stairs(low, &[(value, high)]), value).1);
        let mean = queries.sum::<f64>() / 1023.0;
        assert!(mean <= 1.25 * theirs, "{mean} queries at {low}, {high}");
    }
}

#[test]
fn with_dear_moves_it_costs_under_a_third_of_git_bayesect() {
    let task = Task {
        n: 300,
        switch_cost: 30.0,
        ..task(Some(1), None, 0.01)
    };
    for (low, high, most) in [(0.02, 0.3, 780.0), (0.0, 0.1, 1150.0), (0.0, 0.4, 600.0)] {
        // The limit is over six standard errors above each mean.
        let searches = (2..=300).map(|value| task.run(stairs(low, &[(value, high)]), value));
        let mean = searches
            .map(|(_, queries, moves)| queries + 30.0 * moves)
            .sum::<f64>()
            / 299.0;
        assert!(mean <= most, "{mean} at {low}, {high}");
    }
    for cost in [-1.0, f64::INFINITY, f64::NAN] {
        assert!(Staircase::default().with_switch_cost(cost).is_err());
    }
}

#[test]
fn the_likeliest_range_covers_each_rise_that_is_not_settled() {
    let answers = |counts: [u64; 5]| -> BTreeMap<_, _> {
        (1..)
            .zip(counts)
            .map(|(place, count)| (10 * place, (100, count)))
            .collect()
    };
    let likeliest = |counts, settled: &[u64]| {
        let found = Staircase::likeliest(N, &answers(counts), settled).unwrap();
        (found.places, found.rises, found.sides)
    };
    assert_eq!(
        likeliest([5, 5, 50, 50, 50], &[]),
        ([21, 30], 1, [(200, 10), (300, 150)])
    );
    assert_eq!(
        likeliest([0, 0, 50, 50, 100], &[]),
        ([21, 50], 2, [(200, 0), (100, 100)])
    );
    assert_eq!(
        likeliest([0, 0, 50, 50, 100], &[50]),
        ([21, 30], 1, [(200, 0), (200, 100)])
    );
    assert_eq!(likeliest([40; 5], &[]).1, 0);
    assert_eq!(
        Staircase::likeliest(N, &BTreeMap::new(), &[])
            .unwrap()
            .places,
        [2, N]
    );
    assert_eq!(Staircase::likeliest(1, &BTreeMap::new(), &[]), None);
}

#[test]
fn a_least_step_is_needed_and_has_limits() {
    assert_eq!(
        Staircase::default().min_step(None),
        Err(Error::MinStep(0.0))
    );
    for least in [1e-6, 1.5, f64::NAN] {
        assert!(Staircase::default().with_min_step(least).is_err());
    }
}
