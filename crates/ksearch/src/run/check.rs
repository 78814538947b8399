//! Runs a few stored trials of users' code again, and voids the cells whose code has changed.

use std::collections::BTreeSet;

use super::cells::Cells;
use super::event::Event;
use super::job::Role;
use super::runner::Runner;
use super::sampling::SEARCHES;
use super::state::{CellState, Phase};
use crate::cell::{Code, Edited, Sample, Tally};
use crate::error::Result;
use crate::store::coverage::Coverage;
use crate::store::record::Record;

/// What some stored trials of the cell at `place` came to.
struct Check {
    place: usize,
    expected: Expected,
}

enum Expected {
    /// A mended solver may differ in no other trial than its first failure.
    Failures(u64),
    Queries(u128),
    /// The trial is only there to carry the sample.
    Anything,
}

impl Expected {
    fn agrees_with(&self, repeated: &Tally) -> bool {
        match *self {
            Self::Failures(failures) => repeated.failures == failures,
            Self::Queries(queries) => repeated.queries.as_u128() == queries,
            Self::Anything => true,
        }
    }
}

#[derive(Debug, Default, PartialEq)]
struct Findings {
    edited: BTreeSet<Code>,
    records: Vec<(usize, Record)>,
    /// The places whose check was cut short, so that this run must leave their stored trials unused.
    unfinished: Vec<usize>,
}

/// A cell with nothing stored is passed over, and takes its sample with its first trials.
pub fn run(cells: &mut Cells, is_shard: bool, runner: &mut Runner) -> Result<()> {
    let (checks, states) = checks_of(&cells.states, is_shard)?;
    if checks.is_empty() {
        return Ok(());
    }
    let mut repeated = Cells {
        states,
        ..Cells::default()
    };
    runner.run(
        &mut repeated,
        &Vec::from_iter(0..checks.len()),
        |share, _, _| Event::Progress {
            stage: "checking",
            share,
            detail: "stored trials".to_owned(),
        },
    )?;
    let findings = find_edits(&cells.states, &checks, &repeated.states);
    for code in &findings.edited {
        (runner.events)(Event::Noted(remark!(
            "{code} no longer gives its stored trials, so it has been edited, and its cells are computed anew"
        )));
    }
    for place in findings.unfinished {
        if let Phase::Trials(row) = &mut cells.states[place].phase {
            row.coverage = Coverage::new(row.coverage.range.clone(), row.coverage.limits);
        }
    }
    findings
        .records
        .iter()
        .try_for_each(|(place, record)| cells.record(*place, record))
}

/// The checks that are due, and beside each a cell that runs it. A cell's first check takes its sample.
fn checks_of(states: &[CellState], is_shard: bool) -> Result<(Vec<Check>, Vec<CellState>)> {
    let (mut checks, mut seen) = (Vec::new(), BTreeSet::new());
    for (place, state) in states.iter().enumerate() {
        let (cell, series) = (&state.declared.cell, &state.declared.cell.series);
        if !cell.has_users_code() {
            continue;
        }
        // Every shard samples the first cell of each piece of code, so that a merge can compare
        // shards that have no cell in common.
        let is_first =
            seen.insert(cell.code(Edited::Family)) | seen.insert(cell.code(Edited::Solver));
        let is_due = match state.own_trials.is_empty() {
            true => is_shard && is_first,
            false => state.has_sample_or_trials() || series.range().is_some(),
        };
        if !is_due {
            continue;
        }
        let mut add = |role, values: &[f64], (trials, expected)| {
            let repeated = CellState::apart(state.declared.varied(role, values)?, trials);
            checks.push((Check { place, expected }, repeated));
            Ok::<_, crate::error::Error>(())
        };
        let values = state
            .row()
            .map_or_else(|| series.typical_values(), |it| it.job.variant.tuned());
        let [first_run, successes, failure] = stored_trials(state);
        let sampled = Role::Sample {
            stored: state.sample.as_ref().map(Sample::digest),
        };
        let anything = (0..1, Expected::Anything);
        if let Some(range) = series.range() {
            // A sample must not depend on what tuning finds, so the tuned value needs checks of its own.
            add(sampled, &range.ends[..1], anything)?;
            for trials in [first_run, successes, failure].into_iter().flatten() {
                add(Role::Repeat, &values, trials)?;
            }
        } else {
            // Trials of formats 1 to 3 have no sample.
            let trials = if state.sample.is_some() {
                failure
            } else {
                first_run
            };
            add(sampled, &values, trials.unwrap_or(anything))?;
        }
    }
    Ok(checks.into_iter().unzip())
}

/// A row's first run of trials, its first successes and its first failure, where it has them.
fn stored_trials(state: &CellState) -> [Option<(std::ops::Range<u64>, Expected)>; 3] {
    let Some(coverage) = state.row().map(|it| &it.coverage) else {
        return [None, None, None];
    };
    let (start, before_failure) = (coverage.range.start, coverage.done.before_failure);
    let solved = before_failure.unwrap_or(coverage.done.trials).min(SEARCHES);
    [
        coverage
            .first_run
            .map(|(trials, queries)| (start..start + trials, Expected::Queries(queries))),
        (solved > 0).then_some((start..start + solved, Expected::Failures(0))),
        before_failure.map(|it| (start + it..start + it + 1, Expected::Failures(1))),
    ]
}

/// Sets the `stored` cells against their `checks`, each of which has been `repeated`.
fn find_edits(stored: &[CellState], checks: &[Check], repeated: &[CellState]) -> Findings {
    let (mut findings, mut samples) = (Findings::default(), vec![None; stored.len()]);
    let pairs = Vec::from_iter(checks.iter().zip(repeated));
    for of_cell in pairs.chunk_by(|a, b| a.0.place == b.0.place) {
        let (place, new_sample) = (of_cell[0].0.place, of_cell[0].1.sample.as_ref());
        let Some(sample) = new_sample.filter(|_| of_cell.iter().all(|it| it.1.is_complete()))
        else {
            findings.unfinished.push(place);
            continue;
        };
        let agrees = |(check, again): &(&Check, &CellState)| {
            again
                .row()
                .is_some_and(|it| check.expected.agrees_with(&it.coverage.done))
        };
        let has_other_trials = sample.nondeterminism.is_none() && !of_cell.iter().all(agrees);
        let job = &stored[place].declared;
        let suspect = job.solver.map_or(Edited::Solver, |_| Edited::Family);
        let part = stored[place]
            .sample
            .as_ref()
            .and_then(|earlier| sample.edited_since(earlier));
        let part = part.or(has_other_trials.then_some(suspect));
        findings.edited.extend(part.map(|it| job.cell.code(it)));
        samples[place] = Some(sample);
    }
    for (place, (state, sample)) in stored.iter().zip(samples).enumerate() {
        let (key, cell) = (state.declared.key, &state.declared.cell);
        let is_edited = |part| cell.has_users_code() && findings.edited.contains(&cell.code(part));
        // Later trials whose first ones were never stored cannot be checked.
        let is_uncheckable = sample.is_some()
            && state.sample.is_none()
            && state
                .row()
                .is_some_and(|it| it.coverage.first_run.is_none() && !it.coverage.is_empty());
        let is_reset = is_edited(Edited::Family) || is_edited(Edited::Solver) || is_uncheckable;
        findings
            .records
            .extend(is_reset.then_some((place, Record::Reset { key })));
        if let Some(sample) = sample
            .filter(|&it| is_reset || state.sample.as_ref() != Some(it))
            .cloned()
        {
            findings
                .records
                .push((place, Record::Sample { key, sample }));
        }
    }
    findings
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cell::{Nondeterminism, Tuned};
    use crate::run::tests::{MINE, TUNED, cells, trials};

    fn sample(search: u64) -> Sample {
        Sample {
            searches: vec![search],
            ..Sample::default()
        }
    }

    /// Two cells of each solver, which have the sample 1 and have failed in trial 5.
    fn stored(solvers: &str) -> Cells {
        let mut cells = cells("trials = 10", "[1, 2]", solvers);
        for place in 0..cells.states.len() {
            let (key, sample) = (cells.states[place].declared.key, sample(1));
            let found = Tuned {
                values: vec![7.0],
                ..Tuned::default()
            };
            for record in [
                Record::Sample { key, sample },
                Record::Tuned { key, found },
                trials(key, 0..10, &[5]),
            ] {
                cells.record(place, &record).unwrap();
            }
        }
        cells
    }

    /// `again` gives each place its new sample and its failed trials, unless its check is cut short.
    fn findings(cells: &Cells, again: impl Fn(usize) -> Option<(Sample, Vec<u64>)>) -> Findings {
        let (checks, mut repeated) = checks_of(&cells.states, false).unwrap();
        for (check, state) in checks.iter().zip(&mut repeated) {
            if let Some((sample, failed)) = again(check.place) {
                state.sample = state.needs_sample().then_some(sample);
                state.absorb(
                    &trials(state.declared.key, state.own_trials.clone(), &failed),
                    0,
                );
            }
        }
        find_edits(&cells.states, &checks, &repeated)
    }

    fn reset(findings: &Findings) -> Vec<usize> {
        let resets = findings
            .records
            .iter()
            .filter(|it| matches!(it.1, Record::Reset { .. }));
        resets.map(|it| it.0).collect()
    }

    #[test]
    fn unchanged_code_leaves_no_record() {
        for solver in [MINE, TUNED] {
            assert_eq!(
                findings(&stored(solver), |_| Some((sample(1), vec![5]))),
                Findings::default()
            );
        }
    }

    #[test]
    fn an_edit_that_shows_in_one_cell_resets_all_the_cells_of_that_code_and_no_other() {
        let cells = stored(&format!("{MINE}, {{ function = 'other', revision = 1 }}"));
        let found = findings(&cells, |place| {
            Some((sample(if place == 2 { 9 } else { 1 }), vec![5]))
        });
        assert_eq!(reset(&found), [0, 2]);
        assert_eq!(
            Vec::from_iter(found.edited),
            [Code::Solver("mine".to_owned())]
        );
    }

    #[test]
    fn a_mended_failure_or_a_new_one_at_the_tuned_value_is_an_edit() {
        assert_eq!(
            reset(&findings(&stored(MINE), |_| Some((sample(1), vec![])))),
            [0, 1]
        );
        assert_eq!(
            reset(&findings(&stored(TUNED), |_| Some((sample(1), vec![1, 5])))),
            [0, 1]
        );
    }

    #[test]
    fn a_check_that_is_cut_short_voids_nothing() {
        let found = findings(&stored(MINE), |place| {
            (place == 0).then(|| (sample(1), vec![5]))
        });
        assert_eq!((found.unfinished, found.records), (vec![1], vec![]));
    }

    #[test]
    fn code_that_never_repeated_itself_keeps_its_trials() {
        let (mut cells, erratic) = (
            stored(MINE),
            Sample {
                nondeterminism: Some(Nondeterminism::Solver),
                ..Sample::default()
            },
        );
        cells
            .states
            .iter_mut()
            .for_each(|it| it.sample = Some(erratic.clone()));
        assert_eq!(
            findings(&cells, |_| Some((erratic.clone(), vec![]))),
            Findings::default()
        );
    }
}
