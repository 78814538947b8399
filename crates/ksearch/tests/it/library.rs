//! The library's API.

use std::sync::{Arc, Barrier, Mutex};

use ksearch::ksearch_core::{Oracle, Problem, SolveError};
use ksearch::{Attempt, Cancel, Error, Event, Fault, Results, Run, Shard, Sweep, Value};
use serde_json::json;

use crate::common::{SWEEP, Scratch, rows};

const ONE_ELEMENT: &str = "trials = 40\ngrid = { n = 9, k = 1 }\nsolver = [{ kind = 'bayes' }]";

/// Asks at each point in turn, which is right when there is one element and no noise.
fn first_bad(problem: &Problem, oracle: &mut dyn Oracle, _: u32) -> Result<Vec<u64>, SolveError> {
    for y in 1..=problem.n() {
        if oracle.count(y, 1)? == 1 {
            return Ok(vec![y]);
        }
    }
    Err(SolveError::NoAnswer)
}

fn run(sweep: &Sweep, scratch: &Scratch) -> Result<Results, Error> {
    Run::new(sweep, scratch.path("out")).execute(|_| {})
}

#[test]
fn it_writes_the_bytes_of_the_command() {
    let scratch = Scratch::new();
    let by_command = scratch.summary(SWEEP, "command");
    let results = run(&Sweep::read(scratch.path("sweep.toml")).unwrap(), &scratch).unwrap();
    assert_eq!(scratch.read("out/summary.csv"), by_command);
    assert!(results.is_complete());
    let row = &results.rows()[3];
    assert_eq!(
        (row.solver(), row.problem().k(), row.trials()),
        ("bayes", 3, 300)
    );
    assert_eq!(row.number("queries_mean"), Some(row.queries().value));
    assert_eq!(
        (row.number("check"), row.number("unheard_of")),
        (None, None)
    );
    for figure in Results::open(scratch.path("out")).unwrap().figures() {
        let stored = scratch.read(&format!("out/figures/{}.svg", figure.name()));
        assert_eq!(figure.svg().unwrap(), stored);
    }
}

#[test]
fn a_solver_and_a_family_of_ones_own_make_an_ordinary_folder() {
    let scratch = Scratch::new();
    let sweep = |revision| {
        let sweep = Sweep::parse(ONE_ELEMENT)
            .unwrap()
            .with_solver("mine", revision, first_bad)
            .unwrap();
        sweep
            .with_family("last", 1, |problem, _| vec![problem.n()])
            .unwrap()
    };
    let results = run(&sweep(1), &scratch).unwrap();
    let mine = &results.rows()[3];
    assert_eq!((mine.solver(), mine.instance()), ("mine", "last"));
    assert_eq!((mine.failures(), mine.queries().value), (0, 9.0));
    assert!(scratch.ok("compare out").out.contains("mine"));
    scratch.ok("plot out");
    for (revision, expected) in [(1, "ran 0 new"), (2, "ran 80 new")] {
        let mut events = Vec::new();
        Run::new(&sweep(revision), scratch.path("out"))
            .execute(|event| events.push(event))
            .unwrap();
        let is_expected =
            |event: &Event| matches!(event, Event::Note(note) if note.starts_with(expected));
        assert!(events.iter().any(is_expected), "{events:?}");
    }
}

#[test]
fn bad_additions_are_errors_and_no_panic() {
    let scratch = Scratch::new();
    let sweep = || Sweep::parse(ONE_ELEMENT).unwrap();
    assert!(sweep().with_solver("bayes", 1, first_bad).is_err());
    assert!(sweep().with_family("uniform", 1, |_, _| vec![1]).is_err());
    let broken = [
        (
            sweep().with_family("far", 1, |_, _| vec![10]),
            "outside [1, 9]",
        ),
        (
            sweep().with_solver("wild", 1, |_, _, _| panic!("lost")),
            "panicked: lost",
        ),
    ];
    for (sweep, message) in broken {
        let error = run(&sweep.unwrap(), &scratch).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(matches!(
        Sweep::parse("\ntrails = 1"),
        Err(Error::Sweep { line: 2, .. })
    ));
}

#[test]
fn cancelling_one_run_leaves_another_alone() {
    let scratch = Scratch::new();
    let endless = Sweep::parse(&SWEEP.replace("trials = 300", "trials = 1e12")).unwrap();
    let cancel = Cancel::new();
    let stop_once_under_way = |event| {
        if matches!(event, Event::Progress { share, .. } if share > 0.0) {
            cancel.cancel();
        }
    };
    std::thread::scope(|scope| {
        let stopped = scope.spawn(|| {
            Run::new(&endless, scratch.path("endless"))
                .cancel_on(&cancel)
                .execute(stop_once_under_way)
        });
        assert!(
            run(&Sweep::parse(SWEEP).unwrap(), &scratch)
                .unwrap()
                .is_complete()
        );
        let stopped = stopped.join().unwrap().unwrap();
        assert!(!stopped.is_complete() && !stopped.rows().is_empty());
    });
    assert!(
        run(&Sweep::parse(ONE_ELEMENT).unwrap(), &scratch)
            .unwrap()
            .is_complete()
    );
}

/// Repeats each question of `first_bad` as often as its parameter says.
fn repeating(mut it: Attempt) -> Result<Option<Vec<u64>>, Fault> {
    let repeats = it.parameter("Repeats").ok_or("no parameter")? as u64;
    for y in 1..=it.problem().n() {
        if it.count(y, repeats)? == repeats {
            return Ok(Some(vec![y]));
        }
    }
    Ok(None)
}

fn of_functions(revision: u32) -> Sweep {
    let sweep = Sweep::of(&json!({
        "trials": 30,
        "grid": { "n": 9, "k": 1, "instance": "at", "budget": 12 },
        "family": [{ "name": "at", "function": "at", "revision": revision, "parameters": { "Value": [2, 5] } }],
        "solver": [{ "function": "mine", "revision": 1, "parameters": { "Repeats": [1, 3] } }],
        "figure": [{ "x": "repeats", "solvers": ["mine"] }],
    }));
    let draw = |_: &Problem, _, parameters: &[(String, Value)]| match parameters {
        [(name, Value::Whole(value))] if name == "Value" => Ok(vec![*value as u64]),
        _ => Err("other parameters".into()),
    };
    sweep
        .unwrap()
        .with_function("mine", repeating)
        .unwrap()
        .with_family_function("at", draw)
        .unwrap()
}

#[test]
fn functions_take_parameters_and_a_budget_with_no_folder() {
    let results = Run::in_memory(&of_functions(1)).execute(|_| {}).unwrap();
    let seen: Vec<_> = results
        .rows()
        .iter()
        .map(|it| (it.queries().value, it.failures()))
        .collect();
    assert_eq!(seen, [(2.0, 0), (6.0, 0), (5.0, 0), (12.0, 30)]);
    assert_eq!(
        results.rows()[3].get("instance"),
        Some(Value::Text("at value=5".to_owned()))
    );
    assert_eq!(results.rows()[3].get("repeats"), Some(Value::Real(3.0)));
    assert_eq!((results.figures().len(), results.summary_path()), (1, None));
}

#[test]
fn a_familys_revision_outdates_its_trials_and_changes_no_byte() {
    let scratch = Scratch::new();
    run(&of_functions(1), &scratch).unwrap();
    let (before, mut notes) = (scratch.read("out/summary.csv"), String::new());
    Run::new(&of_functions(2), scratch.path("out"))
        .execute(|it| notes += &format!("{it:?}"))
        .unwrap();
    assert!(
        notes.contains("ran 120 new") && scratch.read("out/summary.csv") == before,
        "{notes}"
    );
    for command in ["plot out", "compare out", "run out/sweep.toml --dry-run"] {
        scratch.ok(command);
    }
    scratch
        .ksearch("run out/sweep.toml")
        .ends(2, &["only that can run it"]);
}

#[test]
fn adopted_shards_give_the_bytes_of_one_run() {
    let (scratch, sweep) = (Scratch::new(), Sweep::parse(SWEEP).unwrap());
    let mut whole = Run::new(&sweep, scratch.path("out"));
    for index in 0..3 {
        let part = scratch.path(&index.to_string());
        assert!(
            Run::new(&sweep, &part)
                .shard(Shard::new(index, 3))
                .execute(|_| {})
                .unwrap()
                .is_finished()
        );
        whole = whole.adopting(part);
    }
    let cancel = Cancel::new();
    cancel.cancel();
    assert!(
        whole
            .cancel_on(&cancel)
            .execute(|_| {})
            .unwrap()
            .is_complete()
    );
    assert_eq!(
        scratch.read("out/summary.csv"),
        scratch.summary(SWEEP, "single")
    );
}

#[test]
fn every_column_is_there_by_name_with_all_its_digits() {
    let scratch = Scratch::new();
    let table = scratch.summary("seed = '2^63 + 1'\ntrials = 9\ngrid = { n = '2^62 - 1', k = 2 }\nsolver = { kind = 'walk' }", "out");
    let (results, stored) = (
        Results::open(scratch.path("out")).unwrap(),
        &rows(&table)[0],
    );
    let row = &results.rows()[0];
    assert_eq!(row.columns().join(","), table.lines().next().unwrap());
    for column in row.columns() {
        match row.get(column) {
            Some(Value::Text(text)) => assert_eq!(text, stored[column]),
            Some(Value::Whole(whole)) => assert_eq!(whole.to_string(), stored[column]),
            Some(real) => assert_eq!(real.real(), stored[column].parse().ok()),
            None => assert_eq!(stored[column], ""),
        }
    }
    assert_eq!(row.get("seed"), Some(Value::Whole((1 << 63) + 1)));
}

#[test]
fn a_sweep_needs_no_built_in_solver_and_its_figures_may_name_an_added_one() {
    let (scratch, text) = (
        Scratch::new(),
        "trials = 5\ngrid = { n = [5, 9], k = 1 }\nfigure = [{ x = 'n', solvers = ['mine'] }]",
    );
    let sweep = || Sweep::parse(text).unwrap();
    assert!(
        run(&sweep(), &scratch)
            .unwrap_err()
            .to_string()
            .contains("`solver` is missing")
    );
    let other = sweep().with_solver("other", 1, first_bad).unwrap();
    assert!(matches!(
        run(&other, &scratch),
        Err(Error::Sweep { line: 3, .. })
    ));
    assert_eq!(
        run(&other.with_solver("mine", 1, first_bad).unwrap(), &scratch)
            .unwrap()
            .figures()
            .len(),
        1
    );
    assert!(scratch.ok("plot out").out.contains("queries-vs-n"));
}

fn with_function(
    search: impl Fn(Attempt) -> Result<Option<Vec<u64>>, Fault> + Send + Sync + 'static,
) -> Sweep {
    let sweep = Sweep::parse(
        "trials = 5\ngrid = { n = 9, k = 1 }\nsolver = { function = 'f', revision = 1, max_rounds = 1e15 }",
    );
    sweep.unwrap().with_function("f", search).unwrap()
}

#[test]
fn a_functions_own_error_comes_back_as_itself() {
    let sweep = with_function(|_| Err(std::fmt::Error.into()));
    let Err(Error::Function { place, cause, .. }) =
        Run::in_memory(&sweep).threads(1).execute(|_| {})
    else {
        panic!("no error");
    };
    assert!(
        cause.is::<std::fmt::Error>() && place.ends_with("trial 0"),
        "{place}"
    );
}

#[test]
fn a_kept_oracle_answers_no_more_and_a_function_can_stay_on_this_thread() {
    let (kept, thread) = (Arc::new(Mutex::new(None)), std::thread::current().id());
    let slot = Arc::clone(&kept);
    let sweep = with_function(move |it| {
        assert_eq!(std::thread::current().id(), thread);
        *slot.lock().unwrap() = Some(it);
        Ok(None)
    });
    Run::in_memory(&sweep)
        .on_this_thread(true)
        .execute(|_| {})
        .unwrap();
    assert!(
        kept.lock()
            .unwrap()
            .take()
            .unwrap()
            .count(1, 1)
            .unwrap_err()
            .to_string()
            .contains("has ended")
    );
}

#[test]
fn a_trial_that_is_cancelled_is_not_stored_even_if_it_returns() {
    let cancel = Cancel::new();
    let own = cancel.clone();
    let sweep = with_function(move |mut it| {
        own.cancel();
        while it.count(1, 1).is_ok() {}
        Ok(Some(vec![1]))
    });
    assert!(
        Run::in_memory(&sweep)
            .cancel_on(&cancel)
            .execute(|_| {})
            .unwrap()
            .rows()
            .is_empty()
    );
}

#[test]
fn nothing_is_written_after_a_cancelled_run_returns() {
    let (scratch, cancel, returned) = (Scratch::new(), Cancel::new(), Arc::new(Barrier::new(2)));
    let (own, wait) = (cancel.clone(), Arc::clone(&returned));
    let sweep = with_function(move |_| {
        if !own.is_cancelled() {
            own.cancel();
            wait.wait();
        }
        Ok(None)
    });
    Run::new(&sweep, scratch.path("out"))
        .threads(1)
        .cancel_on(&cancel)
        .execute(|_| {})
        .unwrap();
    returned.wait();
    // The worker holds the function, and so the barrier, until it has ended.
    drop(sweep);
    crate::common::wait_until(|| Arc::strong_count(&returned) == 1);
    assert_eq!(scratch.read("out/state/ksearch.journal"), "");
}

#[test]
fn parts_that_contribute_leave_a_later_run_nothing_to_do() {
    let text = "trials = 101\ngrid = { n = 64, k = [2, 3], delta = 0.2 }\n\
        solver = [{ kind = 'bayes' }, { kind = 'bisect', tune = { batch = [0.1, 2] } }]";
    let (sweep, scratch) = (Sweep::parse(text).unwrap(), Scratch::new());
    let mut whole = Run::in_memory(&sweep);
    for index in 0..3 {
        let (part, folder) = (
            ksearch::Shard::new(index, 3).unwrap(),
            scratch.path(&index.to_string()),
        );
        Run::new(&sweep, &folder).contribute(part, |_| {}).unwrap();
        whole = whole.adopting(folder);
    }
    let mut notes = String::new();
    let joined = whole
        .execute(|event| notes += &format!("{event:?}"))
        .unwrap();
    assert!(
        notes.contains("ran 0 new trials") && !notes.contains("to tune"),
        "{notes}"
    );
    assert_eq!(
        joined.to_string(),
        Run::in_memory(&sweep).execute(|_| {}).unwrap().to_string()
    );
}
