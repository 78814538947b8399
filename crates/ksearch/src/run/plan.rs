//! A sweep, made ready to run: each cell with its key in the journal and its solver.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

use super::job::Job;
use super::search::Environment;
use crate::cell::{Key, Limits, Method, Program, Revisions, Settings, hash};
use crate::error::{Error, Result};
use crate::note::Spelling;
use crate::process;
use crate::store::manifest::Shard;
use crate::sweep::Sweep;

pub struct Plan {
    pub settings: Settings,
    pub shard: Option<Shard>,
    /// One for each cell, as the sweep declares it.
    pub jobs: Vec<Arc<Job>>,
    pub revisions: Revisions,
    pub environment: Environment,
    /// By the cell's part of each key.
    places: HashMap<Key, usize>,
}

impl Plan {
    pub fn new(sweep: &Sweep, shard: Option<Shard>, programs: BTreeMap<String, String>) -> Self {
        Self::of_revisions(sweep, shard, programs, Revisions::current())
    }

    /// With other than the current `revisions`, it can only gather trials that are already made.
    pub fn of_revisions(
        sweep: &Sweep,
        shard: Option<Shard>,
        programs: BTreeMap<String, String>,
        revisions: Revisions,
    ) -> Self {
        let (settings, cells) = (sweep.settings, &sweep.cells);
        let environment = Environment {
            programs,
            functions: sweep.recipe.searches.clone(),
            home: sweep.recipe.home(),
            delegate: None,
            is_divided: shard.is_some_and(|it| it.count() > 1),
        };
        let mut places = HashMap::with_capacity(cells.len());
        let mut jobs = Vec::with_capacity(cells.len());
        for (place, cell) in cells.iter().cloned().enumerate() {
            let mut key = cell.key(
                &settings,
                &revisions,
                environment.fingerprint(&cell.series.label),
            );
            while places.contains_key(&key.cell_part()) {
                key = key.next();
            }
            places.insert(key.cell_part(), place);
            jobs.push(Arc::new(Job::declared(cell, key, settings, place)));
        }
        Self {
            settings,
            shard,
            jobs,
            revisions,
            environment,
            places,
        }
    }

    /// A hash of everything that decides summary.csv.
    pub fn fingerprint(&self) -> String {
        let Settings {
            trials,
            limits:
                Limits {
                    max_failures,
                    precision,
                    confirm: _,
                },
            confirm,
            exact,
            // These are in each cell's key.
            seed: _,
            sampling: _,
            log_trials: _,
        } = self.settings;
        let precision = precision
            .map(|share| format!(" {share:e}"))
            .unwrap_or_default();
        let confirm = confirm
            .map(|most| format!(" confirm {most}"))
            .unwrap_or_default();
        let start = hash(format!(
            "{trials} {} {exact}{precision}{confirm}",
            max_failures.unwrap_or(0)
        ));
        let fold = |sum: u128, job: &Arc<Job>| {
            hash(format!(
                "{sum} {} {} {}",
                job.key.0, job.cell.series.label, job.cell.point.rules
            ))
        };
        format!("{:032x}", self.jobs.iter().fold(start, fold))
    }

    /// Those of the sweep's `trials` of the cell at `place` that fall to `shard`.
    pub fn trials_of(&self, place: usize, shard: Option<Shard>) -> Range<u64> {
        let (settings, cell) = (&self.settings, &self.jobs[place].cell);
        let stays_whole = settings.limits.are_sequential()
            || (settings.confirm.is_some() && !cell.has_proof())
            || cell.series.range().is_some();
        shard.map_or(0..settings.trials, |it| {
            it.trials(place, settings.trials, stays_whole)
        })
    }

    /// The place of the cell that a record with this key is of.
    pub fn place_of(&self, key: Key) -> Option<usize> {
        self.places.get(&key.cell_part()).copied()
    }
}

/// The fingerprint of each external solver, by label. Having one means that it may be started.
pub fn fingerprints(
    sweep: &Sweep,
    allows_external: bool,
    spelling: Spelling,
) -> Result<BTreeMap<String, String>> {
    let mut programs = BTreeMap::new();
    for series in sweep.cells.iter().map(|cell| &cell.series) {
        let Method::External(program) = &series.method else {
            continue;
        };
        let label = series.label.as_str();
        if programs.contains_key(label) {
            continue;
        }
        refuse_unless_allowed(label, program, allows_external, spelling)?;
        programs.insert(
            label.to_owned(),
            process::fingerprint(program, &sweep.recipe.home())?,
        );
    }
    Ok(programs)
}

pub fn refuse_unless_allowed(
    label: &str,
    program: &Program,
    allows_external: bool,
    spelling: Spelling,
) -> Result<()> {
    if allows_external {
        return Ok(());
    }
    let command = &program.command;
    Err(Error::Input(format!(
        "the solver \"{label}\" would start {command:?}; if you trust this sweep file, add {}",
        spelling.of("allow_external")
    )))
}
