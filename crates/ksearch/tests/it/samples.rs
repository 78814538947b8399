//! A sample of secrets never passes for an exact error.

use std::path::Path;

use ksearch::{Basis, Compare, ErrorStatus, Results, Run, Sweep, Value};

use crate::common::Scratch;

fn run(text: &str) -> Results {
    Run::in_memory(&Sweep::parse(text).unwrap())
        .execute(|_| {})
        .unwrap()
}

fn statuses(results: &Results) -> Vec<ErrorStatus> {
    let comparison = Compare::new(results).execute().unwrap();
    comparison.entries().map(|it| it.status).collect()
}

/// The secrets 1 and 2 lie at depth 11, so a walk of 10 steps has an error of at least 0.0039.
const TOO_SHORT: &str = "trials = 400\ngrid = { n = 1025, k = 2, delta = 1e-3 }\n\
    solver = { kind = 'walk', check = 30, split = 30, steps = 0.95 }";

#[test]
fn a_walk_that_cannot_reach_two_values_is_never_within_delta_and_is_counted() {
    for seed in 0..3 {
        let results = run(&format!("seed = {seed}\n{TOO_SHORT}"));
        assert_ne!(statuses(&results), [ErrorStatus::WithinDelta]);
        assert!(results.rows()[0].error_limit() > 0.0039, "{results}");
        let counted = run(&format!("seed = {seed}\nconfirm = 1e5\n{TOO_SHORT}"));
        assert_eq!(statuses(&counted), [ErrorStatus::ExceedsDelta]);
        assert!(counted.rows()[0].error().value > 1e-3, "{counted}");
    }
}

#[test]
fn the_commands_on_one_case_give_no_limit_from_a_sample_alone() {
    let (scratch, case) = (
        Scratch::new(),
        "--n 1048577 --k 1 --delta 1e-9 --instance uniform",
    );
    let exact = scratch
        .ok(&format!(
            "exact {case} --check 1 --split 1 --steps 0.66 --json"
        ))
        .json();
    assert_eq!(exact["walk_steps"], 20);
    assert!(exact["log10_failure_high"].as_f64().unwrap() > (2.0 / 1_048_577_f64).log10());
    let tuned = scratch.ok(&format!("tune {case} --json")).json();
    assert!(
        tuned["steps"].as_f64().unwrap() * 1e9_f64.log2() > 20.0,
        "{tuned}"
    );
}

#[test]
fn a_sample_that_decides_nothing_is_only_likely_and_says_so() {
    let results = run(
        "trials = 50\ngrid = { n = 999, k = 3, delta = 1e-9, instance = 'equal' }\n\
        solver = { kind = 'bisect', batch = 0.001 }",
    );
    assert_eq!(results.rows()[0].basis(), None);
    assert!(results.rows()[0].error_limit() > 0.01, "{results}");
}

#[test]
fn tuning_reaches_a_batch_of_one_query() {
    let results = run(
        "trials = 20\ngrid = { n = '2^16', k = 8, instance = 'equal' }\n\
        solver = [{ kind = 'bisect', constants = 'tuned' }, { kind = 'walk', constants = 'tuned' }]",
    );
    for (row, most) in results.rows().iter().zip([128.0, 384.0]) {
        assert!(row.queries().value <= most, "{results}");
        assert_eq!(row.basis(), Some(Basis::Exact));
        assert_eq!(row.get("tuning"), Some(Value::Text("found".to_owned())));
    }
}

#[test]
fn a_row_that_falls_back_on_the_proven_constants_says_so() {
    let results = run(
        "trials = 5\ngrid = { n = 100, k = 1 }\nsolver = { kind = 'bisect', constants = 'tuned' }",
    );
    assert_eq!(
        results.rows()[0].get("tuning"),
        Some(Value::Text("proven".to_owned()))
    );
    assert!(
        results.to_string().contains("the proven constants"),
        "{results}"
    );
}

#[test]
fn a_family_with_one_secret_is_judged_as_that_secret_is() {
    let row = |grid: &str, family: &str| {
        let text = format!(
            "trials = 20\ngrid = {{ n = 200, k = 4, delta = 1e-7, {grid} }}\n{family}\n\
             solver = {{ kind = 'walk', constants = 'tuned' }}"
        );
        let row = run(&text).rows()[0].clone();
        (row.basis(), row.error(), row.number("walk_steps"))
    };
    let of_family = row(
        "instance = 'powers'",
        "family = { name = 'powers', low = '2^(2*i-1)' }",
    );
    assert_eq!(of_family, row("secret = [2, 8, 32, 128]", ""));
    assert!(of_family.0 == Some(Basis::Exact) && of_family.1.low == of_family.1.high);
}

#[test]
fn a_stored_sample_keeps_only_what_it_can_still_show() {
    // The release called the first row a winner, within δ by exact value.
    let results =
        Results::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/sampled-v4")).unwrap();
    let likely = ErrorStatus::LikelyWithinDelta;
    assert_eq!(statuses(&results), [likely, ErrorStatus::WithinDelta]);
    assert!(results.rows()[0].error_limit() > 0.0039);
    assert_eq!(results.rows()[1].basis(), Some(Basis::Proof));
}

#[test]
fn old_shards_merge_though_their_sample_no_longer_decides() {
    let scratch = Scratch::new();
    scratch.copy(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/shards-v4"),
        ".",
    );
    scratch.ok("merge 0 1 --out out");
    let merged = Results::open(scratch.path("out")).unwrap();
    assert!(merged.rows()[0].trials() == 100 && merged.rows()[0].basis().is_none());
}

#[test]
fn a_family_of_a_few_secrets_is_computed_whole() {
    let results = run(
        "trials = 5\ngrid = { n = 2, k = 1, delta = 1e-100, gamma = 0.2 }\n\
        solver = { kind = 'walk', check = 2, split = 2, steps = 2 }",
    );
    assert_eq!(results.rows()[0].basis(), Some(Basis::Exact));
}
