//! `solve` under signals, and in a terminal.

use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::common::{Ran, Scratch, signal};
use crate::oracles::scratch;

const HANGS: &str = "sleep 600 & echo $! $$ >> pids; wait # {}";

#[test]
fn no_signal_leaves_a_child() {
    for sent in [
        Signal::INT,
        Signal::QUIT,
        Signal::TERM,
        Signal::USR1,
        Signal::USR2,
    ] {
        for flag in ["--oracle", "--probe"] {
            let scratch = Scratch::new();
            let child = scratch.spawn(&format!("solve --n 100 --k 2 {flag} '{HANGS}'"));
            scratch.wait_for_lines("pids", 1);
            signal(&child, sent);
            Ran::of(child).ends(130, &["interrupted"]);
            scratch.assert_gone("pids");
        }
    }
}

#[test]
fn under_nohup_a_hang_up_changes_nothing() {
    let scratch = Scratch::new();
    let probe = "kill -s HUP $PPID; test {} -lt 5";
    Ran::of(scratch.start(&format!(
        "nohup ksearch solve --n 9 --k 1 --probe '{probe}'"
    )))
    .ends(0, &[]);
}

#[test]
fn the_log_keeps_no_answer_that_a_signal_may_have_caused() {
    // Every point is good. The first run waits to be signalled, and later ones end at once.
    let probe = "test -e pid && exit 0; trap \"exit 1\" TERM; echo $$ > pid; sleep 600 & wait # {}";
    for is_probe_first in [true, false] {
        let scratch = Scratch::new();
        let child = scratch.spawn(&format!("solve --n 200 --k 1 --log log --probe '{probe}'"));
        scratch.wait_for_lines("pid", 1);
        let pid = Pid::from_raw(scratch.read("pid").trim().parse().unwrap()).unwrap();
        if is_probe_first {
            kill_process(pid, Signal::TERM).unwrap();
            scratch.wait_for_lines("log", 3);
            signal(&child, Signal::TERM);
        } else {
            signal(&child, Signal::TERM);
            let _ = kill_process(pid, Signal::TERM);
        }
        Ran::of(child).ends(130, &[]);
        assert!(
            !scratch.read("log").contains(" 1 1\n"),
            "{}",
            scratch.read("log")
        );
    }
}

#[test]
fn a_signal_leaves_older_answers_in_the_log() {
    let probe = "echo >> runs; test $(wc -l < runs) -le 4 || sleep 600 # {}";
    for (sent, wait, kept) in [(Signal::TERM, 2100, 4), (Signal::INT, 0, 3)] {
        let scratch = Scratch::new();
        let child = scratch.spawn(&format!("solve --n 200 --k 1 --log log --probe '{probe}'"));
        scratch.wait_for_lines("runs", 5);
        std::thread::sleep(Duration::from_millis(wait));
        signal(&child, sent);
        Ran::of(child).ends(130, &[]);
        assert!(scratch.read("log").lines().count() >= 2 + kept);
    }
}

#[test]
fn suspended_time_does_not_count_towards_a_timeout() {
    // The first run fills its pipe while nobody reads it. Every point is good.
    let probe = "test -e ran && exit 0; kill -s STOP $PPID; echo > ran; seq 100000 # {}";
    let scratch = Scratch::new();
    let child = scratch.spawn(&format!(
        "solve --n 9 --k 1 --timeout 3 --on-timeout bad --log log --probe '{probe}'"
    ));
    scratch.wait_for_lines("ran", 1);
    std::thread::sleep(Duration::from_secs(4));
    signal(&child, Signal::CONT);
    Ran::of(child).ends(1, &["no step"]);
    assert!(!scratch.read("log").contains(" 1 1\n"));
}

#[test]
fn a_run_that_may_have_passed_its_limit_unseen_is_made_again() {
    // The first run ends well, but late and while we are suspended. Every other run is bad.
    let probe = "test -e ran && exit 1; kill -s STOP $PPID; sleep 2; echo > ran # {}";
    let scratch = Scratch::new();
    let child = scratch.spawn(&format!(
        "solve --n 9 --k 1 --timeout 1 --on-timeout bad --log log --probe '{probe}'"
    ));
    scratch.wait_for_lines("ran", 1);
    signal(&child, Signal::CONT);
    Ran::of(child).ends(1, &["every answer was"]);
    assert!(!scratch.read("log").contains(" 1 0\n"));
}

/// Stops `solve`, which is the shell's parent, for a second.
const SUSPEND: &str = "kill -s STOP $PPID; sleep 1; kill -s CONT $PPID";

#[test]
fn a_run_that_spans_a_suspension_is_made_again() {
    // Every point is good, but the first run fails its own limit while nobody reads its output.
    let late = format!("! mkdir ran || {{ {SUSPEND}; false; }}");
    for command in [
        format!("--probe '{late} # {{}}'"),
        format!("--jobs 2 --batch 1 --probe '{late} # {{}}'"),
        format!("--switch-cost 1 --probe true --prepare '{late} # {{}}'"),
        format!("--oracle 'while read -r y m; do {late} && echo 0 || echo $m; done'"),
    ] {
        let scratch = Scratch::new();
        scratch
            .ksearch(&format!("solve --n 9 --k 1 --log log {command}"))
            .ends(1, &["no step"]);
        let log = scratch.read("log");
        assert!(log.lines().skip(2).all(|it| it.ends_with(" 0")), "{log}");
    }
}

#[test]
fn a_test_that_stalls_us_at_every_run_still_answers() {
    let scratch = Scratch::new();
    let probe = format!("echo >> runs; {SUSPEND}; false # {{}}");
    scratch.ksearch(&format!(
        "solve --n 9 --k 1 --max-queries 1 --log log --probe '{probe}'"
    ));
    assert_eq!(scratch.read("runs").len(), 4);
    assert!(scratch.read("log").ends_with(" 1 1\n"));
}

#[test]
fn a_move_that_spans_a_suspension_is_not_timed() {
    // The move to 20 is the first to be timed. Only a move to 10 has the log copied before its run.
    let prepare = format!(
        "test {{}} = 20 && mkdir moved && {{ {SUSPEND}; }}; test {{}} != 10 || cp log then"
    );
    let scratch = Scratch::new();
    scratch.ok(&format!(
        "solve --n 40 --k 1 --log log --prepare '{prepare}' --probe 'test {{}} -lt 31'"
    ));
    assert!(!scratch.read("then").contains("# switch cost"));
    assert!(scratch.read("log").contains("# switch cost"));
}

/// Runs `solve` in a terminal, where `keys` answer each prompt of `script`.
fn in_terminal(scratch: &Scratch, flags: &str, script: &str, keys: &str) -> Ran {
    scratch.write("script", script);
    let solve = format!(
        "exec ksearch solve --n 4 --k 1 --timeout 30 --log log {flags} \"exec sh script {{}}\" 2> err"
    );
    Ran::of(scratch.start(&format!("python3 prompt.py '{solve}' '{keys}'")))
}

#[test]
fn a_command_can_ask_for_a_password() {
    let ask = "stty -echo < /dev/tty; printf word? > /dev/tty; read -r word < /dev/tty; test $word = pass || exit 200";
    let probe = format!("{ask}; test $1 -lt 3");
    let oracle = format!("{ask}; exec python3 oracle.py 0.5 999 3");
    for (flags, script) in [
        ("--no-audit --probe", &probe),
        (
            "--no-audit --solver bisect --batch 0.5 --jobs 2 --probe",
            &probe,
        ),
        ("--oracle", &oracle),
    ] {
        let ran = in_terminal(&scratch(), flags, script, "pass\n").ends(0, &[]);
        assert!(ran.out.contains("values:  3"), "{}", ran.out);
    }
}

const ASKS_ONCE: &str = "test -e known || { printf word? > /dev/tty; read -r word < /dev/tty; touch known; }; test {} -lt 3";

#[test]
fn in_the_background_a_search_stops_for_a_prompt_until_fg() {
    let scratch = scratch();
    scratch.write(
        "job",
        format!(
            "ksearch solve --n 4 --k 1 --timeout 2 --on-timeout bad --log log --probe '{ASKS_ONCE}' &
            wait; jobs; cp log stopped; fg"
        ),
    );
    let ran = Ran::of(scratch.start("python3 prompt.py 'exec bash -m job' 'pass\n'")).ends(0, &[]);
    assert!(
        ran.out.contains("Stopped") && ran.out.contains("values:  3"),
        "{}",
        ran.out
    );
    assert_eq!(scratch.read("stopped").lines().count(), 2);
}

#[test]
fn a_prompt_that_can_never_be_answered_is_no_bad_run() {
    // The subshell ends, which leaves the search in the background with no shell to stop for.
    let scratch = scratch();
    scratch.write(
        "job",
        format!(
            "( (until test -e left; do sleep 0.01; done
            ksearch solve --n 4 --k 1 --timeout 1 --on-timeout bad --log log --probe '{ASKS_ONCE}'; echo $? > status) & )
            touch left; until test -s status; do sleep 0.05; done"
        ),
    );
    let ran = Ran::of(scratch.start("python3 prompt.py 'exec bash -m job' ''"));
    assert!(ran.out.contains("waiting for the terminal"), "{}", ran.out);
    assert_eq!(scratch.read("status"), "2\n");
    assert_eq!(scratch.read("log").lines().count(), 2);
}

#[test]
fn the_wait_for_a_turn_at_the_terminal_does_not_count_towards_a_timeout() {
    // Each of the first four runs keeps the terminal for a third of the limit. Every point is good.
    let probe =
        "echo >> runs; test $(wc -l < runs) -gt 4 || { stty echo < /dev/tty; sleep 0.7; } # {}";
    let scratch = scratch();
    scratch.write(
        "job",
        format!("exec ksearch solve --n 2 --k 1 --solver bisect --jobs 4 --timeout 2.1 --on-timeout bad --log log --probe '{probe}'"),
    );
    let ran = Ran::of(scratch.start("python3 prompt.py 'exec sh job' ''")).ends(1, &[]);
    assert!(ran.out.contains("no step"), "{}", ran.out);
    assert!(!scratch.read("log").contains(" 1 1\n"));
}

#[test]
fn keys_and_a_closed_terminal_leave_no_process_and_no_false_answer() {
    let start = "trap 'exit 1' INT QUIT HUP; sleep 600 & echo $! $$ > pids";
    let waits = format!("{start}; printf word? > /dev/tty; wait");
    let prompts =
        format!("{start}; stty -echo < /dev/tty; printf word? > /dev/tty; read -r word < /dev/tty");
    for script in [waits, prompts] {
        for keys in ["\x03", "\x1c", "close"] {
            let scratch = scratch();
            in_terminal(&scratch, "--probe", &script, keys).ends(130, &[]);
            scratch.assert_gone("pids");
            assert_eq!(
                scratch.read("log").lines().count(),
                2,
                "{keys:?} in {script}"
            );
        }
    }
}
