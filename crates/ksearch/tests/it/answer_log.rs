//! The log as a store of answers, which any later search of the same points may use.

mod other_commands;
mod reuse;

use serde_json::json;

use crate::common::{Scratch, repository};
use crate::oracles::{queries_asked, scratch};

const ORACLE: &str = "--json --oracle 'python3 oracle.py 0.4 999999 40 150'";

fn answers_in(log: &str) -> u64 {
    let sizes = log.lines().filter(|line| !line.starts_with('#'));
    sizes
        .map(|line| line.split(' ').nth(1).unwrap().parse::<u64>().unwrap())
        .sum()
}

#[test]
fn other_searches_draw_on_a_log_and_add_only_fresh_answers() {
    let scratch = scratch();
    let searches = [
        "--gamma 0.4 --solver scan",
        "--gamma 0.4 --delta 1e-9",
        "--gamma unknown --delta 1e-9",
    ];
    for (place, flags) in searches.into_iter().enumerate() {
        let before = if place == 0 {
            0
        } else {
            queries_asked(&scratch)
        };
        let found = scratch
            .ok(&format!("solve --n 200 --k 2 {flags} --log log {ORACLE}"))
            .json();
        assert_eq!(found["values"], json!([40, 150]));
        let fresh = queries_asked(&scratch) - before;
        assert!(
            place == 0 || fresh < found["queries"].as_u64().unwrap() / 2,
            "{flags}"
        );
        assert_eq!(answers_in(&scratch.read("log")), queries_asked(&scratch));
    }
}

#[test]
fn logs_of_the_first_release_are_used() {
    let scratch = scratch();
    scratch.copy(&repository().join("crates/ksearch/tests/data/logs-v1"), ".");
    let solve = "solve --n 200 --k 2 --gamma 0.4";
    // `bisect` asks as it did, so it never starts the oracle.
    let found = scratch
        .ok(&format!(
            "{solve} --solver bisect --log bisect.log {ORACLE}"
        ))
        .json();
    assert_eq!(
        (&found["values"], &found["queries"]),
        (&json!([40, 150]), &json!(2646))
    );
    assert!(!scratch.path("asked.txt").exists());
    for log in ["bayes.log", "bisect.log"] {
        scratch.write("asked.txt", "");
        let released = scratch.read(log);
        let found = scratch
            .ok(&format!("{solve} --delta 1e-6 --log {log} {ORACLE}"))
            .json();
        assert_eq!(found["values"], json!([40, 150]));
        assert!(queries_asked(&scratch) < found["queries"].as_u64().unwrap());
        assert!(scratch.read(log).starts_with(&released));
    }
}

#[test]
fn a_log_of_other_points_or_with_a_damaged_line_is_refused() {
    let scratch = Scratch::new();
    let solve = |points: &str| {
        scratch.ksearch(&format!(
            "solve {points} --k 1 --log log --probe 'test {{}} -lt 2'"
        ))
    };
    scratch.write("items", "1\n2\n3\n");
    solve("--list items").ends(0, &[]);
    solve("--n 3").ends(2, &["its points are list=3:"]);
    for (text, message) in [
        ("# ksearch answers 2: n=3\n4 1 1\n", "log:2: expected"),
        (
            "# ksearch answers 2: list=3:0\n1 1 1\n",
            "its points are list=3:",
        ),
        ("# ksearch answers 2: n=3\n1 1 2\n", "log:2: expected"),
        ("# ksearch answers 3: n=3\n", "later format"),
        ("\n\n", "not a log"),
    ] {
        scratch.write("log", text);
        solve("--range 1..3").ends(2, &[message]);
        assert_eq!(scratch.read("log"), text);
    }
    let huge = std::fs::File::create(scratch.path("log")).unwrap();
    huge.set_len(257 << 20).unwrap();
    solve("--n 3").ends(2, &["limit of 256 MiB"]);
}

#[test]
fn side_by_side_answers_are_logged_in_the_order_in_which_they_began() {
    // Run 5 is the only bad one, and run 3 lasts until run 6 begins.
    let probe = "run=1; until mkdir $run 2> /dev/null; do run=$((run + 1)); done
        while test $run = 3 && ! test -e 6; do sleep 0.01; done; test $run != 5 # {}";
    let scratch = Scratch::new();
    let flags =
        "--n 2 --k 1 --gamma 0.4 --solver bisect --max-queries 30 --jobs 2 --timeout 30 --log log";
    scratch.ksearch(&format!("solve {flags} --probe '{probe}'"));
    let log = scratch.read("log");
    assert_eq!(
        log.lines().skip(2).position(|line| line == "1 1 1"),
        Some(4)
    );
}

#[test]
fn two_searches_cannot_share_a_log_at_once() {
    let solve = "solve --n 9 --k 1 --log log --probe";
    let inner = format!("ksearch {solve} KSEARCH_POINT; exit 200");
    Scratch::new()
        .ksearch(&format!("{solve} '{inner}'"))
        .ends(2, &["in use by another search"]);
}
