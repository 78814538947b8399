//! Runs the probes of all the cells that have a range to search, a round at a time. They are
//! shared out and stored as other trials are, so an interrupted search carries on.

use std::sync::Arc;

use ksearch_core::math::{ln, pow, square};

use super::method::{self, Reading, Step};
use crate::cell::{Limits, Tuned, TunedRange, Tuning, TuningStatus};
use crate::error::{Error, Result};
use crate::run::event::{Event, Events};
use crate::run::job::{Job, Role};
use crate::run::plan::Plan;
use crate::run::pool::{Crew, Pool};
use crate::run::schedule::Ledger;
use crate::store::coverage::Coverage;
use crate::store::record::Record;
use crate::summary::error_rate::{Caveat, ErrorRate};
use crate::summary::estimate::Estimate;
use crate::summary::outcome::RowStatus;
use crate::text::counted;
use crate::text::number::grouped;

/// About how many rounds a search takes, for the progress.
const USUAL_ROUNDS: f64 = 10.0;

pub fn run(
    plan: &mut Plan,
    coverages: &mut [Coverage],
    ledger: &mut Ledger,
    crew: &Crew,
    events: Events,
) -> Result<()> {
    let is_needed =
        |&place: &usize| plan.jobs[place].awaits_tuning() && !coverages[place].range.is_empty();
    let needed = (0..plan.jobs.len()).filter(is_needed);
    let mut open: Vec<(usize, Vec<Reading>)> = needed.map(|place| (place, Vec::new())).collect();
    let cells = open.len();
    for round in 0.. {
        let (mut jobs, mut probed, mut still_open) = (Vec::new(), Vec::new(), Vec::new());
        for (place, readings) in open {
            match next_probe(&plan.jobs[place], &readings)? {
                Next::Probe(job, coverage) => {
                    jobs.push(*job);
                    probed.push(*coverage);
                    still_open.push((place, readings));
                }
                Next::Record(record) => {
                    plan.absorb(coverages, &record, ledger.journal.append(&record)?)
                }
                Next::Nothing => {}
            }
        }
        if jobs.is_empty() || crew.cancel.is_cancelled() {
            break;
        }
        let progress = |share: f64| Event::Progress {
            stage: "tuning",
            share: ((f64::from(round) + share) / USUAL_ROUNDS).min(0.99),
            detail: format!(
                "round {}, {} of {cells} cells left",
                round + 1,
                still_open.len()
            ),
        };
        events(progress(0.0));
        let probes = Arc::new(plan.of(jobs));
        Pool::run(&probes, &mut probed, ledger, crew, &|event| match event {
            Event::Progress { share, .. } => events(progress(share)),
            note => events(note),
        })?;
        open = Vec::new();
        for (((place, mut readings), job), coverage) in
            still_open.into_iter().zip(&probes.jobs).zip(&probed)
        {
            // A cell whose solver has broken down stays untuned.
            if coverage.is_complete() && !crew.cancel.is_cancelled() {
                readings.push(Error::catching_panics(|| {
                    Ok(reading(&probes, job, coverage))
                })?);
                open.push((place, readings));
            }
        }
    }
    let searches =
        std::mem::take(&mut ledger.new_trials) + std::mem::take(&mut ledger.new_tilted_runs);
    if searches > 0 {
        events(Event::Noted(routine!(
            "ran {} searches to tune {}",
            grouped(searches),
            counted(cells, "cell")
        )));
    }
    Ok(())
}

enum Next {
    Probe(Box<Job>, Box<Coverage>),
    Record(Record),
    Nothing,
}

fn next_probe(job: &Job, readings: &[Reading]) -> Result<Next> {
    let Some(Tuning::Range(range)) = &job.cell.series.tuning else {
        return Ok(Next::Nothing);
    };
    let problem = &job.cell.point.problem;
    let may_count = TunedRange::may_count(problem, &job.settings);
    let (value, trials, confirm) = match method::next(range, problem.delta(), may_count, readings) {
        Step::Count(value, confirm) => (value, confirm.most, Some(confirm)),
        Step::Estimate(value, trials) => (value, trials, None),
        Step::Done(found) => {
            let found = found.map(|value| Tuned {
                values: vec![value],
                status: Some(TuningStatus::Found),
                certified: None,
            });
            return Ok(Next::Record(Record::Tuned {
                key: job.key,
                found,
            }));
        }
    };
    let (number, is_counted) = (readings.len() as u8 + 1, confirm.is_some());
    let mut coverage = Coverage::new(
        0..trials,
        Limits {
            confirm,
            ..Limits::default()
        },
    );
    for (_, span) in job.probes.iter().filter(|it| it.0 == number) {
        coverage.offer(span.clone());
    }
    let probe = job
        .varied(Role::Probe { number, is_counted }, &[value])
        .map_err(|cause| Error::Input(format!("at {} = {value}, {cause}", range.name.argument)))?;
    Ok(Next::Probe(Box::new(probe), Box::new(coverage)))
}

fn reading(plan: &Plan, job: &Job, coverage: &Coverage) -> Reading {
    let tally = &coverage.done;
    let count = Reading {
        value: job.variant.tuned()[0],
        is_counted: coverage.limits.confirm.is_some(),
        failures: tally.failures as f64,
        trials: tally.trials as f64,
        is_settled: true,
        queries: Estimate::of_mean(
            tally.queries_mean(),
            tally.queries_sd(),
            tally.trials as f64,
        ),
    };
    if count.is_counted {
        return count;
    }
    let rate = ErrorRate::of(&plan.measure(job, coverage, RowStatus::Complete));
    let Estimate { value, low, .. } = rate.log10.map(|log10| pow(10.0, log10));
    let is_settled = rate.caveat.is_none_or(|it| it == Caveat::Sampled)
        && (value > 0.0 || rate.log10.high == f64::NEG_INFINITY);
    // A count of f failures knows ln(error) to ±2/√f.
    let failures = square(2.0 / ln(value / low)).clamp(1.0, 400.0);
    match value {
        0.0 => Reading {
            is_settled,
            ..count
        },
        _ => Reading {
            failures,
            trials: failures / value,
            is_settled,
            ..count
        },
    }
}
