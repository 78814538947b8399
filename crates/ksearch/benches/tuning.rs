//! Races of tuned solvers whose errors are known exactly. It prints the table of docs/tuning.md.
//!
//! `cargo bench --bench tuning -- FIRST_SEED SEEDS` measures on other seeds. A word there chooses
//! the solvers whose names have it.

// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

#[allow(dead_code)]
#[path = "../tests/it/zoo.rs"]
mod zoo;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ksearch::ksearch_core::{Metered, Oracle, Problem};
use ksearch::{Compare, Error, Results, Row, Run, Sweep};
use zoo::{Bisection, Doubling, Found, Quirk, Test};

#[derive(Clone, Copy)]
enum Solver {
    Votes(Quirk),
    Sequential(Quirk),
    /// A sequential bisection whose parameter is one minus the error of each test.
    Confidence,
    /// Doubling tests whose parameter is the error of each, so that a smaller one is safer.
    Risk,
}

impl Solver {
    fn bisection(self, value: f64) -> Bisection {
        let sequential = |batch, margin| Test::Sequential { batch, margin };
        match self {
            Self::Votes(quirk) => Bisection(Test::Fixed(value as u64), quirk),
            Self::Sequential(quirk) => Bisection(sequential(11, value), quirk),
            _ => Bisection(sequential(9, -1.7 * (1.0 - value).ln()), Quirk::None),
        }
    }

    fn solve(self, value: f64, problem: &Problem, oracle: &mut dyn Oracle, seed: u32) -> Found {
        match self {
            Self::Risk => Doubling(-value.ln()).solve(problem, oracle),
            _ => self.bisection(value).solve(problem, oracle, seed),
        }
    }

    fn error(self, value: f64, row: &Row) -> f64 {
        match self {
            Self::Risk => Doubling(-value.ln()).error(row, 2000),
            _ => self.bisection(value).error(row, 2000),
        }
    }

    /// A run in which it wastes this share of queries, and the searches that the run took.
    fn run(self, top: &str, block: &str, waste: f64) -> Result<(Results, u64), Error> {
        let searches = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&searches);
        let text =
            format!("{top}\nsolver = {{ function = 'f', label = 'f', revision = 1, {block} }}");
        let sweep = Sweep::parse(&text)?.with_function("f", move |it| {
            counter.fetch_add(1, Relaxed);
            let (problem, value, seed) = (
                *it.problem(),
                it.parameter("value").unwrap_or_default(),
                it.seed(),
            );
            let mut oracle = Metered::new(it);
            let found = self.solve(value, &problem, &mut oracle, seed)?;
            if waste > 0.0 {
                oracle.count(1, (waste * oracle.queries() as f64).round().max(1.0) as u64)?;
            }
            Ok(Some(found))
        })?;
        let results = Run::in_memory(&sweep).execute(|_| {})?;
        Ok((results, searches.load(Relaxed)))
    }

    /// The cost at δ, between the two values that enclose it, and the cost of the safe one.
    fn truth(
        self,
        grid: &str,
        [mut risky, mut safe]: [f64; 2],
        row: &Row,
    ) -> Result<[f64; 2], Error> {
        let delta = row.problem().delta();
        for _ in 0..36 {
            let middle = match self {
                Self::Votes(_) => risky.midpoint(safe).ceil(),
                _ => (risky * safe).sqrt(),
            };
            *[&mut risky, &mut safe][usize::from(self.error(middle, row) <= delta)] = middle;
        }
        let cost = |value: f64| {
            let (results, _) = self.run(
                &format!("trials = 1e5\n{grid}"),
                &format!("parameters = {{ value = {value:e} }}"),
                0.0,
            )?;
            Ok::<_, Error>(results.rows()[0].queries().value)
        };
        let share = (self.error(risky, row) / delta).ln()
            / (self.error(risky, row) / self.error(safe, row)).ln();
        let (low, high) = (cost(risky)?, cost(safe)?);
        Ok([low * (high / low).powf(share), high])
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::NAN)
}

fn main() -> Result<(), Error> {
    let numbers = Vec::from_iter(std::env::args().filter_map(|it| it.parse::<usize>().ok()));
    let (first_seed, seeds) = (
        *numbers.first().unwrap_or(&30_000),
        *numbers.get(1).unwrap_or(&100),
    );
    let word = std::env::args()
        .skip(1)
        .find(|it| it.starts_with(char::is_alphabetic));
    println!(
        "| Solver | δ | With an interval | It holds | Half-width | Twins have a winner | The gate fails | 15% dearer loses | Row ÷ least | Truly within δ | Confirmed | Mean searches | Said to have a rare cost |"
    );
    for (name, solver, cell, ends) in [
        (
            "Votes at random pivots",
            Solver::Votes(Quirk::RandomPivots),
            "n = 2300, k = 1, gamma = 0.14",
            [5.0, 1999.0],
        ),
        (
            "Votes for two elements",
            Solver::Votes(Quirk::None),
            "n = 35, k = 2, gamma = 0.29",
            [3.0, 2500.0],
        ),
        (
            "Votes, and a fixed error of 0.005",
            Solver::Votes(Quirk::GivesUp(200)),
            "n = 190, k = 1, gamma = 0.15",
            [3.0, 999.0],
        ),
        (
            "Sequential tests side by side",
            Solver::Sequential(Quirk::SideBySide),
            "n = 11, k = 3, gamma = 0.45",
            [0.5, 30.0],
        ),
        (
            "A confidence near 1",
            Solver::Confidence,
            "n = 60, k = 1, gamma = 0.11",
            [0.9, 0.999_999_999_99],
        ),
        (
            "Doubling tests, smaller is safer",
            Solver::Risk,
            "n = 37, k = 1, gamma = 0.18",
            [0.5, 1e-12],
        ),
    ] {
        if word.as_ref().is_some_and(|it| !name.contains(it)) {
            continue;
        }
        for delta in [0.01, 1e-6] {
            if delta < 0.01 && matches!(solver, Solver::Votes(Quirk::GivesUp(_))) {
                continue;
            }
            let grid = format!("grid = {{ {cell}, delta = {delta} }}");
            let top = |seed| {
                format!(
                    "seed = {seed}\ntrials = 400\nconfirm = {}\n{grid}",
                    if delta < 0.01 { 400 } else { 100_000 }
                )
            };
            let (low, high) = (f64::min(ends[0], ends[1]), f64::max(ends[0], ends[1]));
            let block = format!("tune = {{ value = [{low}, {high}] }}");
            let run = |seed, waste| solver.run(&top(first_seed + seed), &block, waste);
            let runs = (0..seeds)
                .map(|seed| run(seed, 0.0))
                .collect::<Result<Vec<_>, _>>()?;
            let rows = Vec::from_iter(runs.iter().map(|it| &it.0.rows()[0]));
            let [at_delta, least] = solver.truth(&grid, ends, rows[0])?;
            let intervals = Vec::from_iter(rows.iter().filter_map(|row| row.queries_at_delta()));
            let (mut twins, mut alarms, mut losses) = (0, 0, 0);
            for (seed, (results, _)) in runs.iter().enumerate() {
                let race = Compare::new(&runs[(seed + 1) % seeds].0)
                    .against(results)
                    .execute()?;
                twins += usize::from(race.entries().any(|it| it.is_winner || it.is_likely_winner));
                alarms += race.regressions();
                let race = Compare::new(&run(seeds + seed, 0.15)?.0)
                    .against(results)
                    .execute()?;
                losses += usize::from(
                    race.entries()
                        .any(|it| it.is_baseline && (it.is_winner || it.is_likely_winner)),
                );
            }
            let is_safe =
                |row: &&&Row| solver.error(row.number("value").unwrap_or_default(), row) <= delta;
            println!(
                "| {name} | {delta} | {} of {seeds} | {} | {:.1}% | {twins} | {alarms} | {losses} | {:.2} | {} | {} | {} | {} |",
                intervals.len(),
                intervals
                    .iter()
                    .filter(|it| (it.low..=it.high).contains(&at_delta))
                    .count(),
                median(
                    intervals
                        .iter()
                        .map(|it| 50.0 * (it.high - it.low) / it.value)
                        .collect()
                ),
                median(rows.iter().map(|it| it.queries().value / least).collect()),
                rows.iter().filter(is_safe).count(),
                rows.iter().filter(|it| it.basis().is_some()).count(),
                runs.iter().map(|it| it.1).sum::<u64>() / seeds as u64,
                rows.iter()
                    .filter_map(|it| it.number("queries_unseen"))
                    .count(),
            );
        }
    }
    Ok(())
}
