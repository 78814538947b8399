//! `--prepare` and `--switch-cost`.

use serde_json::json;

use super::scratch;
use crate::common::Scratch;

const FLAKY: &str = "--probe 'read -r y < at; echo $y >> runs; sh flaky.sh $y 173 10 70'";

#[test]
fn the_preparation_runs_once_at_each_move_and_a_log_repeats_none() {
    for flags in [
        "--gamma unknown",
        "--gamma unknown --switch-cost 30",
        "--gamma 0.2",
    ] {
        let scratch = scratch();
        let solve = || {
            scratch.ok(&format!(
                "solve --n 300 --k 1 {flags} --delta 1e-6 --log log --json --prepare 'echo {{}} | tee at >> moves' {FLAKY}"
            ))
        };
        let first = solve();
        assert_eq!(first.err.contains("as measured"), !flags.contains("cost"));
        let (found, moves, runs) = (first.json(), scratch.read("moves"), scratch.read("runs"));
        assert_eq!(found["values"], json!([173]));
        let mut visits: Vec<&str> = runs.lines().collect();
        visits.dedup();
        assert_eq!(visits, moves.lines().collect::<Vec<_>>());
        assert_eq!(found["switches"], json!(visits.len()));
        assert_eq!(solve().json()["steps"], found["steps"]);
        assert_eq!((scratch.read("moves"), scratch.read("runs")), (moves, runs));
    }
}

#[test]
fn a_switch_cost_lowers_the_whole_cost_of_both_solvers() {
    for gamma in ["0.2", "unknown"] {
        let total = |cost: u32| {
            let found = scratch()
                .ok(&format!(
                    "solve --n 300 --k 1 --gamma {gamma} --delta 1e-6 --switch-cost {cost} --json --oracle 'python3 oracle.py 0.2 99999 173'"
                ))
                .json();
            found["queries"].as_u64().unwrap() + 30 * found["switches"].as_u64().unwrap()
        };
        assert!(2 * total(30) < total(0), "{gamma}");
    }
}

#[test]
fn a_failed_preparation_is_a_skip_and_never_an_answer() {
    let solve = |fault: &str, flags: &str| {
        let prepare = format!("test {{}} = 30 && {{ echo no build; {fault}; }}; echo {{}} > at");
        Scratch::new().ksearch(&format!(
            "solve --n 60 --k 1 --json {flags} --prepare '{prepare}' --probe 'test $(cat at) -lt 31'"
        ))
    };
    for (fault, flags) in [
        ("exit 1", ""),
        ("exit 125", ""),
        ("./no-such-script; exit", ""),
        ("kill -s KILL $$", "--on-signal bad"),
    ] {
        let found = solve(fault, flags).ends(1, &["| no build"]).json();
        assert_eq!(found["candidates"], json!([[30, 31]]), "{fault}");
    }
    solve("exit 128", "").ends(2, &["the preparation", "128"]);
    solve("kill -s KILL $$", "").ends(2, &["--on-signal"]);
    solve("sleep 600", "--timeout 2").ends(2, &["the preparation", "timed out"]);
}

#[test]
fn a_limit_that_judges_the_test_does_not_bind_its_build() {
    let scratch = Scratch::new();
    let prepare = "test -e at || sleep 3; echo {} > at";
    let ran = scratch.ok(&format!(
        "solve --n 2 --k 1 --json --timeout 2 --on-timeout bad --log log --prepare '{prepare}' --probe 'test $(cat at) -lt 2'"
    ));
    assert_eq!(ran.json()["values"], json!([2]));
    assert!(!scratch.read("log").contains("# skip"));
}
