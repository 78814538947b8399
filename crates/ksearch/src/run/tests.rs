//! Leasing, stopping and absorbing, on records that no solver has made.

use std::collections::HashSet;
use std::ops::Range;

use super::cells::Cells;
use super::plan::Plan;
use super::schedule::{Lease, Schedule};
use super::state::Phase;
use crate::cell::{EndedBy, Ending, Key, Tally, Trial, Tuned};
use crate::store::record::Record;
use crate::sweep::Sweep;

/// The cells of `solvers` at n = 8 and each of these k, with nothing stored.
pub fn cells(top: &str, k: &str, solvers: &str) -> Cells {
    let text = format!("{top}\ngrid = {{ n = 8, k = {k}, delta = 0.1 }}\nsolver = [{solvers}]");
    Cells::new(&Plan::new(
        &Sweep::parse(&text).unwrap(),
        None,
        Default::default(),
    ))
}

pub const MINE: &str = "{ function = 'mine', revision = 1 }";
pub const TUNED: &str = "{ function = 'mine', revision = 1, tune = { votes = [1, 99] } }";

/// Trials of ten queries each.
pub fn trials(key: Key, numbers: Range<u64>, failed: &[u64]) -> Record {
    let mut tally = Box::<Tally>::default();
    for number in numbers.clone() {
        let ending = if failed.contains(&number) {
            Ending::Wrong
        } else {
            Ending::Solved
        };
        tally.add(
            &Trial {
                ending,
                queries: 10,
                rounds: 1,
                returned: Vec::new(),
            },
            0.0,
        );
    }
    Record::Trials {
        key,
        start: numbers.start,
        tally,
        log: Vec::new(),
    }
}

fn lease(schedule: &mut Schedule, cells: &Cells) -> Option<Lease> {
    Some(schedule.lease(&cells.states, &HashSet::new())?.1)
}

/// Runs all that the schedule leases, a trial at a time, and returns how many trials that was.
fn run_all(cells: &mut Cells, failed: &[u64]) -> u64 {
    let (mut schedule, mut ran) = (Schedule::new(&[0], 1), 0);
    while let Some(lease) = lease(&mut schedule, cells) {
        for number in lease.trials.clone() {
            let record = trials(cells.states[0].declared.key, number..number + 1, failed);
            cells.record(0, &record).unwrap();
            ran += 1;
        }
        schedule.hand_in(&lease, lease.trials.end - lease.trials.start, 1.0);
    }
    ran
}

#[test]
fn workers_share_a_cell_before_the_next_is_begun_and_only_its_first_lease_takes_the_sample() {
    let cells = cells("trials = 100", "[1, 2]", MINE);
    let mut schedule = Schedule::new(&[0, 1], 2);
    let leases = std::iter::from_fn(|| lease(&mut schedule, &cells));
    assert_eq!(
        Vec::from_iter(leases.map(|it| (it.place, it.trials, it.takes_sample))),
        [
            (0, 0..50, true),
            (0, 50..100, false),
            (1, 0..50, true),
            (1, 50..100, false)
        ]
    );
}

#[test]
fn stored_trials_are_not_leased_and_the_rest_of_a_short_lease_goes_out_again() {
    let mut cells = cells("trials = 100", "1", MINE);
    let (key, mut schedule) = (cells.states[0].declared.key, Schedule::new(&[0], 1));
    cells.record(0, &trials(key, 30..100, &[])).unwrap();
    let first = lease(&mut schedule, &cells).unwrap();
    assert_eq!(first.trials, 0..30);
    assert!(lease(&mut schedule, &cells).is_none());
    cells.record(0, &trials(key, 0..10, &[])).unwrap();
    schedule.hand_in(&first, 10, 1e-6);
    assert_eq!(lease(&mut schedule, &cells).unwrap().trials, 10..30);
}

#[test]
fn a_worker_stays_with_its_cell() {
    let mut cells = cells("trials = 1\nconfirm = 1e4", "[1, 2]", MINE);
    let mut schedule = Schedule::new(&[0, 1], 2);
    let leases = [(); 2].map(|()| lease(&mut schedule, &cells).unwrap());
    for done in leases {
        cells
            .record(
                done.place,
                &trials(cells.states[done.place].declared.key, 0..1, &[]),
            )
            .unwrap();
        schedule.hand_in(&done, 1, 1.0);
        assert_eq!(lease(&mut schedule, &cells).unwrap().place, done.place);
    }
}

#[test]
fn a_lease_lasts_about_half_a_second() {
    let mut cells = cells("trials = 1e6", "1", MINE);
    let (key, mut schedule) = (cells.states[0].declared.key, Schedule::new(&[0], 4));
    let first = lease(&mut schedule, &cells).unwrap();
    cells.record(0, &trials(key, 0..64, &[])).unwrap();
    schedule.hand_in(&first, 64, 0.0625);
    assert_eq!(lease(&mut schedule, &cells).unwrap().trials, 64..64 + 512);
}

#[test]
fn a_broken_solver_gets_no_lease_and_the_others_go_on() {
    let cells = cells(
        "trials = 9",
        "[1, 2]",
        &format!("{MINE}, {{ kind = 'scan' }}"),
    );
    let broken = HashSet::from([cells.states[0].declared.cell.series.label.clone()]);
    let mut schedule = Schedule::new(&[0, 1, 2, 3], 1);
    let places = std::iter::from_fn(|| Some(schedule.lease(&cells.states, &broken)?.1.place));
    assert_eq!(Vec::from_iter(places), [1, 3]);
}

#[test]
fn each_rule_stops_a_cell_at_its_own_trial_and_a_count_wastes_none() {
    let stop = |top: &str, failed: &[u64]| {
        let mut cells = cells(top, "1", MINE);
        let ran = run_all(&mut cells, failed);
        let coverage = &cells.states[0].row().unwrap().coverage;
        ((coverage.done.trials, coverage.ended_by()), ran)
    };
    assert_eq!(stop("trials = 500", &[3]).0, (500, EndedBy::Trials));
    assert_eq!(
        stop("trials = 500\nmax_failures = 2", &[3, 70, 71]).0,
        (71, EndedBy::MaxFailures)
    );
    assert_eq!(
        stop("trials = 500\nprecision = 0.1", &[]).0,
        (64, EndedBy::Precision)
    );
    // With no failure the count decides after about 6/δ trials, and it is first looked at again at 64.
    assert_eq!(
        stop("trials = 10\nconfirm = 1e5", &[]),
        ((64, EndedBy::Confirm), 64)
    );
}

#[test]
fn a_proven_solver_runs_nothing_for_confirm() {
    let mut cells = cells("trials = 10\nconfirm = 1e5", "1", "{ kind = 'bayes' }");
    assert_eq!(run_all(&mut cells, &[]), 10);
}

#[test]
fn a_row_takes_no_probe_for_a_trial_and_a_reset_takes_it_back_to_tuning() {
    let mut cells = cells("trials = 10", "1", TUNED);
    let key = cells.states[0].declared.key;
    let found = Tuned {
        values: vec![7.0],
        ..Tuned::default()
    };
    let probe = trials(key.of_probe(1), 0..10, &[]);
    for record in [
        &probe,
        &Record::Tuned { key, found },
        &probe,
        &trials(key, 0..4, &[]),
    ] {
        cells.record(0, record).unwrap();
    }
    let row = cells.states[0].row().unwrap();
    assert_eq!(
        (
            row.job.cell.series.method.constant("votes"),
            row.coverage.done.trials
        ),
        (Some(7.0), 4)
    );
    cells.record(0, &Record::Reset { key }).unwrap();
    assert!(matches!(cells.states[0].phase, Phase::Tuning(_)) && !cells.are_complete());
}
