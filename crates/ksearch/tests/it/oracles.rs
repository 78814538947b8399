//! `solve` on real processes.

mod prepare;

use crate::common::{Ran, Scratch, repository};
use serde_json::json;

pub fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(&repository().join("crates/ksearch/tests/scripts"), ".");
    scratch
}

pub fn queries_asked(scratch: &Scratch) -> u64 {
    scratch
        .read("asked.txt")
        .lines()
        .filter_map(|line| line.parse::<u64>().ok())
        .sum()
}

#[test]
fn every_solver_works_with_an_oracle_and_with_a_probe() {
    for solver in ["bayes", "walk", "scan", "bisect", "paper"] {
        let scratch = scratch();
        let ran = scratch.ksearch(&format!("solve --n 40 --k 3 --gamma 0.4 --delta 1e-6 --solver {solver} --json --oracle 'python3 oracle.py 0.4 999999 7 7 31'"));
        let found = ran.ends(0, &["expected cost: about", "found 31"]).json();
        assert_eq!(
            (&found["values"], &found["queries"]),
            (&json!([7, 7, 31]), &json!(queries_asked(&scratch)))
        );
        let short = if ["walk", "paper"].contains(&solver) {
            "--steps 1"
        } else {
            ""
        };
        let probed = scratch.ok(&format!(
            "solve --n 9 --k 1 --solver {solver} {short} --jobs 3 --json --probe 'test {{}} -lt 6'"
        ));
        assert_eq!(probed.json()["values"], json!([6]));
    }
}

#[test]
fn a_log_wastes_no_query_and_belongs_to_its_points() {
    let scratch = scratch();
    let solve = |cell: &str, life: u32| {
        scratch.write("life", life.to_string());
        scratch.ksearch(&format!(
            "solve {cell} --delta 1e-6 --json --log log --oracle 'python3 oracle.py 0.5 $(cat life) 100 900'"
        ))
    };
    solve("--n 1000 --k 2", 50).ends(2, &["ended too soon", "kept in log"]);
    scratch.write("log", scratch.read("log") + "12 1");
    let found = solve("--n 1000 --k 2", 99_999)
        .ends(0, &["replaying 50 answers"])
        .json();
    assert_eq!(
        (&found["values"], &found["queries"]),
        (&json!([100, 900]), &json!(queries_asked(&scratch)))
    );
    assert_eq!(solve("--n 1000 --k 2", 0).ends(0, &[]).json(), found);
    let log = scratch.read("log");
    scratch.write("items", "1\n2\n");
    solve("--list items --k 2", 99_999).ends(2, &["other parameters", "n=1000"]);
    assert_eq!(scratch.read("log"), log);
    scratch.write("log", "my notes");
    solve("--n 1000 --k 2", 99_999).ends(2, &["not a log"]);
    assert_eq!(scratch.read("log"), "my notes");
}

#[test]
fn a_batch_of_probes_resumes_in_its_middle() {
    let scratch = scratch();
    let solve = "solve --n 8 --k 1 --solver bisect --no-audit --json --log log --probe 'test $(cat asked.txt | wc -l) = $STOP && exit 200; echo 1 >> asked.txt; test {} -lt 3'";
    Ran::of(scratch.start(&format!("STOP=7 ksearch {solve}"))).ends(2, &["200"]);
    let found = Ran::of(scratch.start(&format!("STOP=-1 ksearch {solve}")))
        .ends(0, &["replaying 7"])
        .json();
    assert_eq!(found["queries"], json!(queries_asked(&scratch)));
}

#[test]
fn jobs_run_side_by_side() {
    // No probe ends before three have begun.
    let probe =
        "echo >> begun; until test $(wc -l < begun) -ge 3; do sleep 0.01; done; test {} -lt 2";
    scratch().ok(&format!(
        "solve --n 2 --k 1 --solver bisect --jobs 3 --timeout 30 --probe '{probe}'"
    ));
}

#[test]
fn a_misbehaving_process_is_quoted_and_leaves_no_child() {
    let cases = [
        ("--oracle", "echo broken >&2; exit 3", "broken"),
        ("--oracle", "read y m; sleep 600", "timed out"),
        (
            "--oracle",
            "read y m; echo banana; sleep 600",
            "replied \"banana\"",
        ),
        (
            "--oracle",
            "read y m; echo 99999; sleep 600",
            "more than the",
        ),
        ("--oracle", "yes 0", "more than one line"),
        ("--oracle", "cat /dev/zero", "no end of line"),
        ("--probe", "trap \"\" TERM; sleep 600 # {}", "timed out"),
        (
            "--probe",
            "test -e ran && exit 125; touch ran # {}",
            "100 times in a row",
        ),
        ("--probe", "no-such-program {}", "not found"),
        ("--probe", "kill -9 $$ # {}", "signal: 9"),
    ];
    for (flag, script, message) in cases {
        let scratch = scratch();
        let helper = if script.contains("125") {
            ""
        } else {
            "sleep 600 & echo $! >> pids;"
        };
        scratch.ksearch(&format!(
            "solve --n 100 --k 2 --solver bisect --timeout 1 --log log {flag} 'echo $$ >> pids; {helper} {script}'"
        ))
        .ends(2, &[message]);
        scratch.assert_gone("pids");
        assert!(scratch.read("log").starts_with("# ksearch"));
    }
}

#[test]
fn answers_that_do_not_fit_give_no_values() {
    let cases = [
        ("--k 3", "0.5 999999 10 200 400 900", "k is wrong"),
        ("--k 2", "0.35 999999 200 700", "gamma is wrong"),
        ("--k 2", "-0.5 999999 200 700", "inverted"),
        (
            "--k 1",
            "0.5 999999 3000",
            "Likely cause: a value lies above n",
        ),
        (
            "--k 1 --max-queries 20",
            "0.5 999999 300",
            "only their audit",
        ),
        ("--k 3 --solver walk", "0.5 999999 200 700", "k is wrong"),
        (
            "--k 2 --max-queries 20",
            "0.5 999999 200 700",
            "raise --max-queries",
        ),
    ];
    for (arguments, oracle, message) in cases {
        let ran = scratch().ksearch(&format!(
            "solve --n 1000 {arguments} --oracle 'python3 oracle.py {oracle}'"
        ));
        assert_eq!(ran.ends(1, &[message]).out, "");
    }
}

#[test]
fn a_probe_that_always_fails_is_quoted_and_finds_nothing() {
    let scratch = scratch();
    scratch.write("test.sh", "echo no such module >&2; exit 1");
    for flags in [
        "--k 1",
        "--k 2",
        "--k 1 --gamma 0.3 --no-audit",
        "--k 1 --solver bisect --jobs 2",
        "--k 1 --gamma unknown --min-step 0.5",
    ] {
        let ran = scratch.ksearch(&format!(
            "solve --n 100 {flags} --json --probe 'sh test.sh {{}}'"
        ));
        let found = ran
            .ends(1, &["every answer was", "| no such module"])
            .json();
        assert_eq!(found["values"], json!([]), "{flags}");
    }
    scratch
        .ksearch("solve --n 100 --k 1 --log log --probe 'sh test.sh {}'")
        .ends(1, &["no run passed", "delete the log"]);
    scratch
        .ksearch("solve --n 100 --k 1 --invert --probe 'sh test.sh {} | cat'")
        .ends(1, &["no run failed"]);
    // An oracle that breaks gives no count at all, so its counts are meant.
    let ran = scratch.ok("solve --n 100 --k 1 --json --oracle 'python3 oracle.py 0.5 999 1'");
    assert_eq!(ran.json()["values"], json!([1]));
    assert!(
        !scratch
            .ok("solve --n 100 --k 1 --probe 'test {} -lt 2'")
            .err
            .contains("warning")
    );
}

#[test]
fn the_http_example_recovers_every_limit() {
    let scratch = Scratch::new();
    scratch.copy(&repository().join("scripts/size-limits"), ".");
    let ran = Ran::of(scratch.start("python3 demo.py 700 4096 65000 --min-step 0.2")).ends(0, &[]);
    assert!(ran.out.contains("values:  700 4096 65000\n"), "{}", ran.out);
}

#[test]
fn a_sure_test_gets_a_short_audit_and_a_flag_buys_more() {
    let solve = |flag: &str| {
        Scratch::new().ok(&format!(
            "solve --n 60 --k 1 --json {flag} --probe 'test {{}} -lt 41'"
        ))
    };
    let short = solve("")
        .ends(0, &["can miss a fault that shows in up to 26% of runs"])
        .json();
    assert_eq!(short["values"], json!([41]));
    assert!(short["queries"].as_u64().unwrap() <= 30);
    let long = solve("--checks 40");
    assert!(long.json()["queries"].as_u64().unwrap() > 160 && !long.err.contains("can miss"));
}

#[test]
fn a_flag_that_does_not_apply_gets_a_note() {
    let oracle = "--k 1 --oracle 'python3 oracle.py 0.5 9999 7'";
    let cases = [
        (
            oracle,
            "--jobs 2 --seed 3 --on-timeout bad --on-signal skip",
        ),
        ("--secret 7", "--jobs 2 --timeout 3 --checks 5"),
        (
            &format!("--solver staircase {oracle}"),
            "--gamma 0.3 --no-audit",
        ),
    ];
    for (source, flags) in cases {
        let ran = scratch().ok(&format!("solve --n 9 {source} {flags}"));
        for flag in flags.split(' ').filter(|word| word.starts_with("--")) {
            assert!(
                ran.err.contains(&format!("{flag} is ignored")),
                "{}",
                ran.err
            );
        }
    }
    assert!(
        !scratch()
            .ok(&format!("solve --n 9 {oracle} --timeout 30 --checks 3"))
            .err
            .contains("ignored")
    );
}

#[test]
fn many_jobs_fit_under_a_low_limit_on_open_files() {
    for limit in ["-S -n 256", "-n 256"] {
        let probe = "sleep 0.3; test {} -lt 2";
        let line = format!(
            "ulimit {limit}; ksearch solve --n 2 --k 1 --solver scan --batch 20 --no-audit --jobs 128 --probe '{probe}'"
        );
        let ran = crate::common::Ran::of(Scratch::new().start(&line)).ends(0, &[]);
        assert!(ran.out.contains("values:  2"), "{}", ran.out);
    }
}
