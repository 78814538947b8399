//! Races a solver of your own against `bayes`, into an ordinary result folder.
//!
//!     cargo run --release --example own_solver -- results/own-solver
//!     ksearch compare results/own-solver

use ksearch::ksearch_core::{Oracle, PositionEstimator, Problem, SolveError};
use ksearch::{Event, Run, Sweep};

const SWEEP: &str = r#"
title = "Splitting against bayes"
trials = 400
confirm = 2e4
grid = { n = "2^16", k = [2, 4, 8] }
solver = [{ kind = "bayes" }]
"#;

/// Halves each stretch that holds an element, so one estimate serves all the elements in it.
fn split(problem: &Problem, oracle: &mut dyn Oracle, _seed: u32) -> Result<Vec<u64>, SolveError> {
    // By Hoeffding's inequality, these batches are all right with probability 1 − δ.
    let estimates = problem.k() * u64::from(problem.n().ilog2() + 1);
    let factor = 2.0 * f64::from((2 * estimates * problem.delta().recip() as u64).ilog2() + 1);
    let estimator = PositionEstimator::new(problem, factor * std::f64::consts::LN_2)?;
    let mut values = Vec::new();
    // Each stretch of the range, with the numbers of the elements in it.
    let mut stretches = vec![(1..=problem.n(), 0..problem.k())];
    while let Some((stretch, elements)) = stretches.pop() {
        let (first, last) = stretch.into_inner();
        if first == last || elements.is_empty() {
            values.extend(elements.map(|_| first));
            continue;
        }
        let middle = first + (last - first) / 2;
        let level = estimator
            .estimate(oracle, middle)?
            .clamp(elements.start, elements.end);
        stretches.push((first..=middle, elements.start..level));
        stretches.push((middle + 1..=last, level..elements.end));
    }
    Ok(values)
}

fn main() -> Result<(), ksearch::Error> {
    let folder = std::env::args()
        .nth(1)
        .unwrap_or("results/own-solver".to_owned());
    // Raise the revision after each change to `split`, or its stored trials are used again.
    let sweep = Sweep::parse(SWEEP)?.with_solver("split", 1, split)?;
    let results = Run::new(&sweep, folder).execute(|event| {
        if let Event::Note(note) = event {
            eprintln!("{note}");
        }
    })?;
    for row in results.rows() {
        let (k, queries, error) = (row.problem().k(), row.queries().value, row.error_limit());
        println!(
            "k = {k}, {}: {queries:.0} queries, error under {error:.1e}",
            row.solver()
        );
    }
    Ok(())
}
