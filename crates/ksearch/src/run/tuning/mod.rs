//! Finds the constants and parameters of the cells that ask for them. docs/tuning.md has the methods.

mod exact;
mod method;
mod probes;

use super::event::Events;
use super::job::Job;
use super::plan::Plan;
use super::pool::Crew;
use super::schedule::Ledger;
use crate::cell::{CONFIRMING, Tuning, Untunable};
use crate::error::Result;
use crate::note::Note;
use crate::store::coverage::Coverage;
use crate::text::number::{exact, round_to};

pub use self::method::most_searches;

/// Tunes the cells that fall to this run, and stores what it finds.
pub fn run(
    plan: &mut Plan,
    coverages: &mut [Coverage],
    ledger: &mut Ledger,
    crew: &Crew,
    events: Events,
) -> Result<()> {
    for records in exact::Searches::start(plan, coverages, crew.threads, &crew.cancel, events)? {
        for record in records? {
            plan.absorb(coverages, &record, ledger.journal.append(&record)?);
        }
    }
    probes::run(plan, coverages, ledger, crew, events)
}

/// What to change, if a cell's range did not hold its answer.
pub fn advice(job: &Job) -> Option<Note> {
    let Some(Tuning::Range(range)) = &job.cell.series.tuning else {
        return None;
    };
    let (cell, name, [low, high]) = (
        job.cell.describe(),
        &range.name.argument,
        range.ends.map(exact),
    );
    let cause = match job.untunable {
        Some(Untunable::Exceeds) => format!(
            "even {name} = {high}, the safest end, does not keep the error under δ; raise that end, or mend an error that `{name}` does not govern"
        ),
        Some(Untunable::Reversed) => format!(
            "`{name}` works the other way, since {high} is cheaper or less safe than {low}; tune a parameter that grows with safety, such as its inverse"
        ),
        Some(Untunable::Unsettled) => format!(
            "the estimate of its error does not settle, and no count is in reach; raise δ, or allow the count with `confirm = {:e}`",
            round_to(1.5 * CONFIRMING / job.cell.point.problem.delta(), 1)
        ),
        None if low != high && job.variant.tuned() == [range.ends[1]] => {
            return Some(remark!(
                "{cell} takes {name} = {high}, the safest end, which may leave it near δ or above; raise that end"
            ));
        }
        None => {
            return (job.variant.tuned() == [range.ends[0]]).then(|| {
                remark!("{cell} keeps to δ even at {name} = {low}, the cheapest end, so it takes that; lower that end to find the least")
            });
        }
    };
    Some(warning!("{cell} has no tuned value and no row: {cause}"))
}
