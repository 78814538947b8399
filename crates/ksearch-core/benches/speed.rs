//! The solvers' speed, as ratios within one run. Each time is the best of five.

#[path = "../tests/common/scored.rs"]
mod scored;

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use ksearch_core::math::{exp, square};
use ksearch_core::{
    Bayes, Family, Metered, Oracle, OracleError, Problem, Secret, Seed, Simulated, Solver, Walk,
    exact, tune,
};
use rand::distr::Bernoulli;
use rand_distr::{Binomial, Distribution};
use rand_pcg::Pcg64Mcg;
use robust_binary_search::Searcher;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn best_seconds(mut work: impl FnMut() -> Outcome<()>) -> Outcome<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..5 {
        let start = Instant::now();
        work()?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(best)
}

struct Measured {
    seconds: f64,
    queries: f64,
    failures: u32,
}

/// Means per trial on `clusters` secrets, for a search that returns its values.
fn measure(
    problem: &Problem,
    trials: u32,
    mut search: impl FnMut(&mut Metered<&mut Simulated>) -> Outcome<Vec<u64>>,
) -> Outcome<Measured> {
    let mut oracle = Simulated::new(
        problem,
        Family::Clusters.draw(problem, Seed::new(0))?,
        Seed::new(0),
    )?;
    let (mut queries, mut failures) = (0, 0);
    let seconds = best_seconds(|| {
        (queries, failures) = (0, 0);
        for trial in 0..trials {
            let seed = Seed::new(1).child(trial.into());
            oracle.restart(
                Family::Clusters.draw(problem, seed.child(0))?,
                seed.child(1),
            )?;
            let mut metered = Metered::new(&mut oracle);
            let values = search(&mut metered)?;
            queries += metered.queries();
            failures += u32::from(values != oracle.secret().values());
        }
        Ok(())
    })?;
    Ok(Measured {
        seconds: seconds / f64::from(trials),
        queries: queries as f64 / f64::from(trials),
        failures,
    })
}

fn measure_solver(problem: &Problem, solver: Solver, trials: u32) -> Outcome<Measured> {
    measure(problem, trials, |oracle| Ok(solver.solve(problem, oracle)?))
}

fn walk_against_literal(problem: &Problem) -> Outcome<()> {
    let walk = measure_solver(problem, Solver::Walk(Walk::default()), 300)?;
    let (coin, mut rng) = (Bernoulli::new(black_box(0.4))?, Pcg64Mcg::new(1));
    let literal = best_seconds(|| {
        black_box(
            (0..walk.queries as u64)
                .filter(|_| coin.sample(&mut rng))
                .count(),
        );
        Ok(())
    })?;
    println!(
        "walk, reference cell: {:.0} µs a trial; drawing its {:.3e} queries takes {:.0} ms: {:.0} times faster (target 2,000)",
        walk.seconds * 1e6,
        walk.queries,
        literal * 1e3,
        literal / walk.seconds
    );
    Ok(())
}

/// Notes the size and rate of every batch, so that the draws can be timed alone.
struct Recorder<'a, O> {
    inner: O,
    problem: &'a Problem,
    secret: &'a Secret,
    batches: &'a mut Vec<(u64, f64)>,
}

impl<O: Oracle> Oracle for Recorder<'_, O> {
    fn count(&mut self, y: u64, queries: u64) -> Result<u64, OracleError> {
        self.batches
            .push((queries, self.problem.answer_rate(self.secret.position(y))));
        self.inner.count(y, queries)
    }
}

fn bayes_against_draws(problem: &Problem) -> Outcome<()> {
    const TRIALS: u32 = 50;
    let solver = Solver::Bayes(Bayes::default());
    let bayes = measure_solver(problem, solver, TRIALS)?;
    let mut batches = Vec::new();
    for trial in 0..TRIALS {
        let seed = Seed::new(1).child(trial.into());
        let secret = Family::Clusters.draw(problem, seed.child(0))?;
        let inner = Simulated::new(problem, secret.clone(), seed.child(1))?;
        solver.solve(
            problem,
            &mut Recorder {
                inner,
                problem,
                secret: &secret,
                batches: &mut batches,
            },
        )?;
    }
    let mut rng = Pcg64Mcg::new(1);
    let draws = best_seconds(|| {
        for &(queries, rate) in &batches {
            black_box(Binomial::new(queries, rate)?.sample(&mut rng));
        }
        Ok(())
    })? / f64::from(TRIALS);
    println!(
        "bayes, reference cell: {:.2} ms a trial, or {:.0} ns a round; rand_distr takes {:.2} ms for its Binomial draws: {:.2} times as long (target 1.65)",
        bayes.seconds * 1e3,
        bayes.seconds * 1e9 * f64::from(TRIALS) / batches.len() as f64,
        draws * 1e3,
        bayes.seconds / draws
    );
    Ok(())
}

/// The time to know the error of `bayes` to ±10%. Both are scaled from the same 2,000 trials.
fn error_to_a_tenth(problem: &Problem) -> Outcome<()> {
    const TRIALS: u32 = 2000;
    let solver = Solver::Bayes(Bayes::default());
    let plain = measure_solver(problem, solver, 100)?.seconds;
    let start = Instant::now();
    let (scores, _) = scored::scored(
        problem,
        &Family::Clusters,
        &|problem, oracle| solver.solve(problem, oracle),
        Seed::new(1),
        TRIALS.into(),
    )?;
    let with_score = start.elapsed().as_secs_f64() / f64::from(TRIALS);
    let estimate = scores.estimate();
    let by_counting = square(1.96 / 0.1) / exp(estimate.value);
    let by_scores = f64::from(TRIALS) * square((estimate.value - estimate.low) / 0.1);
    println!(
        "error of bayes to ±10%: {by_counting:.0} trials and {:.1} s by counting; {by_scores:.0} trials and {:.0} ms by estimate",
        by_counting * plain,
        by_scores * with_score * 1e3
    );
    Ok(())
}

fn large_cell() -> Outcome<()> {
    let problem = Problem::new(1 << 60, 1024, 0.01, 0.5)?;
    for solver in [
        Solver::Walk(Walk::default()),
        Solver::Bayes(Bayes::default()),
    ] {
        let Measured {
            seconds, queries, ..
        } = measure_solver(&problem, solver, 1)?;
        println!(
            "{}, k = 1024, n = 2^60: {:.0} ms a trial of {queries:.2e} queries",
            solver.kind(),
            seconds * 1e3
        );
    }
    Ok(())
}

fn against_peer() -> Outcome<()> {
    const TRIALS: u32 = 10_000;
    const N: u64 = 1 << 20;
    let report = |name: String,
                  Measured {
                      seconds,
                      queries,
                      failures,
                  }| {
        println!(
            "k = 1, γ = 0.25, {name}: {queries:.1} queries, {failures} failures in {TRIALS}, {:.0} µs",
            seconds * 1e6
        );
    };
    for likelihood in [0.9, 0.99] {
        let peer = measure(&Problem::new(N, 1, 0.01, 0.25)?, TRIALS, |oracle| {
            let mut searcher = Searcher::new(N as usize);
            while searcher.likelihood(searcher.best_index()) < likelihood {
                let index = searcher.next_index();
                searcher.report(index, oracle.count(index as u64 + 1, 1)? == 1, 0.5);
            }
            Ok(vec![searcher.best_index() as u64 + 1])
        })?;
        report(
            format!("robust-binary-search to likelihood {likelihood}"),
            peer,
        );
    }
    for delta in [0.01, 1e-4] {
        let bayes = measure_solver(
            &Problem::new(N, 1, delta, 0.25)?,
            Solver::Bayes(Bayes::default()),
            TRIALS,
        )?;
        report(format!("bayes at δ = {delta}"), bayes);
    }
    Ok(())
}

fn analysis(problem: &Problem) -> Outcome<()> {
    let secret = Family::Clusters.draw(problem, Seed::new(1))?;
    for (name, walk) in [
        ("(3, 3, 2)", Walk::new(3.0, 3.0, 2.0)?),
        ("the paper's constants", Walk::default()),
    ] {
        let start = Instant::now();
        let failure = exact::failure(problem, &walk, &secret)?;
        println!(
            "exact, reference cell, {name}: {failure:.2} in {:.3} s",
            start.elapsed().as_secs_f64()
        );
    }
    let start = Instant::now();
    let tuned = tune::for_family(problem, &Family::Clusters, |_| {})?;
    println!(
        "tune, reference cell: {:.3e} queries in {:.1} s",
        tuned.queries,
        start.elapsed().as_secs_f64()
    );
    Ok(())
}

fn main() -> Outcome<()> {
    let reference = Problem::new(1 << 20, 16, 0.01, 0.5)?;
    walk_against_literal(&reference)?;
    bayes_against_draws(&reference)?;
    error_to_a_tenth(&reference)?;
    large_cell()?;
    analysis(&reference)?;
    against_peer()
}
