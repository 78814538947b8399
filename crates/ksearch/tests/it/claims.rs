//! `check` agrees with the committed results, and can fail.

use crate::common::{Row, Scratch, edited, number, repository};

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(&repository().join("results"), "results");
    scratch
}

/// The verdict on `claim` after `change` has been made to one solver's rows.
fn verdict_after(experiment: &str, solver: &str, claim: &str, change: fn(&mut Row)) -> String {
    let (scratch, file) = (scratch(), format!("results/{experiment}/summary.csv"));
    scratch.write(
        &file,
        edited(&scratch.read(&file), b',', |row| {
            if row["solver"] == solver {
                change(row)
            }
        }),
    );
    let checked = scratch.ksearch("check --json");
    let judgements = checked.json();
    let judgement = judgements
        .as_array()
        .unwrap()
        .iter()
        .find(|judgement| judgement["claim"] == claim)
        .unwrap();
    if judgement["verdict"] != judgement["documented"] {
        checked.ends(1, &[claim]);
    }
    judgement["verdict"].as_str().unwrap().to_owned()
}

fn set(row: &mut Row, column: &str, value: f64) {
    row.insert(column.to_owned(), value.to_string());
}

const SMALL_K: &str = "Theorem 1, k ≤ n";
const FAILS: &str = "does not hold as printed";

#[test]
fn the_committed_results_give_the_documented_verdicts() {
    assert_eq!(
        scratch().ok("check --json").json().as_array().map(Vec::len),
        Some(20)
    );
}

#[test]
fn a_wrong_exponent_is_caught_on_the_side_that_the_claim_forbids() {
    fn scale(row: &mut Row, by: f64) {
        set(row, "queries_mean", number(row, "queries_mean") * by);
    }
    let steeper = |row: &mut Row| scale(row, number(row, "k").sqrt());
    // It stays above every floor, so that only the exponent can fail.
    let flatter = |row: &mut Row| scale(row, 100.0 / number(row, "k").sqrt());
    let cases = [
        ("clusters-floor", "bayes", "Lemma 8", [FAILS, "holds"]),
        ("bins-floor", "bayes", "Section 3.2", [FAILS, "holds"]),
        ("bins-large-k", "bayes", "Remark 12", [FAILS, "holds"]),
        ("against-k", "tuned", "Theorem 16", ["holds", FAILS]),
        ("against-k", "bayes", SMALL_K, ["holds", FAILS]),
        ("bins-floor", "bayes", SMALL_K, ["holds", FAILS]),
        ("large-k-against-k", "bayes", "Theorem 1", [FAILS, FAILS]),
    ];
    for (experiment, solver, claim, expected) in cases {
        let changes: [fn(&mut Row); 2] = [flatter, steeper];
        assert_eq!(
            changes.map(|it| verdict_after(experiment, solver, claim, it)),
            expected,
            "{claim}"
        );
    }
}

#[test]
fn the_headline_needs_a_floor_that_grows_with_both_k_and_log_n() {
    let level = |row: &mut Row| set(row, "best_floor", 10.0);
    assert_eq!(verdict_after("against-n", "bayes", SMALL_K, level), FAILS);
    assert_eq!(verdict_after("against-k", "bayes", SMALL_K, level), FAILS);
}

#[test]
fn only_a_floor_can_refute_the_abstract() {
    let verdict = |change| verdict_after("large-k-against-k", "bayes", "Abstract", change);
    assert_eq!(
        verdict(|row| set(row, "queries_mean", 1e9 * number(row, "k"))),
        FAILS
    );
    assert_eq!(
        verdict(|row| set(row, "best_floor", number(row, "k"))),
        "holds"
    );
}

#[test]
fn each_slip_has_its_kind_and_says_whether_the_result_stands() {
    let judgements = scratch().ok("check --json").json();
    let slips = judgements
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["verdict"] == FAILS);
    let kinds: Vec<&str> = slips
        .clone()
        .map(|it| it["consequence"]["flaw"].as_str().unwrap())
        .collect();
    assert_eq!(kinds, ["gap", "gap", "unstated_hypothesis", "typo"]);
    assert!(
        slips
            .into_iter()
            .all(|it| it["consequence"]["result_stands"] == true)
    );
}

#[test]
fn an_error_above_delta_is_caught() {
    let failing = |row: &mut Row| {
        set(row, "failures", (number(row, "trials") / 5.0).ceil());
        set(
            row,
            "error_rate",
            number(row, "failures") / number(row, "trials"),
        );
    };
    let cases = [
        ("against-k", "paper", "Theorem 16"),
        ("large-k-against-n", "scan", "Corollary 15"),
        ("noise", "bayes", "Remark 2"),
        ("reference", "bayes", "bayes (not in the paper)"),
    ];
    for (experiment, solver, claim) in cases {
        assert_eq!(verdict_after(experiment, solver, claim, failing), FAILS);
    }
}

#[test]
fn an_estimate_above_delta_is_caught_without_a_failure() {
    let forged = |row: &mut Row| {
        for end in ["", "_low", "_high"] {
            let column = format!("log10_error_estimate{end}");
            set(row, &column, (number(row, &column) + 1.0).min(0.0));
        }
    };
    assert_eq!(verdict_after("delta", "bayes", "Remark 3", forged), FAILS);
}

#[test]
fn a_correct_solver_under_the_floor_is_caught() {
    let too_cheap = |row: &mut Row| set(row, "queries_mean", 0.8 * number(row, "floor"));
    assert_eq!(
        verdict_after("reference", "bayes", "Lemma 8", too_cheap),
        FAILS
    );
    assert_eq!(
        verdict_after("bins-floor", "scan", "Section 3.2", too_cheap),
        FAILS
    );
    // These are above the older floors.
    let under_best = |row: &mut Row| set(row, "queries_mean", 0.93 * number(row, "best_floor"));
    for (experiment, claim) in [
        ("reference", "Lemma 8"),
        ("map", "Theorem 1"),
        ("large-k-against-n", "Theorem 1"),
    ] {
        assert_eq!(verdict_after(experiment, "bayes", claim, under_best), FAILS);
    }
}

#[test]
fn too_few_trials_are_inconclusive_without_analysis() {
    let unresolved = |row: &mut Row| {
        set(row, "trials", 10.0);
        set(row, "error_high", 0.31);
        row.insert("error_method".to_owned(), "counted".to_owned());
        row.insert("log10_error_bound".to_owned(), String::new());
    };
    assert_eq!(
        verdict_after("against-k", "paper", "Theorem 16", unresolved),
        "inconclusive"
    );
}

#[test]
fn missing_results_name_the_command_that_makes_them() {
    let scratch = scratch();
    std::fs::remove_dir_all(scratch.path("results/noise")).unwrap();
    scratch.ksearch("check").ends(
        2,
        &["ksearch run experiments/noise.toml --out results/noise"],
    );
}

#[test]
fn the_report_is_self_contained_and_includes_a_users_sweep() {
    let scratch = scratch();
    scratch.summary(crate::common::SWEEP, "results/mine");
    scratch.ok("report");
    let page = scratch.read("results/report.html");
    assert!(
        page.contains("Lemma 17") && page.contains("do not prove it") && page.contains("<h3>Small")
    );
    assert!(
        page.matches("src=\"").count() == page.matches("src=\"data:").count()
            && !page.contains("href=\"http")
    );
    let readme = scratch.read("results/README.md");
    assert_eq!(readme.matches("with δ = 0.01 and no noise").count(), 3);
    for link in readme
        .split("](")
        .skip(1)
        .filter_map(|rest| rest.split(')').next())
    {
        assert!(scratch.path("results").join(link).exists(), "{link}");
    }
}
