//! Attempts to get under the floors, and how near `bayes` comes to them.
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]
#![cfg(test)]

mod common;

use std::ops::RangeInclusive;

use common::{assert_rate_at_most, seeded, simulate};
use ksearch_core::floor::{self, Kind};
use ksearch_core::{
    Bayes, Family, Intervals, Oracle, Problem, Sampling, Secret, Seed, Simulated, Solver,
};
use proptest::prelude::*;

fn best(problem: &Problem, family: &Family) -> floor::Best {
    floor::best(problem, family, Seed::new(1), 2000).unwrap()
}

/// The fewest mean queries that reach a mean error of δ, from `least`: the least of queries plus
/// price times error over all policies.
fn optimum(delta: f64, least: impl Fn(f64) -> f64) -> f64 {
    let prices = (0..24).map(|step| 1.4_f64.powi(step) / delta / 4.0);
    prices
        .map(|price| least(price) - price * delta)
        .fold(0.0, f64::max)
}

/// One element among `n` values, by value iteration. The state is the surplus of "≤" at each cut.
fn least_for_one_element(n: usize, gamma: f64, price: f64) -> f64 {
    const REACH: i32 = 9;
    let side = 2 * REACH as usize + 1;
    let (cuts, right) = (n - 1, 0.5 + gamma);
    let surplus = |state: usize, cut: usize| (state / side.pow(cut as u32) % side) as i32 - REACH;
    let posterior = |state: usize| {
        let weight = |value: usize| {
            (right / (1.0 - right)).powi((value..cuts).map(|cut| surplus(state, cut)).sum())
        };
        let total: f64 = (0..n).map(weight).sum();
        (0..n)
            .map(|value| weight(value) / total)
            .collect::<Vec<f64>>()
    };
    let posteriors: Vec<_> = (0..side.pow(cuts as u32)).map(posterior).collect();
    let mut costs: Vec<f64> = posteriors
        .iter()
        .map(|p| price * (1.0 - p.iter().copied().fold(0.0, f64::max)))
        .collect();
    for _ in 0..60 {
        for (state, p) in posteriors.iter().enumerate() {
            for cut in (0..cuts).filter(|&cut| surplus(state, cut).abs() < REACH) {
                let at_most = 1.0 - right + 2.0 * gamma * p[..=cut].iter().sum::<f64>();
                let step = side.pow(cut as u32);
                let asking =
                    1.0 + at_most * costs[state + step] + (1.0 - at_most) * costs[state - step];
                costs[state] = costs[state].min(asking);
            }
        }
    }
    costs[costs.len() / 2]
}

/// k independent elements among two values, by backward induction on the answers at the one cut.
fn least_for_two_values(problem: &Problem, price: f64) -> f64 {
    const HORIZON: i32 = 400;
    let k = problem.k();
    let choose = |level: u64| {
        (0..level)
            .map(|i| (k - i) as f64 / (i + 1) as f64)
            .product::<f64>()
    };
    let mut later: Vec<f64> = Vec::new();
    for asked in (0..=HORIZON).rev() {
        let cost = |at_most: i32| {
            let weight = |level| {
                let rate = problem.answer_rate(level);
                choose(level) * rate.powi(at_most) * (1.0 - rate).powi(asked - at_most)
            };
            let total: f64 = (0..=k).map(weight).sum();
            let stopping = price * (1.0 - (0..=k).map(weight).fold(0.0, f64::max) / total);
            let rate = (0..=k)
                .map(|level| weight(level) * problem.answer_rate(level))
                .sum::<f64>()
                / total;
            match later.get(at_most as usize..at_most as usize + 2) {
                Some(&[no, yes]) => stopping.min(1.0 + rate * yes + (1.0 - rate) * no),
                _ => stopping,
            }
        };
        later = (0..=asked).map(cost).collect();
    }
    later[0]
}

#[test]
fn the_optimal_policy_does_not_get_under_the_box_floor() {
    for (n, gamma, delta) in [
        (2, 0.1, 0.1),
        (2, 0.25, 1e-3),
        (3, 0.2, 0.2),
        (3, 0.25, 0.01),
        (4, 0.25, 0.01),
        (4, 0.35, 1e-4),
        (3, 0.2, 1e-3),
    ] {
        let problem = Problem::new(n, 1, delta, gamma).unwrap();
        let floor = floor::boxes(&problem, &Family::Clusters).unwrap();
        let optimum = optimum(delta, |price| {
            least_for_one_element(n as usize, gamma, price)
        });
        println!("{problem:?}: {}", floor / optimum);
        assert!(
            0.3 * optimum < floor && floor <= optimum,
            "{problem:?}: {floor} {optimum}"
        );
    }
}

#[test]
fn the_optimal_policy_does_not_get_under_the_crowded_floor() {
    for (k, gamma, delta, least) in [
        (2, 0.4, 0.05, 0.6),
        (3, 0.5, 0.01, 0.4),
        (3, 0.45, 0.1, 0.5),
        (4, 0.4, 0.01, 0.9),
        (6, 0.5, 0.01, 0.9),
        (6, 0.5, 0.2, 0.4),
    ] {
        let problem = Problem::new(2, k, delta, gamma).unwrap();
        let floor = best(&problem, &Family::Uniform).queries;
        let optimum = optimum(delta, |price| least_for_two_values(&problem, price));
        assert!(
            least * optimum < floor && floor <= optimum,
            "{problem:?}: {floor} {optimum}"
        );
    }
}

/// Knows that the secret is of `clusters`, and stops once each element is sure to within δ/k.
fn told_the_family(problem: &Problem, oracle: &mut Simulated) -> (Vec<u64>, u64) {
    let (k, width) = (problem.k(), problem.n() / problem.k());
    let (mut values, mut queries) = (Vec::new(), 0);
    for t in 1..=k {
        let mut p = vec![1.0 / width as f64; width as usize];
        while p
            .iter()
            .all(|&mass| mass < 1.0 - problem.delta() / k as f64)
        {
            let below = p.iter().scan(0.0, |sum, mass| {
                *sum += mass;
                Some(*sum)
            });
            let evenness = |&(_, below): &(usize, f64)| (below - 0.5_f64).abs();
            let cuts = below.take(p.len() - 1).enumerate();
            let (cut, _) = cuts
                .min_by(|a, b| evenness(a).total_cmp(&evenness(b)))
                .unwrap();
            let is_at_most = oracle.count((t - 1) * width + cut as u64 + 1, 1).unwrap() == 1;
            queries += 1;
            for (value, mass) in p.iter_mut().enumerate() {
                let rate = problem.answer_rate(if value <= cut { t } else { t - 1 });
                *mass *= if is_at_most { rate } else { 1.0 - rate };
            }
            let total: f64 = p.iter().sum();
            p.iter_mut().for_each(|mass| *mass /= total);
        }
        values.push((t - 1) * width + p.iter().position(|&mass| mass > 0.5).unwrap() as u64 + 1);
    }
    (values, queries)
}

#[test]
fn a_solver_that_is_told_the_family_comes_near_its_floor_and_stays_above() {
    const TRIALS: u64 = 1000;
    for (n, k, gamma, most) in [
        (256, 1, 0.1, 1.2),
        (64, 4, 0.3, 1.3),
        (8, 4, 0.25, 1.15),
        (96, 3, 0.5, 1.5),
    ] {
        let problem = Problem::new(n, k, 0.01, gamma).unwrap();
        let (mut failures, mut queries) = (0, 0);
        for seed in (0..TRIALS).map(|trial| Seed::new(7).child(trial)) {
            let secret = Family::Clusters.draw(&problem, seed.child(0)).unwrap();
            let mut oracle = Simulated::new(&problem, secret, seed.child(1)).unwrap();
            let (values, spent) = told_the_family(&problem, &mut oracle);
            failures += u64::from(values != oracle.secret().values());
            queries += spent;
        }
        assert_rate_at_most(failures, TRIALS, 0.01);
        let ratio =
            queries as f64 / TRIALS as f64 / floor::boxes(&problem, &Family::Clusters).unwrap();
        println!("{problem:?}: {ratio}");
        assert!(1.0 < ratio && ratio < most, "{problem:?}: {ratio}");
    }
}

#[test]
fn bayes_meets_its_targets() {
    // Each limit is about five standard errors or more above the mean.
    let cells = [
        (Family::Clusters, 1 << 20, 16, 0.5, 1000, 1.145, Kind::Boxes),
        (Family::Clusters, 1 << 20, 64, 0.5, 60, 1.11, Kind::Boxes),
        (Family::Uniform, 1 << 20, 16, 0.5, 400, 1.21, Kind::Boxes),
        (Family::Uniform, 320, 16, 0.5, 400, 1.42, Kind::Boxes),
        (Family::Uniform, 64, 16, 0.25, 400, 1.40, Kind::Boxes),
        (Family::Uniform, 16, 16, 0.5, 2000, 1.36, Kind::Crowded),
        (Family::Uniform, 4, 16, 0.5, 2000, 1.25, Kind::Crowded),
        (Family::Uniform, 16, 128, 0.5, 200, 1.25, Kind::Crowded),
        (Family::Uniform, 16, 128, 0.1, 200, 1.25, Kind::Crowded),
    ];
    for (family, n, k, gamma, trials, most, kind) in cells {
        let problem = Problem::new(n, k, 0.01, gamma).unwrap();
        let (_, queries) = simulate(
            &problem,
            &family,
            Solver::Bayes(Bayes::default()),
            Sampling::Batched,
            trials,
        )
        .unwrap();
        let floor = best(&problem, &family);
        let ratio = queries / floor.queries;
        println!("{problem:?}: {ratio} {floor:?}");
        assert!(
            1.0 < ratio && ratio <= most && floor.kind == kind,
            "{problem:?}: {ratio} {floor:?}"
        );
    }
}

#[test]
fn bayes_closes_in_on_the_floor_as_delta_falls() {
    // With noise and k ≫ n all secrets cost nearly the same, so a few trials give the mean to 0.5%.
    let problem = Problem::new(4, 64, 1e-200, 0.25).unwrap();
    let bayes = Solver::Bayes(Bayes::default());
    let (_, queries) = simulate(&problem, &Family::Uniform, bayes, Sampling::Batched, 100).unwrap();
    let ratio = queries / best(&problem, &Family::Uniform).queries;
    assert!(1.0 < ratio && ratio < 1.04, "{ratio}");
}

#[test]
fn intervals_that_are_equal_or_disjoint_get_the_box_floor() {
    let problem = Problem::new(1 << 16, 8, 0.01, 0.5).unwrap();
    let family = |interval: fn(u64) -> RangeInclusive<u64>| {
        Family::Intervals(Intervals::new(&problem, (0..8).map(interval).collect()).unwrap())
    };
    let twins = family(|i| ((i / 2) << 14) + 1..=(i / 2 + 1) << 14);
    let floor = best(&problem, &twins);
    let told = Solver::Bayes(Bayes::default().with_family_prior());
    let (_, queries) = simulate(&problem, &twins, told, Sampling::Batched, 300).unwrap();
    assert!(
        floor.kind == Kind::Boxes && (1.0..1.35).contains(&(queries / floor.queries)),
        "{floor:?} {queries}"
    );
    assert_eq!(
        best(&problem, &family(|_| 1..=1 << 16)),
        best(&problem, &Family::Uniform)
    );
    assert_eq!(
        best(&problem, &family(|i| i + 1..=i + 1000)).kind,
        Kind::Instance
    );
}

#[test]
fn the_margin_of_the_instance_floor_is_that_of_all_its_secrets() {
    // One secret in ten lies at an end of the range, and has half the floor of the others.
    let problem = Problem::new(20, 1 << 14, 0.01, 0.5).unwrap();
    let inner =
        floor::instance(&problem, &Secret::new(&problem, vec![7; 1 << 14]).unwrap()).unwrap();
    let expected = 1.96 * inner / 2.0 * (0.1 * 0.9 / 2000.0_f64).sqrt();
    let margin = floor::instance_margin(&problem, &Family::Equal, Seed::new(1), 2000).unwrap();
    // Five standard errors of the sample's deviation.
    assert!(
        (margin / expected - 1.0).abs() < 0.15,
        "{margin} {expected}"
    );
}

#[test]
fn the_bins_floor_is_under_what_a_gamble_costs_at_a_large_delta() {
    // Stopping at error 0.36193 in some runs, and at 0.99762 in the others, costs 3316.61.
    let floor = floor::bins(&Problem::new(64, 18, 0.4, 0.5).unwrap()).unwrap();
    assert!((3315.0..3316.61).contains(&floor), "{floor}");
}

#[test]
fn the_margin_of_a_mean_floor_holds_the_truth() {
    for (family, n, k) in [
        (Family::Uniform, 1 << 20, 4),
        (Family::Uniform, 40, 16),
        (Family::Distinct, 200, 8),
    ] {
        let problem = Problem::new(n, k, 0.01, 0.5).unwrap();
        let floors: Vec<_> = (0..400)
            .map(|seed| floor::best(&problem, &family, Seed::new(seed), 50).unwrap())
            .collect();
        let truth = floors.iter().map(|it| it.queries).sum::<f64>() / 400.0;
        let misses = floors
            .iter()
            .filter(|it| (it.queries - truth).abs() > it.margin)
            .count();
        println!("{problem:?}: {misses} of 400 miss");
        assert_rate_at_most(misses as u64, 400, 0.05);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_best_floor_is_a_number_and_at_least_the_released_ones(
        lg_n in 0.0..62.0_f64, k in 1_u64..40, log_delta in -320.0..-0.31_f64, gamma in prop_oneof![Just(0.5), 1e-6..0.5],
        family in prop::sample::select(Family::random()),
    ) {
        let problem = Problem::new(lg_n.exp2() as u64, k, 10_f64.powf(log_delta), gamma).unwrap();
        prop_assume!(family.validate(&problem).is_ok());
        let best = floor::best(&problem, &family, Seed::new(1), 8).unwrap();
        prop_assert!(best.queries.is_finite() && best.margin.is_finite());
        prop_assert!(best.queries >= floor::of_family(&problem, &family).unwrap_or(0.0));
    }

    #[test]
    fn bayes_never_averages_under_it(
        n in 2_u64..60, k in 1_u64..6, delta in 0.001..0.45, gamma in prop_oneof![Just(0.5), 0.2..0.5],
        family in prop::sample::select(Family::random()),
        bayes in prop::sample::select(vec![Bayes::default(), Bayes::default().with_family_prior()]),
    ) {
        let problem = Problem::new(n, k, delta, gamma).unwrap();
        prop_assume!(family.validate(&problem).is_ok());
        let (_, queries) = simulate(&problem, &family, Solver::Bayes(bayes), Sampling::Batched, 100).unwrap();
        prop_assert!(queries >= floor::best(&problem, &family, Seed::new(1), 100).unwrap().queries);
    }
}
