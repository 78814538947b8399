//! Old answers never pass for a finding.

use serde_json::json;

use crate::common::{Ran, Scratch};
use crate::oracles::{queries_asked, scratch};

fn probe(scratch: &Scratch, flags: &str, test: &str) -> Ran {
    scratch.ksearch(&format!(
        "solve --n 100 --k 1 --log log --json {flags} --probe '{test}'"
    ))
}

#[test]
fn a_second_test_finds_its_own_value_and_each_carries_on_from_the_log() {
    for flags in [
        "",
        "--no-audit",
        "--solver bisect --batch 0.1",
        "--gamma unknown",
        "--gamma unknown --switch-cost 5 --prepare \": {}\"",
    ] {
        let scratch = Scratch::new();
        let solve = |value: u32| probe(&scratch, flags, &format!("test {{}} -lt {value}"));
        let firsts = [30, 70, 31, 29].map(|value| {
            let ran = solve(value).ends(0, &[]);
            assert_eq!(ran.json()["values"], json!([value]), "{flags}");
            assert_eq!(ran.err.contains("found 30"), value == 30, "{}", ran.err);
            assert!(!ran.err.contains("no fresh run"), "{}", ran.err);
            (value, ran.json())
        });
        for (value, first) in firsts {
            assert_eq!(solve(value).ends(0, &["no fresh run"]).json(), first);
        }
    }
}

#[test]
fn no_outcome_of_another_command_outlives_it() {
    let (unknown, hidden) = (
        "--gamma unknown --min-step 0.3",
        "test {} = 29 && exit 125; test {} -lt 30",
    );
    for (flags, old) in [
        (unknown, "true {}"),
        ("", "false {}"),
        ("", "test {} -ge 30"),
        (unknown, hidden),
    ] {
        let scratch = Scratch::new();
        probe(&scratch, flags, old).ends(1, &[]);
        let ran = probe(&scratch, flags, "test {} -lt 70").ends(0, &["another command"]);
        assert_eq!(ran.json()["values"], json!([70]), "{old}");
    }
    for (flags, new, status, message) in [
        (unknown, "true {}", 1, "no step"),
        ("", "false {}", 1, "no run passed"),
        ("", hidden, 1, "cannot be tested"),
        (unknown, "exit 200 # {}", 2, "200"),
    ] {
        let scratch = Scratch::new();
        probe(&scratch, flags, "test {} -lt 30").ends(0, &[]);
        let ran = probe(&scratch, flags, new).ends(status, &[message]);
        assert_eq!(ran.json()["values"], json!([]), "{new}");
    }
}

#[test]
fn a_point_that_only_the_other_command_could_test_is_skipped() {
    let scratch = Scratch::new();
    // The search wants more answers at 29 than the log has.
    scratch.write(
        "log",
        "# ksearch answers 2: n=100\n# command: old\n29 1 0\n",
    );
    let test = "test {} = 29 && exit 125; test {} -lt 30";
    let ran = probe(&scratch, "--gamma unknown", test).ends(1, &["starts again"]);
    assert_eq!(ran.json()["candidates"], json!([[29, 30]]));
}

#[test]
fn a_step_that_the_other_command_lacked_is_found() {
    let scratch = scratch();
    let solve = |values: &str| {
        scratch.ok(&format!(
            "solve --n 1000 --k unknown --min-step 0.3 --delta 1e-6 --log log --json --oracle 'python3 oracle.py 0.5 99999 {values}'"
        ))
    };
    assert_eq!(solve("200").json()["values"], json!([200]));
    assert_eq!(solve("200 700").json()["values"], json!([200, 700]));
}

#[test]
fn a_mended_oracle_keeps_its_answers() {
    for gamma in ["0.3", "unknown"] {
        let scratch = scratch();
        let solve = |life: u64, log: &str| {
            scratch.write("asked.txt", "");
            scratch.ksearch(&format!(
                "solve --n 2^40 --k 2 --gamma {gamma} --delta 1e-4 --log {log} --json --oracle 'python3 oracle.py 0.3 {life} 100 9000000'"
            ))
        };
        let rounds = solve(999_999, "whole").ends(0, &[]).json()["rounds"].as_u64();
        let from_nothing = queries_asked(&scratch);
        solve(rounds.unwrap() * 3 / 4, "log").ends(2, &["ended too soon"]);
        let ran = solve(999_999, "log").ends(0, &["another command"]);
        assert_eq!(ran.json()["values"], json!([100, 9_000_000]));
        assert!(!ran.err.contains("starts again"), "{}", ran.err);
        assert!(queries_asked(&scratch) < from_nothing, "{gamma}");
    }
}

#[test]
fn flags_that_make_a_run_bad_are_part_of_the_command() {
    let scratch = Scratch::new();
    let test = "test {} -lt 30 || kill -s KILL $$";
    probe(&scratch, "--on-signal bad", test).ends(0, &[]);
    probe(&scratch, "", test).ends(2, &["another command", "signal: 9"]);

    let scratch = Scratch::new();
    for (flags, is_other) in [
        ("--timeout 50 --on-timeout bad", false),
        ("--timeout 50 --on-timeout bad --jobs 2", false),
        ("--timeout 60 --on-timeout bad", true),
    ] {
        let ran = probe(&scratch, flags, "test {} -lt 30").ends(0, &[]);
        assert_eq!(ran.err.contains("another command"), is_other, "{flags}");
    }
}

#[test]
fn a_step_with_no_fresh_run_at_its_sides_is_said_to_be_old() {
    let scratch = Scratch::new();
    let solve = |value: u32| {
        scratch.write("test.sh", format!("echo $1 > runs; test $1 -lt {value}"));
        probe(&scratch, "--prepare ': {}'", "sh test.sh {}").ends(0, &[])
    };
    assert!(!solve(30).err.contains("no fresh run"));
    // As after a new commit, the edited script runs only at the last point, to warm the build.
    scratch.write("log", scratch.read("log").replace("\n100 1 1\n", "\n"));
    solve(70).ends(0, &["no fresh run", "choose another log"]);
    assert_eq!(scratch.read("runs"), "100\n");
}
