//! Seeing why a trial failed: the log, `replay` and its picture.

use ksearch::{Replay, Run, Sweep};

use crate::common::{SWEEP, Scratch, number, rows};
use crate::zoo::{Bisection, Quirk, Test};

#[test]
fn a_replay_repeats_the_logged_trial() {
    let scratch = Scratch::new();
    let sweep = SWEEP.replace("trials = 300", "trials = 450\nlog_trials = true");
    let table = rows(&scratch.summary(sweep, "out"));
    let log = rows(&scratch.read("out/trials.csv"));
    let text = |values: &serde_json::Value| {
        let values = values.as_array().into_iter().flatten();
        values
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join(" ")
    };
    for (row, trials) in log.chunks(450).enumerate().take(4) {
        assert_eq!(trials[0]["solver"], table[row]["solver"]);
        // Early trials are scored and late ones are not, and each draws its answers in its own way.
        let failed = trials.iter().find(|it| it["outcome"] == "wrong").unwrap();
        assert!(!failed["returned"].is_empty() && failed["returned"] != failed["secret"]);
        for trial in [failed, &trials[449]] {
            let again = scratch
                .ok(&format!(
                    "replay out --row {} --trial {} --json",
                    row + 1,
                    trial["trial"]
                ))
                .json();
            let returned = if trial["outcome"] == "solved" {
                "secret"
            } else {
                "returned"
            };
            assert_eq!(
                [text(&again["secret"]), text(&again["values"])],
                [&*trial["secret"], &trial[returned]]
            );
            assert_eq!(
                ["queries", "rounds"].map(|it| again[it].as_f64().unwrap()),
                ["queries", "rounds"].map(|it| number(trial, it))
            );
        }
    }
    scratch
        .ksearch("replay out --row 9")
        .ends(2, &["--row 1 to 8"]);
    scratch
        .ksearch("replay out --row 1 --trial 450")
        .ends(2, &["--trial 0 to 449"]);
}

#[test]
fn a_long_search_of_a_wide_range_makes_a_small_picture() {
    let scratch = Scratch::new();
    scratch.summary(
        "trials = 1\ngrid = { n = \"2^60\", k = 10 }\nsolver = [{ kind = \"paper\" }]",
        "out",
    );
    let replayed = scratch
        .ok("replay out --row 1 --json --figure search")
        .json();
    assert!(replayed["queries"].as_f64().unwrap() > 1e8);
    let svg = scratch.read("search.svg");
    assert!(svg.len() < 200_000 && svg.contains("hidden value") && !svg.contains("NaN"));
}

#[test]
fn an_external_solver_is_replayed_only_with_the_flag() {
    let scratch = Scratch::new();
    scratch.write(
        "solver.sh",
        "while read line; do echo '? 5 10'; read count; echo '! 5'; done",
    );
    scratch.summary("trials = 2\ngrid = { n = 9, secret = [5] }\nsolver = [{ kind = \"external\", command = [\"sh\", \"solver.sh\"] }]", "out");
    scratch
        .ksearch("replay out --row 1")
        .ends(2, &["--allow-external"]);
    assert_eq!(
        scratch
            .ok("replay out --row 1 --allow-external --json")
            .json()["queries"],
        10
    );
    scratch.write("solver.sh", "read line; echo 'low is 4' >&2; echo '! 10'");
    let edited = scratch
        .ksearch("replay out --row 1 --allow-external")
        .ends(0, &["have changed", "low is 4"]);
    assert!(
        edited
            .out
            .contains("Element 1 is 5, and the solver returned 10"),
        "{}",
        edited.out
    );
}

#[test]
fn a_run_says_once_that_a_solver_wrote_to_standard_error() {
    let scratch = Scratch::new();
    scratch.write(
        "solver.sh",
        "while read line; do echo thinking >&2; echo '? 5 10'; read count; echo '! 5'; done",
    );
    scratch.write("s.toml", "trials = 9\ngrid = { n = [9, 10], secret = [5] }\nsolver = { kind = 'external', command = ['sh', 'solver.sh'] }");
    let ran = scratch
        .ksearch("run s.toml --allow-external")
        .ends(0, &["ksearch replay"]);
    assert!(ran.err.matches("standard error").count() == 1 && !ran.err.contains("thinking"));
}

#[test]
fn a_failed_trial_is_found_with_or_without_the_log() {
    let scratch = Scratch::new();
    scratch.summary(format!("log_trials = true\n{SWEEP}"), "logged");
    let log = rows(&scratch.read("logged/trials.csv"));
    let failed: Vec<f64> = log[300..600]
        .iter()
        .filter(|it| it["failed"] == "1")
        .map(|it| number(it, "trial"))
        .collect();
    scratch.write("sweep.toml", SWEEP);
    assert!(
        scratch
            .ok("run sweep.toml --out out")
            .out
            .contains("\n  2  bayes")
    );
    for (from, expected) in [(0.0, failed[0]), (failed[0] + 1.0, failed[1])] {
        let found = scratch
            .ok(&format!(
                "replay out --row 2 --failed --trial {from} --json"
            ))
            .json();
        assert_eq!(
            (found["trial"].as_f64(), found["outcome"].as_str()),
            (Some(expected), Some("wrong"))
        );
    }
    let after = failed[failed.len() - 1] + 1.0;
    scratch
        .ksearch(&format!("replay out --row 2 --failed --trial {after}"))
        .ends(2, &["no failed trial"]);
}

#[test]
fn the_transcript_has_every_batch_with_its_level() {
    let scratch = Scratch::new();
    scratch.summary(SWEEP.replace("steps = 3", "steps = 9"), "out");
    for (row, has_counts) in [(1, false), (2, true)] {
        let trial = scratch
            .ok(&format!(
                "replay out --row {row} --trial 7 --transcript t.csv --json"
            ))
            .json();
        let batches = rows(&scratch.read("t.csv"));
        let secret: Vec<f64> = trial["secret"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it.as_f64().unwrap())
            .collect();
        assert_eq!(Some(batches.len() as u64), trial["rounds"].as_u64());
        assert_eq!(
            Some(batches.iter().map(|it| number(it, "queries")).sum()),
            trial["queries"].as_f64()
        );
        for batch in &batches {
            let level = secret
                .iter()
                .filter(|&&value| value <= number(batch, "point"))
                .count();
            assert_eq!(
                (number(batch, "level"), batch["count"].is_empty()),
                (level as f64, !has_counts)
            );
        }
    }
    scratch
        .ksearch("replay out --row 1 --transcript out/summary.csv")
        .ends(2, &["left alone"]);
}

#[test]
fn the_answers_that_misled_a_bisection_are_pointed_out() {
    let solver = Bisection(
        Test::Sequential {
            batch: 1,
            margin: 2.0,
        },
        Quirk::None,
    );
    let sweep = Sweep::parse("trials = 2000\ngrid = { n = 1000, k = 1, gamma = 0.3 }").unwrap();
    let sweep = sweep
        .with_solver("mine", 1, move |problem, oracle, seed| {
            Ok(solver.solve(problem, oracle, seed)?)
        })
        .unwrap();
    let results = Run::in_memory(&sweep).execute(|_| {}).unwrap();
    let trial = Replay::new(&results, 1)
        .sweep(&sweep)
        .failed(true)
        .keep_batches(true)
        .execute(|_| {})
        .unwrap();
    let (hidden, returned) = (trial.secret[0], trial.values.as_ref().unwrap()[0]);
    // A bisection goes wrong at the one point that it asked between the two.
    let turn = trial
        .batches
        .iter()
        .find(|it| (hidden.min(returned)..hidden.max(returned)).contains(&it.point))
        .unwrap();
    let text = trial.to_string();
    let line = text
        .lines()
        .find(|it| it.contains("tells the wrong value"))
        .unwrap();
    assert!(
        line.contains(&format!("at point {} ", turn.point)),
        "{text}"
    );
    assert!(text.contains(&format!(
        "Element 1 is {hidden}, and the solver returned {returned}"
    )));
    let svg = trial.figure.svg().unwrap();
    assert!(
        [
            "A failed search",
            "wrong value returned",
            "answers at one point",
            "least likely"
        ]
        .iter()
        .all(|it| svg.contains(it))
    );
}

#[test]
fn solve_draws_its_search_in_the_users_own_numbers() {
    let scratch = Scratch::new();
    scratch.ok("solve --range 4100..4300 --k 1 --probe 'test {} -lt 4172' --figure real.svg");
    let svg = scratch.read("real.svg");
    assert!(svg.contains("value found") && svg.contains("4200"), "{svg}");
    scratch
        .ksearch("solve --n 1000 --secret 3,10 --max-queries 5 --figure failed")
        .ends(1, &[]);
    assert!(scratch.read("failed.svg").contains("hidden value"));
    scratch.ok("solve --n 1 --secret 1 --figure nothing.pdf");
    scratch
        .ksearch("solve --n 9 --k 1 --probe 'touch ran' --figure no.eps")
        .ends(2, &[".pdf"]);
    assert!(!scratch.path("ran").exists());
}
