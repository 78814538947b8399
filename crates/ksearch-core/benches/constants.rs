//! Sets the tuner's constants against the cheapest point of a plain grid that the same test certifies.

use std::error::Error;
use std::time::Instant;

use ksearch_core::estimate::{Effort, of_fixed_length};
use ksearch_core::math::{exp2, ln, log2, square};
use ksearch_core::{Family, Metered, Problem, Seed, Simulated, Solver, Walk, tune};

/// The grid's batches are this many to an octave, or every size where that is fewer.
const PER_OCTAVE: f64 = 5.0;

/// The mean queries of a short simulation, and whether its error is plainly above δ.
fn simulate(
    problem: &Problem,
    family: &Family,
    solver: Solver,
) -> Result<(f64, bool), Box<dyn Error>> {
    const TRIALS: u32 = 100;
    let (mut queries, mut failures) = (0, 0);
    for seed in (0..TRIALS).map(|trial| Seed::new(7).child(trial.into())) {
        let secret = family.draw(problem, seed)?;
        let mut oracle = Metered::new(Simulated::new(problem, secret.clone(), seed.child(1))?);
        failures += u32::from(
            !solver
                .solve(problem, &mut oracle)
                .is_ok_and(|it| it == secret.values()),
        );
        queries += oracle.queries();
    }
    let trials = f64::from(TRIALS);
    Ok((
        queries as f64 / trials,
        f64::from(failures) > 4.0 + 3.0 * trials * problem.delta(),
    ))
}

fn is_certified(problem: &Problem, family: &Family, solver: Solver) -> bool {
    let ln_delta = ln(problem.delta());
    let error = |effort| {
        of_fixed_length(problem, solver, family, Seed::new(8), effort)
            .ok()
            .flatten()
    };
    error(Effort::Only(6)).is_some_and(|it| it.ln.value < ln_delta + 1.0)
        && error(Effort::Beside(400)).is_some_and(|it| it.limited().high <= ln_delta)
}

/// Constants that give batches from one query up to `most` times k²/(4γ²).
fn constants(problem: &Problem, most: f64, per_octave: f64) -> Vec<f64> {
    let unit = square(problem.k() as f64 / (2.0 * problem.gamma()));
    let steps = 0..(per_octave * log2(most * unit)) as u32;
    let mut sizes = Vec::from_iter(steps.map(|it| exp2(f64::from(it) / per_octave).round()));
    sizes.dedup();
    sizes.iter().map(|size| (size - 0.5) / unit).collect()
}

/// For each pair of batches, the longest walk that costs under `most`, and one step less.
fn walks(problem: &Problem, family: &Family, most: f64) -> Result<Vec<Solver>, Box<dyn Error>> {
    let unit = log2(problem.n() as f64).max(-log2(problem.delta()));
    let (all, mut walks) = (constants(problem, 8.0, PER_OCTAVE), Vec::new());
    for (&check, &split) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        let of_length =
            |length: f64| Walk::new(check, split, (length - 0.5) / unit).map(Solver::Walk);
        let mut length = 2.0 * unit.ceil();
        for _ in 0..2 {
            let queries = simulate(problem, family, of_length(length)?)?.0;
            length = (length * most / queries)
                .floor()
                .clamp(2.0, 8.0 * unit.ceil());
        }
        walks.extend([of_length(length)?, of_length(length - 1.0)?]);
    }
    Ok(walks)
}

fn main() -> Result<(), Box<dyn Error>> {
    let cells = [
        (Family::Uniform, 1000, 1, 0.01, 0.2),
        (Family::Uniform, 1025, 2, 0.01, 0.5),
        (Family::Uniform, 50_000, 2, 1e-4, 0.5),
        (Family::Uniform, 300, 3, 0.05, 0.35),
        (Family::Uniform, 77, 6, 1e-6, 0.5),
        (Family::Clusters, 5000, 4, 0.01, 0.5),
        (Family::Adjacent, 700, 3, 0.001, 0.5),
        (Family::Bins, 40, 7, 0.02, 0.5),
        (Family::Edges, 513, 5, 0.01, 0.5),
        (Family::Equal, 1 << 16, 8, 0.01, 0.5),
        (Family::Equal, 999, 3, 0.01, 0.4),
    ];
    println!(
        "| Family | n | k | δ | γ | Solver | Tuned queries | Seconds | Cheapest certified point ÷ tuned | That point"
    );
    for (family, n, k, delta, gamma) in cells {
        let problem = Problem::new(n, k, delta, gamma)?;
        for solver in Solver::all()
            .into_iter()
            .filter(|it| it.is_from_paper() && it.kind() != "paper")
        {
            let began = Instant::now();
            let tuned = tune::constants(&problem, solver, Some(&family), |_| {})?.solver;
            let (seconds, cost) = (
                began.elapsed().as_secs_f64(),
                simulate(&problem, &family, tuned)?.0,
            );
            let rivals = match solver {
                Solver::Walk(_) => [
                    walks(&problem, &family, 0.95 * cost)?,
                    walks(&problem, &family, cost)?,
                ]
                .concat(),
                _ => {
                    let bits = 30.0;
                    let batches = constants(&problem, 2.0 * bits, 40.0).into_iter();
                    batches
                        .map(|it| solver.with_constant("batch", it / bits))
                        .collect::<Result<_, _>>()?
                }
            };
            let mut least = (cost, tuned);
            for rival in rivals {
                let (queries, is_hopeless) = match rival {
                    Solver::Walk(_) => simulate(&problem, &family, rival)?,
                    _ => (
                        cost * rival.expected_cost(&problem)?.queries
                            / tuned.expected_cost(&problem)?.queries,
                        false,
                    ),
                };
                if queries < least.0 && !is_hopeless && is_certified(&problem, &family, rival) {
                    least = (queries, rival);
                }
            }
            let (name, kind) = (family.name(), solver.kind());
            println!(
                "| {name} | {n} | {k} | {delta} | {gamma} | {kind} | {cost:.0} | {seconds:.2} | {:.3} | {:?}",
                least.0 / cost,
                least.1.constants()
            );
        }
    }
    Ok(())
}
