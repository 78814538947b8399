//! `tune`, and the tuned constants of the paper's other solvers.

use std::cell::RefCell;

use ksearch::ksearch_core::Oracle;
use ksearch::{
    Attempt, Basis, Cancel, Compare, Error, Event, Fault, Markup, Replay, Results, Row, Run, Sweep,
};

use crate::common::{Scratch, number, rows};
use crate::zoo::{self, Bisection, Quirk, Test};

type Solve = fn(Attempt) -> Result<Option<Vec<u64>>, Fault>;

fn sweep(top: &str, block: &str, solve: Solve) -> Sweep {
    let text = format!("{top}\nsolver = {{ function = 'mine', revision = 1, {block} }}");
    Sweep::parse(&text)
        .unwrap()
        .with_function("mine", solve)
        .unwrap()
}

pub fn execute(run: Run) -> (Result<Results, Error>, String) {
    let notes = RefCell::new(String::new());
    let results = run.execute(|event| {
        if let Event::Note(note) = event {
            *notes.borrow_mut() += &(note + "\n");
        }
    });
    (results, notes.take())
}

pub fn status(row: &Row) -> String {
    row.get("tuning").unwrap().to_string()
}

fn by_votes(mut it: Attempt) -> Result<Option<Vec<u64>>, Fault> {
    let solver = Bisection(
        Test::Fixed(it.parameter("votes").unwrap() as u64),
        Quirk::None,
    );
    Ok(Some(solver.solve(&it.problem().clone(), &mut it, 0)?))
}

/// For n = 1: it asks 100·`care` queries, and gives up with a chance of k·e^−care.
fn by_care(mut it: Attempt) -> Result<Option<Vec<u64>>, Fault> {
    let (care, k) = (it.parameter("care").unwrap(), it.problem().k());
    it.count(1, (100.0 * care) as u64)?;
    let gives_up = f64::from(it.seed()) / 2_f64.powi(32) < k as f64 * (-care).exp();
    Ok((!gives_up).then(|| vec![1; k as usize]))
}

#[test]
fn the_value_is_safe_near_the_optimum_and_one_series_across_the_grid() {
    let top = "trials = 100\nconfirm = 1e4\ngrid = { n = 1, k = [1, 4, 16], delta = 0.05 }";
    let results = execute(Run::in_memory(&sweep(
        top,
        "tune = { care = [0.5, 20] }",
        by_care,
    )))
    .0
    .unwrap();
    for row in results.rows() {
        // Outside this, the error is above δ or under δ/5, which one tuning in 1,000 gives at most.
        let excess = row.number("care").unwrap() - (row.problem().k() as f64 / 0.05).ln();
        assert!((0.0..1.6).contains(&excess), "{results}");
        assert_eq!(
            (row.solver(), row.basis()),
            ("mine care=tuned", Some(Basis::Count))
        );
    }
    assert_eq!(results.fit("k", "care").unwrap().fits[0].points, 3);
}

#[test]
fn a_small_delta_is_reached_by_the_estimate_and_whole_ends_give_whole_values() {
    let top = "trials = 100\ngrid = { n = 16, k = 1, gamma = 0.3, delta = 1e-6 }";
    let sweep = sweep(top, "tune = { votes = [5, 500] }", by_votes);
    let results = execute(Run::in_memory(&sweep)).0.unwrap();
    let row = &results.rows()[0];
    let votes = row.number("votes").unwrap();
    let error = Bisection(Test::Fixed(votes as u64), Quirk::None).error(row, 1000);
    assert!(
        votes.fract() == 0.0 && (1e-7..1e-6).contains(&error),
        "{votes} {error}"
    );
    assert_eq!(row.basis(), None);
    let replayed = Replay::new(&results, 1)
        .sweep(&sweep)
        .execute(|_| {})
        .unwrap();
    assert_eq!(replayed.queries as f64, 4.0 * votes);
}

#[test]
fn a_range_without_the_answer_says_what_to_change_and_the_other_cells_finish() {
    let top = "trials = 50\ngrid = { n = 1, k = [1, 20, 300], delta = 0.1 }";
    let (results, notes) = execute(Run::in_memory(&sweep(
        top,
        "tune = { care = [4.0, 7] }",
        by_care,
    )));
    let results = results.unwrap();
    assert_eq!(
        Vec::from_iter(results.rows().iter().map(status)),
        ["at_end", "found", "none_safe"]
    );
    assert_eq!(results.rows()[0].number("care"), Some(4.0));
    assert_eq!(results.rows()[2].number("care"), Some(7.0));
    assert!(
        notes.contains("k = 1, δ = 0.1, γ = 0.5 takes care = 4, an end of its range"),
        "{notes}"
    );
    assert!(
        notes.contains("k = 300, δ = 0.1, γ = 0.5 is not tuned"),
        "{notes}"
    );
    let comparison = Compare::new(&results).execute().unwrap();
    for markup in [Markup::Plain, Markup::Markdown, Markup::Latex] {
        assert!(
            comparison
                .table(markup, &[])
                .unwrap()
                .contains("is not tuned, since")
        );
    }
    assert!(
        serde_json::to_string(&comparison)
            .unwrap()
            .contains(r#""tuning":"none_safe""#)
    );
}

#[test]
fn an_unsettled_estimate_gives_a_guess_that_says_so() {
    let walk: Solve = |mut it| {
        let steps = it.parameter("steps").unwrap() as u64;
        Ok(Some(zoo::walk(&it.problem().clone(), &mut it, steps, 5)?))
    };
    let top = "trials = 10\ngrid = { n = 8, k = 1, gamma = 0.3, delta = 1e-20 }";
    let (results, notes) = execute(Run::in_memory(&sweep(
        top,
        "tune = { steps = [40, 100] }",
        walk,
    )));
    let row = &results.unwrap().rows()[0].clone();
    assert_eq!(
        (status(row), row.queries_at_delta()),
        ("unmeasured".to_owned(), None)
    );
    assert!(
        notes.contains("does not settle, and no count is in reach"),
        "{notes}"
    );
}

#[test]
fn an_interrupted_tuning_carries_on_and_a_finished_one_is_not_repeated() {
    let top =
        "trials = 50\ngrid = { n = 1, k = [1, 4], delta = 0.05 }\nstyle = { formats = ['svg'] }";
    let (sweep, scratch) = (
        sweep(top, "tune = { care = [0.5, 20] }", by_care),
        Scratch::new(),
    );
    let searches = |run: Run| {
        let notes = execute(run).1;
        let line = notes.lines().find(|it| it.contains("searches to tune"))?;
        line.split(' ').nth(1)?.replace(',', "").parse::<u64>().ok()
    };
    let all = searches(Run::new(&sweep, scratch.path("whole")).threads(1)).unwrap();

    let (cancel, mut rounds) = (Cancel::new(), 0);
    let run = Run::new(&sweep, scratch.path("broken")).cancel_on(&cancel);
    let partial = run.execute(|event| {
        rounds += usize::from(matches!(
            event,
            Event::Progress {
                stage: "tuning",
                ..
            }
        ));
        if rounds == 5 {
            cancel.cancel();
        }
    });
    assert!(!partial.unwrap().is_finished());
    assert!(searches(Run::new(&sweep, scratch.path("broken")).threads(3)).unwrap() < all);
    assert_eq!(searches(Run::new(&sweep, scratch.path("broken"))), None);
    assert_eq!(
        scratch.read("broken/summary.csv"),
        scratch.read("whole/summary.csv")
    );
}

#[test]
fn programs_and_built_in_constants_are_tuned_too_also_in_shards() {
    let scratch = Scratch::new();
    scratch.copy(&crate::common::repository().join("scripts/external"), ".");
    let sweep = "trials = 30\ngrid = { n = 16, k = 2, delta = 0.2, gamma = 0.3 }\nstyle = { formats = ['svg'] }\nsolver = [\n\
        { kind = 'walk', steps = [2, 4], split = 'check', tune = { check = [0.1, '4*k'] } },\n\
        { kind = 'external', command = ['python3', 'solver.py', '--caution={caution}'], tune = { caution = [0.1, 2] } }]";
    let whole = scratch.summary(sweep, "whole");
    let table = rows(&whole);
    assert_eq!(table[0]["solver"], "walk check=tuned split=check steps=2");
    assert!(
        number(&table[0], "check") > number(&table[1], "check")
            && table[0]["check"] == table[0]["split"]
    );
    assert!(number(&table[0], "log10_error_estimate") < 0.2_f64.log10());
    assert!((0.2..1.0).contains(&number(&table[2], "caution")));
    for index in 0..2 {
        scratch.ok(&format!(
            "run sweep.toml --allow-external --shard {index}/2"
        ));
    }
    scratch.ok("merge results/sweep/shards/* --out merged");
    assert_eq!(scratch.read("merged/summary.csv"), whole);
    scratch.ok("replay merged --row 3 --allow-external");
    assert!(
        scratch
            .ok("run sweep.toml --dry-run")
            .out
            .contains("Tuning 3 cells comes first")
    );
}

#[test]
fn mistakes_in_tune_are_refused_with_a_remedy() {
    for (block, remedy) in [
        (
            "kind = 'walk', tune = { check = [1, 2], split = [1, 2] }",
            "name one parameter",
        ),
        ("kind = 'walk', tune = { check = 3 }", "two ends"),
        ("kind = 'walk', tune = { check = [-1, 2] }", "from 0"),
        ("kind = 'walk', tune = { check = [3, 2] }", "must rise"),
        (
            "kind = 'walk', tune = { chek = [1, 2] }",
            "did you mean `check`",
        ),
        (
            "kind = 'walk', check = 1, tune = { check = [1, 2] }",
            "both given and tuned",
        ),
        (
            "kind = 'walk', constants = 'tuned', tune = { check = [1, 2] }",
            "remove one",
        ),
        ("kind = 'bayes', constants = 'tuned'", "write `tune"),
        (
            "kind = 'external', command = ['x'], tune = { a = [1, 2] }",
            "has no {a}",
        ),
    ] {
        let error = Sweep::parse(&format!(
            "trials = 1\ngrid = {{ n = 9, k = 2 }}\nsolver = {{ {block} }}"
        ))
        .unwrap_err();
        assert!(error.to_string().contains(remedy), "{block}: {error}");
    }
}

#[test]
fn scan_bisect_and_paper_get_tuned_and_proven_constants() {
    let blocks = ["scan", "bisect", "paper"].map(|kind| {
        format!("{{ kind = '{kind}' }}, {{ kind = '{kind}', constants = 'proven' }}, {{ kind = '{kind}', constants = 'tuned' }}")
    });
    let text = format!(
        "trials = 2000\ngrid = {{ n = 8, k = 12, delta = 0.1, gamma = 0.4 }}\nsolver = [{}]",
        blocks.join(", ")
    );
    let results = execute(Run::in_memory(&Sweep::parse(&text).unwrap()))
        .0
        .unwrap();
    for [printed, proven, tuned] in results.rows().as_chunks().0 {
        assert!(
            printed.queries().value > proven.queries().value
                && proven.queries().value > tuned.queries().value
        );
        assert_eq!(
            [proven.basis(), tuned.basis()],
            [Some(Basis::Proof), Some(Basis::Exact)]
        );
        // The count is independent of the analysis. At δ, 270 failures have a chance of 1e-6.
        assert!((70..270).contains(&tuned.failures()), "{results}");
    }
    let scratch = Scratch::new();
    let json = scratch
        .ok("tune --solver scan --n 8 --k 12 --delta 0.1 --gamma 0.4 --json")
        .json();
    assert_eq!(
        json["proven"]["batch"].as_f64(),
        results.rows()[1].number("batch")
    );
    scratch
        .ksearch("tune --solver bayes --n 8 --k 2")
        .ends(2, &["`tune` in a sweep"]);
}
