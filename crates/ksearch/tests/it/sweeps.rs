//! The sweep format: what it means, how it may be saved, and how it is refused.

mod multiples;

use crate::common::{SWEEP, Scratch, number, rows};

fn with_grid(top: &str, grid: &str, solver: &str) -> String {
    format!("{top}\n[grid]\n{grid}\n[[solver]]\n{solver}\n")
}

fn column(summary: &str, name: &str) -> Vec<String> {
    rows(summary).iter().map(|row| row[name].clone()).collect()
}

#[test]
fn ranges_rules_and_lists_expand_in_grid_order() {
    let grid = "n = [\"k^2\", \"2^62 - 1\"]\nk = { from = 2, to = 5, times = 2 }\ndelta = \"n^-1\"";
    let summary = Scratch::new().summary(
        with_grid(
            "trials = 1",
            grid,
            "kind = \"walk\"\nlabel = \"w\"\nsteps = { from = 0.1, to = 0.3, step = 0.1 }",
        ),
        "out",
    );
    let points: Vec<_> = column(&summary, "n").into_iter().step_by(3).collect();
    assert_eq!(
        points,
        ["4", "16", "4611686018427387903", "4611686018427387903"]
    );
    assert_eq!(
        column(&summary, "solver")[..3],
        ["w steps=0.1", "w steps=0.2", "w steps=0.3"]
    );
    assert_eq!(column(&summary, "delta")[3], "0.0625");
}

#[test]
fn combinations_that_a_family_rules_out_are_counted_in_one_message() {
    let scratch = Scratch::new();
    scratch.write(
        "s.toml",
        with_grid(
            "trials = 1",
            "n = 4\nk = [2, 8, 9]\ninstance = [\"clusters\", \"bins\"]",
            "kind = \"scan\"",
        ),
    );
    scratch
        .ksearch("run s.toml")
        .ends(0, &["skipped 2 combinations", "k ≤ n"]);
    assert_eq!(rows(&scratch.read("results/s/summary.csv")).len(), 4);
}

#[test]
fn rows_depend_on_their_own_cell_alone() {
    let scratch = Scratch::new();
    let small = scratch.summary(SWEEP, "small");
    let wider = SWEEP.replace("[64, 1000]", "[1000, 17, 64]").replacen(
        "[[solver]]",
        "[[solver]]\nkind = \"scan\"\n[[solver]]",
        1,
    );
    let wider = scratch.summary(wider, "wider");
    assert!(
        small
            .lines()
            .all(|line| wider.lines().any(|other| other == line))
    );
}

#[test]
fn the_trial_log_adds_up_to_the_summary_and_solvers_share_secrets() {
    let scratch = Scratch::new();
    let summary = scratch.summary(
        format!("log_trials = true\nmax_failures = 9\n{SWEEP}"),
        "out",
    );
    let log = rows(&scratch.read("out/trials.csv"));
    let of = |row: &crate::common::Row| {
        log.iter()
            .filter(|trial| {
                ["solver", "n", "k"]
                    .iter()
                    .all(|&key| trial[key] == row[key])
            })
            .collect::<Vec<_>>()
    };
    let summary = rows(&summary);
    assert!(summary.iter().any(|row| row["ended_by"] == "max_failures"));
    for row in &summary {
        let (trials, count) = (of(row), number(row, "trials"));
        let mean = trials
            .iter()
            .map(|trial| number(trial, "queries"))
            .sum::<f64>()
            / count;
        let variance = trials
            .iter()
            .map(|trial| (number(trial, "queries") - mean).powi(2))
            .sum::<f64>()
            / (count - 1.0);
        assert_eq!(trials.len() as f64, count);
        assert_eq!(
            trials
                .iter()
                .map(|trial| number(trial, "failed"))
                .sum::<f64>(),
            number(row, "failures")
        );
        assert!((mean / number(row, "queries_mean") - 1.0).abs() < 1e-9);
        assert!((variance.sqrt() / number(row, "queries_sd") - 1.0).abs() < 1e-8);
        if row["ended_by"] == "max_failures" {
            assert_eq!(
                (
                    row["failures"].as_str(),
                    trials[trials.len() - 1]["failed"].as_str()
                ),
                ("9", "1")
            );
        }
    }
    assert!(
        of(&summary[0])
            .iter()
            .zip(of(&summary[1]))
            .all(|(walk, bayes)| walk["secret"] == bayes["secret"])
    );
}

#[test]
fn a_budget_fails_the_trials_that_need_more() {
    // scan needs 16 batches of 64.
    let grid = "n = 16\nsecret = [3, 10]\ndelta = 0.125\nbudget = [1023, 1024]";
    let summary = Scratch::new().summary(
        with_grid(
            "trials = 5\nsampling = \"literal\"",
            grid,
            "kind = \"scan\"",
        ),
        "out",
    );
    assert_eq!(column(&summary, "failures"), ["5", "0"]);
    assert_eq!(column(&summary, "queries_max"), ["960", "1024"]);
}

#[test]
fn tuned_constants_are_recorded_and_match_the_tune_command() {
    let scratch = Scratch::new();
    let summary = scratch.summary(
        with_grid(
            "trials = 5",
            "n = 100\nk = 3",
            "kind = \"walk\"\nconstants = \"tuned\"",
        ),
        "out",
    );
    let tuned = scratch
        .ok("tune --n 100 --k 3 --instance uniform --json")
        .json();
    for name in ["check", "split", "steps"] {
        assert_eq!(Some(number(&rows(&summary)[0], name)), tuned[name].as_f64());
    }
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let scratch = Scratch::new();
    let clean = scratch.summary(SWEEP, "out");
    let utf16 = |bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{SWEEP}")
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    let typed = SWEEP
        .replace("trials = 300", "Trials = \" 3e2 \"")
        .replace("[grid]", "[ GRID ]")
        .replace("[64, 1000]", "[\"2^6\", 1_000.0]")
        .replace("delta = 0.05", "\"δ\" = \"1/20\"")
        .replace("gamma =", "\" γ\" =")
        .replace("\"walk\"", "\" Walk \"");
    let forms = [
        format!("\u{feff}{SWEEP}").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        [b"# caf\xe9 \x93notes\x94\n", SWEEP.as_bytes()].concat(),
        SWEEP.replace('\n', "\r\n").into_bytes(),
        typed.into_bytes(),
    ];
    for (index, form) in forms.iter().enumerate() {
        scratch.write("mes résultats/un essai.toml", form);
        scratch.ok("run 'mes résultats/un essai.toml' --fresh");
        assert_eq!(
            scratch.read("results/un essai/summary.csv"),
            clean,
            "form {index}"
        );
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line_key_and_remedy() {
    let cases = [
        (
            "trials = 300",
            "trails = 300",
            "s.toml:3: `trails`: unknown key here; did you mean `trials`?",
        ),
        (
            "trials = 300",
            "trials = 0",
            "s.toml:3: `trials`: 0 is out of range",
        ),
        ("trials = 300", "", "`trials` is missing"),
        (
            "gamma = 0.4",
            "gamma = 0",
            "s.toml:9: `gamma`: gamma = 0 is out of range",
        ),
        ("gamma = 0.4", "gamma = 0", "0.5 means no noise"),
        ("gamma = 0.4", "gamma = 0,4", "decimal comma"),
        ("gamma = 0.4", "gamma = \"0,4\"", "decimal comma"),
        ("gamma = 0.4", "gamma = nan", "s.toml:9: `gamma`"),
        ("gamma = 0.4", "gamma = 1e-9", "the limit is 2^40"),
        ("gamma = 0.4", "max_failures = 5", "it belongs at the top"),
        ("gamma = 0.4", "γ = 0.4", "in quotes"),
        ("gamma = 0.4", "Delta = 0.1", "given twice"),
        (
            "gamma = 0.4",
            "instance = \"cluster\"",
            "did you mean `clusters`?",
        ),
        ("gamma = 0.4", "instance = \"fixed\"", "needs a secret"),
        (
            "gamma = 0.4",
            "secret = [5000, 1]",
            "no combination is left",
        ),
        (
            "gamma = 0.4",
            "budget = \"2*floor\"",
            "only for clusters, bins and fixed",
        ),
        (
            "[64, 1000]",
            "10.5",
            "s.toml:6: `n`: 10.5 is not an exact whole number",
        ),
        ("[64, 1000]", "2^20", "in quotes"),
        ("[64, 1000]", "\"2^62 + 1\"", "out of range"),
        ("[64, 1000]", "[]", "empty"),
        ("[64, 1000]", "\"n + k\"", "circle"),
        (
            "[64, 1000]",
            "{ from = 1, to = 9, times = 1 }",
            "never gets",
        ),
        (
            "[64, 1000]",
            "{ from = 1, to = 1e18, step = 1 }",
            "the limit is 10^6",
        ),
        (
            "[64, 1000]",
            "{ from = 1, to = 250_001, step = 1 }",
            "1,000,004 cells",
        ),
        ("\"bayes\"", "“bayes”", "curly quotes"),
        (
            "\"bayes\"",
            "\"bayse\"",
            "s.toml:18: `kind`: \"bayse\" is not known; did you mean `bayes`?",
        ),
        (
            "\"bayes\"",
            "\"bayes\"\nsteps = 2",
            "s.toml:19: `steps`: remove it",
        ),
        (
            "\"bayes\"",
            "\"bayes\"\n[[solver]]\nkind = \"bayes\"",
            "both called",
        ),
        (
            "\"bayes\"",
            "\"bayes\"\n[[figure]]\nx = \"kk\"",
            "`kk` is not known",
        ),
        ("[[solver]]", "[[solvers]]", "did you mean `solver`?"),
        (
            "steps = 3",
            "constants = \"tuned\"",
            "remove one of the two keys",
        ),
        (
            "steps = 3",
            "steps = [3, -1]",
            "s.toml:15: `steps`: -1 cannot be",
        ),
    ];
    let scratch = Scratch::new();
    for (good, bad, message) in cases {
        scratch.write("s.toml", SWEEP.replace(good, bad));
        scratch.ksearch("run s.toml").ends(2, &[message]);
    }
    scratch.write("s.toml", format!("{SWEEP}#{}", " ".repeat(1 << 20)));
    scratch.ksearch("run s.toml").ends(2, &["1 MiB"]);
    scratch.ksearch("run s").ends(2, &["did you mean s.toml?"]);
    assert!(!scratch.path("results").exists());
}
