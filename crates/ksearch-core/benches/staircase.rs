//! The cost and the error of `staircase`. Prints the tables in docs/staircase.md.

#[path = "../tests/common/stairs.rs"]
mod stairs;

use std::error::Error;
use std::time::Instant;

use ksearch_core::{Bayes, Family, Metered, Problem, Seed, Simulated, Solver, Staircase};

use self::stairs::{Task, stairs};

type Outcome = Result<(), Box<dyn Error>>;

const ONE_STEP: Task = Task {
    n: 1024,
    steps: Some(1),
    min_step: None,
    delta: 0.01,
    switch_cost: 0.0,
};

/// It makes `repeats` searches for each place of the step.
fn one_step(n: u64, repeats: u64, rates: &[(f64, f64)]) {
    println!("| Rates | Queries | Wrong | Intervals that miss |\n|---|--:|--:|--:|");
    let trials = repeats * (n - 1);
    for &(low, high) in rates {
        let (mut total, mut wrong, mut misses) = (0.0, 0, 0);
        for trial in 0..trials {
            let value = 2 + trial / repeats;
            let (survey, queries, _) =
                Task { n, ..ONE_STEP }.run(stairs(low, &[(value, high)]), trial);
            total += queries;
            match survey.as_ref().map(|it| it.steps.as_slice()) {
                Ok([step]) if step.value == value => {
                    for (rate, truth) in [(step.before, low), (step.after, high)] {
                        misses += u32::from(!(rate.low..=rate.high).contains(&truth));
                    }
                }
                _ => wrong += 1,
            }
        }
        let (mean, intervals) = (total / trials as f64, 2 * (trials - wrong));
        println!("| {low}, {high} | {mean:.1} | {wrong} of {trials} | {misses} of {intervals} |");
    }
    println!();
}

fn dear_moves() {
    println!("| Rates | Moves are free | A move costs 30 | Wrong |\n|---|--:|--:|--:|");
    let trials = 10 * 299;
    for (low, high) in [(0.02, 0.3), (0.0, 0.1), (0.0, 0.4)] {
        let mut wrong = 0;
        let [free, dear] = [0.0, 30.0].map(|switch_cost| {
            let task = Task {
                n: 300,
                switch_cost,
                ..ONE_STEP
            };
            let (mut queries, mut moves) = (0.0, 0.0);
            for trial in 0..trials {
                let value = 2 + trial / 10;
                let search = task.run(stairs(low, &[(value, high)]), trial);
                wrong += u32::from(!search.0.is_ok_and(|it| it.values() == [value]));
                queries += search.1 / trials as f64;
                moves += search.2 / trials as f64;
            }
            format!("{queries:.0} + {moves:.1}: {:.0}", queries + 30.0 * moves)
        });
        println!(
            "| {low}, {high} | {free} | {dear} | {wrong} of {} |",
            2 * trials
        );
    }
}

fn no_step() -> Outcome {
    println!(
        "\n| Rate | Least step | Mean queries | Most | Stated | Wrong |\n|---|--:|--:|--:|--:|--:|"
    );
    let trials = 1000;
    for (steps, min_step) in [(Some(1), 0.05), (None, 0.2), (None, 1.0)] {
        let task = Task {
            steps,
            min_step: Some(min_step),
            ..ONE_STEP
        };
        let stated = task.solver()?.queries_without_step(steps, task.delta)?;
        for rate in [0.0, 0.1, 0.5] {
            let (mut total, mut most, mut wrong) = (0.0, 0.0_f64, 0);
            for trial in 0..trials {
                let (survey, queries, _) = task.run(|_| rate, trial);
                (total, most) = (total + queries, most.max(queries));
                wrong += u32::from(!survey.is_ok_and(|it| it.steps.is_empty()));
            }
            let mean = total / trials as f64;
            println!(
                "| {rate} | {min_step} | {mean:.0} | {most} | {stated:.0} | {wrong} of {trials} |"
            );
        }
    }
    Ok(())
}

fn many_steps() -> Outcome {
    println!(
        "\n| n | Told | Queries | Times `bayes` | Wrong | ms a search |\n|---|---|--:|--:|--:|--:|"
    );
    let solvers = [
        ("k and γ (`bayes`)", Solver::Bayes(Bayes::default())),
        ("k", Solver::Staircase(Staircase::default())),
        (
            "`min_step` 0.06",
            Solver::Staircase(Staircase::default().with_min_step(0.06)?),
        ),
    ];
    for (power, trials) in [(20, 400), (62, 50)] {
        let problem = Problem::new(1 << power, 16, 0.01, 0.5)?;
        let mut baseline = None;
        for (told, solver) in solvers {
            let (mut total, mut wrong, start) = (0.0, 0, Instant::now());
            for seed in (0..trials).map(|trial| Seed::new(15).child(trial)) {
                let secret = Family::Clusters.draw(&problem, seed.child(0))?;
                let mut oracle =
                    Metered::new(Simulated::new(&problem, secret.clone(), seed.child(1))?)
                        .with_budget(1 << 26);
                let found = solver.solve(&problem, &mut oracle);
                wrong += u32::from(!found.is_ok_and(|values| solver.is_right(&secret, &values)));
                total += oracle.queries() as f64;
            }
            let (mean, ratio) = (
                total / trials as f64,
                total / *baseline.get_or_insert(total),
            );
            let time = 1e3 * start.elapsed().as_secs_f64() / trials as f64;
            println!(
                "| 2^{power} | {told} | {mean:.0} | {ratio:.2} | {wrong} of {trials} | {time:.1} |"
            );
        }
    }
    Ok(())
}

fn main() -> Outcome {
    let chosen_on = [
        (0.0, 1.0),
        (0.0, 0.3),
        (0.1, 0.9),
        (0.1, 0.5),
        (0.25, 0.75),
        (0.0, 0.1),
    ];
    one_step(1024, 4, &chosen_on);
    one_step(
        300,
        14,
        &[(0.0, 0.6), (0.05, 0.25), (0.3, 0.6), (0.4, 1.0), (0.6, 0.9)],
    );
    dear_moves();
    no_step()?;
    many_steps()
}
