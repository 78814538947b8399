//! Finds the constants and parameters of the cells that ask for them. docs/tuning.md has the methods.

mod exact;
mod method;
mod probes;

use std::sync::Arc;

pub use self::method::most_searches;
pub use self::probes::Probes;
use super::cells::Cells;
use super::event::Event;
use super::runner::Runner;
use super::schedule::open_task;
use crate::cell::{CONFIRMING, Untunable};
use crate::error::Result;
use crate::note::Note;
use crate::run::state::{CellState, Phase};
use crate::store::record::Record;
use crate::text::counted;
use crate::text::number::{exact, grouped, round_to};

/// About how many rounds of probes a range takes, for the progress.
const USUAL_ROUNDS: f64 = 10.0;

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

/// What to change, if a cell's range did not hold its answer.
pub fn advice(state: &CellState) -> Option<Note> {
    let job = state.row().map_or(&state.declared, |it| &it.job);
    let range = job.cell.series.range()?;
    let (cell, name, [low, high]) = (
        job.cell.describe(),
        &range.name.argument,
        range.ends.map(exact),
    );
    let cause = match state.phase {
        Phase::Untunable(Untunable::Exceeds) => format!(
            "even {name} = {high}, the safest end, does not keep the error under δ; raise that end, or mend an error that `{name}` does not govern"
        ),
        Phase::Untunable(Untunable::Reversed) => format!(
            "`{name}` works the other way, since {high} is cheaper or less safe than {low}; tune a parameter that grows with safety, such as its inverse"
        ),
        Phase::Untunable(Untunable::Unsettled) => format!(
            "the estimate of its error does not settle, and no count is in reach; raise δ, or allow the count with `confirm = {:e}`",
            round_to(1.5 * CONFIRMING / job.cell.point.problem.delta(), 1)
        ),
        _ if low != high && job.variant.tuned() == [range.ends[1]] => {
            return Some(remark!(
                "{cell} takes {name} = {high}, the safest end, which may leave it near δ or above; raise that end"
            ));
        }
        _ => {
            return (job.variant.tuned() == [range.ends[0]]).then(|| {
                remark!(
                    "{cell} keeps to δ even at {name} = {low}, the cheapest end, so it \
                     takes that; lower that end to find the least"
                )
            });
        }
    };
    Some(warning!("{cell} has no tuned value and no row: {cause}"))
}
