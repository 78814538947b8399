//! The state of every cell, and the journal that it is kept in.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use super::plan::Plan;
use super::state::CellState;
use super::task::Task;
use crate::cell::{Code, Key, Sample};
use crate::error::{IoContext, Result};
use crate::note::Notes;
use crate::store::journal::{self, Journal};
use crate::store::record::Record;

#[derive(Default)]
pub struct Cells {
    /// In the order of the plan's jobs. An index into them is a cell's place.
    pub states: Vec<CellState>,
    pub journal: Journal,
}

impl Cells {
    pub fn new(plan: &Plan) -> Self {
        let state = |(place, job): (usize, &Arc<_>)| {
            CellState::new(Arc::clone(job), plan.trials_of(place, plan.shard))
        };
        Self {
            states: plan.jobs.iter().enumerate().map(state).collect(),
            journal: Journal::default(),
        }
    }

    /// Opens the journal at `path`, and takes in each record whose key is one of the plan's.
    pub fn load(&mut self, plan: &Plan, path: &Path, is_fresh: bool, notes: Notes) -> Result<()> {
        let of_format_3 = plan.jobs.iter().enumerate().filter_map(|(place, job)| {
            Some((
                job.cell.key_of_format_3(&job.settings, &plan.revisions)?,
                place,
            ))
        });
        let (of_format_3, mut to_migrate): (HashMap<Key, usize>, _) =
            (of_format_3.collect(), Vec::new());
        self.journal = Journal::open(path, is_fresh, notes, |record, offset| {
            if let Some(place) = plan.place_of(record.key()) {
                self.states[place].absorb(&record, offset);
            }
            to_migrate.extend(of_format_3.get(&record.key()).map(|&place| (place, offset)));
            Ok(())
        })?;
        self.forget(|state| state.declared.cell.lacks_revision())?;
        // Trials of format 3 are copied to today's key once. The run that copied them took a sample.
        to_migrate.retain(|&(place, _)| self.states[place].sample.is_none());
        for (place, offset) in to_migrate {
            let record = self.journal.record_at(offset).or_cannot("read", path)?;
            self.offer(place, &record.under(plan.jobs[place].key))?;
        }
        Ok(())
    }

    /// The one way in which a run adds to what is known.
    pub fn record(&mut self, place: usize, record: &Record) -> Result<()> {
        let offset = self.journal.append(record)?;
        self.states[place].absorb(record, offset);
        Ok(())
    }

    fn offer(&mut self, place: usize, record: &Record) -> Result<()> {
        if self.states[place].wants(record) {
            self.record(place, record)?;
        }
        Ok(())
    }

    /// Voids what is stored of the cells that are `chosen`.
    pub fn forget(&mut self, chosen: impl Fn(&CellState) -> bool) -> Result<()> {
        for place in self.places(|state| chosen(state) && state.has_sample_or_trials()) {
            let key = self.states[place].declared.key;
            self.record(place, &Record::Reset { key })?;
        }
        Ok(())
    }

    /// Adds the records of another journal, apart from those of code that differs from this one's.
    /// It returns the first such code.
    pub fn adopt(&mut self, plan: &Plan, path: &Path, notes: Notes) -> Result<Option<Code>> {
        // By place: the offset of the last reset there, and the sample that has come since.
        let mut latest: BTreeMap<usize, (u64, Option<Sample>)> = BTreeMap::new();
        if plan.jobs.iter().any(|job| job.cell.has_users_code()) {
            journal::scan(path, &|_| {}, |record, offset| {
                match (plan.place_of(record.key()), record) {
                    (Some(place), Record::Reset { .. }) => {
                        *latest.entry(place).or_default() = (offset, None)
                    }
                    (Some(place), Record::Sample { sample, .. }) => {
                        latest.entry(place).or_default().1 = Some(sample)
                    }
                    _ => {}
                }
                Ok(())
            })?;
        }
        let edited = latest.iter().filter_map(|(&place, (_, theirs))| {
            let part = theirs
                .as_ref()?
                .edited_since(self.states[place].sample.as_ref()?)?;
            Some((place, plan.jobs[place].cell.code(part)))
        });
        let edited: BTreeMap<usize, Code> = edited.collect();
        journal::scan(path, notes, |record, offset| {
            let is_current = |place: &usize| {
                !edited.contains_key(place) && latest.get(place).is_none_or(|it| it.0 <= offset)
            };
            let place = plan.place_of(record.key()).filter(is_current);
            place.map_or(Ok(()), |place| self.offer(place, &record))
        })?;
        Ok(edited.into_values().next())
    }

    pub fn places(&self, chosen: impl Fn(&CellState) -> bool) -> Vec<usize> {
        (0..self.states.len())
            .filter(|&place| chosen(&self.states[place]))
            .collect()
    }

    /// The rows that have a finished trial.
    pub fn rows(&self) -> impl Iterator<Item = &Task> {
        let rows = self.states.iter().filter_map(CellState::row);
        rows.filter(|it| it.coverage.done.trials > 0)
    }

    pub fn are_complete(&self) -> bool {
        self.states.iter().all(CellState::is_complete)
    }
}
