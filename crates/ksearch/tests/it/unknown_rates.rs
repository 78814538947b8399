//! `solve` on flaky tests, whose rates it is not told or is told wrongly.

mod unfinished;

use serde_json::json;

use crate::common::{Ran, Scratch, number, rows};
use crate::oracles::scratch;

fn flaky(flags: &str, rates: &str) -> Ran {
    scratch().ksearch(&format!(
        "solve --n 200 --k 1 {flags} --probe 'sh flaky.sh {{}} {rates}'"
    ))
}

#[test]
fn a_misfit_gives_the_command_that_finds_the_step() {
    let scratch = scratch();
    let solve = "ksearch solve --n 200 --k 1 --log 'my log' --probe 'sh flaky.sh {} 73 0 30'";
    let hints = ["", "--gamma=0.3 --batch 0.1", "--gamma 0.15 --no-audit"].map(|flags| {
        let ran = Ran::of(scratch.start(&format!("{solve} {flags}")));
        let ran = ran.ends(1, &["do not fit", "--gamma unknown"]);
        assert_eq!(ran.out, "");
        ran.err.lines().last().unwrap().to_owned()
    });
    assert!(hints.iter().all(|hint| *hint == hints[0]), "{hints:?}");
    let hinted = Ran::of(scratch.start(&format!("{} --delta 1e-6", hints[0])));
    let start = "values:  73\nstep:    at 73 the rate rises from 0.000 [0.000, ";
    assert!(hinted.ends(0, &["replaying"]).out.starts_with(start));
}

#[test]
fn a_wrong_k_leads_to_every_step_with_its_rates() {
    let scratch = scratch();
    let oracle = "--oracle 'python3 oracle.py 0.5 999999 200 200 700'";
    let ran = scratch.ksearch(&format!(
        "solve --n 1000 --k 2 --delta 1e-6 --json {oracle}"
    ));
    let ran = ran.ends(1, &["--k unknown --min-step 0.25"]);
    let found = Ran::of(scratch.start(ran.err.lines().last().unwrap()))
        .ends(0, &[])
        .json();
    assert_eq!(
        (&found["values"], &found["min_step"]),
        (&json!([200, 700]), &json!(0.25))
    );
    let rate =
        |step: usize, side: &str, key: &str| found["steps"][step][side][key].as_f64().unwrap();
    assert_eq!(
        (rate(0, "before", "rate"), rate(1, "after", "rate")),
        (0.0, 1.0)
    );
    assert!(rate(0, "before", "high") < rate(0, "after", "low"));
}

#[test]
fn answers_that_are_cleaner_than_feared_give_the_value() {
    let ran = flaky("--gamma 0.2 --delta 1e-6 --json", "73 10 90").ends(0, &[]);
    assert_eq!(ran.json()["values"], json!([73]));
}

#[test]
fn a_step_at_the_first_point_may_lie_before_it() {
    let ran =
        flaky("--gamma 0.4 --delta 1e-6", "0 0 90").ends(0, &["at or before the first point"]);
    assert!(ran.out.starts_with("values:  1\n"));
}

#[test]
fn a_range_with_no_step_is_said_to_have_none() {
    for flags in [
        "--gamma 0.4",
        "--gamma 0.4 --no-audit",
        "",
        "--gamma unknown",
    ] {
        let ran = flaky(&format!("{flags} --json"), "0 0 0").ends(1, &["no step in this range"]);
        assert!(!ran.err.contains("gamma is"), "{}", ran.err);
        assert_eq!(
            (&ran.json()["values"], &ran.json()["candidates"]),
            (&json!([]), &json!([]))
        );
    }
    flaky("--gamma unknown --min-step 0.3", "0 0 0")
        .ends(1, &["ends within", "unless it is under 0.3"]);
    let ran = scratch()
        .ksearch("solve --n 9 --k 2 --gamma unknown --min-step 0.5 --probe 'test {} -lt 5'");
    assert!(
        ran.ends(1, &["no further step"])
            .out
            .starts_with("values:  5\n")
    );
}

#[test]
fn a_falling_rate_is_named_with_the_users_points() {
    scratch()
        .ksearch("solve --range 500..600 --k 1 --gamma unknown --probe 'test {} -gt 550'")
        .ends(1, &["the rate falls", "y = 500,", "y = 600,"]);
}

#[test]
fn a_search_the_other_way_finds_a_fix_and_uses_the_same_log() {
    let scratch = scratch();
    let probe = "echo >> runs; test {} = 150 && exit 125; sh flaky.sh {} 173 30 0";
    let solve = |flag: &str| {
        scratch.ksearch(&format!(
            "solve --n 300 --k 1 --gamma unknown --delta 1e-4 --log log {flag} --probe '{probe}'"
        ))
    };
    solve("").ends(1, &["add --invert"]);
    let before = scratch.read("runs").len() as u64;
    let found = solve("--invert --json").ends(0, &["replaying"]).json();
    assert_eq!(found["values"], json!([173]));
    assert!(scratch.read("runs").len() as u64 - before < found["queries"].as_u64().unwrap());
    assert!(!scratch.read("log").contains("\n150 "));
    let step = &found["steps"][0];
    assert_eq!(
        (&step["after"]["rate"], &step["after"]["low"]),
        (&json!(0.0), &json!(0.0))
    );
    assert!(step["before"]["rate"].as_f64() > step["before"]["low"].as_f64());
    assert!(
        solve("--invert")
            .out
            .contains("at 173 the rate falls from 0.")
    );
}

#[test]
fn a_search_for_a_fix_is_told_the_rates_as_they_are() {
    let solve = |probe: &str| {
        Scratch::new().ksearch(&format!(
            "solve --n 50 --k 1 --invert --json --probe '{probe}'"
        ))
    };
    assert_eq!(
        solve("test {} -ge 20").ends(0, &[]).json()["values"],
        json!([20])
    );
    solve("test {} -lt 20").ends(
        1,
        &[
            "the rate rises as y rises: at y = 1, 0 of",
            "remove --invert",
        ],
    );
}

#[test]
fn flags_that_do_not_go_together_are_refused() {
    for (flags, message) in [
        ("--k unknown", "as in --min-step"),
        ("--k unknown --min-step 2", "min_step ≤ 1"),
        ("--k unknown --min-step 0.1 --delta 0.1/k", "uses k"),
        ("--gamma unknown --solver bayes", "must be told"),
        ("--min-step 0.1", "cannot use --min-step"),
    ] {
        Scratch::new()
            .ksearch(&format!("solve --n 9 --secret 3 {flags}"))
            .ends(2, &[message]);
    }
}

#[test]
fn in_a_sweep_the_distinct_values_are_the_right_answer() {
    let sweep = "trials = 5
        grid = { n = 50, k = 4, delta = 1e-7, instance = 'fixed', secret = [1, 7, 7, 50] }
        solver = [{ kind = 'staircase' }, { kind = 'staircase', min_step = 0.25 }]";
    let rows = rows(&Scratch::new().summary(sweep, "out"));
    assert_eq!(rows.len(), 2);
    for row in rows {
        assert_eq!(
            (number(&row, "failures"), row["error_method"].as_str()),
            (0.0, "tilted")
        );
    }
}
