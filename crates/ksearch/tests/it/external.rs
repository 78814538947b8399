//! Other people's solvers in a sweep.

use crate::common::{Ran, Scratch, number, repository, rows, signal, with_some_timeout};
use rustix::process::Signal;

const SWEEP: &str = "trials = 4\n[grid]\nn = 9\nsecret = [5]\n[[solver]]\nkind = \"external\"\nlabel = \"theirs\"\ncommand = [\"sh\", \"solver.sh\"]\n";
const HONEST: &str = "while read n k delta gamma seed; do echo $seed >> seeds; echo '? 5 10'; read count; echo \"! $((count / 2))\"; done";

#[test]
fn the_shipped_solver_races_bayes_on_the_same_secrets() {
    let scratch = Scratch::new();
    scratch.copy(&repository().join("scripts/external"), "elsewhere");
    scratch.write(
        "elsewhere/race.toml",
        scratch
            .read("elsewhere/race.toml")
            .replace("trials = 200", "trials = 20")
            .replace("confirm = 2e4", ""),
    );
    scratch.ok("run elsewhere/race.toml --allow-external");
    let rows = rows(&scratch.read("results/race/summary.csv"));
    for pair in rows.chunks(2) {
        assert!(pair[1]["kind"] == "external" && number(&pair[1], "failures") <= 3.0);
        assert!(number(&pair[1], "queries_mean") > number(&pair[1], "floor"));
        assert_eq!(pair[0]["floor_instance"], pair[1]["floor_instance"]);
    }
    assert!(scratch.ok("compare results/race").out.contains("solver.py"));
}

#[test]
fn only_run_with_the_flag_starts_it() {
    let scratch = Scratch::new();
    scratch.write("solver.sh", HONEST);
    scratch.write("s.toml", SWEEP);
    scratch.ksearch("run s.toml").ends(2, &["--allow-external"]);
    scratch.ok("run s.toml --dry-run --allow-external");
    assert!(!scratch.path("seeds").exists());
    (0..2).for_each(|index| {
        drop(scratch.ok(&format!(
            "run s.toml --allow-external --shard {index}/2 --out {index}"
        )))
    });
    let seeds = scratch.read("seeds");
    for command in [
        "merge 0 1 --out root/out",
        "plot root/out",
        "compare root/out root/out",
        "report root",
    ] {
        scratch.ok(command);
    }
    assert_eq!(scratch.read("seeds"), seeds);
    assert_eq!(
        seeds
            .lines()
            .collect::<std::collections::HashSet<_>>()
            .len(),
        // Each of the four trials has four further runs, with seeds of their own.
        20
    );
}

#[test]
fn the_seed_is_the_same_whatever_the_secret() {
    let seeds = |sweep: &str| {
        let scratch = Scratch::new();
        scratch.write("solver.sh", HONEST);
        scratch.write("s.toml", sweep);
        scratch.ok("run s.toml --allow-external --threads 1");
        scratch
            .read("seeds")
            .lines()
            .map(str::to_owned)
            .collect::<std::collections::HashSet<_>>()
    };
    let usual = seeds(SWEEP);
    // A trial that fails has no tilted runs, so it sees fewer.
    for other in [
        SWEEP.replace("[5]", "[6]"),
        SWEEP.replace("secret = [5]", "k = 1"),
    ] {
        let other = seeds(&other);
        assert!(other.len() >= 4 && other.is_subset(&usual));
    }
    assert_ne!(seeds(&format!("seed = 2\n{SWEEP}")), usual);
}

#[test]
fn the_harness_counts_and_an_edit_outdates_stored_trials() {
    let scratch = Scratch::new();
    let outcome = |script: &str, sweep: &str| {
        scratch.write("solver.sh", script);
        let row = rows(&scratch.summary(sweep, "out")).remove(0);
        ["failures", "queries_mean", "rounds_mean"].map(|column| number(&row, column))
    };
    assert_eq!(outcome(HONEST, SWEEP), [0.0, 10.0, 1.0]);
    assert_eq!(
        outcome(&HONEST.replace("5 10", "5 12"), SWEEP),
        [4.0, 12.0, 1.0]
    );
    assert_eq!(
        outcome(HONEST, &SWEEP.replace("n = 9", "n = 9\nbudget = 9")),
        [4.0, 0.0, 0.0]
    );
    for (library, failures) in [(HONEST, 0.0), ("while read line; do echo !; done", 4.0)] {
        scratch.write("library.sh", library);
        assert_eq!(
            outcome(
                ". ./library.sh",
                &format!("{SWEEP}depends = [\"library.sh\"]")
            )[0],
            failures
        );
    }
}

#[test]
fn a_fault_stops_the_run_and_is_not_stored() {
    let cases = [
        ("echo '? 10 1'; sleep 600", "outside [1, 9]"),
        ("echo '? 1 9999999999999'; sleep 600", "2^40"),
        ("echo '! 1 2'; sleep 600", "expected k = 1 values"),
        ("echo hello; sleep 600", "\"hello\""),
        ("exit 1", "ended too soon"),
    ];
    for (script, message) in cases {
        let scratch = Scratch::new();
        scratch.write(
            "solver.sh",
            format!("echo $$ >> pids; read line; echo last words >&2; {script}"),
        );
        scratch.write("s.toml", SWEEP);
        scratch
            .ksearch("run s.toml --allow-external --out out")
            .ends(2, &["`theirs`", "last words", message]);
        assert_eq!(scratch.read("out/state/ksearch.journal"), "");
        scratch.assert_gone("pids");
    }
}

#[test]
fn a_solver_that_hangs_times_out_with_its_last_words() {
    with_some_timeout(|seconds| {
        let scratch = Scratch::new();
        scratch.write("pids", "");
        scratch.write(
            "solver.sh",
            "echo $$ >> pids; echo last words >&2; sleep 600",
        );
        scratch.write("s.toml", format!("{SWEEP}timeout = {seconds}"));
        let ran = scratch
            .ksearch("run s.toml --allow-external --out out")
            .ends(2, &["`theirs`", "timed out"]);
        assert_eq!(scratch.read("out/state/ksearch.journal"), "");
        scratch.assert_gone("pids");
        ran.err.contains("last words")
    });
}

#[test]
fn parameters_are_swept_and_one_line_asks_at_several_points() {
    let scratch = Scratch::new();
    // The counts at 4 and 5 are 0 and M, so only the right reply gives the answer 5.
    scratch.write(
        "solver.sh",
        "while read line; do echo \"? 4 $1 5 $1\"; read a b; echo \"! $((a + 5 * b / $1))\"; done",
    );
    let sweep = SWEEP.replace("\"solver.sh\"", "\"solver.sh\", \"{Size}\"");
    let table = rows(&scratch.summary(
        format!("{sweep}parameters = {{ size = [3, \"n+1\"] }}"),
        "out",
    ));
    let seen: Vec<_> = table
        .iter()
        .map(|row| ["size", "queries_mean", "failures"].map(|it| number(row, it)))
        .collect();
    assert_eq!(seen, [[3.0, 6.0, 0.0], [10.0, 20.0, 0.0]]);
    assert!(scratch.path("out/figures/queries-vs-size.svg").exists());
    scratch.write(
        "s.toml",
        format!("{}size = 3", sweep.replace("Size", "size")),
    );
    scratch
        .ksearch("run s.toml")
        .ends(2, &["`parameters = { size ="]);
}

#[test]
fn a_line_at_the_limit_is_answered_whole() {
    let scratch = Scratch::new();
    scratch.write("solver.py", "while input():\n    print('?', '5 1000 ' * 65536, flush=True)\n    print('!', 5 * (input().split() == ['1000'] * 65536), flush=True)");
    let sweep = SWEEP.replace("\"sh\", \"solver.sh\"", "\"python3\", \"solver.py\"");
    assert_eq!(
        rows(&scratch.summary(sweep.replace("trials = 4", "trials = 1"), "out"))[0]["failures"],
        "0"
    );
}

#[test]
fn an_endless_solver_is_stopped_and_named() {
    let scratch = Scratch::new();
    scratch.write(
        "solver.sh",
        "read line; while echo '? 1 1'; do read count || exit; done",
    );
    scratch.write(
        "s.toml",
        format!("log_trials = true\n{SWEEP}max_rounds = 50"),
    );
    scratch
        .ksearch("run s.toml --allow-external --out out")
        .ends(0, &["theirs", "max_rounds"]);
    assert!(
        rows(&scratch.read("out/trials.csv"))
            .iter()
            .all(|it| it["outcome"] == "endless")
    );
}

#[test]
fn a_crash_leaves_the_table_of_the_other_solvers() {
    let scratch = Scratch::new();
    scratch.write("solver.sh", "exit 1");
    scratch.write("s.toml", format!("{SWEEP}[[solver]]\nkind = \"bayes\""));
    let ran = scratch
        .ksearch("run s.toml --allow-external --out out")
        .ends(2, &["`theirs`"]);
    let table = rows(&scratch.read("out/summary.csv"));
    assert!(table.len() == 1 && table[0]["trials"] == "4" && ran.out.contains("bayes"));
}

#[test]
fn a_rebuilt_program_on_the_path_outdates_its_trials() {
    let scratch = Scratch::new();
    scratch.write("params.txt", "");
    scratch.write(
        "s.toml",
        SWEEP.replace("\"sh\", \"solver.sh\"", "\"mysolver\", \"params.txt\""),
    );
    for queries in ["10", "12"] {
        scratch.write(
            "source",
            format!("#!/bin/sh\n{}", HONEST.replace("10", queries)),
        );
        let line = "mkdir -p bin && cp source bin/mysolver && chmod +x bin/mysolver && PATH=$PWD/bin:$PATH ksearch run s.toml --allow-external --out out";
        Ran::of(scratch.start(line)).ends(0, &[]);
        assert_eq!(
            rows(&scratch.read("out/summary.csv"))[0]["queries_mean"],
            queries
        );
    }
}

#[test]
fn ctrl_c_stops_the_solver_and_stores_no_unfinished_trial() {
    let scratch = Scratch::new();
    scratch.write("solver.sh", "echo $$ >> pids; sleep 600");
    scratch.write("s.toml", SWEEP);
    let child = scratch.spawn("run s.toml --allow-external --out out --threads 1");
    scratch.wait_for_lines("pids", 1);
    signal(&child, Signal::INT);
    Ran::of(child).ends(130, &[]);
    assert_eq!(scratch.read("out/state/ksearch.journal"), "");
    scratch.assert_gone("pids");
}

#[test]
fn a_solver_that_ignores_the_end_of_its_input_does_not_outlive_the_run() {
    let scratch = Scratch::new();
    scratch.write(
        "solver.sh",
        format!("trap '' TERM; echo $$ >> pids; {HONEST}; sleep 600"),
    );
    scratch.write("s.toml", SWEEP);
    scratch.ok("run s.toml --allow-external --shard 0/2");
    scratch.assert_gone("pids");
}

#[test]
fn a_broken_solver_is_not_started_for_the_leases_that_were_queued_for_it() {
    let scratch = Scratch::new();
    scratch.write("solver.sh", "echo $$ >> pids; exit 1");
    let quick = "[[solver]]\nkind = 'bisect'\n[[solver]]";
    scratch.write(
        "s.toml",
        SWEEP
            .replace("n = 9", "n = { from = 9, to = 40, step = 1 }")
            .replace("[[solver]]", quick),
    );
    scratch
        .ksearch("run s.toml --allow-external --threads 1")
        .ends(2, &["`theirs`"]);
    assert_eq!(scratch.read("pids").lines().count(), 1);
}
