//! How near `tune` comes to optima that are known exactly. It prints the table of docs/tuning.md.

// std's maths is independent of the library's.
#![allow(clippy::disallowed_methods)]

#[allow(dead_code)]
#[path = "../tests/it/zoo.rs"]
mod zoo;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ksearch::ksearch_core::Walk;
use ksearch::{Case, Error, Row, Run, Sweep};
use zoo::{Bisection, Quirk, Test};

#[derive(Clone, Copy)]
enum Subject {
    Sequential,
    Votes,
    /// The paper's walk, called as a user's function, so that the tuner has only its trials.
    Walk,
}

impl Subject {
    fn bisection(self, value: f64) -> Bisection {
        let test = match self {
            Self::Votes => Test::Fixed(value as u64),
            _ => Test::Sequential {
                batch: 10,
                margin: value,
            },
        };
        Bisection(test, Quirk::None)
    }

    /// The row, if there is one, and the searches that it took.
    fn run(self, top: &str, block: &str) -> Result<(Option<Row>, u64), Error> {
        let searches = Arc::new(AtomicU64::new(0));
        let counter = Arc::clone(&searches);
        let text = format!("{top}\nsolver = {{ function = 'f', revision = 1, {block} }}");
        let sweep = Sweep::parse(&text)?.with_function("f", move |mut it| {
            counter.fetch_add(1, Relaxed);
            let (problem, value) = (*it.problem(), it.parameter("value").unwrap_or_default());
            Ok(Some(match self {
                Self::Walk => ksearch::ksearch_core::Solver::Walk(Walk::new(2.0, 2.0, value)?)
                    .solve(&problem, &mut it)?,
                _ => self.bisection(value).solve(&problem, &mut it, 0)?,
            }))
        })?;
        let results = Run::in_memory(&sweep).execute(|_| {}).ok();
        Ok((
            results.map(|it| it.rows()[0].clone()),
            searches.load(Relaxed),
        ))
    }

    fn error(self, row: &Row, value: f64) -> Result<f64, Error> {
        let Self::Walk = self else {
            return Ok(self.bisection(value).error(row, 2000));
        };
        let (problem, mut case) = (row.problem(), Case::new(row.problem().n()));
        (case.k, case.instance) = (Some(problem.k()), Some("uniform".to_owned()));
        case.delta = Some(problem.delta().to_string().parse()?);
        case.gamma = Some(problem.gamma().to_string().parse()?);
        let error = case.exact(Walk::new(2.0, 2.0, value)?)?.log10_failure();
        Ok(error.map_or(1.0, |it| 10_f64.powf(it.value)))
    }
}

fn main() -> Result<(), Error> {
    println!(
        "| Solver | δ | Tuned | Queries ÷ optimum | Truly within δ | Confirmed | Mean searches | Over 40,000 |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for (name, subject, cell, ends) in [
        (
            "Sequential bisection",
            Subject::Sequential,
            "n = 512, k = 3, gamma = 0.35",
            "[1.0, 40]",
        ),
        (
            "Majority votes",
            Subject::Votes,
            "n = 65536, k = 1, gamma = 0.12",
            "[9, 999]",
        ),
        (
            "The walk's length",
            Subject::Walk,
            "n = 1000, k = 1, gamma = 0.35",
            "[1.0, 12]",
        ),
    ] {
        for (delta, seeds, confirm) in [(0.01, 100, "confirm = 1e5"), (1e-6, 20, "")] {
            let top = |seed| {
                format!(
                    "seed = {seed}\ntrials = 400\n{confirm}\ngrid = {{ {cell}, delta = {delta} }}"
                )
            };
            let block = format!("tune = {{ value = {ends} }}");
            let runs = (0..seeds).map(|seed| subject.run(&top(9000 + seed), &block));
            let runs = runs.collect::<Result<Vec<_>, _>>()?;
            let rows: Vec<&Row> = runs.iter().filter_map(|it| it.0.as_ref()).collect();
            let Some(first) = rows.first() else {
                println!("| {name} | {delta} | 0 of {seeds} | | | | | |");
                continue;
            };
            let value_of = |row: &Row| row.number("value").unwrap_or_default();
            let mut optimum = 0.7 * value_of(first);
            while subject.error(first, optimum)? > delta {
                optimum *= 1.004;
            }
            let optimum = if let Subject::Votes = subject {
                optimum.floor()
            } else {
                optimum
            };
            let plain = format!("trials = 20000\ngrid = {{ {cell}, delta = {delta} }}");
            let least = subject
                .run(&plain, &format!("parameters = {{ value = {optimum} }}"))?
                .0;
            let least = least.map_or(f64::NAN, |it| it.queries().value);
            let errors = rows.iter().map(|row| subject.error(row, value_of(row)));
            let errors = errors.collect::<Result<Vec<_>, _>>()?;
            println!(
                "| {name} | {delta} | {} of {seeds} | {:.3} | {} | {} | {} | {} |",
                rows.len(),
                rows.iter().map(|it| it.queries().value).sum::<f64>() / rows.len() as f64 / least,
                errors.iter().filter(|&&it| it <= delta).count(),
                rows.iter().filter(|it| it.basis().is_some()).count(),
                runs.iter().map(|it| it.1).sum::<u64>() / seeds,
                runs.iter().filter(|it| it.1 > 40_000).count(),
            );
        }
    }
    Ok(())
}
