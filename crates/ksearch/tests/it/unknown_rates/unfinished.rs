//! What `solve` says while it has no answer.

use rustix::process::Signal;
use serde_json::Value;

use crate::common::{Ran, Scratch, signal};
use crate::oracles::scratch;

const SOLVE: &str = "solve --n 300 --k 1 --gamma unknown";

fn likeliest(found: &Value) -> [u64; 2] {
    [0, 1].map(|end| found["likeliest"][end].as_u64().unwrap())
}

fn rates(found: &Value) -> [f64; 2] {
    [0, 1].map(|side| found["likeliest_rates"][side]["rate"].as_f64().unwrap())
}

#[test]
fn a_search_that_runs_out_of_queries_gives_the_likeliest_range() {
    let scratch = scratch();
    for (source, rises) in [
        ("--gamma unknown --probe 'test {} -lt 173'", true),
        ("--gamma unknown --invert --probe 'test {} -ge 173'", false),
        ("--gamma 0.49 --probe 'test {} -lt 173'", true),
        ("--gamma unknown --secret 173", true),
    ] {
        let ran = scratch.ksearch(&format!(
            "solve --n 300 --k 1 --delta 1e-100 --max-queries 40 --json {source}"
        ));
        let found = ran.ends(1, &["likeliest, not certified: 173\n"]).json();
        assert_eq!(likeliest(&found), [173, 173]);
        assert_eq!(rates(&found), if rises { [0.0, 1.0] } else { [1.0, 0.0] });
        assert_eq!(found["values"], serde_json::json!([]));
    }
}

#[test]
fn an_interrupted_search_gives_what_it_has_certified_and_what_it_suspects() {
    let scratch = scratch();
    scratch.write("oracle", "python3 oracle.py 0.5 99999 40 200");
    let solve =
        "solve --n 300 --k 2 --gamma unknown --delta 1e-9 --json --log log --oracle 'sh oracle'";
    scratch.ok(solve);
    let log = scratch.read("log");
    let lines: Vec<&str> = log.lines().collect();
    scratch.write("log", lines[..lines.len() - 2].join("\n") + "\n");
    scratch.write("oracle", "echo > waits; sleep 600");
    let child = scratch.spawn(solve);
    scratch.wait_for_lines("waits", 1);
    signal(&child, Signal::INT);
    let found = Ran::of(child).ends(130, &["not certified"]).json();
    let mut both = [found["values"][0].as_u64().unwrap(), likeliest(&found)[0]];
    both.sort_unstable();
    assert_eq!(both, [40, 200]);
}

#[test]
fn a_gradual_rise_is_named_while_the_search_runs() {
    let scratch = Scratch::new();
    scratch.write(
        "ramp.py",
        "import random, sys\nrandom.seed(1)\nfor line in sys.stdin:\n    y, runs = map(int, line.split())\n    \
         print(sum(random.random() < y / 300 for _ in range(runs)), flush=True)",
    );
    let ran = scratch.ksearch(&format!(
        "{SOLVE} --max-queries 20000 --json --oracle 'python3 ramp.py'"
    ));
    let found = ran
        .ends(1, &["spread over many points", "gradually"])
        .json();
    let ([first, last], [before, after]) = (likeliest(&found), rates(&found));
    assert!(first < 150 && last > 150 && last - first > 100, "{found}");
    assert!(before < 0.4 && after > 0.6, "{found}");
}

#[test]
fn a_test_that_fails_everywhere_is_named_early() {
    scratch()
        .ksearch(&format!(
            "{SOLVE} --max-queries 500 --probe 'sh flaky.sh {{}} 0 40 40'"
        ))
        .ends(1, &["the first point fails too"]);
}

#[test]
fn the_first_note_on_a_search_the_wrong_way_names_the_flag() {
    for (flags, advice) in [
        ("--probe 'test {} -ge 173'", "needs --invert"),
        ("--invert --probe 'test {} -lt 173'", "needs no --invert"),
    ] {
        let ran = scratch().ksearch(&format!("{SOLVE} {flags}")).ends(1, &[]);
        let note = ran.err.lines().find(|it| it.starts_with("note:")).unwrap();
        assert!(
            note.contains("before the range") && note.ends_with(advice),
            "{note}"
        );
    }
}

#[test]
fn a_terminal_shows_the_likeliest_range_as_the_search_runs() {
    let probe = "sleep 0.02; test {} -lt 173";
    let line = format!(
        "TERM=xterm python3 terminal.py 'rises there' ksearch {SOLVE} --delta 1e-300 --probe '{probe}'"
    );
    let shown = Ran::of(scratch().start(&line)).ends(0, &[]).out;
    let (live, _) = shown.split_once("interrupted").unwrap();
    assert!(
        live.contains("likeliest, not certified") && !live.contains("ETA"),
        "{live}"
    );
}
