//! The small commands, and what all commands share.

use crate::common::{Ran, Scratch, repository};
use serde_json::json;

#[track_caller]
fn assert_close(value: &serde_json::Value, expected: f64) {
    assert!(
        value
            .as_f64()
            .is_some_and(|value| (value / expected - 1.0).abs() < 1e-6),
        "{value} is not {expected}"
    );
}

#[test]
fn new_writes_a_sweep_that_runs_and_never_overwrites() {
    let scratch = Scratch::new();
    scratch.ok("new demo");
    let forecast = scratch.ok("run demo.toml --dry-run --json").json();
    assert!(!scratch.path("results").exists());
    let ran = scratch.ok("run demo.toml --json").json();
    let rows = ran["rows"].as_array().unwrap();
    let queries: f64 = rows
        .iter()
        .map(|row| 500.0 * row["queries"]["value"].as_f64().unwrap())
        .sum();
    assert_eq!(
        (&forecast["cells"], &forecast["trials"]),
        (&json!(rows.len()), &json!(500 * rows.len()))
    );
    assert!((forecast["queries"].as_f64().unwrap() / queries - 1.0).abs() < 0.05);
    assert!(
        scratch
            .path("results/demo/figures/queries-vs-k.png")
            .exists()
    );
    scratch.ksearch("new demo").ends(2, &["already exists"]);
}

#[test]
fn bounds_gives_the_reference_floors_and_null_for_the_rest() {
    let scratch = Scratch::new();
    let reference = scratch.ok("bounds --n 2^20 --k 16 --json").json();
    assert_close(&reference["floor_clusters"], 59_170.80);
    assert!(reference["floor_instance"].is_null());
    let crowded = scratch.ok("bounds --n 16 --k 64 --json").json();
    assert_close(&crowded["floor_bins"], 93_114.20);
    assert!(crowded["floor_clusters"].is_null());
    assert_close(
        &scratch
            .ok("bounds --n 16 --k 2 --gamma 0.25 --secret 10,3 --json")
            .json()["floor_instance"],
        131.4640,
    );
    scratch
        .ksearch("bounds --n 16 --k 2 --gamma 0")
        .ends(2, &["0.5 means no noise"]);
    scratch
        .ksearch("bounds --n 16 --k 3 --secret 3,10")
        .ends(2, &["2 values but k = 3"]);
}

#[test]
fn exact_gives_logarithms_null_for_zero_and_a_reason_when_too_large() {
    let scratch = Scratch::new();
    let small = scratch
        .ok("exact --n 16 --k 2 --delta 0.1 --secret 3,10 --steps 6 --json")
        .json();
    assert_close(&small["log10_failure"], 1.794_101_822e-21_f64.log10());
    assert_eq!(
        scratch
            .ok("exact --n 16 --secret 3 --json")
            .json()
            .get("log10_failure"),
        Some(&json!(null))
    );
    let large = scratch.ok("exact --n 2^60 --secret 3,10 --steps 1000").out;
    assert!(
        large.contains("not computed: the exact analysis stops at") && large.contains("within δ")
    );
}

#[test]
fn tune_prints_blocks_that_can_be_pasted() {
    let scratch = Scratch::new();
    let blocks = scratch.ok("tune --n 200 --k 3 --instance clusters").out;
    let summary = scratch.summary(
        format!("trials = 1\n[grid]\nn = 200\nk = 3\n{blocks}"),
        "out",
    );
    let rows = crate::common::rows(&summary);
    assert_eq!(
        [&rows[0]["solver"], &rows[1]["solver"]],
        ["proven", "tuned for clusters"]
    );
    assert!(crate::common::number(&rows[0], "log10_error_bound") <= -2.0);
}

#[test]
fn solve_finds_a_secret_or_exits_1() {
    let scratch = Scratch::new();
    for solver in ["bayes", "walk", "scan", "bisect", "paper"] {
        assert_eq!(
            scratch
                .ok(&format!(
                    "solve --n 16 --k 2 --secret 10,3 --solver {solver} --json"
                ))
                .json()["values"],
            json!([3, 10])
        );
    }
    let top = (1_u64 << 62) - 1;
    assert_eq!(
        scratch.ok("solve --n 2^62 --secret 1,2^62-1 --json").json()["values"],
        json!([1, top])
    );
    scratch
        .ksearch("solve --n 1000 --secret 3,10 --solver walk --steps 0.5")
        .ends(1, &["failed"]);
}

#[test]
fn every_command_has_an_example_and_a_completion() {
    let scratch = Scratch::new();
    let completions = scratch.ok("completions bash").out;
    let help = scratch.ok("--help").out;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|&command| command != "help").collect();
    assert_eq!(commands.len(), 14);
    for command in commands {
        let help = scratch.ok(&format!("{command} --help")).out;
        assert!(
            help.split_once("Example:")
                .is_some_and(|(_, example)| example.contains(&format!("ksearch {command}")))
        );
        assert!(completions.contains(command));
    }
}

#[test]
fn closed_pipes_are_no_error() {
    let scratch = Scratch::new();
    scratch.write("s.toml", crate::common::SWEEP);
    for arguments in ["run s.toml", "completions zsh", "bounds --n 9 --k 2"] {
        let mut child = scratch.start(&format!("sleep 0.1; exec ksearch {arguments}"));
        drop((child.stdout.take(), child.stderr.take()));
        Ran::of(child).ends(0, &[]);
    }
}

#[test]
fn a_terminal_gets_a_bar_with_an_eta_and_no_color_is_respected() {
    let scratch = Scratch::new();
    scratch.write(
        "s.toml",
        crate::common::SWEEP.replace("trials = 300", "trials = 1e12"),
    );
    scratch.copy(&repository().join("crates/ksearch/tests/scripts"), ".");
    let shown = |setting: &str| {
        Ran::of(scratch.start(&format!(
            "env -u NO_COLOR TERM=xterm {setting} python3 terminal.py ETA ksearch run s.toml"
        )))
        .ends(0, &[])
        .out
    };
    assert!(shown("").contains("\u{1b}[36m"));
    let plain = shown("NO_COLOR=1");
    assert!(
        plain.contains("running [") && !plain.contains("\u{1b}[36m"),
        "{plain}"
    );
}
