//! Finds the constants and parameters of the cells that ask for them. docs/tuning.md has the methods.

mod curve;
mod exact;
mod method;
mod probes;
mod result;

use std::sync::Arc;

pub use self::method::most_searches;
pub use self::probes::Probes;
use super::cells::Cells;
use super::event::Event;
use super::runner::Runner;
use super::schedule::open_task;
use super::task::Task;
use crate::cell::{CONFIRMING, TuningStatus};
use crate::error::Result;
use crate::note::Note;
use crate::run::state::{CellState, Phase};
use crate::store::record::Record;
use crate::text::counted;
use crate::text::number::{exact, grouped, round_to};

/// About how many rounds of probes a range takes, for the progress.
const USUAL_ROUNDS: f64 = 15.0;

/// Tunes the cells that fall to this run. Those with a range run one probe each in every round.
pub fn run(cells: &mut Cells, threads: usize, runner: &mut Runner) -> Result<()> {
    let untuned = cells.states.iter().filter(|it| it.awaits_tuning());
    let untuned = untuned.map(|it| Arc::clone(&it.declared)).collect();
    exact::search_all(untuned, threads, runner, |place, record| {
        cells.record(place, record)
    })?;

    let mut open = cells.places(CellState::awaits_tuning);
    let (all, mut searches) = (open.len(), 0);
    for round in (0..).map(f64::from) {
        if runner.cancel.is_cancelled() {
            break;
        }
        for &place in &open {
            let state = &mut cells.states[place];
            if let Phase::Tuning(probes) = &mut state.phase
                && let Some(found) = probes.advance(&state.declared)?
            {
                let key = state.declared.key;
                cells.record(place, &Record::Tuned { key, found })?;
            }
        }
        open.retain(|&place| {
            let state = &cells.states[place];
            state.awaits_tuning() && open_task(state, &runner.seen.broken).is_some()
        });
        if open.is_empty() {
            break;
        }
        let progress = |share: f64| Event::Progress {
            stage: "tuning",
            share: ((round + share) / USUAL_ROUNDS).min(0.99),
            detail: format!("round {}, {} of {all} cells left", round + 1.0, open.len()),
        };
        (runner.events)(progress(0.0));
        let ran = runner.run(cells, &open, |share, _, _| progress(share))?;
        searches += ran.trials + ran.tilted;
    }
    if searches > 0 {
        let (searches, cells) = (grouped(searches), counted(all, "cell"));
        (runner.events)(Event::Noted(routine!(
            "ran {searches} searches to tune {cells}"
        )));
    }
    Ok(())
}

/// What to change, if a row's range did not hold its answer.
pub fn advice(Task { job, tuned, .. }: &Task) -> Option<Note> {
    let (range, tuned, cell) = (
        job.cell.series.range()?,
        tuned.as_ref()?,
        job.cell.describe(),
    );
    let (name, value) = (&range.name.argument, exact(*tuned.values.first()?));
    let remedy = match tuned.status? {
        TuningStatus::Found | TuningStatus::Proven => return None,
        TuningStatus::AtEnd => {
            return Some(remark!(
                "{cell} takes {name} = {value}, an end of its range; extend that end, since a \
                 better value may lie beyond"
            ));
        }
        TuningStatus::NoneSafe if tuned.probed.gains_beyond => {
            "no value that was tried keeps to δ, and the error still falls at that end; extend it"
                .to_owned()
        }
        TuningStatus::NoneSafe => format!(
            "no value that was tried keeps to δ, and neither end shows a clear gain; there may be \
             an error that `{name}` does not govern"
        ),
        TuningStatus::Unmeasured => format!(
            "the estimate of its error does not settle, and no count is in reach; raise δ, or \
             allow the count with `confirm = {:e}`",
            round_to(1.5 * CONFIRMING / job.cell.point.problem.delta(), 1)
        ),
    };
    Some(warning!(
        "{cell} is not tuned, and runs with {name} = {value}: {remedy}"
    ))
}
