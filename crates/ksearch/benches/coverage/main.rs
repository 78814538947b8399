//! How often the rows' intervals hold the true error. It prints the tables of docs/error-rates.md.
//! An argument keeps the rows whose names contain it.
// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

mod held_out;
#[path = "../../tests/it/zoo.rs"]
mod zoo;

use ksearch::ksearch_core::{Oracle, Problem};
use ksearch::{Error, Row, Run, Sweep, Value};
use zoo::{Bisection, Quirk, Test};

const SEEDS: u64 = 100;

/// Runs a cell with this seed and so many trials.
type Runner<'a> = &'a dyn Fn(u64, u64) -> Result<Row, Error>;

enum Truth<'a> {
    Exact(&'a dyn Fn(&Row) -> f64),
    /// The counted failures of so many trials.
    Counted(u64),
    /// The mean of all the seeds' estimates, where they are too sharp or too small for a count to
    /// judge. So many trials are counted beside it.
    Pooled(u64),
}

fn report(name: &str, cell: &str, trials: u64, run: Runner, truth: Truth) -> Result<(), Error> {
    let filters: Vec<String> = std::env::args()
        .skip(1)
        .filter(|it| !it.starts_with("--"))
        .collect();
    if !filters.is_empty() && !filters.iter().any(|it| name.contains(it)) {
        return Ok(());
    }
    let rows = (1..=SEEDS)
        .map(|seed| run(2000 + seed, trials))
        .collect::<Result<Vec<_>, _>>()?;
    let count = |trials| {
        run(0, trials).map(|row| {
            ["error_rate", "error_low", "error_high"].map(|it| row.number(it).unwrap_or_default())
        })
    };
    let pooled = rows.iter().map(|it| it.error().value).sum::<f64>() / SEEDS as f64;
    let (truth, source) = match truth {
        Truth::Exact(of) => (of(&rows[0]), "exact".to_owned()),
        Truth::Counted(trials) => (count(trials)?[0], "count".to_owned()),
        Truth::Pooled(0) => (pooled, "pooled".to_owned()),
        Truth::Pooled(trials) => {
            let [_, low, high] = count(trials)?;
            (pooled, format!("pooled; count {low:.2e} to {high:.2e}"))
        }
    };
    let is_settled = |row: &&Row| {
        row.get("error_caveat").is_none()
            && row.get("error_method") != Some(Value::Text("counted".to_owned()))
    };
    let is_above_low = |row: &&Row| row.error().low <= truth * 1.000_001;
    let is_under = |high: f64| truth <= high * 1.000_001;
    let limited = rows
        .iter()
        .filter(is_above_low)
        .filter(|it| is_under(it.error_limit()));
    let held = rows
        .iter()
        .filter(is_settled)
        .filter(is_above_low)
        .filter(|it| is_under(it.error().high));
    let mut widths: Vec<f64> = rows
        .iter()
        .filter(is_settled)
        .map(|it| it.error().high / it.error().low)
        .collect();
    widths.sort_by(f64::total_cmp);
    let width = widths
        .get(widths.len() / 2)
        .map_or(String::new(), |it| format!("{it:.2}"));
    let cell = cell
        .replace('\'', "")
        .replace("instance = ", "")
        .replace("gamma", "γ")
        .replace("delta", "δ");
    println!(
        "| {name} | {cell} | {trials} | {truth:.2e}, {source} | {} | {} | {} | {width} |",
        limited.count(),
        widths.len(),
        held.count()
    );
    Ok(())
}

fn bisections() -> Result<(), Error> {
    let sequential = |k, nats| Test::sequential(k, 0.3, nats, 4.0);
    let (alone, together) = (Quirk::None, Quirk::SideBySide);
    for (name, cell, trials, test, quirk) in [
        (
            "Sequential",
            "n = '2^40', k = 1",
            400,
            sequential(1, 22.0),
            alone,
        ),
        (
            "Sequential",
            "n = 16, k = 4",
            400,
            sequential(4, 6.0),
            alone,
        ),
        (
            "Sequential",
            "n = 64, k = 16",
            400,
            sequential(16, 24.0),
            alone,
        ),
        (
            "Sequential",
            "n = '2^20', k = 2",
            20,
            sequential(2, 14.0),
            alone,
        ),
        (
            "Sequential",
            "n = 1000, k = 2",
            10_000,
            sequential(2, 9.0),
            alone,
        ),
        (
            "Sequential, side by side",
            "n = '2^30', k = 4, instance = 'clusters'",
            400,
            sequential(4, 10.0),
            together,
        ),
        (
            "Sequential, side by side",
            "n = 16, k = 16",
            400,
            sequential(16, 10.0),
            together,
        ),
        (
            "Sequential, side by side",
            "n = 1000, k = 4, instance = 'edges'",
            400,
            sequential(4, 22.0),
            together,
        ),
        ("Fixed size", "n = 64, k = 2", 400, Test::Fixed(170), alone),
        (
            "Fixed size",
            "n = '2^20', k = 2",
            400,
            Test::Fixed(500),
            alone,
        ),
        ("Fixed size", "n = 1000, k = 1", 20, Test::Fixed(50), alone),
        (
            "Fixed size, side by side",
            "n = 16, k = 8",
            400,
            Test::Fixed(1900),
            together,
        ),
        (
            "Random pivots",
            "n = '2^20', k = 2",
            400,
            sequential(2, 14.0),
            Quirk::RandomPivots,
        ),
        (
            "Knows its family",
            "n = 4096, k = 8, instance = 'clusters'",
            400,
            sequential(8, 12.0),
            Quirk::KnowsClusters,
        ),
        (
            "Bug: never returns n",
            "n = 300, k = 1",
            2000,
            sequential(1, 9.0),
            Quirk::MissesLast,
        ),
        (
            "Bug: never returns n",
            "n = 2000, k = 1",
            10_000,
            sequential(1, 9.0),
            Quirk::MissesLast,
        ),
        (
            "Bug: gives up at times",
            "n = 64, k = 1",
            400,
            sequential(1, 15.0),
            Quirk::GivesUp(64),
        ),
    ] {
        let (solver, cell) = (Bisection(test, quirk), format!("{cell}, gamma = 0.3"));
        let run = |seed, trials| {
            zoo::measure(&cell, (seed, trials), move |problem, oracle, seed| {
                solver.solve(problem, oracle, seed)
            })
        };
        report(
            name,
            &cell,
            trials,
            &run,
            Truth::Exact(&|row| solver.error(row, 1_000_000 / row.problem().k() as u32)),
        )?;
    }
    Ok(())
}

fn others() -> Result<(), Error> {
    type Solve = fn(&Problem, &mut dyn Oracle, u32) -> zoo::Found;
    let solvers: [(&str, &str, Solve, Truth); 6] = [
        (
            "Posterior median",
            "n = '2^20', k = 1",
            |problem, oracle, _| zoo::posterior_median(problem, oracle, 0.01, u64::MAX),
            Truth::Counted(400_000),
        ),
        (
            "Posterior median",
            "n = 1000, k = 1",
            |problem, oracle, _| zoo::posterior_median(problem, oracle, 1e-10, u64::MAX),
            Truth::Pooled(0),
        ),
        (
            "Posterior median, 80 queries",
            "n = 1024, k = 1",
            |problem, oracle, _| zoo::posterior_median(problem, oracle, 0.0, 80),
            Truth::Counted(400_000),
        ),
        (
            "Posterior median",
            "n = 1024, k = 1, budget = 110",
            |problem, oracle, _| zoo::posterior_median(problem, oracle, 1e-4, u64::MAX),
            Truth::Counted(1_000_000),
        ),
        (
            "A walk of 30 steps",
            "n = 1024, k = 2",
            |problem, oracle, _| zoo::walk(problem, oracle, 30, 25),
            Truth::Counted(1_000_000),
        ),
        (
            "A walk of 36 steps",
            "n = 1024, k = 2",
            |problem, oracle, _| zoo::walk(problem, oracle, 36, 25),
            Truth::Counted(4_000_000),
        ),
    ];
    for (name, cell, solve, truth) in solvers {
        let cell = format!("{cell}, gamma = 0.3");
        report(
            name,
            &cell,
            400,
            &|seed, trials| zoo::measure(&cell, (seed, trials), solve),
            truth,
        )?;
    }
    Ok(())
}

/// Solvers whose errors the plainest tilts do not reach.
fn hard_cases() -> Result<(), Error> {
    for (cell, nats) in [
        ("n = 1024, k = 2, gamma = 0.3", 16.8),
        ("n = 1024, k = 1, gamma = 0.2", 9.0),
        ("n = 64, k = 8", 8.0),
    ] {
        let solver = zoo::Doubling(nats);
        let run = |seed, trials| {
            zoo::measure(cell, (seed, trials), move |problem, oracle, _| {
                solver.solve(problem, oracle)
            })
        };
        report(
            "Doubling tests",
            cell,
            400,
            &run,
            Truth::Exact(&|row| solver.error(row, 20_000)),
        )?;
    }
    let cell = "n = 64, k = 4, budget = 4200";
    let run = |seed, trials| {
        zoo::measure(cell, (seed, trials), |problem, oracle, seed| {
            zoo::by_margin(5.0).solve(problem, oracle, seed)
        })
    };
    report(
        "Sequential, with a budget",
        cell,
        400,
        &run,
        Truth::Counted(1_000_000),
    )?;
    let cell = "n = 1024, k = 1, gamma = 0.3";
    let run = |seed, trials| {
        zoo::measure(cell, (seed, trials), |problem, oracle, _| {
            zoo::two_stages(problem, oracle, 100, 103)
        })
    };
    report(
        "A walk, then votes",
        cell,
        400,
        &run,
        Truth::Exact(&|_| zoo::TWO_STAGES_ERROR),
    )
}

fn built_in() -> Result<(), Error> {
    let (bayes, walk) = (
        "kind = 'bayes'",
        "kind = 'walk', check = 1, split = 1.5, steps = 3",
    );
    for (solver, cell, trials, truth) in [
        (
            bayes,
            "n = 32, k = 4, gamma = 0.3, instance = 'clusters'",
            400,
            Truth::Pooled(1_000_000),
        ),
        (
            bayes,
            "n = '2^40', k = 4, delta = 1e-12",
            400,
            Truth::Pooled(0),
        ),
        (
            bayes,
            "n = 1000, k = 2, gamma = 0.3",
            20,
            Truth::Counted(400_000),
        ),
        (
            bayes,
            "n = 100, k = 4, gamma = 0.3, instance = 'adjacent'",
            400,
            Truth::Pooled(0),
        ),
        (
            bayes,
            "n = 100, k = 4, gamma = 0.3, instance = 'edges'",
            400,
            Truth::Counted(400_000),
        ),
        (
            "kind = 'bayes', prior = 'family'",
            "n = 10, k = 8, instance = 'bins'",
            400,
            Truth::Pooled(1_000_000),
        ),
        (
            "kind = 'bayes', batch = 0.1",
            "n = '2^30', k = 2",
            400,
            Truth::Pooled(1_000_000),
        ),
        (
            "kind = 'bayes', batch = 3",
            "n = '2^30', k = 2",
            400,
            Truth::Pooled(0),
        ),
        (
            "kind = 'staircase'",
            "n = 64, k = 1, gamma = 0.3, delta = 0.2",
            400,
            Truth::Counted(200_000),
        ),
        (
            walk,
            "n = 1000, k = 4, gamma = 0.4",
            20,
            Truth::Counted(400_000),
        ),
        (
            walk,
            "n = 16, k = 2, instance = 'edges'",
            20,
            Truth::Counted(1_000_000),
        ),
        (
            "kind = 'walk', check = 2, split = 2, steps = 3",
            "n = 1000, k = 1, gamma = 0.25",
            400,
            Truth::Counted(1_000_000),
        ),
        ("kind = 'scan'", "n = 16, k = 64", 400, Truth::Pooled(0)),
        (
            "kind = 'bisect'",
            "n = 100, k = 4, gamma = 0.25, instance = 'adjacent'",
            20,
            Truth::Pooled(0),
        ),
    ] {
        let run = |seed, trials| {
            let text = format!(
                "seed = {seed}\ntrials = {trials}\ngrid = {{ {cell} }}\nsolver = {{ {solver} }}"
            );
            Ok(Run::in_memory(&Sweep::parse(&text)?)
                .execute(|_| {})?
                .rows()[0]
                .clone())
        };
        let name = format!("`{}`", solver.replace("kind = ", "").replace('\'', ""));
        report(&name, cell, trials, &run, truth)?;
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    println!(
        "| Solver | Cell | Trials | True error | Limits hold | Settled | Of those, hold | High ÷ low |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|");
    hard_cases()?;
    held_out::rows()?;
    bisections()?;
    others()?;
    built_in()
}
