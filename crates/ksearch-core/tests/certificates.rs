//! The verdicts that samples of secrets give, against the mean error of every secret.
#![cfg(test)]
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

mod common;

use ksearch_core::estimate::{Effort, of_fixed_length};
use ksearch_core::{Family, Problem, Secret, SecretList, Seed, Solver, Walk, tune};

fn error_on(problem: &Problem, solver: Solver, values: &[u64]) -> f64 {
    let family = Family::Fixed(Secret::new(problem, values).unwrap());
    let error = of_fixed_length(problem, solver, &family, Seed::new(0), Effort::Alone);
    error.unwrap().unwrap().ln.value.exp()
}

/// All the secrets of a family, which are equally likely.
fn secrets(family: &Family, n: u64, k: u64) -> Vec<Vec<u64>> {
    match (family, k) {
        (Family::Uniform, 2) => (0..n * n).map(|it| vec![1 + it / n, 1 + it % n]).collect(),
        (Family::Adjacent, _) => (1..=n + 1 - k)
            .map(|first| (first..first + k).collect())
            .collect(),
        (Family::Uniform, 1) | (Family::Equal, _) => {
            (1..=n).map(|it| vec![it; k as usize]).collect()
        }
        _ => panic!("{family:?} is not enumerated"),
    }
}

#[test]
fn tuned_constants_are_within_delta_on_the_whole_family() {
    let (mut tuned_cells, mut above) = (0, 0);
    for (family, k, gamma, sizes) in [
        (Family::Uniform, 1, 0.5, [511, 512, 513, 1025]),
        (Family::Uniform, 1, 0.4, [127, 128, 129, 130]),
        (Family::Uniform, 2, 0.5, [15, 16, 17, 33]),
        (Family::Adjacent, 3, 0.5, [63, 64, 65, 129]),
        (Family::Equal, 5, 0.5, [511, 512, 513, 1025]),
    ] {
        for (n, delta) in sizes.into_iter().zip([1e-3, 0.02, 1e-8, 1e-3]) {
            let (problem, all) = (
                Problem::new(n, k, delta, gamma).unwrap(),
                secrets(&family, n, k),
            );
            for solver in ["walk", "scan", "bisect"].map(|kind| Solver::of_kind(kind).unwrap()) {
                let tuned = tune::constants(&problem, solver, Some(&family), |_| {}).unwrap();
                let total: f64 = all
                    .iter()
                    .map(|it| error_on(&problem, tuned.solver, it))
                    .sum();
                let share = total / all.len() as f64 / delta;
                // The test may be wrong, but hardly ever by much.
                assert!(
                    share < 1.5,
                    "{share}δ for {tuned:?} on {family:?} at {problem:?}"
                );
                tuned_cells += u64::from(tuned.secrets > 0);
                above += u64::from(share > 1.0);
            }
        }
    }
    println!("{above} of {tuned_cells} certified cells are above δ");
    assert!(tuned_cells > 30);
    common::assert_rate_at_most(above, tuned_cells, 0.005);
}

/// A list with `hard` secrets of distinct values in 20,000. The others have one value, and are easy.
fn with_rare_secrets(problem: &Problem, hard: u64) -> (Family, [Vec<u64>; 2]) {
    let (n, k) = (problem.n(), problem.k());
    let kinds = [
        (1..=k).map(|t| t * n / k - 1).collect::<Vec<_>>(),
        vec![3; k as usize],
    ];
    let secret = |index| Secret::new(problem, kinds[usize::from(index >= hard)].clone()).unwrap();
    let list = SecretList::new(problem, (0..20_000).map(secret).collect()).unwrap();
    (Family::Listed(list), kinds)
}

fn mean_error(problem: &Problem, solver: Solver, hard: u64, kinds: &[Vec<u64>; 2]) -> f64 {
    let share = hard as f64 / 20_000.0;
    share * error_on(problem, solver, &kinds[0])
        + (1.0 - share) * error_on(problem, solver, &kinds[1])
}

#[test]
fn an_error_just_above_delta_is_seldom_certified_however_rare_its_secrets_are() {
    let with_batch = |kind, batch| {
        Solver::of_kind(kind)
            .unwrap()
            .with_constant("batch", batch)
            .unwrap()
    };
    let walk = |check, steps| Solver::Walk(Walk::new(check, check, steps).unwrap());
    let at = |delta| Problem::new(32, 3, delta, 0.5).unwrap();
    // The last walk is tested on single elements, and the others on whole secrets.
    for (solver, hard, seeds) in [
        (with_batch("bisect", 0.001), 200, 1000),
        (with_batch("bisect", 0.8), 1000, 200),
        (with_batch("scan", 0.5), 400, 400),
        (walk(0.01, 1.5), 2000, 100),
        (walk(3.0, 1.4), 4000, 100),
    ] {
        let (family, kinds) = with_rare_secrets(&at(0.5), hard);
        // The constants depend on δ, so this looks for a δ that the error is just above.
        let error = |delta| mean_error(&at(delta), solver, hard, &kinds);
        let delta = (0..9000)
            .map(|it| 0.5 * 0.998_f64.powi(it))
            .find(|&it| error(it) > it)
            .unwrap();
        let problem = at(delta);
        let is_certified = |&seed: &u64| {
            let found = of_fixed_length(
                &problem,
                solver,
                &family,
                Seed::new(seed.into()),
                Effort::Beside(100),
            );
            found.unwrap().unwrap().limited().high <= delta.ln()
        };
        let wrong = (0..seeds).filter(is_certified).count() as u64;
        println!(
            "{wrong} of {seeds} for {solver:?} at {}δ, δ = {delta}",
            error(delta) / delta
        );
        common::assert_rate_at_most(wrong, seeds, 0.005);
    }
}

#[test]
fn rare_secrets_do_not_mislead_the_tuner() {
    for (delta, hard) in [(1e-12, 40), (1e-3, 40), (1e-3, 400)] {
        let problem = Problem::new(4096, 8, delta, 0.5).unwrap();
        let (family, kinds) = with_rare_secrets(&problem, hard);
        for solver in ["walk", "scan", "bisect"].map(|kind| Solver::of_kind(kind).unwrap()) {
            let tuned = tune::constants(&problem, solver, Some(&family), |_| {}).unwrap();
            assert!(
                mean_error(&problem, tuned.solver, hard, &kinds) <= delta,
                "{tuned:?}"
            );
        }
    }
}
