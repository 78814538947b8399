//! A count that runs until it knows.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ksearch::ksearch_core::{Oracle, Problem, SolveError};
use ksearch::{Basis, Compare, ErrorStatus, Results, Run, Sweep, Value};
use rustix::process::Signal;

use crate::common::{Ran, Scratch, number, rows, signal};

/// Solvers for n = 1 that give up for so many seeds in a million, and how often they were called.
fn race(top: &str, solvers: &[(&str, u32)]) -> (Results, u64) {
    let calls = Arc::new(AtomicU64::new(0));
    let mut sweep = Sweep::parse(&format!("{top}\ngrid = {{ n = 1, k = 1 }}")).unwrap();
    for (queries, &(label, millionths)) in (1..).zip(solvers) {
        let calls = Arc::clone(&calls);
        let solve = move |_: &Problem, oracle: &mut dyn Oracle, seed: u32| {
            calls.fetch_add(1, Relaxed);
            oracle.count(1, queries)?;
            (seed % 1_000_000 >= millionths)
                .then(|| vec![1])
                .ok_or(SolveError::NoAnswer)
        };
        sweep = sweep.with_solver(label, 1, solve).unwrap();
    }
    let results = Run::in_memory(&sweep).threads(3).execute(|_| {}).unwrap();
    (results, calls.load(Relaxed))
}

#[test]
fn the_count_names_the_winner_and_rules_out_a_cheaper_solver() {
    let (results, _) = race(
        "trials = 100\nconfirm = 1e5",
        &[("bold", 15_000), ("careful", 5_000)],
    );
    let comparison = Compare::new(&results).execute().unwrap();
    let verdicts: Vec<_> = comparison
        .entries()
        .map(|it| (it.status, it.is_winner))
        .collect();
    assert_eq!(
        verdicts,
        [
            (ErrorStatus::ExceedsDelta, false),
            (ErrorStatus::WithinDelta, true)
        ]
    );
    let careful = &results.rows()[1];
    assert_eq!(careful.basis(), Some(Basis::Count));
    assert_eq!(
        careful.get("ended_by"),
        Some(Value::Text("confirm".to_owned()))
    );
    assert!((600..30_000).contains(&careful.trials()));
}

#[test]
fn it_stops_at_its_limit_and_says_what_more_would_take() {
    let (results, _) = race("trials = 100\nconfirm = 500", &[("sure", 0)]);
    assert_eq!(
        (results.rows()[0].trials(), results.rows()[0].basis()),
        (500, None)
    );
    assert!(
        results.to_string().contains("would take about 750 trials"),
        "{results}"
    );
}

#[test]
fn decided_and_proven_cells_run_nothing_extra() {
    for millionths in [0, 500_000] {
        let [with, without] = ["confirm = 1e5", ""]
            .map(|it| race(&format!("trials = 1000\n{it}"), &[("mine", millionths)]));
        assert_eq!((with.0.rows()[0].trials(), with.1), (1000, without.1));
    }
    let sweep = "trials = 20\ngrid = { n = 64, k = 2 }\nsolver = [{ kind = 'bayes' }, { kind = 'scan' }, \
        { kind = 'walk', constants = 'proven' }, { kind = 'walk', check = 3, split = 3, steps = 3 }, { kind = 'bisect', batch = 0.1 }]";
    let scratch = Scratch::new();
    assert_eq!(
        scratch.summary(format!("confirm = 1e5\n{sweep}"), "with"),
        scratch.summary(sweep, "without")
    );
}

#[test]
fn precision_waits_for_the_count_and_max_failures_does_not() {
    let trials = |top: &str| race(top, &[("mine", 5_000)]).0.rows()[0].clone();
    assert_eq!(trials("trials = 1e6\nprecision = 0.1").trials(), 64);
    let row = trials("trials = 1e6\nprecision = 0.1\nconfirm = 1e5");
    assert!(row.basis() == Some(Basis::Count) && row.trials() < 30_000);
    assert_eq!(
        trials("trials = 10\nmax_failures = 1\nconfirm = 1e5").failures(),
        1
    );
}

#[test]
fn the_bytes_are_the_same_with_any_threads_in_shards_and_after_a_kill() {
    let sweep = "trials = 50\nconfirm = 6000\nlog_trials = true\nstyle = { formats = ['svg'] }\n\
        grid = [{ n = 64, k = 2, delta = [0.02, 0.01], budget = 1e4 }, { n = 64, k = 2 }]\nsolver = { kind = 'bayes' }";
    let scratch = Scratch::new();
    let whole = scratch.summary(sweep, "whole");
    let trials: Vec<f64> = rows(&whole).iter().map(|it| number(it, "trials")).collect();
    assert!(
        trials[0] > 50.0 && trials[1] > 50.0 && trials[2] == 50.0,
        "{trials:?}"
    );

    let child = scratch.spawn("run sweep.toml --out killed --threads 1");
    scratch.wait_for_lines("killed/state/ksearch.journal", 3);
    signal(&child, Signal::KILL);
    Ran::of(child);
    scratch.ok("run sweep.toml --out killed --threads 5");
    for index in 0..3 {
        scratch.ok(&format!("run sweep.toml --shard {index}/3"));
    }
    scratch.ok("merge results/sweep/shards/* --out merged");
    scratch.summary(sweep.replace("confirm = 6000", ""), "raised");
    scratch.summary(sweep, "raised");
    for folder in ["killed", "merged", "raised"] {
        for file in ["summary.csv", "trials.csv"] {
            assert_eq!(
                scratch.read(&format!("{folder}/{file}")),
                scratch.read(&format!("whole/{file}")),
                "{folder}"
            );
        }
    }
}

#[test]
fn a_sample_of_ones_own_family_confirms_nothing_and_the_count_finds_its_rare_secret() {
    // By binomial sums its error is 0.0018, most of it from the last secret.
    let easy = (0..990).map(|it| format!("[{}, {}], ", 1 + it % 255, 2 + it % 255));
    let secrets = easy.collect::<String>() + &"[1, 256], ".repeat(10);
    let status = |top: &str| {
        let sweep = Sweep::parse(&format!(
            "{top}\ntrials = 100\ngrid = {{ n = 256, k = 2, delta = 1e-3, instance = 'mine' }}\n\
             solver = {{ kind = 'scan', batch = 0.6 }}\nfamily = {{ name = 'mine', secrets = [{secrets}] }}"
        ));
        let results = Run::in_memory(&sweep.unwrap()).execute(|_| {}).unwrap();
        assert!(results.rows()[0].error_limit() > 0.0018);
        Compare::new(&results)
            .execute()
            .unwrap()
            .entries()
            .next()
            .unwrap()
            .status
    };
    assert!((0..8).all(|seed| status(&format!("seed = {seed}")) != ErrorStatus::WithinDelta));
    assert_eq!(status("confirm = 1e5"), ErrorStatus::ExceedsDelta);
}

#[test]
fn the_advice_names_max_failures_where_that_stops_the_count() {
    let (results, _) = race(
        "trials = 400\nmax_failures = 1\nconfirm = 1e5",
        &[("mine", 8_000)],
    );
    assert!(
        results.to_string().contains("remove `max_failures`"),
        "{results}"
    );
}

#[test]
fn a_stop_by_precision_is_judged_by_the_interval_that_holds_at_any_stop() {
    let (results, _) = race("trials = 1e6\nprecision = 0.1", &[("sure", 0)]);
    let row = &results.rows()[0];
    // With no failure in 64 trials, a fixed number of them would give 1 − 0.025^(1/64) = 0.056.
    assert!(row.trials() == 64 && row.error_limit() > 0.07, "{results}");
}
